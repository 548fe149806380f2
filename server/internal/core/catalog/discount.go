package catalog

import (
	"time"

	"google.golang.org/protobuf/types/known/timestamppb"

	jisrv1 "github.com/jisr-hub/jisr/gen/jisr/v1"
	"github.com/jisr-hub/jisr/server/internal/base/fault"
)

// chargedPriceSQL is [ShownAt]'s rule for a filter. Both its arguments are the time.
const chargedPriceSQL = `
	CASE WHEN discount_starts_at > ? OR discount_ends_at <= ? THEN price_fils
	ELSE coalesce(discount_price_fils, price_fils) END`

// discount is a sale price with its dates, which are written as one. Either date may be nil.
type discount struct {
	fils     *int64
	startsAt *timestamppb.Timestamp
	endsAt   *timestamppb.Timestamp
}

// discountOf returns the discount as it was written, whether or not it runs.
func discountOf(p *jisrv1.Product) discount {
	return discount{fils: p.DiscountPriceFils, startsAt: p.GetDiscountStartsAt(), endsAt: p.GetDiscountEndsAt()}
}

func setDiscount(p *jisrv1.Product, d discount) {
	p.DiscountPriceFils = d.fils
	p.DiscountStartsAt = d.startsAt
	p.DiscountEndsAt = d.endsAt
}

func (d discount) equals(other discount) bool {
	return sameValue(d.fils, other.fils) &&
		timeOrZero(d.startsAt).Equal(timeOrZero(other.startsAt)) &&
		timeOrZero(d.endsAt).Equal(timeOrZero(other.endsAt))
}

// over returns what results from writing it over a stored discount, of which some fields are kept.
func (d discount) over(stored discount, kept Fields, now time.Time) discount {
	if kept.has(Discount) {
		return stored
	}
	// Another price after a sale has ended is a new sale, which the old dates would hide.
	isNewSale := stored.hasEnded(now) && !sameValue(d.fils, stored.fils)
	if d.fils == nil || isNewSale {
		return d
	}

	merged := d
	setIf(kept.has(SaleStart), &merged.startsAt, stored.startsAt)
	setIf(kept.has(SaleEnd), &merged.endsAt, stored.endsAt)
	if merged.endsBeforeItStarts() {
		return d
	}
	return merged
}

func (d discount) endsBeforeItStarts() bool {
	return d.startsAt != nil && d.hasEnded(d.startsAt.AsTime())
}

func (d discount) hasDates() bool { return d.startsAt != nil || d.endsAt != nil }

func (d discount) startsAfter(now time.Time) bool {
	return d.startsAt != nil && d.startsAt.AsTime().After(now)
}

func (d discount) hasEnded(now time.Time) bool {
	return d.endsAt != nil && !d.endsAt.AsTime().After(now)
}

func (d discount) runsAt(now time.Time) bool {
	return !d.startsAfter(now) && !d.hasEnded(now)
}

// nextTurn returns when it next starts or ends, or zero for never.
func (d discount) nextTurn(now time.Time) time.Time {
	if d.startsAfter(now) {
		return d.startsAt.AsTime()
	}
	if d.hasEnded(now) {
		return time.Time{}
	}
	return timeOrZero(d.endsAt)
}

// checked returns the discount as it is stored: with no dates if it has no price.
func (d discount) checked() (discount, error) {
	if d.fils == nil {
		return discount{}, nil
	}

	var err error
	d.startsAt, err = checkDate("discount_starts_at", d.startsAt)
	if err != nil {
		return discount{}, err
	}
	d.endsAt, err = checkDate("discount_ends_at", d.endsAt)
	if err != nil {
		return discount{}, err
	}

	if d.endsBeforeItStarts() {
		return discount{}, fault.Field("discount_ends_at", "is %s, and must be after 'discount_starts_at', %s.",
			d.endsAt.AsTime().Format(time.RFC3339), d.startsAt.AsTime().Format(time.RFC3339))
	}
	return d, nil
}

// checkDate cuts a date to the microseconds that are stored.
func checkDate(name string, date *timestamppb.Timestamp) (*timestamppb.Timestamp, error) {
	if date == nil {
		return nil, nil
	}
	if !date.IsValid() {
		return nil, fault.Field(name, "is not a valid time.")
	}
	// Programs write these two zeros for no date.
	moment := date.AsTime().Truncate(time.Microsecond)
	if moment.IsZero() || moment.UnixMicro() == 0 {
		return nil, nil
	}
	return timestamppb.New(moment), nil
}

func timeOrZero(date *timestamppb.Timestamp) time.Time {
	if date == nil {
		return time.Time{}
	}
	return date.AsTime()
}

// ShownAt returns a stored product as it is read at a time: outside its sale's dates, that
// price is only scheduled. It may return p itself, and never modifies it.
func ShownAt(p *jisrv1.Product, now time.Time) *jisrv1.Product {
	if p == nil || discountOf(p).runsAt(now) {
		return p
	}
	shown := shallowCopy(p)
	shown.ScheduledDiscountPriceFils = p.DiscountPriceFils
	shown.DiscountPriceFils = nil
	return shown
}
