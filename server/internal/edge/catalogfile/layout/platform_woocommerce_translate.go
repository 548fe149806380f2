package layout

import (
	"cmp"
	"regexp"
	"slices"
	"strings"

	"github.com/jisr-hub/jisr/server/internal/edge/catalogfile/table"
)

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

// wooTranslate goes by position, which serves any language, unless a name that it
// knows shows that columns are missing.
func wooTranslate(t *table.Table) *table.Header {
	byName := wooTranslateByName(t)
	byPosition := wooTranslateByPosition(t)
	if byName == nil || byPosition == nil {
		return cmp.Or(byName, byPosition)
	}

	for _, key := range keys("Regular price", "In stock?", "Parent") {
		if column, found := byName.Find(key); found && byPosition.Keys[column] != key {
			return byName
		}
	}
	return byPosition
}

// wooTranslateByPosition names the header of an export with all its columns. The values
// of Type are never translated, which is how such a file is known.
func wooTranslateByPosition(t *table.Table) *table.Header {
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
