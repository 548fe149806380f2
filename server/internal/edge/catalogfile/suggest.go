package catalogfile

import (
	"slices"

	"github.com/jisr-hub/jisr/server/internal/core/batch"
)

func keys(names ...string) []string {
	for i, name := range names {
		names[i] = keyOf(name)
	}
	return names
}

var (
	titleNames = keys("name", "title", "product name", "item name", "product", "item", "الاسم", "اسم المنتج", "اسم الصنف", "الصنف", "المنتج")

	// usualNames are what people call each field. They only ever suggest: "price"
	// could as well be the cost.
	usualNames = map[field][]string{
		sku:        keys("code", "item code", "product code", "item no", "item number", "reference", "ref", "part number", "الرمز", "الكود", "رمز المنتج", "رقم الصنف", "كود الصنف"),
		externalID: keys("id", "entity id", "product id", "item id", "المعرف"),
		barcode:    keys("ean", "upc", "gtin", "bar code", "الباركود", "باركود"),
		titleEn:    append(keys("name en", "english name", "name english", "الاسم بالانجليزي", "الاسم الانجليزي"), titleNames...),
		titleAr:    append(keys("name ar", "arabic name", "name arabic", "الاسم بالعربي", "الاسم العربي", "الاسم", "اسم المنتج", "اسم الصنف"), titleNames...),
		descEn:     keys("description", "description en", "details"),
		descAr:     keys("description ar", "الوصف"),
		price:      keys("price", "unit price", "selling price", "retail price", "regular price", "السعر", "سعر البيع", "سعر المنتج"),
		discount:   keys("discount price", "sale price", "special price", "offer price", "السعر المخفض", "سعر العرض"),
		stockQty:   keys("stock", "qty", "quantity", "on hand", "inventory", "الكمية", "المخزون", "الرصيد"),
		brandEn:    keys("manufacturer", "vendor", "الماركة", "العلامة التجارية"),
		pathsEn:    keys("category", "categories", "group", "التصنيف", "الفئة", "القسم"),
		images:     keys("image", "images", "image url", "photo", "الصورة", "رابط الصورة"),
	}
)

// suggestColumns returns a column map for the fields that the header seems to
// have under other names.
func suggestColumns(h *header, options *batch.Options) map[string]string {
	bindings, suggested := bindColumns(h, options), map[string]string{}
	for f, names := range usualNames {
		column, found := h.find(names)
		unused := slices.ContainsFunc(bindings, func(b binding) bool { return b.column == column && b.to == extra })
		if found && unused && !binds(bindings, f) && (f != price || !binds(bindings, priceFils)) && (f != discount || !binds(bindings, discountFils)) {
			suggested[f.name(options.Currency)] = h.names[column]
		}
	}
	return suggested
}

// MappableFields lists the keys of a column map, but for metadata.
func MappableFields(currency string) (names []string) {
	for f := range metadata {
		if f != brand {
			names = append(names, f.name(currency))
		}
	}
	return names
}
