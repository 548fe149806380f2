package outbox

import (
	"cmp"
	"context"
	"slices"

	jisrv1 "github.com/jisr-hub/jisr/gen/jisr/v1"
	"github.com/jisr-hub/jisr/server/internal/base/fault"
	"github.com/jisr-hub/jisr/server/internal/base/store"
)

// Redrive sends a delivery again now, after any that stand before it in line.
// Those that followed it go again too, so that the receiver ends on the latest.
func (o *Outbox) Redrive(ctx context.Context, shopID, id int64) (*jisrv1.Delivery, error) {
	return store.Update(ctx, o.DB, shopID, func(tx *store.Tx) (*jisrv1.Delivery, error) {
		d, err := loadDelivery(tx, shopID, id)
		if err != nil {
			return nil, err
		}
		to, err := loadSubscription(tx, d.GetSubscriptionId())
		if err == nil {
			err = to.checkCanSend()
		}
		if err != nil {
			return nil, err
		}
		if err := to.redrive(tx, d); err != nil {
			return nil, err
		}
		return loadDelivery(tx, shopID, id)
	})
}

// RedriveFailed queues again the failed deliveries of a time range, of every
// subscription that can be sent to. If that is none of them, it says why.
func (o *Outbox) RedriveFailed(ctx context.Context, shopID int64, req *jisrv1.RedriveDeliveriesRequest) (int64, error) {
	which := func() *store.Filter {
		return store.Where("shop_id = ? AND status = 'failed'", shopID).
			AndIf(req.GetSince() != nil, "created_at >= ?", req.GetSince().AsTime()).
			AndIf(req.GetUntil() != nil, "created_at < ?", req.GetUntil().AsTime())
	}
	return store.Update(ctx, o.DB, shopID, func(tx *store.Tx) (total int64, err error) {
		subscriptions, err := Find(tx, OfShop(shopID).And("s.id IN (SELECT subscription_id FROM deliveries"+which().SQL()+")", which().Args...))
		if err != nil {
			return 0, err
		}
		var stuck error
		for _, to := range subscriptions {
			if err := to.checkCanSend(); err != nil {
				stuck = err
				continue
			}
			filter := which().And("subscription_id = ?", to.GetId())
			lost, err := store.All(tx, func(row store.Row) (*jisrv1.Delivery, error) {
				d := &jisrv1.Delivery{}
				return d, row.Scan(&d.Id, &d.Subject)
			}, "SELECT id, subject FROM deliveries"+filter.SQL(), filter.Args...)
			for i := 0; i < len(lost) && err == nil; i++ {
				err = to.redrive(tx, lost[i])
			}
			if total += int64(len(lost)); err != nil {
				return 0, err
			}
		}
		if total > 0 {
			return total, nil
		}
		return 0, stuck
	})
}

func (s *Subscription) checkCanSend() error {
	switch {
	case s.problem() != "":
		return fault.New(fault.Conflict, "There is nowhere to send it: %s.", s.problem())
	case s.GetSuspended():
		return fault.New(fault.Conflict, "Subscription %d is suspended. Resume it, which sends all that is waiting.", s.GetId())
	}
	return nil
}

func (s *Subscription) redrive(tx *store.Tx, d *jisrv1.Delivery) error {
	// A later one that is in flight would otherwise be the last but one to arrive.
	err := tx.Exec("UPDATE deliveries SET sending = FALSE WHERE "+inLine+" AND sending AND id > ?", s.GetId(), d.GetSubject(), d.GetId())
	if err != nil {
		return err
	}
	return s.requeue(tx, store.Where("shop_id = ? AND subject = ? AND (in_line OR id = ? OR (id > ? AND status = 'delivered'))",
		s.ShopID, d.GetSubject(), d.GetId(), d.GetId()))
}

// requeue puts some of the subscription's deliveries back in line with a fresh
// schedule, unless they are in flight.
func (s *Subscription) requeue(tx *store.Tx, which *store.Filter) error {
	status := waiting
	if s.passive() {
		status = inbox
	}
	which.And("subscription_id = ? AND NOT sending", s.GetId())
	subjects, err := store.All(tx, store.Column[string],
		"UPDATE deliveries SET status = ?, in_line = ?, failures = 0, due_at = NULL, delivered_at = NULL"+which.SQL()+" RETURNING subject",
		append([]any{status, status == waiting}, which.Args...)...)
	slices.Sort(subjects)
	for _, subject := range slices.Compact(subjects) {
		if err == nil {
			err = advanceLine(tx, s.GetId(), subject)
		}
	}
	tx.Signal(signalDue)
	return err
}

// HandOver gives another subscription what is undelivered of one type of event.
func (s *Subscription) HandOver(tx *store.Tx, eventType string, to *Subscription) error {
	err := tx.Exec(`
		UPDATE deliveries SET subscription_id = ?, sending = FALSE
		WHERE subscription_id = ? AND event_type = ? AND status <> 'delivered'`, to.GetId(), s.GetId(), eventType)
	return cmp.Or(err, s.requeue(tx, store.Where("in_line")), to.requeue(tx, store.Where("in_line")))
}
