package layout

import (
	"hash/fnv"
	"strings"

	"github.com/jisr-hub/jisr/server/internal/edge/catalogfile/field"
	"github.com/jisr-hub/jisr/server/internal/edge/catalogfile/guess"
	"github.com/jisr-hub/jisr/server/internal/edge/catalogfile/table"
)

// repeats counts the rows of a sheet that share a code, a barcode or a name. With it, a made SKU
// seldom depends on the order of the rows. A row that is there twice counts once. It keeps hashes, to stay small.
type repeats struct {
	skus, barcodes, names, variants, codesAndNames map[uint64]int
	codes                                          map[uint64]codeUse
	// telling has the column that tells namesakes apart, where one does.
	telling map[uint64]int
	// These are learnt in the same pass.
	places    *places
	dateOrder dateOrder
	headings  int

	// These are filled as SKUs are made: how many rows would have each, and each row's number among them.
	made, numbers map[uint64]int
	unnamed       madeSKUs
}

type codeUse struct {
	firstProduct uint64
	isShared     bool
}

// rowKeys are hashes of what a row may have in common with another.
type rowKeys struct {
	// code is of its code and options, and variant of its name and options.
	code, variant uint64
	// namesake adds its brand and category to variant.
	namesake uint64
	// product is of what tells it from other products with its code.
	product uint64
	// content is of all that it says of its product.
	content uint64
}

func hashOf(parts ...string) uint64 {
	hash := fnv.New64a()
	_, _ = hash.Write([]byte(strings.Join(parts, "\x00"))) // A hash never fails.
	return hash.Sum64()
}

func (sh *sheet) keysOf(row *sheetRow, places *places) rowKeys {
	options := strings.Join(row.optionValues(), "\x00")
	brand := variant{own: row.mappedRow, parent: row.parent}.text(field.Brand)
	keys := rowKeys{
		code:     hashOf(row.text(field.SKU), options),
		variant:  hashOf(row.name(), options),
		namesake: hashOf(row.name(), options, table.Key(brand), table.Key(row.category())),
		product:  hashOf(table.Key(row.name()), row.text(field.Barcode)),
	}
	if row.anyID() != "" {
		keys.product = hashOf(row.anyID())
	}

	// A number that is not read, such as the row's own, makes no other product.
	content := []string{row.name(), row.heading}
	for column := range sh.plan.Names {
		if text := row.raw.Cell(column).Text; guess.HasLetter(text) && !places.covers(column) {
			content = append(content, text)
		}
	}
	for _, use := range sh.plan.Uses {
		if !places.covers(use.Column) {
			content = append(content, row.raw.Cell(use.Column).Text)
		}
	}
	keys.content = hashOf(content...)
	return keys
}

// countRepeats reads the sheet through.
func (sh *sheet) countRepeats(source *Source) (*repeats, error) {
	counts := &repeats{
		skus:          map[uint64]int{},
		barcodes:      map[uint64]int{},
		names:         map[uint64]int{},
		variants:      map[uint64]int{},
		codesAndNames: map[uint64]int{},
		codes:         map[uint64]codeUse{},
		telling:       map[uint64]int{},
		places:        sh.findPlaces(),
		made:          map[uint64]int{},
		numbers:       map[uint64]int{},
		unnamed:       madeSKUs{},
	}
	seen := map[uint64]bool{}
	namesakes := map[uint64][]wordsByColumn{}
	skipped, err := sh.eachProductRow(source, func(row *sheetRow) error {
		row.keys = sh.keysOf(row, counts.places)
		counts.dateOrder.learn(row.mappedRow)
		counts.places.count(row)
		if seen[row.keys.content] {
			return nil
		}
		seen[row.keys.content] = true
		counts.count(row)
		if row.text(field.SKU) == "" {
			namesakes[row.keys.namesake] = append(namesakes[row.keys.namesake], sh.wordsOf(row))
		}
		return nil
	})

	counts.headings = skipped.headings
	for key, rows := range namesakes {
		if column, found := columnThatDiffers(rows); found {
			counts.telling[key] = column
		}
	}
	return counts, err
}

func (counts *repeats) count(row *sheetRow) {
	code := row.text(field.SKU)
	counts.skus[hashOf(code)]++
	counts.barcodes[hashOf(row.text(field.Barcode))]++
	counts.names[hashOf(row.name())]++
	counts.variants[row.keys.variant]++
	if code == "" || !row.hasName() {
		return
	}

	use, found := counts.codes[row.keys.code]
	if !found {
		use.firstProduct = row.keys.product
	}
	if !found || use.firstProduct != row.keys.product {
		counts.codesAndNames[hashOf(code, table.Key(row.name()))]++
	}
	use.isShared = use.isShared || use.firstProduct != row.keys.product
	counts.codes[row.keys.code] = use
}

func (counts *repeats) isSharedCode(row *sheetRow) bool {
	return counts.codes[row.keys.code].isShared
}

const maxTellingColumns = 24

// wordsByColumn has a hash of each of a row's first cells, or 0 for one that is no words.
type wordsByColumn [maxTellingColumns]uint64

// wordsOf leaves out amounts and counts, which the next upload may change.
func (sh *sheet) wordsOf(row *sheetRow) wordsByColumn {
	var words wordsByColumn
	for column := range min(len(words), len(sh.plan.Names)) {
		if cell := cellOf(row.raw, column); guess.HasLetter(cell.Text) && !sh.isFigure(cell) {
			words[column] = hashOf(table.Key(cell.Text))
		}
	}
	roles := []guess.Role{guess.Price, guess.Charged, guess.Discount, guess.Stock, guess.StockPart, guess.Availability}
	for _, role := range roles {
		for _, column := range sh.columns[role] {
			if column < len(words) {
				words[column] = 0
			}
		}
	}
	return words
}

func (sh *sheet) isFigure(cell table.Cell) bool {
	number, ok := guess.SplitNumber(cell.Text)
	return cell.IsDate || ok && guess.IsCurrency(number.Unit, sh.options.Currency)
}

// columnThatDiffers returns the first column in which no two of the rows agree.
func columnThatDiffers(rows []wordsByColumn) (int, bool) {
	if len(rows) < 2 {
		return 0, false
	}
	for column := range maxTellingColumns {
		seen := map[uint64]bool{}
		for _, words := range rows {
			seen[words[column]] = true
		}
		if len(seen) == len(rows) {
			return column, true
		}
	}
	return 0, false
}
