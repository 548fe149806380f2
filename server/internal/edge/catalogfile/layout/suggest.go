package layout

import (
	"slices"

	"github.com/jisr-hub/jisr/server/internal/core/batch"
	"github.com/jisr-hub/jisr/server/internal/edge/catalogfile/field"
	"github.com/jisr-hub/jisr/server/internal/edge/catalogfile/table"
)

// titleNames do not say which language the title is in.
var titleNames = keys(
	"name", "title", "product name", "item name", "product", "item",
	"الاسم", "اسم المنتج", "اسم الصنف", "الصنف", "المنتج",
)

// usualNames are what people call each field, the likeliest first. They only ever
// suggest: "price" could as well be the cost.
var usualNames = map[field.Field][]string{
	field.SKU: keys(
		"code", "item code", "product code", "item no", "item number", "reference", "ref", "part number",
		"الرمز", "الكود", "رمز المنتج", "رقم الصنف", "كود الصنف",
	),
	field.ExternalID: keys("id", "entity id", "product id", "item id", "المعرف"),
	field.Barcode:    keys("ean", "upc", "gtin", "bar code", "الباركود", "باركود"),
	field.TitleEn: slices.Concat(
		keys("name en", "english name", "name english", "الاسم بالانجليزي", "الاسم الانجليزي"),
		titleNames,
	),
	field.TitleAr: slices.Concat(
		keys("name ar", "arabic name", "name arabic"),
		keys("الاسم بالعربي", "الاسم العربي", "الاسم", "اسم المنتج", "اسم الصنف"),
		titleNames,
	),
	field.DescEn: keys("description", "description en", "details"),
	field.DescAr: keys("description ar", "الوصف"),
	field.Price: keys(
		"price", "unit price", "selling price", "retail price", "regular price",
		"السعر", "سعر البيع", "سعر المنتج",
	),
	field.Discount: keys("discount price", "sale price", "special price", "offer price", "السعر المخفض", "سعر العرض"),
	field.StockQty: keys("stock", "qty", "quantity", "on hand", "inventory", "الكمية", "المخزون", "الرصيد"),
	field.BrandEn:  keys("manufacturer", "vendor", "الماركة", "العلامة التجارية"),
	field.PathsEn:  keys("category", "categories", "group", "التصنيف", "الفئة", "القسم"),
	field.Images:   keys("image", "images", "image url", "photo", "الصورة", "رابط الصورة"),
}

// suggestColumns returns a column map for the fields that the header seems to
// have under other names.
func suggestColumns(h *table.Header, options *batch.Options) map[string]string {
	bound := bindColumns(h, options)
	suggested := map[string]string{}
	for f, names := range usualNames {
		if bound.hasInAnyUnit(f) {
			continue
		}
		column, found := h.Find(names...)
		if found && bound.isExtra(column) {
			suggested[f.Name(options.Currency)] = h.Names[column]
		}
	}
	return suggested
}

// hasInAnyUnit is has, but takes a column of fils for its amount too.
func (all bindings) hasInAnyUnit(f field.Field) bool {
	switch f {
	case field.Price:
		return all.has(f) || all.has(field.PriceFils)
	case field.Discount:
		return all.has(f) || all.has(field.DiscountFils)
	default:
		return all.has(f)
	}
}

func (all bindings) isExtra(column int) bool {
	return slices.ContainsFunc(all, func(b binding) bool { return b.column == column && b.to == field.Extra })
}
