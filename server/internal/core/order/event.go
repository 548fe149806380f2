package order

import (
	"fmt"
	"slices"
	"time"

	jisrv1 "github.com/jisr-hub/jisr/gen/jisr/v1"
	"github.com/jisr-hub/jisr/server/internal/base/fault"
	"github.com/jisr-hub/jisr/server/internal/base/valid"
	"github.com/jisr-hub/jisr/server/internal/core/catalog"
	"github.com/jisr-hub/jisr/server/internal/core/change"
	"github.com/jisr-hub/jisr/server/internal/core/timeline"
	"github.com/jisr-hub/jisr/server/internal/core/topic"
)

// CheckStatusChange cleans an event's ids, and refuses one that names no order or no status.
func CheckStatusChange(data *jisrv1.OrderStatusChanged) error {
	data.OrderRef = valid.Identifier(data.GetOrderRef())
	data.ExternalOrderId = valid.Identifier(data.GetExternalOrderId())

	if data.GetOrderRef() == "" && data.GetExternalOrderId() == "" {
		return fault.Field("order_ref", "or 'external_order_id' is required.")
	}
	if data.GetStatus() == unspecified {
		return errNoStatus
	}
	return nil
}

// ChangeStatus applies an event that has passed CheckStatusChange. One that has
// both ids also links the order to the connector's. If it refuses, it has written nothing.
func ChangeStatus(tx *change.Tx, data *jisrv1.OrderStatusChanged, place timeline.Place) (change.Outcome, error) {
	r, linked, err := findAndLink(tx, data)
	if err != nil {
		return change.Outcome{}, err
	}
	if r == nil {
		return skipUnknown(data), nil
	}
	if err := r.markKnown(tx, place); err != nil {
		return change.Outcome{}, err
	}

	outcome, err := r.move(tx, data.GetStatus(), place, data.GetReason())
	if err != nil {
		return change.Outcome{}, err
	}
	if outcome.Skipped == "" || !linked {
		return outcome, nil
	}

	// The order did not move, so its new link is still to be saved.
	if err := r.save(tx, topic.OrderUpdated); err != nil {
		return change.Outcome{}, err
	}
	if data.GetStatus() == r.GetStatus() {
		return change.Outcome{}, nil
	}
	warning := fault.Warn("status_kept", "The link was stored, but not the status. %s", outcome.Skipped)
	return change.Outcome{Warnings: []fault.Warning{warning}}, nil
}

// markKnown notes that the connector had the order when it sent an event.
func (r *storedOrder) markKnown(tx *change.Tx, place timeline.Place) error {
	from := r.statusGuard.TrueAt(place)
	by := from
	if place.IsDated() && from.Equal(from.Truncate(time.Second)) {
		// A date in whole seconds stands for any moment of that second, up to its arrival.
		by = slices.MinFunc([]time.Time{from.Add(time.Second), place.Arrived}, time.Time.Compare)
	}
	return catalog.MarkKnown(tx, r.id, from, by)
}

// skipUnknown has an event wait if it may have overtaken the one that links its id.
func skipUnknown(data *jisrv1.OrderStatusChanged) change.Outcome {
	const unknown = "Unknown order: the shop has none called %s."
	if data.GetOrderRef() != "" {
		return change.Outcome{Skipped: fmt.Sprintf(unknown, fault.Quote(data.GetOrderRef()))}
	}
	why := fmt.Sprintf(unknown+" If an order is linked to that id, the event will be applied then.",
		fault.Quote(data.GetExternalOrderId()))
	return change.Outcome{Skipped: why, Wait: true}
}

// findAndLink returns the event's order, or nil, and whether the event has just
// given it the connector's id. It does not save that.
func findAndLink(tx *change.Tx, data *jisrv1.OrderStatusChanged) (r *storedOrder, linked bool, err error) {
	externalID := data.GetExternalOrderId()
	holder, err := findByExternalID(tx.Tx, tx.Shop.ID, externalID)
	if err != nil {
		return nil, false, err
	}
	if data.GetOrderRef() == "" {
		return holder, false, nil
	}

	r, err = findByRef(tx.Tx, tx.Shop.ID, data.GetOrderRef())
	if err != nil {
		return nil, false, err
	}
	if r == nil || externalID == "" || externalID == r.GetExternalOrderId() {
		return r, false, nil
	}

	if r.ExternalOrderId != nil {
		return nil, false, fault.Field("external_order_id", "is %s, but order %s is already linked to %s.",
			fault.Quote(externalID), r.GetOrderRef(), fault.Quote(r.GetExternalOrderId()))
	}
	if holder != nil {
		return nil, false, fault.Field("external_order_id", "%s is already linked to order %s.",
			fault.Quote(externalID), holder.GetOrderRef())
	}
	r.ExternalOrderId = &externalID
	return r, true, nil
}
