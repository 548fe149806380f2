package order

import (
	"cmp"
	"context"
	"strings"

	"google.golang.org/protobuf/proto"
	"google.golang.org/protobuf/types/known/timestamppb"

	jisrv1 "github.com/jisr-hub/jisr/gen/jisr/v1"
	"github.com/jisr-hub/jisr/server/internal/base/enum"
	"github.com/jisr-hub/jisr/server/internal/base/fault"
	"github.com/jisr-hub/jisr/server/internal/base/store"
	"github.com/jisr-hub/jisr/server/internal/core/change"
	"github.com/jisr-hub/jisr/server/internal/core/customer"
	"github.com/jisr-hub/jisr/server/internal/core/shop"
	"github.com/jisr-hub/jisr/server/internal/core/topic"
)

// edit runs fn on an order in a write, and returns the order as it then is.
func (s *Service) edit(ctx context.Context, caller *shop.Caller, ref string, fn func(*change.Tx, *record) error) (order *jisrv1.Order, err error) {
	err = s.Changes.Write(ctx, caller, func(tx *change.Tx) error {
		r, err := load(tx.Tx, tx.Shop.ID, ref)
		if err != nil {
			return err
		}
		order = r.Order
		return fn(tx, r)
	})
	return order, err
}

func (r *record) checkNotCancelled() error {
	if r.GetStatus() == cancelled {
		return fault.New(fault.Conflict, "Order %s is cancelled, which is final.", r.GetOrderRef())
	}
	return nil
}

// MarkPaid marks an order paid, once.
func (s *Service) MarkPaid(ctx context.Context, caller *shop.Caller, req *jisrv1.MarkOrderPaidRequest) (*jisrv1.MarkOrderPaidResponse, error) {
	order, err := s.edit(ctx, caller, req.GetOrderRef(), func(tx *change.Tx, r *record) error {
		if r.GetPaidAt() != nil {
			return nil
		}
		r.PaidAt = timestamppb.New(tx.Now)
		return r.save(tx, topic.OrderPaid)
	})
	return &jisrv1.MarkOrderPaidResponse{Order: order}, err
}

// RequestInvoice tells subscribers that the order needs an invoice.
func (s *Service) RequestInvoice(ctx context.Context, caller *shop.Caller, req *jisrv1.RequestInvoiceRequest) (*jisrv1.RequestInvoiceResponse, error) {
	order, err := s.edit(ctx, caller, req.GetOrderRef(), func(tx *change.Tx, r *record) error {
		r.InvoiceRequestedAt = timestamppb.New(tx.Now)
		return r.save(tx, topic.OrderInvoiceRequested)
	})
	return &jisrv1.RequestInvoiceResponse{Order: order}, err
}

// RequestShipping tells subscribers that the order needs shipping.
func (s *Service) RequestShipping(ctx context.Context, caller *shop.Caller, req *jisrv1.RequestShippingRequest) (*jisrv1.RequestShippingResponse, error) {
	order, err := s.edit(ctx, caller, req.GetOrderRef(), func(tx *change.Tx, r *record) error {
		if err := r.checkNotCancelled(); err != nil {
			return err
		}
		r.ShippingRequestedAt = timestamppb.New(tx.Now)
		return r.save(tx, topic.OrderShippingRequested)
	})
	return &jisrv1.RequestShippingResponse{Order: order}, err
}

// UpdateShipment makes or changes the order's shipment.
func (s *Service) UpdateShipment(ctx context.Context, caller *shop.Caller, req *jisrv1.UpdateShipmentRequest) (*jisrv1.UpdateShipmentResponse, error) {
	if url := req.GetTrackingUrl(); url != "" && !strings.HasPrefix(url, "https://") && !strings.HasPrefix(url, "http://") {
		return nil, fault.Field("tracking_url", "must start with https:// or http://.")
	}
	order, err := s.edit(ctx, caller, req.GetOrderRef(), func(tx *change.Tx, r *record) error {
		old := cmp.Or(r.GetShipment(), &jisrv1.Shipment{Status: jisrv1.ShipmentStatus_SHIPMENT_STATUS_PENDING})
		next := &jisrv1.Shipment{
			Status: cmp.Or(req.GetStatus(), old.GetStatus()), Carrier: *cmp.Or(req.Carrier, &old.Carrier),
			CourierName: *cmp.Or(req.CourierName, &old.CourierName), CourierPhone: *cmp.Or(req.CourierPhone, &old.CourierPhone),
			TrackingCode: *cmp.Or(req.TrackingCode, &old.TrackingCode), TrackingUrl: *cmp.Or(req.TrackingUrl, &old.TrackingUrl),
			UpdatedAt: old.GetUpdatedAt(), CourierNamedAt: old.GetCourierNamedAt(),
		}
		if proto.Equal(next, r.GetShipment()) {
			return nil
		}
		next.UpdatedAt = timestamppb.New(tx.Now)
		return r.setShipment(tx, next)
	})
	return &jisrv1.UpdateShipmentResponse{Order: order}, err
}

func (r *record) setShipment(tx *change.Tx, shipment *jisrv1.Shipment) error {
	name := topic.ShipmentUpdated
	if r.GetShipment() == nil {
		name = topic.ShipmentCreated
	}
	r.Shipment = shipment
	return r.save(tx, name)
}

// Delete removes a finished order. Its row stays, with only its reference.
func (s *Service) Delete(ctx context.Context, caller *shop.Caller, req *jisrv1.DeleteOrderRequest) (*jisrv1.DeleteOrderResponse, error) {
	_, err := s.edit(ctx, caller, req.GetOrderRef(), func(tx *change.Tx, r *record) error {
		if r.GetStatus() < delivered {
			return fault.New(fault.Conflict, "Order %s is still %s. Cancel it first, so that the shop's system hears of it.", r.GetOrderRef(), enum.Name(r.GetStatus()))
		}
		tx.Record(topic.OrderDeleted, topic.OrderSubject(r.GetOrderRef()), stateOf(r.stored), nil)
		r.Order = &jisrv1.Order{OrderRef: r.GetOrderRef(), Status: r.GetStatus(), CustomerId: r.GetCustomerId(), ChannelOrderId: r.GetChannelOrderId()}
		return cmp.Or(r.write(tx.Tx), tx.Exec("UPDATE orders SET deleted = TRUE WHERE id = ?", r.id))
	})
	return &jisrv1.DeleteOrderResponse{}, err
}

// EraseCustomer removes a customer's personal data from their orders, and from the
// logged events about those.
func EraseCustomer(tx *change.Tx, customerID int64) error {
	all, err := store.All(tx.Tx, orders.Scan, orders.Select+" WHERE customer_id = ?", customerID)
	for i := 0; i < len(all) && err == nil; i++ {
		customer.Scrub(stateOf(all[i].Order))
		err = all[i].write(tx.Tx)
		for _, name := range all[i].names() {
			err = cmp.Or(err, tx.Exec("UPDATE events SET body = NULL, notes = NULL WHERE shop_id = ? AND subject = ?", tx.Shop.ID, topic.OrderSubject(name)))
		}
	}
	return err
}
