package catalog

import (
	"google.golang.org/protobuf/types/known/timestamppb"

	jisrv1 "github.com/jisr-hub/jisr/gen/jisr/v1"
)

// discount is a sale price with its dates, which are written as one.
type discount struct {
	fils     *int64
	startsAt *timestamppb.Timestamp
	endsAt   *timestamppb.Timestamp
}

func discountOf(p *jisrv1.Product) discount {
	return discount{fils: p.DiscountPriceFils, startsAt: p.GetDiscountStartsAt(), endsAt: p.GetDiscountEndsAt()}
}

func (p *storedProduct) setDiscount(d discount) {
	p.DiscountPriceFils = d.fils
	p.DiscountStartsAt = d.startsAt
	p.DiscountEndsAt = d.endsAt
}
