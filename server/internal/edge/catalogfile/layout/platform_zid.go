package layout

import (
	"slices"

	"github.com/jisr-hub/jisr/server/internal/edge/catalogfile/field"
)

// In Zid's sheet, the rows that follow a product with has_variants are its variants.
var zid = &platform{
	marks: [][]string{
		keys("name_ar", "name_en"),
		keys("has_variants", "categories_ar", "vat_free"),
	},
	columns: map[field.Field][]string{
		field.SKU:      keys("sku"),
		field.TitleAr:  keys("name_ar"),
		field.TitleEn:  keys("name_en"),
		field.Price:    keys("price"),
		field.Discount: keys("sale_price"),
		field.StockQty: keys("quantity"),
		field.PathsAr:  keys("categories_ar"),
		field.PathsEn:  keys("categories_en"),
		field.IsActive: keys("published"),
		field.Images:   keys("images"),
		field.Barcode:  keys("barcode"),
		field.DescAr:   keys("description_ar", "short_description_ar"),
		field.DescEn:   keys("description_en", "short_description_en"),
		field.Kind:     keys("has_variants"),
	},
	optionName:    "option#_name_en",
	optionNameAr:  "option#_name_ar",
	optionValue:   "option#_value_en",
	optionValueAr: "option#_value_ar",
	metadata: map[string][]string{
		"weight":      keys("weight"),
		"weight_unit": keys("weight_unit"),
		"keywords":    keys("keywords"),
	},
	pathSeparator: ',',
	familyOf:      zidFamily,
	variants:      zidVariants,
	finish:        zidFinish,
}

func zidIsParent(row *mappedRow) bool {
	return slices.Contains(yesWords, row.key(field.Kind))
}

func zidFamily(row *mappedRow, above *families) string {
	if zidIsParent(row) {
		return ownFamily(row)
	}
	for _, o := range row.options {
		if o.value != "" || o.valueAr != "" {
			return above.previous()
		}
	}
	return noFamily
}

func zidVariants(family []*mappedRow) []variant {
	if len(family) == 1 {
		return variantsOf(nil, family)
	}
	return variantsOf(firstWhere(family, zidIsParent), family)
}

func zidFinish(v variant, p *TextProduct) {
	p.cells[field.IsActive] = v.cell(field.IsActive)
	if v.own.key(field.StockQty) == "infinite" {
		p.setUncounted()
	}
}
