package catalogfile

import (
	"cmp"
	"regexp"
	"slices"
	"strings"

	jisrv1 "github.com/jisr-hub/jisr/gen/jisr/v1"
	"github.com/jisr-hub/jisr/server/internal/base/fold"
)

// A SKU has a row of defaults, and a row of overrides for each store view.
var magento = &platform{
	id:    jisrv1.Layout_LAYOUT_MAGENTO,
	marks: [][]string{keys("sku"), keys("store_view_code", "attribute_set_code", "product_online", "product_websites")},
	columns: map[field][]string{
		sku:            keys("sku"),
		externalID:     keys("entity_id"),
		barcode:        keys("barcode", "ean", "gtin", "upc"),
		view:           keys("store_view_code"),
		kind:           keys("product_type"),
		pathsEn:        keys("categories"),
		title:          keys("name"),
		desc:           keys("description"),
		shortDesc:      keys("short_description"),
		status:         keys("product_online"),
		price:          keys("price"),
		discount:       keys("special_price"),
		saleFrom:       keys("special_price_from_date", "special_from_date"),
		saleTo:         keys("special_price_to_date", "special_to_date"),
		images:         keys("base_image", "small_image", "thumbnail_image", "additional_images"),
		brand:          keys("brand", "manufacturer"),
		attributes:     keys("additional_attributes"),
		stockQty:       keys("qty"),
		availability:   keys("is_in_stock"),
		tracker:        keys("manage_stock"),
		trackerDefault: keys("use_config_manage_stock"),
		variations:     keys("configurable_variations"),
	},
	blank: "__EMPTY__VALUE__", pathSeparator: ',', levelSeparator: '/', hasRoot: true,
	kept: map[string][]string{"url_key": keys("url_key"), "weight": keys("weight"), "country_of_manufacture": keys("country_of_manufacture")},
	familyOf: func(it *item, _ string, alias func(string, string)) string {
		for child := range magentoChildren(it) {
			alias(child, it.text(sku))
		}
		return it.text(sku)
	},
	units: magentoUnits,
	finish: func(u unit, d *draft) {
		if state := u.own.key(status); state != "" {
			d.setTruth(isActive, state == "1" || slices.Contains(yes, state))
		}
		switch {
		case isNo(u.own.text(trackerDefault)) && isNo(u.own.text(tracker)):
			d.setUncounted()
		case isNo(u.own.text(availability)):
			d.setSoldOut()
		}
	},
}

var magentoPair = regexp.MustCompile(`(?:^|,)([A-Za-z]\w*)=`)

// magentoPairs reads "key=value,…", in which a value may hold commas.
func magentoPairs(text string) (pairs []option) {
	starts := magentoPair.FindAllStringSubmatchIndex(text, maxListed)
	for i, at := range starts {
		value := text[at[1]:]
		if i+1 < len(starts) {
			value = text[at[1]:starts[i+1][0]]
		}
		if len(value) > 1 && value[0] == '"' && value[len(value)-1] == '"' {
			value = strings.NewReplacer(`"|"`, "|", `""`, `"`).Replace(value[1 : len(value)-1])
		}
		pairs = append(pairs, option{name: text[at[2]:at[3]], value: strings.TrimSpace(value)})
	}
	return pairs
}

// magentoChildren returns a configurable product's variants, and their options.
func magentoChildren(it *item) map[string][]option {
	children := map[string][]option{}
	for variation := range strings.SplitSeq(it.text(variations), "|") {
		if pairs := magentoPairs(variation); len(pairs) > 0 && pairs[0].name == "sku" {
			child := pairs[0].value
			children[child] = append(children[child], slices.DeleteFunc(pairs[1:], func(o option) bool { return o.name == "default" })...)
		}
	}
	return children
}

func magentoUnits(items []*item) (units []unit) {
	var order []string
	rows := map[string][]*item{}
	for _, it := range items {
		if rows[it.text(sku)] == nil {
			order = append(order, it.text(sku))
		}
		rows[it.text(sku)] = append(rows[it.text(sku)], it)
	}
	var products []*item
	for _, code := range order {
		products = append(products, mergeViews(rows[code])...)
	}
	parent := firstWhere(products, func(it *item) bool { return it.text(variations) != "" })
	children := magentoChildren(parent)
	for _, it := range products {
		if !slices.Contains([]string{"configurable", "grouped", "bundle"}, it.key(kind)) {
			it.options = children[it.text(sku)]
			units = append(units, unit{own: it, parent: parent})
		}
	}
	return units
}

// mergeViews returns one item for each row of defaults that a SKU has, or for the
// first view if it has none. The views give only the language that it lacks.
func mergeViews(rows []*item) []*item {
	bases := slices.DeleteFunc(slices.Clone(rows), func(it *item) bool { return it.text(view) != "" })
	if len(bases) == 0 {
		base := cmp.Or(firstWhere(rows, func(it *item) bool { return !fold.IsArabic(it.text(title)) }), rows[0])
		for _, other := range rows {
			for _, value := range other.values {
				if base.text(value.field) == "" && value.field != title && value.field != desc && value.field != shortDesc {
					base.values = append(base.values, value)
				}
			}
		}
		base.partial, bases = true, []*item{base}
	}
	english := slices.DeleteFunc(slices.Clone(rows), func(it *item) bool { return !strings.HasPrefix(it.key(view), "en") })
	for _, base := range bases {
		for _, other := range slices.Concat([]*item{base}, english, rows) {
			en, ar := other.titles()
			base.add(titleEn, en)
			base.add(titleAr, ar)
			en, ar = other.descriptions()
			base.add(descEn, en)
			base.add(descAr, ar)
		}
		for _, pair := range magentoPairs(base.text(attributes)) {
			switch pair.name {
			case "manufacturer", "brand":
				base.add(brand, pair.value)
			case "barcode", "ean", "gtin", "upc":
				base.add(barcode, pair.value)
			default:
				base.extras = append(base.extras, namedCell{pair.name, cell{text: pair.value}})
			}
		}
	}
	return bases
}
