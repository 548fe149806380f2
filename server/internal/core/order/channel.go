package order

import (
	"cmp"
	"time"

	"google.golang.org/protobuf/proto"
	"google.golang.org/protobuf/types/known/timestamppb"

	jisrv1 "github.com/jisr-hub/jisr/gen/jisr/v1"
	"github.com/jisr-hub/jisr/server/internal/base/enum"
	"github.com/jisr-hub/jisr/server/internal/base/fault"
	"github.com/jisr-hub/jisr/server/internal/base/money"
	"github.com/jisr-hub/jisr/server/internal/core/catalog"
	"github.com/jisr-hub/jisr/server/internal/core/change"
	"github.com/jisr-hub/jisr/server/internal/core/timeline"
)

var staleMessage = change.Outcome{Skipped: "The message is stale: one as new has been applied."}

// RecordSold records an order that a channel has already sold, so nothing about it
// is refused: an unknown SKU is kept as it came, and stock stops at 0. order has the
// channel's id, customer, items, delivery fee, payment method and what was paid.
func RecordSold(tx *change.Tx, order *jisrv1.Order) (change.Outcome, error) {
	earlier, err := findByRequestID(tx, order.GetChannelOrderId())
	if err != nil {
		return change.Outcome{}, err
	}
	if earlier != nil {
		return change.Outcome{Skipped: "The order has come before, as " + earlier.GetOrderRef() + "."}, nil
	}

	r, err := insert(tx, order.GetChannelOrderId(), "", order)
	if err != nil {
		return change.Outcome{}, err
	}

	sale, err := catalog.StartSale(tx, r.id)
	if err != nil {
		return change.Outcome{}, err
	}

	// The warnings so far are returned with a refusal too, for the event log.
	var outcome change.Outcome
	for _, item := range r.GetItems() {
		warnings, err := takeSoldItem(sale, item)
		if err != nil {
			return outcome, err
		}
		outcome.Warnings = append(outcome.Warnings, warnings...)

		subtotal, fits := money.AddLine(r.GetSubtotalFils(), item.GetAgreedPriceFils(), int64(item.GetQty()))
		if !fits {
			return outcome, errTotalTooLarge
		}
		r.SubtotalFils = subtotal
	}

	r.balanceToTotal()
	if r.GetPaymentMethod() == jisrv1.PaymentMethod_PAYMENT_METHOD_ONLINE {
		r.PaidAt = r.GetCreatedAt()
	}
	return outcome, r.saveNew(tx)
}

// takeSoldItem holds an item, whatever stock there is, and gives it its product's id and titles.
func takeSoldItem(sale *catalog.Sale, item *jisrv1.OrderItem) ([]fault.Warning, error) {
	product, enough, err := sale.Take(item.GetSku(), int64(item.GetQty()))
	if err != nil {
		return nil, err
	}
	if product == nil {
		warning := fault.Warn("unknown_sku", "%s is not in the catalog, so no stock was taken.",
			fault.Quote(item.GetSku()))
		return []fault.Warning{warning}, nil
	}

	item.ExternalId = product.ExternalId
	item.TitleEn = product.GetTitleEn()
	item.TitleAr = product.GetTitleAr()

	if !enough {
		warning := fault.Warn("oversold", "%d of %s were sold, with %d in stock.",
			item.GetQty(), fault.Quote(item.GetSku()), product.GetStockQty())
		return []fault.Warning{warning}, nil
	}
	return nil, nil
}

// balanceToTotal makes the parts add up to the total, which is what was paid. What
// they have over it is the discount, and what they lack is added to the other fees.
func (r *storedOrder) balanceToTotal() {
	parts := r.GetSubtotalFils() + r.GetDeliveryFeeFils() + r.GetOtherFeesFils()
	total := r.GetTotalFils()
	r.DiscountFils = max(0, parts-total)
	r.OtherFeesFils += max(0, total-parts)
}

// Sold is an order as its channel may change it. Each change comes out the same
// in whatever order a channel's messages arrive.
type Sold struct {
	tx    *change.Tx
	order *storedOrder
}

// EditSold runs fn on a channel's order, or says to wait if that has not come yet.
func EditSold(tx *change.Tx, channelOrderID string, fn func(Sold) (change.Outcome, error)) (change.Outcome, error) {
	r, err := findByRequestID(tx, channelOrderID)
	if err != nil {
		return change.Outcome{}, err
	}
	if r == nil {
		return change.Outcome{Skipped: "Its order has not come yet.", Wait: true}, nil
	}
	if r.deleted {
		return change.Outcome{Skipped: "Its order has been deleted."}, nil
	}
	return fn(Sold{tx: tx, order: r})
}

// Move moves the order forward, and never back.
func (s Sold) Move(status jisrv1.OrderStatus, at time.Time, reason string) (change.Outcome, error) {
	if current := s.order.GetStatus(); status < current && current != cancelled {
		return change.Outcome{Skipped: "The order is " + enum.Name(current) + " already."}, nil
	}
	return s.order.move(s.tx, status, timeline.Place{Arrived: s.tx.Now, Dated: at}, reason)
}

// Refund records the latest state of a refund. Its items name the channel's ids for products.
func (s Sold) Refund(refund *jisrv1.Refund) (change.Outcome, error) {
	old := s.order.findRefund(refund.GetRefundId())
	byStatus := cmp.Compare(refund.GetChannelStatus(), old.GetChannelStatus())
	if !isNewer(refund.GetUpdatedAt(), old.GetUpdatedAt(), byStatus) {
		return staleMessage, nil
	}

	for _, item := range refund.GetItems() {
		item.Sku = s.skuOf(item.GetSku())
	}

	var outcome change.Outcome
	if refund.GetAmountFils() > s.order.GetTotalFils() {
		warning := fault.Warn("refund_over_total", "The refund is more than the order's total.")
		outcome.Warnings = []fault.Warning{warning}
	}
	return outcome, s.order.saveRefund(s.tx, refund)
}

// skuOf returns the SKU of the item that the channel knows by this id, or else the id.
func (s Sold) skuOf(channelItemID string) string {
	for _, item := range s.order.GetItems() {
		if item.GetChannelItemId() == channelItemID {
			return item.GetSku()
		}
	}
	return channelItemID
}

// Ship records the latest status of the trip, and the latest courier to be named.
func (s Sold) Ship(report *jisrv1.Shipment) (change.Outcome, error) {
	shipment := proto.CloneOf(s.order.GetShipment())
	if shipment == nil {
		shipment = &jisrv1.Shipment{Carrier: report.GetCarrier()}
	}
	at := report.GetUpdatedAt()

	byStatus := cmp.Compare(report.GetStatus(), shipment.GetStatus())
	if isNewer(at, shipment.GetUpdatedAt(), byStatus) {
		shipment.Status = report.GetStatus()
		shipment.UpdatedAt = at
	}

	courier := courierOf(report)
	byCourier := cmp.Compare(courier, courierOf(shipment))
	if courier != "" && isNewer(at, shipment.GetCourierNamedAt(), byCourier) {
		shipment.CourierName = report.GetCourierName()
		shipment.CourierPhone = report.GetCourierPhone()
		shipment.CourierNamedAt = at
	}

	if proto.Equal(shipment, s.order.GetShipment()) {
		return staleMessage, nil
	}
	return change.Outcome{}, s.order.saveShipment(s.tx, shipment)
}

// courierOf returns text by which to compare couriers, or "" if none is named.
func courierOf(shipment *jisrv1.Shipment) string {
	return shipment.GetCourierName() + shipment.GetCourierPhone()
}

// isNewer reports whether a report replaces the known one, whose time is nil if there
// is none. tieBreak compares what the two say, and decides between reports of one time.
func isNewer(at, knownAt *timestamppb.Timestamp, tieBreak int) bool {
	if knownAt == nil {
		return true
	}
	if at.AsTime().Equal(knownAt.AsTime()) {
		return tieBreak > 0
	}
	return at.AsTime().After(knownAt.AsTime())
}
