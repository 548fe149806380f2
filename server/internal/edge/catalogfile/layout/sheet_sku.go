package layout

import (
	"cmp"
	"fmt"
	"strings"

	"github.com/jisr-hub/jisr/server/internal/base/fault"
	"github.com/jisr-hub/jisr/server/internal/core/batch"
	"github.com/jisr-hub/jisr/server/internal/edge/catalogfile/field"
	"github.com/jisr-hub/jisr/server/internal/edge/catalogfile/guess"
	"github.com/jisr-hub/jisr/server/internal/edge/catalogfile/table"
)

func (r *sheetRow) optionValues() []string {
	var values []string
	for _, o := range r.options {
		if o.value != "" {
			values = append(values, o.value)
		}
	}
	return values
}

func (r *sheetRow) nameAndOptions() []string {
	return append([]string{r.name()}, r.optionValues()...)
}

// settleVariant takes a product's only variation for none, if it is called "Regular" or "Piece".
func (counts *repeats) settleVariant(row *sheetRow, v *variant) {
	values := row.optionValues()
	isPlain := len(values) == 1 && guess.Says(values[0], guess.PlainVariation, guess.Pieces)
	if isPlain && counts.names[hashOf(row.name())] == 1 {
		row.options = make([]option, len(row.options))
		v.parent = nil
	}
}

// makeSKU gives a row that has no SKU of its own one that the next upload will give it too.
func (counts *repeats) makeSKU(row *sheetRow, v variant, p *TextProduct) {
	if p.rowErr != nil {
		return
	}
	code := row.text(field.SKU)
	switch {
	case code == "":
		counts.nameUncoded(row, v, p)
	case row.hasOptions() && counts.skus[hashOf(code)] > 1:
		// The sizes of one model often share its code.
		sku := strings.Join(append([]string{code}, row.optionValues()...), " ")
		if counts.isSharedCode(row) {
			sku += row.keys.suffix()
		}
		counts.setMadeSKU(row, p, sku)
	case row.hasName() && !isShortenedNumber(code):
		counts.shareCode(row, p)
	}
}

func (counts *repeats) setMadeSKU(row *sheetRow, p *TextProduct, sku string) {
	stem := &mappedRow{}
	stem.add(field.Family, sku)
	variant{own: stem}.fillSKU(p)

	p.findBy = batch.FindBy{
		Barcode: counts.barcodes[hashOf(row.text(field.Barcode))] <= 1,
		Title:   counts.variants[row.keys.variant] == 1,
	}
}

// suffix has a mark that codes seldom have, so that it makes no other product's SKU.
func (k rowKeys) suffix() string {
	return fmt.Sprintf("~%08x", k.product>>32^k.product&0xffffffff)
}

// shareCode leaves a code to the first product that has it. Once that is stored,
// package batch keeps the code with it, whatever the order of the rows.
func (counts *repeats) shareCode(row *sheetRow, p *TextProduct) {
	code := row.text(field.SKU)
	barcode := row.text(field.Barcode)
	p.code = batch.SheetCode{
		Typed:    code,
		Made:     shortened(code + row.keys.suffix()),
		IsShared: counts.isSharedCode(row),
		Tells: batch.FindBy{
			Barcode: barcode != "" && counts.barcodes[hashOf(barcode)] == 1,
			Title:   counts.codesAndNames[hashOf(code, table.Key(row.name()))] == 1,
		},
	}
	if counts.codes[row.keys.code].firstProduct != row.keys.product {
		p.cells[field.SKU] = table.Cell{Text: p.code.Made}
		p.warnings = append(p.warnings, p.code.Warning())
	}
}

// nameUncoded makes a SKU from a row's id, its barcode or its name.
func (counts *repeats) nameUncoded(row *sheetRow, v variant, p *TextProduct) {
	barcode := row.text(field.Barcode)
	isOwnBarcode := barcode != "" && counts.barcodes[hashOf(barcode)] <= 1 && !isShortenedNumber(barcode)

	var parts []string
	switch {
	case row.anyID() != "":
		parts = []string{"id", row.anyID()}
	case isOwnBarcode && barcode != "0", !row.hasName() && barcode != "":
		parts = []string{barcode}
	case row.hasName():
		parts = counts.nameParts(row, v, p)
	default:
		return
	}

	sku := strings.Join(strings.Fields(strings.Join(parts, " ")), "-")
	if !row.hasName() {
		counts.setMadeSKU(row, p, sku)
		counts.unnamed.checkUnique(p)
		return
	}
	counts.setMadeSKU(row, p, counts.numbered(row, p, sku))
}

func (r *sheetRow) anyID() string {
	return cmp.Or(r.text(field.ExternalID), r.id)
}

// nameParts adds to a name that other rows have too whatever tells them apart.
func (counts *repeats) nameParts(row *sheetRow, v variant, p *TextProduct) []string {
	parts := row.nameAndOptions()
	if counts.variants[row.keys.variant] <= 1 {
		return parts
	}
	// "Chicken" is both a sandwich and a meal.
	parts = append(parts, table.Key(v.text(field.Brand)), table.Key(row.category()))

	if column, found := counts.telling[row.keys.namesake]; found {
		p.warn("same_name", "Another row has the name %s too. They were told apart by %s.",
			fault.Quote(row.name()), fault.Quote(row.raw.Header.Names[column]))
		parts = append(parts, table.Key(row.raw.Cell(column).Text))
	}
	return parts
}

func (r *sheetRow) category() string {
	v := variant{own: r.mappedRow, parent: r.parent}
	return cmp.Or(v.text(field.PathsEn), v.text(field.PathsAr), r.heading)
}

// numbered tells rows apart by their order where nothing else does. A row that is there twice is one product.
func (counts *repeats) numbered(row *sheetRow, p *TextProduct, sku string) string {
	number, isCopy := counts.numbers[row.keys.content]
	if !isCopy {
		counts.made[hashOf(sku)]++
		number = counts.made[hashOf(sku)]
		counts.numbers[row.keys.content] = number
	}
	if number == 1 {
		return sku
	}
	p.warn("same_name_by_order",
		"Only the order of the rows tells %s from an earlier product. Give each a code or a name of its own.",
		fault.Quote(row.name()))
	return fmt.Sprintf("%s~%d", sku, number)
}
