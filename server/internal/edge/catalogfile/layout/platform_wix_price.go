package layout

import (
	"strconv"
	"strings"

	"github.com/jisr-hub/jisr/server/internal/base/fault"
	"github.com/jisr-hub/jisr/server/internal/base/money"
	"github.com/jisr-hub/jisr/server/internal/core/catalog"
	"github.com/jisr-hub/jisr/server/internal/edge/catalogfile/field"
	"github.com/jisr-hub/jisr/server/internal/edge/catalogfile/table"
)

// wixSetPrices works out what the export leaves as a sum: a variant costs its product's price and
// a surcharge, less the product's discount. The newer catalog has a price and a struck-out one instead.
func wixSetPrices(v variant, p *TextProduct) {
	hasColumn := v.own.hasColumn
	if !p.hasText(field.Price) {
		return
	}
	if hasColumn[field.DiscountValue] || hasColumn[field.CompareAt] {
		p.given |= catalog.Discount
	}
	if v.own.text(field.Price) == "" && !hasColumn[field.Surcharge] {
		// The product's price may not be this variant's.
		p.omitted |= catalog.Price | catalog.Discount
	}

	if struckOut := v.rowWith(field.Price).cell(field.CompareAt); struckOut.Text != "" {
		p.compareAt = true
		p.cells[field.Discount] = p.cells[field.Price]
		p.cells[field.Price] = struckOut
		return
	}

	regular, ok := wixRegularPrice(v, p)
	if !ok {
		return
	}
	p.setFils(field.PriceFils, regular)
	wixSetDiscount(v, p, regular)
}

// wixRegularPrice is not ok where the price's cell is left for Parse to refuse.
func wixRegularPrice(v variant, p *TextProduct) (int64, bool) {
	base, err := p.readPrice(p.cells[field.Price])
	if err != nil {
		return 0, false
	}
	typed := v.own.cell(field.Surcharge)
	if typed.Text == "" || v.own.text(field.Price) != "" {
		return base, true
	}

	size := typed
	size.Text = strings.TrimPrefix(typed.Text, "-")
	surcharge, err := p.readPrice(size)
	if size.Text != typed.Text {
		surcharge = -surcharge
	}
	if err != nil || base+surcharge < 0 {
		p.fail(fault.Field("surcharge", "must be an amount that leaves the price at 0 or more, not %s.",
			fault.Quote(typed.Text)))
		// A report of refused rows then shows the sum, and not a price that looks right.
		p.cells[field.Price] = table.Cell{Text: p.text(field.Price) + " + " + typed.Text}
		return 0, false
	}
	return base + surcharge, true
}

func wixSetDiscount(v variant, p *TextProduct, regular int64) {
	typed := v.cell(field.DiscountValue)
	if typed.Text == "" {
		return
	}
	typed.Text = strings.TrimSuffix(typed.Text, "%")
	value, err := p.readPrice(typed)
	mode := v.key(field.DiscountMode)

	switch {
	case err == nil && value == 0:
	case err == nil && mode == "amount" && value <= regular:
		p.setFils(field.DiscountFils, regular-value)
	case err == nil && mode == "percent" && value <= wholePercent:
		sale := money.ToMinor(regular-shareOf(regular, value), p.options.Currency)
		fils, _ := money.FromMinor(sale, p.options.Currency) // It is below a price that fitted.
		p.setFils(field.DiscountFils, fils)
	default:
		written := typed.Text + " " + v.text(field.DiscountMode) + " off"
		p.fail(fault.Field("discountValue", "must be a PERCENT or an AMOUNT of no more than the price, not %s.",
			fault.Quote(written)))
		p.cells[field.Discount] = table.Cell{Text: written}
	}
}

func (p *TextProduct) setFils(f field.Field, fils int64) {
	p.cells[f] = table.Cell{Text: strconv.FormatInt(fils, 10)}
}
