package outbox

import (
	"context"
	"time"

	"github.com/jisr-hub/jisr/server/internal/base/store"
)

// leaseMargin is how much longer than an attempt's timeout its lease lasts.
const leaseMargin = 10 * time.Second

// leasedDelivery is a delivery, and its subscription, as they were when it was leased.
type leasedDelivery struct {
	id       int64
	message  Message
	subject  string
	failures int
	// wokenFrom is when it was due, if this is an early try.
	wokenFrom time.Time

	to       *recipient
	schedule Schedule
	leaseEnd time.Time
}

// listDue returns the ids of up to limit of a subscription's due deliveries, those due longest first.
func listDue(tx *store.Tx, to *Subscription, limit int) ([]int64, error) {
	return store.All(tx, store.Column[int64], `
		SELECT id FROM deliveries
		WHERE subscription_id = ? AND status = 'pending' AND due_at <= ?
		ORDER BY due_at, id
		LIMIT ?`+tx.SkipLocked(),
		to.GetId(), tx.Now, limit)
}

// lease leases deliveries that are due.
func (o *Outbox) lease(tx *store.Tx, to *recipient, ids []int64) ([]*leasedDelivery, error) {
	schedule := o.Dialects[to.GetDialect()].Schedule
	leaseEnd := tx.Now.Add(schedule.Timeout + leaseMargin)

	scan := func(row store.Row) (*leasedDelivery, error) {
		d := &leasedDelivery{to: to, schedule: schedule, leaseEnd: leaseEnd}
		err := row.Scan(
			&d.id, &d.message.ID, &d.message.Type, &d.message.Body,
			&d.subject, &d.failures, store.Time(&d.wokenFrom),
		)
		return d, err
	}
	chosen := withIDs(ids)
	return store.All(tx, scan, `
		UPDATE deliveries SET sending = TRUE, due_at = ?`+chosen.SQL()+`
		RETURNING id, event_id, event_type, body, subject, failures, woken_from`,
		append([]any{leaseEnd}, chosen.Args...)...)
}

// releaseLeases makes what a crashed process was sending due now, and not when its lease
// ends. Among replicas it does nothing, since a lease may be a live one's.
func (o *Outbox) releaseLeases(ctx context.Context) error {
	if o.DB.Shared() {
		return nil
	}
	return o.DB.Write(ctx, store.NoShop, func(tx *store.Tx) error {
		return tx.Exec("UPDATE deliveries SET sending = FALSE, due_at = ? WHERE status = 'pending' AND sending", tx.Now)
	})
}
