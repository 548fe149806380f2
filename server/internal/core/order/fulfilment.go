package order

import (
	"cmp"
	"context"
	"strings"

	"google.golang.org/protobuf/proto"
	"google.golang.org/protobuf/types/known/timestamppb"

	jisrv1 "github.com/jisr-hub/jisr/gen/jisr/v1"
	"github.com/jisr-hub/jisr/server/internal/base/fault"
	"github.com/jisr-hub/jisr/server/internal/core/catalog"
	"github.com/jisr-hub/jisr/server/internal/core/change"
	"github.com/jisr-hub/jisr/server/internal/core/shop"
	"github.com/jisr-hub/jisr/server/internal/core/topic"
)

// MarkPaid marks an order paid, once.
func (s *Service) MarkPaid(
	ctx context.Context,
	caller *shop.Caller,
	req *jisrv1.MarkOrderPaidRequest,
) (*jisrv1.MarkOrderPaidResponse, error) {
	order, err := s.edit(ctx, caller, req.GetOrderRef(), func(tx *change.Tx, r *storedOrder) error {
		if r.GetPaidAt() != nil {
			return nil
		}
		r.PaidAt = timestamppb.New(tx.Now)
		return r.save(tx, topic.OrderPaid)
	})
	if err != nil {
		return nil, err
	}
	return &jisrv1.MarkOrderPaidResponse{Order: order}, nil
}

// RequestInvoice tells subscribers that the order needs an invoice.
func (s *Service) RequestInvoice(
	ctx context.Context,
	caller *shop.Caller,
	req *jisrv1.RequestInvoiceRequest,
) (*jisrv1.RequestInvoiceResponse, error) {
	order, err := s.edit(ctx, caller, req.GetOrderRef(), func(tx *change.Tx, r *storedOrder) error {
		r.InvoiceRequestedAt = timestamppb.New(tx.Now)
		return r.save(tx, topic.OrderInvoiceRequested)
	})
	if err != nil {
		return nil, err
	}
	return &jisrv1.RequestInvoiceResponse{Order: order}, nil
}

// RequestShipping tells subscribers that the order needs shipping.
func (s *Service) RequestShipping(
	ctx context.Context,
	caller *shop.Caller,
	req *jisrv1.RequestShippingRequest,
) (*jisrv1.RequestShippingResponse, error) {
	order, err := s.edit(ctx, caller, req.GetOrderRef(), func(tx *change.Tx, r *storedOrder) error {
		if err := r.checkNotCancelled(); err != nil {
			return err
		}
		r.ShippingRequestedAt = timestamppb.New(tx.Now)
		return r.save(tx, topic.OrderShippingRequested)
	})
	if err != nil {
		return nil, err
	}
	return &jisrv1.RequestShippingResponse{Order: order}, nil
}

// UpdateShipment makes or changes the order's shipment.
func (s *Service) UpdateShipment(
	ctx context.Context,
	caller *shop.Caller,
	req *jisrv1.UpdateShipmentRequest,
) (*jisrv1.UpdateShipmentResponse, error) {
	if url := req.GetTrackingUrl(); url != "" && !isWebAddress(url) {
		return nil, fault.Field("tracking_url", "must start with https:// or http://.")
	}

	order, err := s.edit(ctx, caller, req.GetOrderRef(), func(tx *change.Tx, r *storedOrder) error {
		shipment := updatedShipment(r.GetShipment(), req)
		if proto.Equal(shipment, r.GetShipment()) {
			return nil
		}
		shipment.UpdatedAt = timestamppb.New(tx.Now)
		return r.saveShipment(tx, shipment)
	})
	if err != nil {
		return nil, err
	}
	return &jisrv1.UpdateShipmentResponse{Order: order}, nil
}

func isWebAddress(url string) bool {
	return strings.HasPrefix(url, "https://") || strings.HasPrefix(url, "http://")
}

// updatedShipment returns a copy of old, which may be nil, with what the request gives.
func updatedShipment(old *jisrv1.Shipment, req *jisrv1.UpdateShipmentRequest) *jisrv1.Shipment {
	if old == nil {
		old = &jisrv1.Shipment{Status: jisrv1.ShipmentStatus_SHIPMENT_STATUS_PENDING}
	}
	return &jisrv1.Shipment{
		Status:         cmp.Or(req.GetStatus(), old.GetStatus()),
		Carrier:        givenOr(req.Carrier, old.GetCarrier()),
		CourierName:    givenOr(req.CourierName, old.GetCourierName()),
		CourierPhone:   givenOr(req.CourierPhone, old.GetCourierPhone()),
		TrackingCode:   givenOr(req.TrackingCode, old.GetTrackingCode()),
		TrackingUrl:    givenOr(req.TrackingUrl, old.GetTrackingUrl()),
		UpdatedAt:      old.GetUpdatedAt(),
		CourierNamedAt: old.GetCourierNamedAt(),
	}
}

// givenOr returns what a request gives, even if that is empty, or else the old text.
func givenOr(given *string, old string) string {
	if given == nil {
		return old
	}
	return *given
}

func (r *storedOrder) saveShipment(tx *change.Tx, shipment *jisrv1.Shipment) error {
	topicName := topic.ShipmentUpdated
	if r.GetShipment() == nil {
		topicName = topic.ShipmentCreated
	}
	r.Shipment = shipment

	if r.GetStatus() == cancelled && r.isWithCourier() {
		if err := catalog.RestoreSale(tx, r.id); err != nil {
			return err
		}
	}
	return r.save(tx, topicName)
}

// isWithCourier reports whether the shipment says that the goods have left the shop.
func (r *storedOrder) isWithCourier() bool {
	status := r.GetShipment().GetStatus()
	return status == jisrv1.ShipmentStatus_SHIPMENT_STATUS_COLLECTED ||
		status == jisrv1.ShipmentStatus_SHIPMENT_STATUS_DELIVERED
}
