package layout

import (
	"math/big"
	"slices"

	"github.com/jisr-hub/jisr/server/internal/base/fault"
	"github.com/jisr-hub/jisr/server/internal/edge/catalogfile/field"
	"github.com/jisr-hub/jisr/server/internal/edge/catalogfile/guess"
	"github.com/jisr-hub/jisr/server/internal/edge/catalogfile/table"
)

// finishStock reads a count, or words such as "sold out". A blank cell changes nothing.
func (sh *sheet) finishStock(row *sheetRow, p *TextProduct) {
	sh.setFlag(row, p, guess.TrackStock, field.TrackStock)
	sh.setFlag(row, p, guess.Active, field.IsActive)
	sh.setFlag(row, p, guess.Backorder, field.AllowBackorder)
	if hidden := sh.cell(row.raw, guess.Hidden).Text; guess.Says(hidden, guess.Yes, guess.No) {
		p.setBool(field.IsActive, guess.Says(hidden, guess.No))
	}

	if sh.has(guess.StockPart) {
		sh.addUpStock(row, p)
	}
	if count := p.text(field.StockQty); count == "" || !digitsOnly(count) {
		sh.readStockWords(row, p)
	}
	if isNo(p.text(field.TrackStock)) {
		p.setUncounted()
	}
}

func (sh *sheet) readStockWords(row *sheetRow, p *TextProduct) {
	count := p.text(field.StockQty)
	word := sh.cell(row.raw, guess.Availability).Text
	if guess.Says(count, guess.InStock, guess.SoldOut, guess.Unlimited) {
		word = count
		p.cells[field.StockQty] = table.Cell{}
	}
	if number, ok := guess.SplitNumber(count); ok && guess.Says(number.Unit, guess.Pieces) {
		p.cells[field.StockQty] = table.Cell{Text: number.Digits}
	}

	switch {
	case p.hasText(field.StockQty):
	case guess.Says(word, guess.Unlimited):
		p.setUncounted()
	case guess.Says(word, guess.SoldOut, guess.No):
		p.setSoldOut()
	case guess.Says(word, guess.InStock, guess.Yes):
		p.available = true
	}
}

// setFlag leaves a flag alone, with a warning, for a word that is neither yes nor no.
func (sh *sheet) setFlag(row *sheetRow, p *TextProduct, role guess.Role, f field.Field) {
	text := sh.cell(row.raw, role).Text
	switch {
	case guess.Says(text, guess.Yes, guess.No):
		p.setBool(f, guess.Says(text, guess.Yes))
	case text != "":
		p.warn("unclear_flag", "'%s' is %s, which is neither yes nor no, and was left out.",
			f.BaseName(), fault.Quote(text))
	}
}

// addUpStock sums the stores' counts. If one of them is unlimited, so is the sum.
func (sh *sheet) addUpStock(row *sheetRow, p *TextProduct) {
	parts := sh.stockParts(row.raw)
	if len(parts) == 0 {
		return
	}

	sum := new(big.Rat)
	for _, cell := range parts {
		count, ok := sh.readCount(cell)
		if !ok {
			p.cells[field.StockQty] = cell
			if !guess.Says(cell.Text, guess.Unlimited) {
				p.fail(fault.Field("stock_qty", "cannot be added up, since a store has %s.", fault.Quote(cell.Text)))
			}
			return
		}
		sum.Add(sum, count)
	}
	places, _ := sum.FloatPrec() // A sum of decimals is one too.
	p.cells[field.StockQty] = table.Cell{Text: sum.FloatString(places), Exact: true}
}

// stockParts returns each store's count, or its new count, if it has either.
func (sh *sheet) stockParts(raw *table.RawRow) []table.Cell {
	var parts []table.Cell
	for _, use := range sh.plan.Uses {
		switch guess.Role(use.Role) {
		case guess.StockPart:
			parts = append(parts, cellOf(raw, use.Column))
		case guess.Recount:
			if cell := cellOf(raw, use.Column); cell.Text != "" {
				parts[len(parts)-1] = cell
			}
		}
	}
	// Square writes "No" for a store that does not count the product.
	return slices.DeleteFunc(parts, func(cell table.Cell) bool {
		return cell.Text == "" || !guess.IsFigure(cell.Text) && guess.Says(cell.Text, guess.No)
	})
}

func (sh *sheet) readCount(cell table.Cell) (*big.Rat, bool) {
	if guess.Says(cell.Text, guess.SoldOut) {
		return new(big.Rat), true
	}
	if number, ok := guess.SplitNumber(cell.Text); ok && guess.Says(number.Unit, guess.Pieces) {
		cell.Text = number.Digits
	}
	if cell.IsDate || !guess.IsFigure(cell.Text) {
		return nil, false
	}
	text, err := parseNumeral(cell).asCount(sh.options)
	if err != nil {
		return nil, false
	}
	return new(big.Rat).SetString(text)
}
