package layout

import (
	"errors"
	"regexp"
	"slices"
	"time"

	"google.golang.org/protobuf/types/known/timestamppb"

	jisrv1 "github.com/jisr-hub/jisr/gen/jisr/v1"
	"github.com/jisr-hub/jisr/server/internal/base/fault"
	"github.com/jisr-hub/jisr/server/internal/base/wire"
	"github.com/jisr-hub/jisr/server/internal/core/catalog"
	"github.com/jisr-hub/jisr/server/internal/edge/catalogfile/field"
)

var errNotTime = errors.New("must be a time such as 2026-12-31T21:00:00Z")

// settleSale gives a sale its dates. Outside a canonical file, it leaves out one that cannot be meant.
func (p *TextProduct) settleSale(product *jisrv1.Product) {
	hasDates := p.hasText(field.SaleFrom) || p.hasText(field.SaleTo)
	if hasDates && p.given&catalog.Discount == 0 {
		p.warn("sale_dates_alone", "A sale's dates are read only beside its price, and were left out.")
		return
	}
	if !p.fromPlatform {
		product.DiscountStartsAt = p.parseTime(field.SaleFrom)
		product.DiscountEndsAt = p.parseTime(field.SaleTo)
		return
	}

	p.settleSalePrice(product)
	// A report of refused rows needs the dates of a price that could not be read.
	if product.DiscountPriceFils != nil || slices.Contains(p.unreadable, field.Discount) {
		p.settleSaleDates(product)
	}
}

// parseTime reads a canonical cell as an event's time is read.
func (p *TextProduct) parseTime(f field.Field) *timestamppb.Timestamp {
	if !p.hasText(f) {
		return nil
	}
	moment, ok := wire.ParseTime(p.text(f))
	if !ok {
		p.failCell(f, errNotTime)
		return nil
	}
	return timestamppb.New(moment)
}

// settleSalePrice keeps a sale price only below the regular price.
func (p *TextProduct) settleSalePrice(product *jisrv1.Product) {
	if product.DiscountPriceFils == nil {
		return
	}
	if product.GetDiscountPriceFils() == 0 && !p.compareAt {
		product.DiscountPriceFils = nil
		return
	}
	// With no regular price here, it is the stored one, which is not known.
	if product.PriceFils == nil || product.GetDiscountPriceFils() < product.GetPriceFils() {
		return
	}

	if p.compareAt {
		product.PriceFils = product.DiscountPriceFils
	} else {
		p.warn("sale_not_lower", "The sale price is not below the regular price, and was left out.")
	}
	product.DiscountPriceFils = nil
}

// settleSaleDates lets a date that reads two ways pass only if both are over, when it no longer matters which.
func (p *TextProduct) settleSaleDates(product *jisrv1.Product) {
	starts := p.inShopsZone(field.SaleFrom, p.dateOrder.read(p.text(field.SaleFrom)))
	ends := p.inShopsZone(field.SaleTo, p.saleEnds())
	if len(ends) > 1 && p.areOver(ends) {
		product.DiscountPriceFils = nil
		return
	}
	if len(starts) <= 1 || !p.areOver(starts) {
		product.DiscountStartsAt = p.onlyMoment(field.SaleFrom, starts)
	}
	product.DiscountEndsAt = p.onlyMoment(field.SaleTo, ends)

	if len(starts) == 1 && len(ends) == 1 && !ends[0].After(starts[0]) {
		p.warn("sale_never_runs", "The sale ends before it starts, and was left out.")
		product.DiscountPriceFils = nil
		product.DiscountStartsAt = nil
		product.DiscountEndsAt = nil
	}
}

func (p *TextProduct) areOver(moments []time.Time) bool {
	return !slices.ContainsFunc(moments, p.options.At.Before)
}

// onlyMoment fails the product unless the date of f, if it has one, has just one reading.
func (p *TextProduct) onlyMoment(f field.Field, moments []time.Time) *timestamppb.Timestamp {
	if !p.hasText(f) {
		return nil
	}
	if len(moments) == 1 {
		return timestamppb.New(moments[0])
	}
	p.unreadable = append(p.unreadable, f)
	p.fail(fault.New(fault.Invalid,
		"The sale date %s is no date, or its day and month could be either way round. Write it as 2026-12-31.",
		fault.Quote(p.text(f))))
	return nil
}

var timeWithOffset = regexp.MustCompile(`(?i):\d\d(\.\d+)? ?(z|[-+]\d\d(:?\d\d)?)$`)

// inShopsZone moves the readings of a date with no offset from UTC to the shop's own clock.
func (p *TextProduct) inShopsZone(f field.Field, moments []time.Time) []time.Time {
	if len(moments) == 0 || timeWithOffset.MatchString(p.text(f)) {
		return moments
	}
	zone := zoneNamed(p.options.Timezone)
	for i, m := range moments {
		local := time.Date(m.Year(), m.Month(), m.Day(), m.Hour(), m.Minute(), m.Second(), m.Nanosecond(), zone)
		if timestamppb.New(local).IsValid() {
			moments[i] = local
		}
	}
	return moments
}

// saleEnds returns each moment at which the sale could end. One whose end has no time lasts through its
// last day. Platforms and spreadsheets write 0:00 for no time, so that is exact only with an offset.
func (p *TextProduct) saleEnds() []time.Time {
	text := p.text(field.SaleTo)
	ends := p.dateOrder.read(text)
	for i, end := range ends {
		endOfDay := end.Add(day)
		isDayAlone := end.Equal(end.Truncate(day)) && !timeWithOffset.MatchString(text)
		// 9999-12-31, which some write for no end, has no day after it.
		if isDayAlone && timestamppb.New(endOfDay).IsValid() {
			ends[i] = endOfDay
		}
	}
	return ends
}
