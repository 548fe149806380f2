package outbox

import (
	"context"

	jisrv1 "github.com/jisr-hub/jisr/gen/jisr/v1"
	"github.com/jisr-hub/jisr/server/internal/base/fault"
	"github.com/jisr-hub/jisr/server/internal/base/store"
)

// Redrive sends a delivery again now, after any that are before it in its subject queue.
// Those that followed it go again too, so that the receiver ends on the latest.
func (o *Outbox) Redrive(ctx context.Context, shopID, id int64) (*jisrv1.Delivery, error) {
	return store.Update(ctx, o.DB, shopID, func(tx *store.Tx) (*jisrv1.Delivery, error) {
		d, err := loadDelivery(tx, shopID, id)
		if err != nil {
			return nil, err
		}
		to, err := loadSubscription(tx, d.GetSubscriptionId())
		if err != nil {
			return nil, err
		}
		if err := to.checkRedrivable(); err != nil {
			return nil, err
		}

		if err := to.redrive(tx, redriveStart{subject: d.GetSubject(), deliveryID: id}); err != nil {
			return nil, err
		}
		return loadDelivery(tx, shopID, id)
	})
}

// RedriveFailed queues again the failed deliveries of a time range, of every subscription
// that can be sent to, and returns how many. If that is none of them, it says why.
func (o *Outbox) RedriveFailed(ctx context.Context, shopID int64, req *jisrv1.RedriveDeliveriesRequest) (int64, error) {
	return store.Update(ctx, o.DB, shopID, func(tx *store.Tx) (int64, error) {
		failures := failedInRange(shopID, req)
		hasFailures := "s.id IN (SELECT subscription_id FROM deliveries" + failures.SQL() + ")"
		subscriptions, err := Find(tx, OfShop(shopID).And(hasFailures, failures.Args...))
		if err != nil {
			return 0, err
		}

		var total int64
		var lastRefusal error
		for _, to := range subscriptions {
			if err := to.checkRedrivable(); err != nil {
				lastRefusal = err
				continue
			}
			count, err := to.redriveFailed(tx, req)
			if err != nil {
				return 0, err
			}
			total += count
		}

		if total == 0 {
			return 0, lastRefusal
		}
		return total, nil
	})
}

func failedInRange(shopID int64, req *jisrv1.RedriveDeliveriesRequest) *store.Filter {
	return store.Where("shop_id = ? AND status = 'failed'", shopID).
		AndIf(req.GetSince() != nil, "created_at >= ?", req.GetSince().AsTime()).
		AndIf(req.GetUntil() != nil, "created_at < ?", req.GetUntil().AsTime())
}

// redriveFailed redrives each subject once, from its oldest failed delivery in the range.
// It returns how many failed deliveries the range had.
func (s *Subscription) redriveFailed(tx *store.Tx, req *jisrv1.RedriveDeliveriesRequest) (int64, error) {
	failures := failedInRange(s.ShopID, req).And("subscription_id = ?", s.GetId())

	// Under Drop a failed delivery has left its subject queue, where redrive would miss it.
	count, err := tx.ExecCount("UPDATE deliveries SET in_line = TRUE"+failures.SQL(), failures.Args...)
	if err != nil {
		return 0, err
	}

	starts, err := store.All(tx, scanRedriveStart, `
		SELECT subject, min(id)
		FROM deliveries`+tx.IndexedBy("deliveries_failed_by_subject")+failures.SQL()+`
		GROUP BY subject`,
		failures.Args...)
	if err != nil {
		return 0, err
	}
	for _, start := range starts {
		if err := s.redrive(tx, start); err != nil {
			return 0, err
		}
	}
	return count, nil
}

func (s *Subscription) checkRedrivable() error {
	if err := s.checkSendable(); err != nil {
		return err
	}
	if s.GetSuspended() {
		return fault.New(fault.Conflict,
			"Subscription %d is suspended. Resume it, which sends all that is waiting.", s.GetId())
	}
	return nil
}

// redriveStart is the delivery from which a subject is sent again.
type redriveStart struct {
	subject    string
	deliveryID int64
}

func scanRedriveStart(row store.Row) (redriveStart, error) {
	var start redriveStart
	err := row.Scan(&start.subject, &start.deliveryID)
	return start, err
}

// redrive requeues a delivery, the rest of its subject queue, and what was delivered after it.
func (s *Subscription) redrive(tx *store.Tx, start redriveStart) error {
	// A later one that is in flight loses its lease, or it would be the last but one to arrive.
	err := tx.Exec(`
		UPDATE deliveries SET sending = FALSE
		WHERE `+inSubjectQueue+` AND sending AND id > ?`,
		s.GetId(), start.subject, start.deliveryID)
	if err != nil {
		return err
	}

	again := store.Where("shop_id = ? AND subject = ?", s.ShopID, start.subject).
		And("(in_line OR id = ? OR (id > ? AND status = 'delivered'))", start.deliveryID, start.deliveryID)
	return s.requeue(tx, again)
}

// MoveDeliveries gives another subscription what is undelivered of one type of event.
func (s *Subscription) MoveDeliveries(tx *store.Tx, eventType string, to *Subscription) error {
	err := tx.Exec(`
		UPDATE deliveries SET subscription_id = ?, sending = FALSE
		WHERE subscription_id = ? AND event_type = ? AND status <> 'delivered'`,
		to.GetId(), s.GetId(), eventType)
	if err != nil {
		return err
	}

	// The subject queues of both may have new heads.
	if err := s.requeue(tx, store.Where("in_line")); err != nil {
		return err
	}
	return to.requeue(tx, store.Where("in_line"))
}
