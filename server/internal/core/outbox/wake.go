package outbox

import (
	"time"

	"github.com/jisr-hub/jisr/server/internal/base/store"
)

// maxWoken is how many of a subscription's deliveries may be on an early try at once. It
// spares a receiver that has just come back, and leaves slots for what is new.
const maxWoken = MaxInFlight / 2

// wake gives an early try to some of the deliveries that were waiting out a backoff when
// the receiver took a request that began at succeededAt.
func (o *Outbox) wake(tx *store.Tx, to *Subscription, succeededAt time.Time) error {
	if !o.Dialects[to.GetDialect()].Flexible {
		return nil
	}

	ids, err := store.All(tx, store.Column[int64], `
		SELECT id FROM deliveries`+tx.IndexedBy("deliveries_wakeable")+`
		WHERE subscription_id = ? AND status = 'pending' AND wake_at <= ? AND due_at > ? AND NOT sending
		ORDER BY wake_at, id
		LIMIT ?`,
		to.GetId(), succeededAt, tx.Now, maxWoken)
	if err != nil || len(ids) == 0 {
		return err
	}

	woken, _, err := store.One(tx, store.Column[int], `
		SELECT count(*) FROM deliveries`+tx.IndexedBy("deliveries_woken")+`
		WHERE subscription_id = ? AND status = 'pending' AND woken_from IS NOT NULL`,
		to.GetId())
	if err != nil || woken >= maxWoken {
		return err
	}

	tx.Signal(signalDue)
	chosen := withIDs(ids[:min(len(ids), maxWoken-woken)])
	return tx.Exec("UPDATE deliveries SET woken_from = due_at, due_at = ?, wake_at = NULL"+chosen.SQL(),
		append([]any{tx.Now}, chosen.Args...)...)
}
