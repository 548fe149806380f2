package outbox

import (
	"context"
	"time"

	"github.com/jisr-hub/jisr/server/internal/base/store"
)

// expiryInterval is the time between looks for deliveries that have waited too long.
const expiryInterval = time.Minute

// undelivered is one sort of delivery that a subscriber has not taken.
type undelivered struct {
	condition string
	// index lists a subscription's deliveries of that sort, oldest first.
	index string
}

var undeliveredSorts = []undelivered{
	{condition: "status = 'failed'", index: "deliveries_failed_by_subscription"},
	{condition: isOpen, index: "deliveries_open"},
}

// oldestFirst is the rest of a query for those of the subscription that an SQL expression names.
func (u undelivered) oldestFirst(tx *store.Tx, subscription string) string {
	return " FROM deliveries" + tx.IndexedBy(u.index) +
		" WHERE subscription_id = " + subscription + " AND " + u.condition + " ORDER BY id"
}

// RunExpiry drops what subscribers have left untaken for longer than keep, until ctx ends. It is
// no chore of the janitor's because it moves subject queues on, which only a shop's own write may.
func (o *Outbox) RunExpiry(ctx context.Context, keep time.Duration) {
	ticker := o.DB.Clock.NewTicker(expiryInterval)
	defer ticker.Stop()

	for {
		cutoff := o.DB.Clock.Now().Add(-keep)
		for _, sort := range undeliveredSorts {
			o.expire(ctx, sort, cutoff)
		}
		select {
		case <-ticker.Chan():
		case <-ctx.Done():
			return
		}
	}
}

// expire drops every subscriber's deliveries of one sort that were queued before the cutoff.
func (o *Outbox) expire(ctx context.Context, sort undelivered, cutoff time.Time) {
	overdue, err := store.Query(ctx, o.DB, func(tx *store.Tx) ([]*Subscription, error) {
		return Find(tx, store.Where("NOT s.deleted AND s.dialect <> ? AND s.upgraded_at < ?", canonical, cutoff).
			And("(SELECT created_at"+sort.oldestFirst(tx, "s.id")+" LIMIT 1) < ?", cutoff))
	})
	if err != nil {
		o.logFailure(ctx, "look for expired deliveries", err)
		return
	}

	for _, s := range overdue {
		if err := o.expireAllOf(ctx, s, sort, cutoff); err != nil {
			o.logFailure(ctx, "drop expired deliveries", err)
		}
	}
}

func (o *Outbox) expireAllOf(ctx context.Context, s *Subscription, sort undelivered, cutoff time.Time) error {
	for {
		var dropped int
		err := o.Step(ctx, s.ShopID, func(tx *store.Tx) error {
			var err error
			dropped, err = s.expireOldest(tx, sort, cutoff)
			return err
		})
		if err != nil || dropped == 0 {
			return err
		}
		o.Log.Warn("deliveries expired", "subscription", s.GetId(), "count", dropped)
	}
}

// expireOldest takes one step, and returns how many it dropped. One that is in flight stays.
func (s *Subscription) expireOldest(tx *store.Tx, sort undelivered, cutoff time.Time) (int, error) {
	subjects, err := store.All(tx, store.Column[string], `
		DELETE FROM deliveries
		WHERE id IN (SELECT id`+sort.oldestFirst(tx, "?")+` LIMIT ?)
			AND created_at < ?
			AND NOT (sending AND due_at > ?)
		RETURNING subject`,
		s.GetId(), rowsPerStep, cutoff, tx.Now)
	if err != nil || len(subjects) == 0 {
		return 0, err
	}

	if err := promoteHeads(tx, s.GetId(), subjects); err != nil {
		return 0, err
	}
	return len(subjects), tx.Exec(
		"UPDATE subscriptions SET expired_deliveries = expired_deliveries + ? WHERE id = ?", len(subjects), s.GetId())
}
