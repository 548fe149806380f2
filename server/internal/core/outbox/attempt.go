package outbox

import (
	"context"
	"fmt"
	"log/slog"
	"time"

	jisrv1 "github.com/jisr-hub/jisr/gen/jisr/v1"
	"github.com/jisr-hub/jisr/server/internal/base/enum"
	"github.com/jisr-hub/jisr/server/internal/base/store"
)

// attempt is a finished try at a leased delivery.
type attempt struct {
	delivery *leasedDelivery
	outcome
}

func (a *attempt) log(logger *slog.Logger) {
	level := slog.LevelDebug
	if !a.acknowledged() {
		level = slog.LevelWarn
	}
	logger.Log(context.Background(), level, "delivery attempt",
		"delivery", a.delivery.id,
		"event_id", a.delivery.message.ID,
		"status", a.status,
		"took", a.took,
		"problem", a.problem)
}

// recordAll records attempts for one subscription. A success among them wakes its backlog.
func (o *Outbox) recordAll(tx *store.Tx, attempts []attempt) error {
	var success *attempt
	for i := range attempts {
		a := &attempts[i]
		if err := o.record(tx, a); err != nil {
			return err
		}
		if a.acknowledged() {
			success = a
		}
	}

	if success == nil {
		return nil
	}
	return o.wake(tx, success.delivery.to.Subscription, success.startedAt)
}

// record stores the attempt and moves its delivery on, minding what has happened to
// the delivery and its subscription since it was leased.
func (o *Outbox) record(tx *store.Tx, a *attempt) error {
	current, found, err := a.countAttempt(tx)
	if err != nil {
		return err
	}
	if !found {
		return nil
	}

	tx.Tally(a.tally())
	if err := a.insert(tx, current); err != nil {
		return err
	}

	if to := a.delivery.to; a.acknowledged() && to.GetDialect() == canonical {
		ended := a.startedAt.Add(a.took)
		if err := o.ConnectorHas(tx, to.ShopID, a.delivery.subject, a.startedAt, ended); err != nil {
			return err
		}
	}

	switch {
	case current.requeued:
		return nil
	case a.acknowledged():
		return markDelivered(tx, a.delivery.id, a.delivery.subject)
	case current.urlChanged:
		// What the old URL says does not count against the new.
		return a.reschedule(tx, nextTry{status: pending, dueAt: tx.Now, failures: 0})
	default:
		return a.reschedule(tx, a.afterFailure(tx.Now))
	}
}

// deliveryState is how a delivery stands when an attempt at it is recorded.
type deliveryState struct {
	// attemptCount includes that attempt.
	attemptCount int64
	// erased says that its customer's personal data has been erased.
	erased bool
	// requeued says that it is queued and under no lease, so it will be sent again anyway.
	requeued bool
	// urlChanged says that its subscription no longer has the URL that the attempt went to.
	urlChanged bool
}

func scanDeliveryState(row store.Row) (deliveryState, error) {
	var state deliveryState
	err := row.Scan(&state.attemptCount, &state.erased, &state.requeued, &state.urlChanged)
	return state, err
}

// countAttempt adds one to the delivery's attempts, and returns how it stands.
func (a *attempt) countAttempt(tx *store.Tx) (state deliveryState, found bool, err error) {
	return store.One(tx, scanDeliveryState, `
		UPDATE deliveries SET attempt_count = attempt_count + 1
		WHERE id = ?
		RETURNING
			attempt_count,
			customer_id IS NOT NULL AND source IS NULL,
			status IN ('waiting', 'pending') AND NOT sending,
			NOT EXISTS (SELECT 1 FROM subscriptions s WHERE s.id = subscription_id AND s.url = ?)`,
		a.delivery.id, a.delivery.to.GetUrl())
}

func (a *attempt) tally() store.Tally {
	result := "failed"
	if a.acknowledged() {
		result = "delivered"
	}
	return store.Tally{
		ShopID: a.delivery.to.ShopID,
		Kind:   store.Attempts,
		Source: enum.Name(a.delivery.to.GetDialect()),
		Result: result,
	}
}

func (a *attempt) insert(tx *store.Tx, current deliveryState) error {
	reply := a.replyExcerpt
	if current.erased {
		reply = "" // It may repeat what was sent.
	}
	return tx.Exec(`
		INSERT INTO attempts (
			delivery_id, number, started_at, url,
			status_code, error, duration_ms, reply_excerpt, headers
		) VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?)`,
		a.delivery.id, current.attemptCount, a.startedAt, a.delivery.to.GetUrl(),
		store.NullIfZero(a.status), a.problem, a.took.Milliseconds(), reply, a.requestHeaders)
}

// nextTry is what becomes of a delivery that was not acknowledged.
type nextTry struct {
	// status is pending, or failed if there is to be no next try.
	status   jisrv1.DeliveryStatus
	dueAt    time.Time
	failures int
	// wakeAt is when a success may first give it an early try. It is zero if none may.
	wakeAt time.Time
}

func (a *attempt) afterFailure(now time.Time) nextTry {
	earlierFailures := a.delivery.failures
	schedule := a.delivery.schedule
	isEarlyTry := !a.delivery.wokenFrom.IsZero()
	notBefore := now.Add(a.retryAfter)

	switch {
	case a.aborted:
		return nextTry{status: pending, dueAt: now, failures: earlierFailures}
	case isEarlyTry && !a.gone:
		// It was extra, so the schedule stands.
		return nextTry{status: pending, dueAt: laterOf(a.delivery.wokenFrom, notBefore), failures: earlierFailures}
	case a.gone || earlierFailures >= len(schedule.Retries):
		return nextTry{status: failed, failures: earlierFailures + 1}
	}
	wait := schedule.backoff(earlierFailures, a.retryAfter)
	return nextTry{status: pending, dueAt: now.Add(wait), failures: earlierFailures + 1, wakeAt: notBefore}
}

func laterOf(a, b time.Time) time.Time {
	if a.After(b) {
		return a
	}
	return b
}

// reschedule ends the lease and stores the next try. After the last, it applies the dialect's Ending.
func (a *attempt) reschedule(tx *store.Tx, next nextTry) error {
	d := a.delivery
	ending := d.schedule.OnLastFailure
	staysInQueue := next.status != failed || ending != Drop

	tx.Signal(signalDue)
	// Only the lease's holder may: someone else may have taken the delivery over.
	updated, err := tx.ExecCount(`
		UPDATE deliveries
		SET status = ?, due_at = ?, sending = FALSE, failures = ?, last_error = ?, in_line = ?,
			wake_at = ?, woken_from = NULL
		WHERE id = ? AND sending AND due_at = ?`,
		next.status, next.dueAt, next.failures, a.problem, staysInQueue,
		next.wakeAt,
		d.id, d.leaseEnd)
	if err != nil {
		return err
	}
	if updated == 0 || next.status != failed {
		return nil
	}

	if ending == Suspend {
		reason := fmt.Sprintf("delivery %d failed: %s", d.id, a.problem)
		return storeSuspension(tx, d.to.GetId(), reason)
	}
	return promoteHead(tx, d.to.GetId(), d.subject)
}
