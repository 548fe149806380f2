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
	"github.com/jisr-hub/jisr/server/internal/core/topic"
)

const (
	unspecified = jisrv1.OrderStatus_ORDER_STATUS_UNSPECIFIED
	placed      = jisrv1.OrderStatus_ORDER_STATUS_PLACED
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
		_, err := r.move(tx, cancelled, time.Time{}, req.GetReason())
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

		r.statusAt = time.Time{} // So that now is newer, whatever time an event has given.
		_, err := r.move(tx, req.GetStatus(), tx.Now, req.GetReason())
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

// move gives the order a status and saves it, or returns an outcome that says why
// not. at is zero if the sender gave no time.
func (r *storedOrder) move(tx *change.Tx, status jisrv1.OrderStatus, at time.Time, reason string) (change.Outcome, error) {
	current := r.GetStatus()
	if status == current {
		if err := r.confirmStatus(tx, at); err != nil {
			return change.Outcome{}, err
		}
		return change.Outcome{Skipped: "The order is already " + enum.Name(status) + "."}, nil
	}
	if current == cancelled {
		return change.Outcome{Skipped: "The order is cancelled, which is final."}, nil
	}
	if status < current && !at.After(r.statusAt) {
		why := "The event is stale: the order is " + enum.Name(current) +
			", and moves back only with a newer 'occurred_at'."
		return change.Outcome{Skipped: why}, nil
	}

	if at.IsZero() {
		at = tx.Now
	}
	// statusAt is never lowered, and is the sender's own time even if that is ahead of ours.
	if at.After(r.statusAt) {
		r.statusAt = at
	}
	r.setStatus(tx, status, tx.NotAfterNow(at), reason)

	if status == cancelled {
		return change.Outcome{}, r.saveCancelled(tx)
	}
	return change.Outcome{}, r.save(tx, topic.OrderStatusChanged)
}

// confirmStatus notes that the status held at this time too, so that an event
// between the two times is stale.
func (r *storedOrder) confirmStatus(tx *change.Tx, at time.Time) error {
	if !at.After(r.statusAt) {
		return nil
	}
	r.statusAt = at
	return tx.Exec("UPDATE orders SET status_at = ? WHERE id = ?", at, r.id)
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
func (r *storedOrder) saveCancelled(tx *change.Tx) error {
	if err := r.save(tx, topic.OrderCancelled); err != nil {
		return err
	}
	if err := customer.RemoveOrder(tx, r.GetCustomerId(), r.GetTotalFils()); err != nil {
		return err
	}
	return catalog.GiveBack(tx, r.id)
}
