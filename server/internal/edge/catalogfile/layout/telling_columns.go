package layout

import (
	"slices"

	"github.com/jisr-hub/jisr/server/internal/edge/catalogfile/field"
	"github.com/jisr-hub/jisr/server/internal/edge/catalogfile/table"
)

// What a shop calls the columns that no layout may drop in silence.
var (
	usualPriceNames = keys(
		"price", "selling price", "sales price", "retail price", "unit price", "regular price",
		"السعر", "سعر", "سعر البيع", "سعر المنتج",
	)
	usualStockNames = keys(
		"stock", "qty", "quantity", "stock qty", "stock quantity", "inventory", "on hand", "quantity on hand",
		"الكمية", "كمية", "المخزون", "مخزون", "الرصيد", "الكمية المتوفرة",
	)
	usualCategoryNames = keys(
		"category", "categories", "category name", "product category", "department", "collection",
		"التصنيف", "تصنيف", "التصنيفات", "الفئة", "فئة", "القسم",
	)
)

// tellingKind is what such a column holds.
type tellingKind struct {
	meaning string
	names   []string
	// fields are those under which a platform may have its own column for it.
	fields []field.Field
}

var tellingKinds = []tellingKind{
	{meaning: "price", names: usualPriceNames, fields: []field.Field{field.Price, field.Discount}},
	{meaning: "stock", names: usualStockNames, fields: []field.Field{field.StockQty}},
	{meaning: "category", names: usualCategoryNames, fields: []field.Field{field.PathsEn, field.PathsAr}},
}

type tellingColumn struct {
	name, meaning string
}

// unreadTellingColumns returns the columns with such a name that the platform does not read as that.
func (pl *platform) unreadTellingColumns(h *table.Header) []tellingColumn {
	var unread []tellingColumn
	for _, kind := range tellingKinds {
		var read []string
		for _, f := range kind.fields {
			read = append(read, pl.columns[f]...)
		}
		for column, key := range h.Keys {
			if slices.Contains(kind.names, key) && !slices.Contains(read, key) {
				unread = append(unread, tellingColumn{name: h.Names[column], meaning: kind.meaning})
			}
		}
	}
	return unread
}
