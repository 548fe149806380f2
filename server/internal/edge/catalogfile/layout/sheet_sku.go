package layout

import (
	"cmp"
	"hash/fnv"
	"slices"
	"strings"

	"github.com/jisr-hub/jisr/server/internal/core/batch"
	"github.com/jisr-hub/jisr/server/internal/edge/catalogfile/field"
	"github.com/jisr-hub/jisr/server/internal/edge/catalogfile/guess"
	"github.com/jisr-hub/jisr/server/internal/edge/catalogfile/table"
)

// repeats counts the rows of a sheet that share a code, a barcode or a name. With it,
// a made SKU does not depend on the order of the rows. It keeps hashes, to stay small.
type repeats struct {
	skus, barcodes, names, variants map[uint64]int
	// These are learnt in the same pass.
	dateOrder dateOrder
	headings  int
}

func hashOf(parts ...string) uint64 {
	hash := fnv.New64a()
	_, _ = hash.Write([]byte(strings.Join(parts, "\x00"))) // A hash never fails.
	return hash.Sum64()
}

// countRepeats reads the sheet through, unless it has no dates and each row should have a code of its own.
func (sh *sheet) countRepeats(source *Source) (*repeats, error) {
	counts := &repeats{
		skus:     map[uint64]int{},
		barcodes: map[uint64]int{},
		names:    map[uint64]int{},
		variants: map[uint64]int{},
	}
	if !sh.hasOptions() && sh.has(guess.SKU) && !sh.has(guess.SaleFrom, guess.SaleTo) {
		return counts, nil
	}
	skipped, err := sh.eachProductRow(source, func(row *sheetRow) error {
		counts.dateOrder.learn(row.mappedRow)
		counts.skus[hashOf(row.text(field.SKU))]++
		counts.barcodes[hashOf(row.text(field.Barcode))]++
		counts.names[hashOf(row.name())]++
		counts.variants[hashOf(row.nameAndOptions()...)]++
		return nil
	})
	counts.headings = skipped.headings
	return counts, err
}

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

// settleVariant takes a product's only variation, called "Regular", for none.
func (counts *repeats) settleVariant(row *sheetRow, v *variant) {
	values := row.optionValues()
	isPlain := len(values) == 1 && guess.Says(values[0], guess.PlainVariation)
	if isPlain && counts.names[hashOf(row.name())] == 1 {
		row.options = make([]option, len(row.options))
		v.parent = nil
	}
}

// makeSKU gives a row that has no SKU of its own one that the next upload will give it too.
func (counts *repeats) makeSKU(row *sheetRow, v variant, p *TextProduct) {
	parts := counts.skuParts(row, v)
	if len(parts) == 0 || p.rowErr != nil {
		return
	}
	stem := &mappedRow{}
	stem.add(field.Family, strings.Join(parts, " "))
	variant{own: stem}.fillSKU(p)

	p.findBy = batch.FindBy{
		Barcode: counts.barcodes[hashOf(row.text(field.Barcode))] <= 1,
		// Names are counted only where they may be all that the rows have.
		Title: counts.variants[hashOf(row.nameAndOptions()...)] == 1,
	}
}

// skuParts returns nil for a row that has its SKU, or nothing to make one from.
func (counts *repeats) skuParts(row *sheetRow, v variant) []string {
	if sku := row.text(field.SKU); sku != "" {
		// The sizes of one model often share its code.
		if row.hasOptions() && counts.skus[hashOf(sku)] > 1 {
			return append([]string{sku}, row.optionValues()...)
		}
		return nil
	}

	barcode := row.text(field.Barcode)
	isOwnBarcode := barcode != "" && counts.barcodes[hashOf(barcode)] <= 1 && !isShortenedNumber(barcode)
	id := cmp.Or(row.text(field.ExternalID), row.id)
	switch {
	case id != "":
		return []string{"id", id}
	case isOwnBarcode && barcode != "0", !row.hasName() && barcode != "":
		return []string{barcode}
	case !row.hasName():
		return nil
	}

	parts := row.nameAndOptions()
	if counts.variants[hashOf(parts...)] > 1 {
		// "Chicken" is both a sandwich and a meal.
		category := cmp.Or(v.text(field.PathsEn), v.text(field.PathsAr), row.heading)
		parts = append(parts, table.Key(v.text(field.Brand)), table.Key(category))
	}
	return slices.DeleteFunc(parts, func(part string) bool { return part == "" })
}
