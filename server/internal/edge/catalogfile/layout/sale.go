package layout

import (
	"time"

	jisrv1 "github.com/jisr-hub/jisr/gen/jisr/v1"
	"github.com/jisr-hub/jisr/server/internal/base/fault"
	"github.com/jisr-hub/jisr/server/internal/edge/catalogfile/field"
)

// settleSale keeps a sale price only inside its dates and below the regular price.
func (p *TextProduct) settleSale(product *jisrv1.Product) {
	if product.DiscountPriceFils == nil {
		return
	}
	isLower := product.GetDiscountPriceFils() < product.GetPriceFils()

	if p.compareAt {
		if !isLower {
			product.PriceFils = product.DiscountPriceFils
			product.DiscountPriceFils = nil
		}
		return
	}

	if product.GetDiscountPriceFils() == 0 {
		product.DiscountPriceFils = nil
		return
	}
	runs := p.checkSaleDates(p.options.At)
	if !runs {
		product.DiscountPriceFils = nil
		return
	}

	if product.PriceFils == nil && p.options.Merge {
		// The regular price is the stored one, which is not known here.
		return
	}
	if !isLower {
		p.warn("sale_not_lower", "The sale price is not below the regular price, and was left out.")
		product.DiscountPriceFils = nil
		return
	}
	if p.saleTo != "" {
		p.warn("sale_ends", "The sale ends on %s, but the hub keeps it until an event or an upload ends it.",
			fault.Quote(p.saleTo))
	}
}

// checkSaleDates reports whether now is inside the sale's dates, and fails the product if they cannot tell.
func (p *TextProduct) checkSaleDates(now time.Time) bool {
	hasStarted := p.checkSaleDate(p.saleFrom, func(start time.Time) bool { return !now.Before(start) })
	hasNotEnded := p.checkSaleDate(p.saleTo, func(end time.Time) bool { return now.Before(endOfSale(end)) })
	return hasStarted && hasNotEnded
}

// checkSaleDate reports whether a date, which may be blank, lets the sale run. One
// that can be read two ways fails the product only if the two disagree about that.
func (p *TextProduct) checkSaleDate(text string, allowsSale func(time.Time) bool) bool {
	if text == "" {
		return true
	}
	moments := readDate(text)
	allowing := 0
	for _, moment := range moments {
		if allowsSale(moment) {
			allowing++
		}
	}

	disagree := allowing > 0 && allowing < len(moments)
	if len(moments) == 0 || disagree {
		p.fail(fault.New(fault.Invalid,
			"The sale date %s is no date, or its day and month could be either way round. Write it as 2026-12-31.",
			fault.Quote(text)))
		p.unreadable = append(p.unreadable, field.Discount)
	}
	return allowing > 0
}

// endOfSale makes a sale whose end has no time last through its last day.
func endOfSale(end time.Time) time.Time {
	if end.Equal(end.Truncate(day)) {
		return end.AddDate(0, 0, 1)
	}
	return end
}
