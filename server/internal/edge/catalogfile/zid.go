package catalogfile

import (
	"slices"

	jisrv1 "github.com/jisr-hub/jisr/gen/jisr/v1"
)

// In Zid's sheet, the rows that follow a product with has_variants are its variants.
var zid = &platform{
	id:    jisrv1.Layout_LAYOUT_ZID,
	marks: [][]string{keys("name_ar", "name_en"), keys("has_variants", "categories_ar", "vat_free")},
	columns: map[field][]string{
		sku:      keys("sku"),
		titleAr:  keys("name_ar"),
		titleEn:  keys("name_en"),
		price:    keys("price"),
		discount: keys("sale_price"),
		stockQty: keys("quantity"),
		pathsAr:  keys("categories_ar"),
		pathsEn:  keys("categories_en"),
		isActive: keys("published"),
		images:   keys("images"),
		barcode:  keys("barcode"),
		descAr:   keys("description_ar", "short_description_ar"),
		descEn:   keys("description_en", "short_description_en"),
		kind:     keys("has_variants"),
	},
	optionName: "option#_name_en", optionValue: "option#_value_en", optionValueAr: "option#_value_ar",
	pathSeparator: ',',
	kept:          map[string][]string{"weight": keys("weight"), "weight_unit": keys("weight_unit"), "keywords": keys("keywords")},
	familyOf: func(it *item, previous string, _ func(string, string)) string {
		switch {
		case zidIsParent(it):
			return ownFamily(it)
		case slices.ContainsFunc(it.options, func(o option) bool { return o.value+o.valueAr != "" }):
			return previous
		}
		return ""
	},
	units: func(items []*item) []unit {
		if len(items) == 1 {
			return variantsOf(nil, items)
		}
		return variantsOf(firstWhere(items, zidIsParent), items)
	},
	finish: func(u unit, d *draft) {
		d.cells[isActive] = u.from(isActive).cell(isActive)
		if u.own.key(stockQty) == "infinite" {
			d.setUncounted()
		}
	},
}

func zidIsParent(it *item) bool { return slices.Contains(yes, it.key(kind)) }
