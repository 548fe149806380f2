package layout

import (
	"slices"
	"strconv"

	"github.com/jisr-hub/jisr/server/internal/edge/catalogfile/field"
	"github.com/jisr-hub/jisr/server/internal/edge/catalogfile/guess"
	"github.com/jisr-hub/jisr/server/internal/edge/catalogfile/table"
)

// places adds up the stock of a sheet that has a row for each store room or shelf that a product is in.
type places struct {
	// Both are empty in any other sheet.
	placeColumns, stockColumns []int
	totals                     map[uint64]placedStock
	// seen are the pairs of a product and a place.
	seen map[productAtPlace]bool
}

type productAtPlace struct {
	product, place uint64
}

type placedStock struct {
	sum  int64
	rows int
	// isUnsure says that a place is there twice, or has no plain count.
	isUnsure bool
}

func (sh *sheet) findPlaces() *places {
	found := &places{totals: map[uint64]placedStock{}, seen: map[productAtPlace]bool{}}
	for column, name := range sh.plan.Names {
		if guess.Says(name, guess.Place) && sh.has(guess.Stock) {
			found.placeColumns = append(found.placeColumns, column)
			found.stockColumns = sh.columns[guess.Stock]
		}
	}
	return found
}

// covers reports a column in which the rows of one product may differ.
func (pl *places) covers(column int) bool {
	return slices.Contains(pl.placeColumns, column) || slices.Contains(pl.stockColumns, column)
}

// stockKey is the same for the rows that become one product.
func (r *sheetRow) stockKey() uint64 {
	if r.text(field.SKU) == "" {
		return r.keys.content
	}
	return hashOf(strconv.FormatUint(r.keys.code, 10), strconv.FormatUint(r.keys.product, 10))
}

func (pl *places) count(row *sheetRow) {
	if len(pl.placeColumns) == 0 {
		return
	}
	var names []string
	for _, column := range pl.placeColumns {
		names = append(names, row.raw.Cell(column).Text)
	}
	at := productAtPlace{product: row.stockKey(), place: hashOf(names...)}
	count, isCount := plainCount(row.cell(field.StockQty))

	total := pl.totals[at.product]
	total.sum += count
	total.rows++
	total.isUnsure = total.isUnsure || !isCount || pl.seen[at]
	pl.totals[at.product] = total
	pl.seen[at] = true
}

// plainCount reads a whole number that has one reading, and a blank cell as 0.
func plainCount(cell table.Cell) (int64, bool) {
	if cell.Text == "" {
		return 0, true
	}
	count, err := strconv.ParseInt(withoutZeroFraction(parseNumeral(cell)), 10, 32)
	return count, err == nil
}

// addUp gives each of a product's rows the sum, so that none of them undoes another.
func (pl *places) addUp(row *sheetRow, p *TextProduct) {
	if len(pl.placeColumns) == 0 {
		return
	}
	total := pl.totals[row.stockKey()]
	if total.rows < 2 || total.isUnsure || !p.hasText(field.StockQty) {
		return
	}
	p.cells[field.StockQty] = table.Cell{Text: strconv.FormatInt(total.sum, 10)}
	p.warn("summed_stock", "The product has rows for %d places, whose stock was added up to %d.", total.rows, total.sum)
}
