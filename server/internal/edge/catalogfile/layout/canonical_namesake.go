package layout

import (
	"cmp"
	"fmt"

	jisrv1 "github.com/jisr-hub/jisr/gen/jisr/v1"
	"github.com/jisr-hub/jisr/server/internal/base/fault"
	"github.com/jisr-hub/jisr/server/internal/base/valid"
	"github.com/jisr-hub/jisr/server/internal/base/wire"
	"github.com/jisr-hub/jisr/server/internal/edge/catalogfile/field"
	"github.com/jisr-hub/jisr/server/internal/edge/catalogfile/table"
)

// isNamesake reports a cell of the shop's own, under a name that the first release kept as metadata
// and that is a field now. A column that was mapped to the field, or that the hub wrote, is never one.
func (c *canonicalReader) isNamesake(b binding, value table.Cell) bool {
	if c.isReport || c.fitsLaterField(b, value) {
		return false
	}
	return bindName(c.header.Names[b.column], c.options.Currency).to == b.to
}

// fitsLaterField is true for every field of the first release, whose bad values refuse their row.
func (c *canonicalReader) fitsLaterField(b binding, value table.Cell) bool {
	switch b.to {
	case field.AllowBackorder:
		_, ok := readBool(value.Text)
		return ok
	case field.SaleFrom, field.SaleTo:
		_, ok := wire.ParseTime(value.Text)
		return ok
	case field.VariantGroup, field.VariantOptions, field.ScheduledFils:
		return c.readsAlone(b, value)
	default:
		return true
	}
}

// readsAlone tries a cell on a product that has nothing else.
func (c *canonicalReader) readsAlone(b binding, value table.Cell) bool {
	trial := newTextProduct(Origin{}, c.options)
	if b.to == field.VariantOptions {
		trial.readOptions(b.name, value)
	} else {
		trial.cells[b.to] = value
	}
	trial.parseWhole(field.ScheduledFils)
	product := &jisrv1.Product{VariantGroup: trial.parseText(field.VariantGroup), VariantOptions: trial.variantOptions}
	return trial.err == nil && valid.Check(product) == nil
}

// noteNamesake warns of such a cell, once the rest of its row has been read.
func (p *TextProduct) noteNamesake(f field.Field, column, typed string) {
	p.warn("kept_as_metadata", "The column %s has %s, which is no value of that field, and was stored as metadata.%s",
		fault.Quote(column), fault.Quote(typed), p.saleWithout(f))

	p.given |= field.Extra.Writes()
	// A merge leaves the stored field alone. A sale's dates go with its price, as the warning says.
	if f != field.SaleFrom && f != field.SaleTo {
		p.given &^= f.Writes() &^ p.filled()
	}
}

// saleWithout says what becomes of the row's sale, if f is a date that it lacks.
func (p *TextProduct) saleWithout(f field.Field) string {
	price := cmp.Or(p.text(field.DiscountFils), p.text(field.Discount), p.text(field.ScheduledFils))
	switch {
	case price == "":
		return ""
	case f == field.SaleFrom:
		return fmt.Sprintf(" The sale price %s starts at once.", fault.Quote(price))
	case f == field.SaleTo:
		return fmt.Sprintf(" The sale price %s has no end. To give it one, write a time such as 2026-12-31T21:00:00Z.",
			fault.Quote(price))
	default:
		return ""
	}
}
