package catalogfile

import (
	"cmp"
	"regexp"
	"slices"
	"strings"

	jisrv1 "github.com/jisr-hub/jisr/gen/jisr/v1"
)

// A variation names its parent by SKU or as id:123, and may come before it.
var wooCommerce = &platform{
	id:    jisrv1.Layout_LAYOUT_WOOCOMMERCE,
	marks: [][]string{keys("Regular price"), keys("SKU", "ID"), keys("Type", "Published", "In stock?", "Visibility in catalog", "Sale price")},
	columns: map[field][]string{
		externalID:   keys("ID"),
		kind:         keys("Type"),
		sku:          keys("SKU"),
		barcode:      keys(wooBarcode),
		title:        keys("Name"),
		status:       keys("Published"),
		shortDesc:    keys("Short description"),
		desc:         keys("Description"),
		saleFrom:     keys("Date sale price starts"),
		saleTo:       keys("Date sale price ends"),
		availability: keys("In stock?"),
		stockQty:     keys("Stock"),
		discount:     keys("Sale price"),
		price:        keys("Regular price"),
		pathsEn:      keys("Categories"),
		images:       keys("Images"),
		family:       keys("Parent"),
		brand:        keys("Brands", "العلامات التجارية", "Marken", "Marques", "Marcas"),
	},
	optionName: "Attribute # name", optionValue: "Attribute # value(s)",
	pathSeparator: ',',
	kept:          map[string][]string{"tags": keys("Tags")},
	custom: func(name string) string {
		// WordPress hides meta whose key starts with an underscore.
		if key, ok := strings.CutPrefix(name, "Meta: "); ok && !strings.HasPrefix(key, "_") {
			return key
		}
		return ""
	},
	translate: translateWoo,
	familyOf: func(it *item, _ string, alias func(string, string)) string {
		if wooIs(it, "variation") {
			return it.text(family)
		}
		if !wooIs(it, "variable") {
			return ""
		}
		if it.text(sku) != "" {
			alias(it.text(sku), ownFamily(it))
		}
		alias("id:"+it.text(externalID), ownFamily(it))
		return ownFamily(it)
	},
	units: func(items []*item) []unit {
		if wooIs(items[0], "grouped") || wooIs(items[0], "external") {
			return nil
		}
		return variantsOf(firstWhere(items, func(it *item) bool { return wooIs(it, "variable") }), items)
	},
	finish: func(u unit, d *draft) {
		for _, f := range []field{descEn, descAr} {
			d.cells[f].text = wooLineBreaks.Replace(d.cells[f].text)
		}
		if u.text(status) != "" {
			hidden := func(it *item) bool {
				shown := readTruth(it.text(status))
				return it.text(status) != "" && (shown == nil || !*shown)
			}
			d.setTruth(isActive, !hidden(u.own) && !hidden(u.parent))
		}
		if u.own.key(stockQty) == "parent" {
			d.cells[stockQty] = u.parent.cell(stockQty)
			d.warn("shared_stock", "The variation shares its parent's stock, and was given all of it.")
		}
		switch {
		case d.cells[stockQty].text != "":
			d.setTruth(trackStock, true)
		case isNo(u.text(availability)):
			d.setSoldOut()
		case u.own.has[stockQty]:
			d.setUncounted()
			d.available = true
		default:
			d.available = u.text(availability) != ""
		}
	},
}

const wooBarcode = "GTIN, UPC, EAN, or ISBN"

var wooLineBreaks = strings.NewReplacer(`\\n`, `\n`, `\n`, "\n")

func wooIs(it *item, name string) bool {
	return slices.Contains(strings.Split(it.key(kind), "_"), name)
}

var (
	wooTypes  = regexp.MustCompile(`^(simple|variable|variation|grouped|external)\b`)
	wooNumber = regexp.MustCompile(`\d+`)
)

// translateWoo names a translated header by position. The values of Type are
// never translated, which is how such a file is known.
func translateWoo(t *table) *header {
	if len(t.written) < 38 || len(t.below) < 2 || !wooTypes.MatchString(t.below[1]) {
		return nil
	}
	names := strings.Split("ID|Type|SKU|Name|Published|||Short description|Description|Date sale price starts|Date sale price ends|||In stock?|Stock|"+
		"|||||||||Sale price|Regular price|Categories|Tags||Images|||Parent||||||", "|")
	// Older versions lack the low stock amount, so the weight and its unit come sooner.
	weight := 17
	if hasBarcode := strings.Contains(t.header.keys[3], "gtin") || strings.Contains(t.header.keys[3], "ean"); hasBarcode {
		names, weight = slices.Insert(names, 3, wooBarcode), weight+1
	}
	if strings.Contains(t.written[weight], "(") {
		names = slices.Delete(names, weight, weight+1)
	}
	english := slices.Clone(t.header.names)
	for i, name := range names[:min(len(names), len(english))] {
		english[i] = cmp.Or(name, "unused")
	}
	// An attribute has at least four columns with its number; a download has fewer.
	for i := len(names); i+3 < len(english); i++ {
		number := wooNumber.FindString(t.header.keys[i])
		same := func(key string) bool { return wooNumber.FindString(key) == number }
		if number != "" && !same(t.header.keys[i-1]) && same(t.header.keys[i+1]) && same(t.header.keys[i+2]) && same(t.header.keys[i+3]) {
			english[i], english[i+1] = "Attribute "+number+" name", "Attribute "+number+" value(s)"
		}
	}
	return newHeader(english)
}
