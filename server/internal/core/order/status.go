package order

import (
	"context"
	"time"

	"google.golang.org/protobuf/types/known/timestamppb"

	jisrv1 "github.com/jisr-hub/jisr/gen/jisr/v1"
	"github.com/jisr-hub/jisr/server/internal/base/enum"
	"github.com/jisr-hub/jisr/server/internal/base/fault"
	"github.com/jisr-hub/jisr/server/internal/core/catalog"
	"github.com/jisr-hub/jisr/server/internal/core/change"
	"github.com/jisr-hub/jisr/server/internal/core/customer"
	"github.com/jisr-hub/jisr/server/internal/core/shop"
	"github.com/jisr-hub/jisr/server/internal/core/timeline"
	"github.com/jisr-hub/jisr/server/internal/core/topic"
)

const (
	unspecified = jisrv1.OrderStatus_ORDER_STATUS_UNSPECIFIED
	placed      = jisrv1.OrderStatus_ORDER_STATUS_PLACED
	dispatched  = jisrv1.OrderStatus_ORDER_STATUS_DISPATCHED
	delivered   = jisrv1.OrderStatus_ORDER_STATUS_DELIVERED
	cancelled   = jisrv1.OrderStatus_ORDER_STATUS_CANCELLED
)

var errNoStatus = fault.Field("status", "is required: one of placed, preparing, dispatched, delivered, cancelled.")

// Cancel cancels an order that has not been delivered.
func (s *Service) Cancel(
	ctx context.Context,
	caller *shop.Caller,
	req *jisrv1.CancelOrderRequest,
) (*jisrv1.CancelOrderResponse, error) {
	order, err := s.edit(ctx, caller, req.GetOrderRef(), func(tx *change.Tx, r *storedOrder) error {
		if r.GetStatus() == delivered {
			return fault.New(fault.Conflict,
				"Order %s has been delivered, and only the shop's own system can cancel it.", r.GetOrderRef())
		}
		_, err := r.move(tx, cancelled, timeline.Place{Arrived: tx.Now}, req.GetReason())
		return err
	})
	if err != nil {
		return nil, err
	}
	return &jisrv1.CancelOrderResponse{Order: order}, nil
}

// SetStatus moves an order by the owner's word, which is never stale.
func (s *Service) SetStatus(
	ctx context.Context,
	caller *shop.Caller,
	req *jisrv1.SetOrderStatusRequest,
) (*jisrv1.SetOrderStatusResponse, error) {
	if req.GetStatus() == unspecified {
		return nil, errNoStatus
	}

	order, err := s.edit(ctx, caller, req.GetOrderRef(), func(tx *change.Tx, r *storedOrder) error {
		if req.GetStatus() == r.GetStatus() {
			return nil
		}
		if err := r.checkNotCancelled(); err != nil {
			return err
		}

		r.statusGuard = timeline.Guard{} // So that now is newer, whatever time an event has given.
		_, err := r.move(tx, req.GetStatus(), timeline.Place{Arrived: tx.Now, Dated: tx.Now}, req.GetReason())
		return err
	})
	if err != nil {
		return nil, err
	}
	return &jisrv1.SetOrderStatusResponse{Order: order}, nil
}

func (r *storedOrder) checkNotCancelled() error {
	if r.GetStatus() == cancelled {
		return fault.New(fault.Conflict, "Order %s is cancelled, which is final.", r.GetOrderRef())
	}
	return nil
}

// move gives the order a status and saves it, or returns an outcome that says why not.
func (r *storedOrder) move(
	tx *change.Tx,
	status jisrv1.OrderStatus,
	place timeline.Place,
	reason string,
) (change.Outcome, error) {
	current := r.GetStatus()
	if status == current {
		if err := r.confirmStatus(tx, place); err != nil {
			return change.Outcome{}, err
		}
		return change.Outcome{Skipped: "The order is already " + enum.Name(status) + "."}, nil
	}
	if current == cancelled {
		return change.Outcome{Skipped: "The order is cancelled, which is final."}, r.noteOvertaken(tx, status)
	}
	if status < current && !r.isNewer(place) {
		why := "The event is stale: the order is " + enum.Name(current) +
			", and moves back only with a newer 'occurred_at'."
		return change.Outcome{Skipped: why}, nil
	}

	// A move with no time of its own counts as of when it came.
	if !place.IsDated() {
		place.Dated = place.Arrived
	}
	if r.isNewer(place) {
		r.statusGuard = r.statusGuard.After(place)
	}
	r.setStatus(tx, status, tx.NotAfterNow(place.Dated), reason)

	if status == cancelled {
		return change.Outcome{}, r.saveCancelled(tx, current)
	}
	return change.Outcome{}, r.save(tx, topic.OrderStatusChanged)
}

// noteOvertaken takes a cancelled order's goods off sale again if a status that comes late says that they left.
func (r *storedOrder) noteOvertaken(tx *change.Tx, status jisrv1.OrderStatus) error {
	if status < dispatched {
		return nil
	}
	return catalog.RestoreSale(tx, r.id)
}

// isNewer reports whether a write is dated after every status so far.
func (r *storedOrder) isNewer(place timeline.Place) bool {
	return place.IsDated() && r.statusGuard.CompareDate(place) > 0
}

// confirmStatus notes that the status held at this time too, so that an event
// between the two times is stale.
func (r *storedOrder) confirmStatus(tx *change.Tx, place timeline.Place) error {
	if !r.isNewer(place) {
		return nil
	}
	r.statusGuard = r.statusGuard.After(place)
	return tx.Exec("UPDATE orders SET status_at = ?, status_lead = ? WHERE id = ?",
		r.statusGuard.At, r.statusGuard.Lead, r.id)
}

func (r *storedOrder) setStatus(tx *change.Tx, status jisrv1.OrderStatus, at time.Time, reason string) {
	r.Status = status
	r.History = append(r.History, &jisrv1.OrderStatusEntry{
		Status:     status,
		OccurredAt: timestamppb.New(at),
		Actor:      tx.Actor.GetName(),
		Reason:     reason,
	})
}

// saveCancelled saves the order, and undoes what placing it did to its customer and to the stock.
func (r *storedOrder) saveCancelled(tx *change.Tx, was jisrv1.OrderStatus) error {
	if err := r.save(tx, topic.OrderCancelled); err != nil {
		return err
	}
	if err := customer.RemoveOrder(tx, r.GetCustomerId(), r.GetTotalFils()); err != nil {
		return err
	}

	// Goods that have left come back only by the connector's figure.
	if was >= dispatched || r.isWithCourier() {
		return nil
	}
	return catalog.CancelSale(tx, r.id)
}
