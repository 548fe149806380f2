package layout

import (
	"cmp"
	"regexp"
	"slices"
	"strings"

	"github.com/jisr-hub/jisr/server/internal/base/fold"
	"github.com/jisr-hub/jisr/server/internal/edge/catalogfile/field"
	"github.com/jisr-hub/jisr/server/internal/edge/catalogfile/table"
)

// A SKU has a row of defaults, and a row of overrides for each store view.
var magento = &platform{
	marks: [][]string{
		keys("sku"),
		keys("store_view_code", "attribute_set_code", "product_online", "product_websites"),
	},
	columns: map[field.Field][]string{
		field.SKU:              keys("sku"),
		field.ExternalID:       keys("entity_id"),
		field.Barcode:          keys("barcode", "ean", "gtin", "upc"),
		field.StoreView:        keys("store_view_code"),
		field.Kind:             keys("product_type"),
		field.PathsEn:          keys("categories"),
		field.Title:            keys("name"),
		field.Desc:             keys("description"),
		field.ShortDesc:        keys("short_description"),
		field.Status:           keys("product_online"),
		field.Price:            keys("price"),
		field.Discount:         keys("special_price"),
		field.SaleFrom:         keys("special_price_from_date", "special_from_date"),
		field.SaleTo:           keys("special_price_to_date", "special_to_date"),
		field.Images:           keys("base_image", "small_image", "thumbnail_image", "additional_images"),
		field.Brand:            keys("brand", "manufacturer"),
		field.Attributes:       keys("additional_attributes"),
		field.StockQty:         keys("qty"),
		field.Availability:     keys("is_in_stock"),
		field.Tracker:          keys("manage_stock"),
		field.TrackerDefault:   keys("use_config_manage_stock"),
		field.AllowBackorder:   keys("allow_backorders", "backorders"),
		field.BackorderDefault: keys("use_config_backorders"),
		field.Variations:       keys("configurable_variations"),
	},
	metadata: map[string][]string{
		"url_key":                keys("url_key"),
		"weight":                 keys("weight"),
		"country_of_manufacture": keys("country_of_manufacture"),
	},
	blank:          "__EMPTY__VALUE__",
	pathSeparator:  ',',
	levelSeparator: '/',
	hasRoot:        true,
	familyOf:       magentoFamily,
	variants:       magentoVariants,
	finish:         magentoFinish,
}

// magentoGroupTypes are those of products that are not sold themselves.
var magentoGroupTypes = []string{"configurable", "grouped", "bundle"}

func magentoFamily(row *mappedRow, above *families) string {
	sku := row.text(field.SKU)
	for child := range magentoChildren(row) {
		above.alias(child, sku)
	}
	return sku
}

func magentoVariants(family []*mappedRow) []variant {
	products := magentoProducts(family)
	parent := firstWhere(products, func(row *mappedRow) bool { return row.text(field.Variations) != "" })
	children := magentoChildren(parent)

	var variants []variant
	for _, row := range products {
		if slices.Contains(magentoGroupTypes, row.key(field.Kind)) {
			continue
		}
		row.options = children[row.text(field.SKU)]
		variants = append(variants, variant{own: row, parent: parent})
	}
	return variants
}

// magentoProducts merges the store views of each SKU, and keeps the SKUs in the file's order.
func magentoProducts(family []*mappedRow) []*mappedRow {
	var skus []string
	rowsOf := map[string][]*mappedRow{}
	for _, row := range family {
		sku := row.text(field.SKU)
		if rowsOf[sku] == nil {
			skus = append(skus, sku)
		}
		rowsOf[sku] = append(rowsOf[sku], row)
	}

	var products []*mappedRow
	for _, sku := range skus {
		products = append(products, magentoMergeViews(rowsOf[sku])...)
	}
	return products
}

// magentoMergeViews returns each row of defaults that a SKU has, or its first view if
// it has none. The views give only the language that it lacks.
func magentoMergeViews(rows []*mappedRow) []*mappedRow {
	var defaults, englishViews []*mappedRow
	for _, row := range rows {
		if row.text(field.StoreView) == "" {
			defaults = append(defaults, row)
		}
	}
	if len(defaults) == 0 {
		defaults = []*mappedRow{magentoDefaultsFromViews(rows)}
	}
	for _, row := range rows {
		if strings.HasPrefix(row.key(field.StoreView), "en") {
			englishViews = append(englishViews, row)
		}
	}

	for _, merged := range defaults {
		// The first value wins, so an English view comes before one in German.
		for _, row := range slices.Concat([]*mappedRow{merged}, englishViews, rows) {
			titles := row.titles()
			merged.add(field.TitleEn, titles.en)
			merged.add(field.TitleAr, titles.ar)

			descriptions := row.descriptions()
			merged.add(field.DescEn, descriptions.en)
			merged.add(field.DescAr, descriptions.ar)
		}
		magentoAddAttributes(merged)
	}
	return defaults
}

// magentoDefaultsFromViews picks a view, one that is not Arabic if it can, and fills its
// blanks from the others.
func magentoDefaultsFromViews(views []*mappedRow) *mappedRow {
	notArabic := firstWhere(views, func(row *mappedRow) bool { return !fold.IsArabic(row.text(field.Title)) })
	defaults := cmp.Or(notArabic, views[0])
	defaults.partial = true

	for _, view := range views {
		for _, value := range view.values {
			hasLanguage := value.field == field.Title || value.field == field.Desc || value.field == field.ShortDesc
			if !hasLanguage && defaults.text(value.field) == "" {
				defaults.values = append(defaults.values, value)
			}
		}
	}
	return defaults
}

// magentoAddAttributes unpacks the cell of additional attributes.
func magentoAddAttributes(row *mappedRow) {
	for _, pair := range magentoPairs(row.text(field.Attributes)) {
		switch pair.name {
		case "manufacturer", "brand":
			row.add(field.Brand, pair.value)
		case "barcode", "ean", "gtin", "upc":
			row.add(field.Barcode, pair.value)
		default:
			row.extras = append(row.extras, namedCell{name: pair.name, cell: table.Cell{Text: pair.value}})
		}
	}
}

// magentoChildren returns the options of a configurable product's variants, by SKU.
// Its cell reads "sku=a,size=S|sku=b,size=L".
func magentoChildren(parent *mappedRow) map[string][]option {
	children := map[string][]option{}
	for variation := range strings.SplitSeq(parent.text(field.Variations), "|") {
		pairs := magentoPairs(variation)
		if len(pairs) == 0 || pairs[0].name != "sku" {
			continue
		}
		sku := pairs[0].value
		options := slices.DeleteFunc(pairs[1:], func(o option) bool { return o.name == "default" })
		children[sku] = append(children[sku], options...)
	}
	return children
}

var (
	magentoPairStart = regexp.MustCompile(`(?:^|,)[A-Za-z]\w*=`)
	magentoQuotes    = strings.NewReplacer(`"|"`, "|", `""`, `"`)
)

// magentoPairs reads "key=value,…", in which a value may hold commas.
func magentoPairs(text string) []option {
	var pairs []option
	starts := magentoPairStart.FindAllStringIndex(text, maxListed)
	for i, start := range starts {
		end := len(text)
		if i+1 < len(starts) {
			end = starts[i+1][0]
		}
		pair := strings.TrimPrefix(text[start[0]:end], ",")
		name, value, _ := strings.Cut(pair, "=")
		pairs = append(pairs, option{name: name, value: strings.TrimSpace(magentoUnquote(value))})
	}
	return pairs
}

func magentoUnquote(value string) string {
	isQuoted := len(value) > 1 && strings.HasPrefix(value, `"`) && strings.HasSuffix(value, `"`)
	if !isQuoted {
		return value
	}
	return magentoQuotes.Replace(value[1 : len(value)-1])
}

func magentoFinish(v variant, p *TextProduct) {
	if status := v.own.key(field.Status); status != "" {
		p.setBool(field.IsActive, slices.Contains(yesWords, status))
	}

	magentoSetBackorder(v.own, p)
	switch {
	case isNo(v.own.text(field.TrackerDefault)) && isNo(v.own.text(field.Tracker)):
		p.setUncounted()
	case isNo(v.own.text(field.Availability)):
		p.setSoldOut()
	}
}

// magentoSetBackorder reads 0 for no, 1 for yes and 2 for yes with a notice. Magento
// sells nothing that is marked out of stock, whatever this says.
func magentoSetBackorder(row *mappedRow, p *TextProduct) {
	setting := row.text(field.AllowBackorder)
	switch {
	case setting == "":
	case isNo(row.text(field.Availability)):
		p.setBool(field.AllowBackorder, false)
	case isYes(row.text(field.BackorderDefault)) && isNo(setting):
		// The store's own setting decides, and the file does not have it.
	default:
		p.setBool(field.AllowBackorder, setting == "2" || isYes(setting))
	}
}
