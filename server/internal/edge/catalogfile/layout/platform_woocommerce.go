package layout

import (
	"cmp"
	"slices"
	"strings"

	"github.com/jisr-hub/jisr/server/internal/core/batch"
	"github.com/jisr-hub/jisr/server/internal/core/catalog"
	"github.com/jisr-hub/jisr/server/internal/edge/catalogfile/field"
	"github.com/jisr-hub/jisr/server/internal/edge/catalogfile/guess"
	"github.com/jisr-hub/jisr/server/internal/edge/catalogfile/table"
)

const wooBarcode = "GTIN, UPC, EAN, or ISBN"

// A variation names its parent by SKU or as id:123, and may come before it.
var wooCommerce = &platform{
	marks: [][]string{
		keys("SKU", "ID"),
		keys("Type", "Published", "In stock?", "Visibility in catalog", "Sale price"),
	},
	isLookalike: wooIsLookalike,
	columns: map[field.Field][]string{
		field.ExternalID:     keys("ID"),
		field.Kind:           keys("Type"),
		field.SKU:            keys("SKU"),
		field.Barcode:        keys(wooBarcode),
		field.Title:          keys("Name"),
		field.Status:         keys("Published"),
		field.ShortDesc:      keys("Short description"),
		field.Desc:           keys("Description"),
		field.SaleFrom:       keys("Date sale price starts"),
		field.SaleTo:         keys("Date sale price ends"),
		field.Availability:   keys("In stock?"),
		field.StockQty:       keys("Stock"),
		field.AllowBackorder: keys("Backorders allowed?"),
		field.Discount:       keys("Sale price"),
		field.Price:          keys("Regular price"),
		field.PathsEn:        keys("Categories"),
		field.Images:         keys("Images"),
		field.Family:         keys("Parent"),
		field.Language:       keys("Language", "Meta: _wpml_import_language_code"),
		field.Translations:   keys("Translation group", "Meta: _wpml_import_translation_group"),
		field.Brand:          keys("Brands", "العلامات التجارية", "Marken", "Marques", "Marcas"),
	},
	optionName:    "Attribute # name",
	optionValue:   "Attribute # value(s)",
	metadata:      map[string][]string{"tags": keys("Tags")},
	customKey:     wooCustomKey,
	pathSeparator: ',',
	sortsPaths:    true,
	translate:     wooTranslate,
	familyOf:      wooFamily,
	variants:      wooVariants,
	finish:        wooFinish,
}

// wooIsLookalike asks more of a file with no regular price, such as a stock list: any sheet may say "In stock".
func wooIsLookalike(h *table.Header) bool {
	if h.Has(table.Key("Regular price")) {
		return false
	}
	return tells(h, guess.Price) || !wooIsStockList(h) && !wooStartsAsExport(h)
}

func wooIsStockList(h *table.Header) bool {
	return slices.Contains(h.Names, "In stock?") && h.Has("type", "published")
}

// wooStartsAsExport is false for a header as wide as a whole export, whose other names must be translated.
func wooStartsAsExport(h *table.Header) bool {
	return h.Has("id") && h.Has("type") && h.Has("sku") && h.Has("name") && len(h.Names) < wooMinColumns
}

// wooIsDoubtful reports a table that only starts as an export does, and is a program's
// merge or has no other sign of WooCommerce. h is its header in English.
func wooIsDoubtful(t *table.Table, h *table.Header, options *batch.Options) bool {
	if h.Has(table.Key("Regular price")) || wooIsStockList(h) {
		return false
	}
	if options.Merge && isCanonical(t.Header, options) && usesContract(t.Header, options) {
		return true
	}
	column, _ := h.Find("type")
	return !slices.ContainsFunc(t.Sample, func(row []string) bool {
		return column < len(row) && wooTypes.MatchString(row[column])
	})
}

func wooCustomKey(name string) string {
	key, isMeta := strings.CutPrefix(name, "Meta: ")
	// WordPress hides meta whose key starts with an underscore.
	if !isMeta || strings.HasPrefix(key, "_") {
		return ""
	}
	return key
}

// wooHasType looks in a list such as "variation, virtual".
func wooHasType(row *mappedRow, name string) bool {
	return slices.Contains(strings.Split(row.key(field.Kind), "_"), name)
}

func wooIsParent(row *mappedRow) bool {
	return wooHasType(row, "variable")
}

func wooFamily(row *mappedRow, above *families) string {
	if wooHasType(row, "variation") {
		return row.text(field.Family)
	}
	if !wooIsParent(row) {
		return wooTranslationKey(row)
	}

	name := cmp.Or(wooTranslationKey(row), ownFamily(row))
	if sku := row.text(field.SKU); sku != "" {
		above.alias(sku, name)
	}
	above.alias("id:"+row.text(field.ExternalID), name)
	return name
}

func wooVariants(family []*mappedRow) []variant {
	if wooHasType(family[0], "grouped") || wooHasType(family[0], "external") {
		return nil
	}
	family = wooJoinTranslations(family)
	return variantsOf(firstWhere(family, wooIsParent), family)
}

var wooLineBreaks = strings.NewReplacer(`\\n`, `\n`, `\n`, "\n")

func wooFinish(v variant, p *TextProduct) {
	p.cells[field.DescEn].Text = wooLineBreaks.Replace(p.text(field.DescEn))
	p.cells[field.DescAr].Text = wooLineBreaks.Replace(p.text(field.DescAr))

	if v.text(field.Status) != "" {
		p.setBool(field.IsActive, !wooIsHidden(v.own) && !wooIsHidden(v.parent))
	}

	if v.own.key(field.StockQty) == "parent" {
		p.cells[field.StockQty] = v.parent.cell(field.StockQty)
		p.warn("shared_stock", "The variation shares its parent's stock, and was given all of it.")
	}
	switch {
	case p.text(field.StockQty) != "":
		p.setBool(field.TrackStock, true)
	case isNo(v.text(field.Availability)):
		p.setSoldOut()
	case v.own.hasColumn[field.StockQty]:
		wooSetUncounted(v, p)
	default:
		p.available = v.text(field.Availability) != ""
	}
	wooSetBackorder(v, p)
}

// wooSetUncounted is for a blank stock. Unless the row says that it is in stock, that changes no stored product.
func wooSetUncounted(v variant, p *TextProduct) {
	p.setUncounted()
	p.available = v.text(field.Availability) != ""
	if !p.available {
		p.omitted |= catalog.TrackStock
	}
}

// wooSetBackorder reads 1, 0 or notify. Where stock is not counted, WooCommerce goes by "In stock?" alone.
func wooSetBackorder(v variant, p *TextProduct) {
	row := v.own
	if row.key(field.StockQty) == "parent" {
		row = v.parent
	}
	setting := row.key(field.AllowBackorder)
	switch {
	case v.key(field.Availability) == "backorder":
		p.setBool(field.AllowBackorder, true)
	case setting == "":
	case row.text(field.StockQty) == "" && isNo(v.text(field.Availability)):
		p.setBool(field.AllowBackorder, false)
	default:
		p.setBool(field.AllowBackorder, setting == "notify" || isYes(setting))
	}
}

func wooIsHidden(row *mappedRow) bool {
	published := row.text(field.Status)
	return published != "" && !isYes(published)
}
