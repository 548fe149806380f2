package order

import (
	"cmp"
	"context"
	"fmt"
	"time"

	"google.golang.org/protobuf/types/known/timestamppb"

	jisrv1 "github.com/jisr-hub/jisr/gen/jisr/v1"
	"github.com/jisr-hub/jisr/server/internal/base/enum"
	"github.com/jisr-hub/jisr/server/internal/base/fault"
	"github.com/jisr-hub/jisr/server/internal/base/valid"
	"github.com/jisr-hub/jisr/server/internal/core/catalog"
	"github.com/jisr-hub/jisr/server/internal/core/change"
	"github.com/jisr-hub/jisr/server/internal/core/customer"
	"github.com/jisr-hub/jisr/server/internal/core/shop"
	"github.com/jisr-hub/jisr/server/internal/core/topic"
)

const (
	placed    = jisrv1.OrderStatus_ORDER_STATUS_PLACED
	delivered = jisrv1.OrderStatus_ORDER_STATUS_DELIVERED
	cancelled = jisrv1.OrderStatus_ORDER_STATUS_CANCELLED
)

// Cancel cancels an order that has not been delivered.
func (s *Service) Cancel(ctx context.Context, caller *shop.Caller, req *jisrv1.CancelOrderRequest) (*jisrv1.CancelOrderResponse, error) {
	order, err := s.edit(ctx, caller, req.GetOrderRef(), func(tx *change.Tx, r *record) error {
		if r.GetStatus() == delivered {
			return fault.New(fault.Conflict, "Order %s has been delivered, and only the shop's own system can cancel it.", r.GetOrderRef())
		}
		_, err := r.move(tx, cancelled, time.Time{}, req.GetReason())
		return err
	})
	return &jisrv1.CancelOrderResponse{Order: order}, err
}

// SetStatus moves an order by the owner's word, which is never stale.
func (s *Service) SetStatus(ctx context.Context, caller *shop.Caller, req *jisrv1.SetOrderStatusRequest) (*jisrv1.SetOrderStatusResponse, error) {
	if req.GetStatus() == 0 {
		return nil, errNoStatus
	}
	order, err := s.edit(ctx, caller, req.GetOrderRef(), func(tx *change.Tx, r *record) error {
		if req.GetStatus() == r.GetStatus() {
			return nil
		}
		if err := r.checkNotCancelled(); err != nil {
			return err
		}
		r.statusAt = time.Time{}
		_, err := r.move(tx, req.GetStatus(), tx.Now, req.GetReason())
		return err
	})
	return &jisrv1.SetOrderStatusResponse{Order: order}, err
}

var errNoStatus = fault.Field("status", "is required: one of placed, preparing, dispatched, delivered, cancelled.")

// CheckStatusChange refuses an event that names no order or no status.
func CheckStatusChange(data *jisrv1.OrderStatusChanged) error {
	data.OrderRef, data.ExternalOrderId = valid.Identifier(data.GetOrderRef()), valid.Identifier(data.GetExternalOrderId())
	if data.GetOrderRef() == "" && data.GetExternalOrderId() == "" {
		return fault.Field("order_ref", "or 'external_order_id' is required.")
	}
	if data.GetStatus() == 0 {
		return errNoStatus
	}
	return nil
}

// ChangeStatus applies an event that has passed CheckStatusChange. If it
// refuses, it has written nothing.
func ChangeStatus(tx *change.Tx, data *jisrv1.OrderStatusChanged, at time.Time) (change.Outcome, error) {
	r, linked, err := findAndLink(tx, data)
	if r == nil {
		name := cmp.Or(data.GetOrderRef(), data.GetExternalOrderId())
		return change.Outcome{Skipped: fmt.Sprintf("Unknown order: the shop has none called %s.", fault.Quote(name))}, err
	}
	unmoved, err := r.move(tx, data.GetStatus(), at, data.GetReason())
	if err != nil || unmoved == "" || !linked {
		return change.Outcome{Skipped: unmoved}, err
	}
	var outcome change.Outcome
	if data.GetStatus() != r.GetStatus() {
		outcome.Warnings = []fault.Warning{fault.Warn("status_kept", "The link was stored, but not the status. %s", unmoved)}
	}
	return outcome, r.save(tx, topic.OrderUpdated)
}

// findAndLink returns the event's order, or nil, and whether the event has just
// given it the connector's id.
func findAndLink(tx *change.Tx, data *jisrv1.OrderStatusChanged) (r *record, linked bool, err error) {
	external := data.GetExternalOrderId()
	holder, err := find(tx.Tx, tx.Shop.ID, "external_order_id = ?", external)
	if err != nil || data.GetOrderRef() == "" {
		return holder, false, err
	}
	r, err = findRef(tx.Tx, tx.Shop.ID, data.GetOrderRef())
	switch {
	case r == nil || external == "" || external == r.GetExternalOrderId():
		return r, false, err
	case r.ExternalOrderId != nil:
		return nil, false, fault.Field("external_order_id", "is %s, but order %s is already linked to %s.",
			fault.Quote(external), r.GetOrderRef(), fault.Quote(r.GetExternalOrderId()))
	case holder != nil:
		return nil, false, fault.Field("external_order_id", "%s is already linked to order %s.", fault.Quote(external), holder.GetOrderRef())
	}
	r.ExternalOrderId = &external
	return r, true, nil
}

// move gives the order a status and saves it, or says why not. at is zero if the
// sender gave no time.
func (r *record) move(tx *change.Tx, status jisrv1.OrderStatus, at time.Time, reason string) (unmoved string, err error) {
	switch current := r.GetStatus(); {
	case status == current:
		if at.After(r.statusAt) {
			// The status held at this time too, so an event between the two is stale.
			r.statusAt = at
			err = tx.Exec("UPDATE orders SET status_at = ? WHERE id = ?", at, r.id)
		}
		return "The order is already " + enum.Name(status) + ".", err
	case current == cancelled:
		return "The order is cancelled, which is final.", nil
	case status < current && !at.After(r.statusAt):
		return "The event is stale: the order is " + enum.Name(current) + ", and moves back only with a newer 'occurred_at'.", nil
	}
	// The mark is never lowered, and is the sender's own time even if that is ahead of ours.
	if at = cmp.Or(at, tx.Now); at.After(r.statusAt) {
		r.statusAt = at
	}
	r.setStatus(tx, status, tx.NotAfterNow(at), reason)
	if status != cancelled {
		return "", r.save(tx, topic.OrderStatusChanged)
	}
	if err := r.save(tx, topic.OrderCancelled); err != nil {
		return "", err
	}
	if err := customer.RemoveOrder(tx, r.GetCustomerId(), r.GetTotalFils()); err != nil {
		return "", err
	}
	return "", catalog.GiveBack(tx, r.id)
}

func (r *record) setStatus(tx *change.Tx, status jisrv1.OrderStatus, at time.Time, reason string) {
	r.Status = status
	r.History = append(r.History, &jisrv1.OrderStatusEntry{
		Status: status, OccurredAt: timestamppb.New(at), Actor: tx.Actor.GetName(), Reason: reason,
	})
}
