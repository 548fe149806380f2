package outbox

import "github.com/jisr-hub/jisr/server/internal/base/store"

// outOfPlace selects the deliveries that break the invariant of a subject queue: those
// that are pending behind another, or waiting behind none.
const outOfPlace = `status IN ('pending', 'waiting') AND (status = 'pending') = EXISTS (
	SELECT 1 FROM deliveries earlier
	WHERE earlier.subscription_id = deliveries.subscription_id
		AND earlier.subject = deliveries.subject
		AND earlier.in_line
		AND earlier.id < deliveries.id
)`

var resets = LongWork{
	Name:  "reset queued deliveries",
	Shops: "SELECT DISTINCT shop_id FROM subscriptions WHERE reset_after IS NOT NULL",
	Step:  continueReset,
}

// reset makes what is queued fit the subscription as it now is: in its inbox, failed if there
// is nowhere to send it, or else in line with no backoff. Nothing is sent until that is done.
func (s *Subscription) reset(tx *store.Tx) error {
	return s.resetAfter(tx, 0)
}

// continueReset takes a step for one of a shop's subscriptions.
func continueReset(tx *store.Tx, shopID int64) error {
	filter := store.Where("s.shop_id = ? AND s.reset_after IS NOT NULL", shopID)
	found, err := FindFirst(tx, filter, 1)
	if err != nil || len(found) == 0 {
		return err
	}
	return found[0].resetAfter(tx, found[0].lastReset)
}

// resetAfter resets the next deliveries after an id, and stores how far it got.
func (s *Subscription) resetAfter(tx *store.Tx, after int64) error {
	ids, err := store.All(tx, store.Column[int64], `
		SELECT id FROM deliveries`+tx.IndexedBy("deliveries_open")+`
		WHERE subscription_id = ? AND `+isOpen+` AND id > ?
		ORDER BY id
		LIMIT ?`,
		s.GetId(), after, rowsPerStep)
	if err != nil {
		return err
	}
	if err := s.resetDeliveries(tx, ids); err != nil {
		return err
	}

	s.lastReset = 0
	if len(ids) == rowsPerStep {
		s.lastReset = ids[len(ids)-1]
		tx.Signal(SignalUnfinished)
	}
	tx.Signal(signalDue)
	return tx.Exec("UPDATE subscriptions SET reset_after = ? WHERE id = ?", store.NullIfZero(s.lastReset), s.GetId())
}

func (s *Subscription) resetDeliveries(tx *store.Tx, ids []int64) error {
	if len(ids) == 0 {
		return nil
	}
	among := func(condition string) *store.Filter { return withIDs(ids).And(condition) }

	if s.usesInbox() {
		inLine := among("in_line")
		return tx.Exec(
			"UPDATE deliveries SET status = 'inbox', in_line = FALSE, due_at = NULL, sending = FALSE"+inLine.SQL(),
			inLine.Args...)
	}
	if reason := s.unsendableReason(); reason != "" {
		heads := among("status = 'pending'")
		return tx.Exec(
			"UPDATE deliveries SET status = 'failed', due_at = NULL, sending = FALSE, last_error = ?"+heads.SQL(),
			append([]any{reason}, heads.Args...)...)
	}

	if err := s.requeue(tx, among("(status = 'inbox' OR failures > 0)")); err != nil {
		return err
	}
	return s.requeue(tx, among(outOfPlace))
}

// requeueFailedHeads requeues the failed deliveries that hold up a subject queue. A subscriber
// has no more than were in flight when the first of them suspended it.
func (s *Subscription) requeueFailedHeads(tx *store.Tx) error {
	ids, err := store.All(tx, store.Column[int64], `
		SELECT id FROM deliveries`+tx.IndexedBy("deliveries_failed_by_subscription")+`
		WHERE subscription_id = ? AND status = 'failed' AND in_line`,
		s.GetId())
	if err != nil || len(ids) == 0 {
		return err
	}
	return s.requeue(tx, withIDs(ids))
}
