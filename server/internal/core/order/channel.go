package order

import (
	"cmp"
	"context"
	"slices"
	"time"

	"google.golang.org/protobuf/proto"
	"google.golang.org/protobuf/types/known/timestamppb"

	jisrv1 "github.com/jisr-hub/jisr/gen/jisr/v1"
	"github.com/jisr-hub/jisr/server/internal/base/enum"
	"github.com/jisr-hub/jisr/server/internal/base/fault"
	"github.com/jisr-hub/jisr/server/internal/base/money"
	"github.com/jisr-hub/jisr/server/internal/base/store"
	"github.com/jisr-hub/jisr/server/internal/core/catalog"
	"github.com/jisr-hub/jisr/server/internal/core/change"
	"github.com/jisr-hub/jisr/server/internal/core/shop"
)

// TakeSold records an order that a channel has already sold, so nothing about it
// is refused: an unknown SKU is kept as it came, and stock stops at 0. o has the
// channel's id, customer, items, delivery fee, payment method and what was paid.
func TakeSold(tx *change.Tx, o *jisrv1.Order) (outcome change.Outcome, err error) {
	r, err := findRequest(tx, o.GetChannelOrderId())
	if r != nil {
		return change.Outcome{Skipped: "The order has come before, as " + r.GetOrderRef() + "."}, nil
	}
	if err == nil {
		r, err = begin(tx, o.GetChannelOrderId(), "", o)
	}
	if err != nil {
		return outcome, err
	}
	for _, item := range o.GetItems() {
		product, enough, err := catalog.Take(tx, r.id, item.GetSku(), int64(item.GetQty()))
		switch {
		case err != nil:
			return outcome, err
		case product == nil:
			outcome.Warnings = append(outcome.Warnings, fault.Warn("unknown_sku", "%s is not in the catalog, so no stock was taken.", fault.Quote(item.GetSku())))
		case !enough:
			outcome.Warnings = append(outcome.Warnings, fault.Warn("oversold", "%d of %s were sold, with %d in stock.", item.GetQty(), fault.Quote(item.GetSku()), product.GetStockQty()))
		}
		if product != nil {
			item.ExternalId, item.TitleEn, item.TitleAr = product.ExternalId, product.GetTitleEn(), product.GetTitleAr()
		}
		var fits bool
		if o.SubtotalFils, fits = money.AddLine(o.GetSubtotalFils(), item.GetAgreedPriceFils(), int64(item.GetQty())); !fits {
			return outcome, errTooMuch
		}
	}
	// The total is what was paid, and the discount is whatever makes the parts add up to it.
	o.DiscountFils = o.GetSubtotalFils() + o.GetDeliveryFeeFils() + o.GetOtherFeesFils() - o.GetTotalFils()
	if o.GetDiscountFils() < 0 {
		o.OtherFeesFils, o.DiscountFils = o.GetOtherFeesFils()-o.GetDiscountFils(), 0
	}
	if o.GetPaymentMethod() == jisrv1.PaymentMethod_PAYMENT_METHOD_ONLINE {
		o.PaidAt = o.GetCreatedAt()
	}
	return outcome, r.complete(tx)
}

// Sold is an order as its channel may change it. Each change comes out the same
// in whatever order a channel's messages arrive.
type Sold struct {
	tx *change.Tx
	r  *record
}

// OnSold runs fn on a channel's order, or says to wait if that has not come yet.
func OnSold(tx *change.Tx, channelOrderID string, fn func(Sold) (change.Outcome, error)) (change.Outcome, error) {
	switch r, err := findRequest(tx, channelOrderID); {
	case err != nil:
		return change.Outcome{}, err
	case r == nil:
		return change.Outcome{Skipped: "Its order has not come yet.", Wait: true}, nil
	case r.deleted:
		return change.Outcome{Skipped: "Its order has been deleted."}, nil
	default:
		return fn(Sold{tx, r})
	}
}

// Move moves the order forward, and never back.
func (s Sold) Move(status jisrv1.OrderStatus, at time.Time, reason string) (change.Outcome, error) {
	if status < s.r.GetStatus() {
		return change.Outcome{Skipped: "The order is " + enum.Name(s.r.GetStatus()) + " already."}, nil
	}
	unmoved, err := s.r.move(s.tx, status, at, reason)
	return change.Outcome{Skipped: unmoved}, err
}

// newer compares two reports by their times, and those of one time by their codes.
func newer(at, than *timestamppb.Timestamp, code, thanCode int64) bool {
	return than == nil || cmp.Or(at.AsTime().Compare(than.AsTime()), cmp.Compare(code, thanCode)) > 0
}

var outdated = change.Outcome{Skipped: "The message is stale: one as new has been applied."}

// Refund records the latest state of a refund. Its items name the channel's ids for products.
func (s Sold) Refund(refund *jisrv1.Refund) (change.Outcome, error) {
	old := s.r.refund(refund.GetRefundId())
	if !newer(refund.GetUpdatedAt(), old.GetUpdatedAt(), refund.GetChannelStatus(), old.GetChannelStatus()) {
		return outdated, nil
	}
	for _, line := range refund.GetItems() {
		for _, item := range s.r.GetItems() {
			if item.GetChannelItemId() == line.GetSku() {
				line.Sku = item.GetSku()
				break
			}
		}
	}
	var outcome change.Outcome
	if refund.GetAmountFils() > s.r.GetTotalFils() {
		outcome.Warnings = append(outcome.Warnings, fault.Warn("refund_over_total", "The refund is more than the order's total."))
	}
	return outcome, s.r.setRefund(s.tx, refund)
}

// Ship records the latest status of the trip, and the latest courier to be named.
func (s Sold) Ship(report *jisrv1.Shipment) (change.Outcome, error) {
	next := cmp.Or(proto.CloneOf(s.r.GetShipment()), &jisrv1.Shipment{Carrier: report.GetCarrier()})
	at := report.GetUpdatedAt()
	if newer(at, next.GetUpdatedAt(), int64(report.GetStatus()), int64(next.GetStatus())) {
		next.Status, next.UpdatedAt = report.GetStatus(), at
	}
	courier, known := report.GetCourierName()+report.GetCourierPhone(), next.GetCourierName()+next.GetCourierPhone()
	if courier != "" && newer(at, next.GetCourierNamedAt(), int64(cmp.Compare(courier, known)), 0) {
		next.CourierName, next.CourierPhone, next.CourierNamedAt = report.GetCourierName(), report.GetCourierPhone(), at
	}
	if proto.Equal(next, s.r.GetShipment()) {
		return outdated, nil
	}
	return change.Outcome{}, s.r.setShipment(s.tx, next)
}

// Names returns every id by which events may have named the order that has this one.
func Names(tx *store.Tx, shopID int64, name string) ([]string, error) {
	r, err := findNamed(tx, shopID, name)
	if r == nil {
		return []string{name}, err
	}
	return r.names(), nil
}

// Resolve returns the reference of the order that has any such name, or "".
func (s *Service) Resolve(ctx context.Context, caller *shop.Caller, name string) (string, error) {
	r, err := store.Query(ctx, s.DB, func(tx *store.Tx) (*record, error) { return findNamed(tx, caller.Shop.ID, name) })
	if r == nil {
		return "", err
	}
	return r.GetOrderRef(), nil
}

func findNamed(tx *store.Tx, shopID int64, name string) (*record, error) {
	r, err := findRef(tx, shopID, name)
	if r == nil && err == nil {
		r, err = find(tx, shopID, "external_order_id = ?", name)
	}
	if r == nil && err == nil {
		r, err = find(tx, shopID, "connection_id IN (SELECT connection_id FROM channels WHERE shop_id = ?) AND request_id = ?", shopID, name)
	}
	return r, err
}

func (r *record) names() []string {
	return slices.DeleteFunc([]string{r.GetOrderRef(), r.GetExternalOrderId(), r.GetChannelOrderId()}, func(name string) bool { return name == "" })
}
