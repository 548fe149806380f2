package layout

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
	"unicode"

	"github.com/jisr-hub/jisr/server/internal/base/fault"
	"github.com/jisr-hub/jisr/server/internal/edge/catalogfile/field"
	"github.com/jisr-hub/jisr/server/internal/edge/catalogfile/guess"
	"github.com/jisr-hub/jisr/server/internal/edge/catalogfile/table"
)

// skippedRows are those with text that are no products.
type skippedRows struct {
	count int
	// headings are among them.
	headings int
	examples []string
}

func (s *skippedRows) add(row *sheetRow, text string) {
	const maxExamples = 5
	s.count++
	if len(s.examples) < maxExamples {
		s.examples = append(s.examples, fmt.Sprintf("line %d, %s", row.Line, fault.Quote(text)))
	}
}

// walk is what the rows so far say of the next.
type walk struct {
	*sheet
	skipped skippedRows
	// named is the last row that had a name, as a parent.
	named   *mappedRow
	heading string
	// above has the cells of the last row.
	above []string
	// held have only a name. They are products with no price if another follows, and otherwise a footer.
	held []*sheetRow
	// hasProduct says that one has been seen. opensWithHeading says that a heading came before it.
	hasProduct, opensWithHeading bool
}

// eachProductRow emits the rows that are products, and returns the others.
func (sh *sheet) eachProductRow(source *Source, emit func(*sheetRow) error) (skippedRows, error) {
	w := &walk{sheet: sh}
	err := source.eachRow(func(raw *table.RawRow) error {
		row := sh.mapRow(raw)
		if raw.Err == nil && !w.place(row) {
			return nil
		}
		for _, held := range w.held {
			if err := emit(held); err != nil {
				return err
			}
		}
		w.held = nil
		return emit(row)
	})
	for _, row := range w.held {
		w.skipped.add(row, row.name())
	}
	return w.skipped, err
}

// mayBeUnpriced reports a row with only a name, in a sheet that did not begin with a heading.
func (w *walk) mayBeUnpriced(row *sheetRow) bool {
	const maxHeld = 100
	isNameAlone := row.hasName() && !strings.HasSuffix(row.name(), ":") && len(filledCells(row.raw)) == 1
	return isNameAlone && w.hasProduct && !w.opensWithHeading && !w.hasOptions() && len(w.held) < maxHeld
}

// place gives a row its parent and its heading, and reports whether it is a product.
func (w *walk) place(row *sheetRow) bool {
	above := w.above
	w.above = textsOf(row.raw)
	if w.hasProduct && !row.hasCode() && !w.hasFigure(row) && isRestOf(above, w.above) {
		return false
	}

	heading := w.headingOf(row)
	switch {
	case w.isTotal(row) || w.isHeaderAgain(row):
		w.skipped.add(row, firstText(row.raw))
		return false
	case heading != "" && w.mayBeUnpriced(row):
		w.held = append(w.held, row)
		return false
	case heading != "":
		w.heading = heading
		w.opensWithHeading = w.opensWithHeading || !w.hasProduct
		w.named = row.asParent()
		w.skipped.add(row, heading)
		w.skipped.headings++
		return false
	}

	switch {
	case row.hasName():
		w.named = row.asParent()
	case !row.hasOptions() || !w.continuesNamed(row):
		w.named = nil
	}
	if row.hasOptions() {
		row.parent = w.named
	}
	if !row.hasName() && !row.hasCode() && !w.hasFigure(row) {
		// Such as a part of the bundle above, a row that has only its number, or formulas that were filled down.
		return false
	}

	w.hasProduct = true
	row.heading = w.heading
	row.isUnderCategory = w.opensWithHeading
	return true
}

// isRestOf reports a row that has only some of the cells of the one above, as where
// a printed report merges a long name downwards.
func isRestOf(above, texts []string) bool {
	if len(above) != len(texts) || slices.Equal(above, texts) {
		return false
	}
	for column, text := range texts {
		if text != "" && (text != above[column] || !guess.HasLetter(text)) {
			return false
		}
	}
	return true
}

func (w *walk) continuesNamed(row *sheetRow) bool {
	handle := row.text(field.Family)
	return handle == "" || handle == w.named.text(field.Family)
}

// hasFigure reports a price or a stock other than 0.
func (sh *sheet) hasFigure(row *sheetRow) bool {
	figures := []table.Cell{
		row.cell(field.Price), row.cell(field.PriceFils), sh.cell(row.raw, guess.Charged), row.cell(field.StockQty),
	}
	return slices.ContainsFunc(figures, func(cell table.Cell) bool { return cell.Text != "" && !isZero(cell) })
}

// headingOf returns the text of a row that has nothing else, unless that is a product's code.
func (sh *sheet) headingOf(row *sheetRow) string {
	text := firstText(row.raw)
	if !guess.HasLetter(text) && text != row.name() {
		return ""
	}
	if isMergedAcross(textsOf(row.raw)) || text == row.text(field.Price) && text == row.name() {
		return text
	}
	// Each part of a menu may have its own header, with its title over the names.
	if row.hasName() && !row.hasCode() && guess.Tells(row.text(field.Price)) == guess.Price {
		return row.name()
	}

	hasFigures := sh.has(guess.Price, guess.PriceFils, guess.Stock, guess.StockPart)
	if !hasFigures || len(filledCells(row.raw)) > 1 || row.hasCode() && guess.IsCode(text) {
		return ""
	}
	return text
}

// isMergedAcross reports a row that has one text in three cells or more, and nothing else.
func isMergedAcross(texts []string) bool {
	const minCells = 3
	first := ""
	count := 0
	for _, text := range texts {
		if text == "" {
			continue
		}
		first = cmp.Or(first, text)
		if text != first {
			return false
		}
		count++
	}
	return count >= minCells && guess.HasLetter(first)
}

func filledCells(raw *table.RawRow) []string {
	return slices.DeleteFunc(textsOf(raw), func(text string) bool { return !table.HasText(text) })
}

func firstText(raw *table.RawRow) string {
	for column := range raw.Header.Names {
		if text := raw.Cell(column).Text; table.HasText(text) {
			return text
		}
	}
	return ""
}

// isTotal knows that a product with a code of its own may be called Total.
func (sh *sheet) isTotal(row *sheetRow) bool {
	saysTotal := func(text string) bool { return guess.Says(text, guess.Total) }
	code := cmp.Or(row.text(field.SKU), row.text(field.Barcode), row.text(field.ExternalID))
	switch {
	case code != "":
		return saysTotal(code)
	case row.hasName():
		return saysTotal(row.name())
	default:
		return slices.ContainsFunc(filledCells(row.raw), saysTotal)
	}
}

// isHeaderAgain reports a header in another language, or one that opens a further section.
func (sh *sheet) isHeaderAgain(row *sheetRow) bool {
	// A header's cell that is merged downwards is in the next row too.
	repeated := 0
	for column, name := range sh.plan.Names {
		if row.raw.Cell(column).Text == name {
			repeated++
		}
	}
	if repeated >= 2 {
		return true
	}

	figure := cmp.Or(row.text(field.Price), row.text(field.StockQty))
	if figure == "" || strings.ContainsFunc(figure, unicode.IsDigit) {
		return false
	}
	told := guess.Tells(figure)
	return (told == guess.Price || told == guess.Stock) && countKnown(filledCells(row.raw)) >= 2 && !saysStock(figure)
}

func saysStock(text string) bool {
	return guess.Says(text, guess.InStock, guess.SoldOut)
}
