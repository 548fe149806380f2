package layout

import (
	"cmp"
	"regexp"
	"slices"
	"strings"

	"github.com/jisr-hub/jisr/server/internal/core/catalog"
	"github.com/jisr-hub/jisr/server/internal/edge/catalogfile/field"
	"github.com/jisr-hub/jisr/server/internal/edge/catalogfile/table"
)

const wooBarcode = "GTIN, UPC, EAN, or ISBN"

// A variation names its parent by SKU or as id:123, and may come before it.
var wooCommerce = &platform{
	marks: [][]string{
		keys("Regular price"),
		keys("SKU", "ID"),
		keys("Type", "Published", "In stock?", "Visibility in catalog", "Sale price"),
	},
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
		field.Brand:          keys("Brands", "العلامات التجارية", "Marken", "Marques", "Marcas"),
	},
	optionName:    "Attribute # name",
	optionValue:   "Attribute # value(s)",
	metadata:      map[string][]string{"tags": keys("Tags")},
	customKey:     wooCustomKey,
	pathSeparator: ',',
	translate:     wooTranslate,
	familyOf:      wooFamily,
	variants:      wooVariants,
	finish:        wooFinish,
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
		return noFamily
	}

	name := ownFamily(row)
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

// Positions in an export that has no barcode column.
const (
	wooTypeColumn    = 1
	wooBarcodeColumn = 3
	// wooOldWeightColumn is for older versions, which lack the low stock amount.
	wooOldWeightColumn = 17
	wooMinColumns      = 38
)

// wooFixedColumns are those that every export starts with. Only those that are read have a name.
var wooFixedColumns = [39]string{
	0:  "ID",
	1:  "Type",
	2:  "SKU",
	3:  "Name",
	4:  "Published",
	7:  "Short description",
	8:  "Description",
	9:  "Date sale price starts",
	10: "Date sale price ends",
	13: "In stock?",
	14: "Stock",
	16: "Backorders allowed?",
	24: "Sale price",
	25: "Regular price",
	26: "Categories",
	27: "Tags",
	29: "Images",
	32: "Parent",
}

var (
	wooTypes  = regexp.MustCompile(`^(simple|variable|variation|grouped|external)\b`)
	wooNumber = regexp.MustCompile(`\d+`)
)

// wooTranslate names a translated header by position. The values of Type are
// never translated, which is how such a file is known.
func wooTranslate(t *table.Table) *table.Header {
	if len(t.Written) < wooMinColumns || len(t.Below) <= wooTypeColumn {
		return nil
	}
	if !wooTypes.MatchString(t.Below[wooTypeColumn]) {
		return nil
	}

	fixed := wooFixedColumnsOf(t)
	english := slices.Clone(t.Header.Names)
	for column := range min(len(fixed), len(english)) {
		english[column] = cmp.Or(fixed[column], "unused")
	}
	for column := len(fixed); column < len(english); column++ {
		if number := wooAttributeAt(t.Header, column); number != "" {
			english[column] = "Attribute " + number + " name"
			english[column+1] = "Attribute " + number + " value(s)"
		}
	}
	return table.NewHeader(english)
}

// wooFixedColumnsOf returns wooFixedColumns as the version that wrote a table has them.
func wooFixedColumnsOf(t *table.Table) []string {
	names := slices.Clone(wooFixedColumns[:])
	oldWeight := wooOldWeightColumn

	key := t.Header.Keys[wooBarcodeColumn]
	if strings.Contains(key, "gtin") || strings.Contains(key, "ean") {
		names = slices.Insert(names, wooBarcodeColumn, wooBarcode)
		oldWeight++
	}

	// In any language, the weight has its unit in brackets.
	isOldVersion := strings.Contains(t.Written[oldWeight], "(")
	if isOldVersion {
		lowStock := slices.Index(names, "Stock") + 1
		names = slices.Delete(names, lowStock, lowStock+1)
	}
	return names
}

// wooAttributeAt returns the number of the attribute whose columns start at this one, or "".
func wooAttributeAt(h *table.Header, column int) string {
	// An attribute has at least this many columns with its number; a download has fewer.
	const attributeColumns = 4
	end := column + attributeColumns
	if end > len(h.Keys) {
		return ""
	}

	number := wooNumber.FindString(h.Keys[column])
	if number == wooNumber.FindString(h.Keys[column-1]) {
		return ""
	}
	for _, key := range h.Keys[column+1 : end] {
		if wooNumber.FindString(key) != number {
			return ""
		}
	}
	return number
}
