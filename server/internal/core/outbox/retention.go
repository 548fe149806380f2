package outbox

import (
	"time"

	"github.com/jisr-hub/jisr/server/internal/base/store"
)

// DropEnded deletes up to limit deliveries of an ended subscription or, once it has
// none, the subscription itself. It returns how many rows it deleted.
func DropEnded(tx *store.Tx, limit int) (int64, error) {
	id, found, err := store.One(tx, store.Column[int64], "SELECT id FROM subscriptions WHERE deleted LIMIT 1")
	if err != nil {
		return 0, err
	}
	if !found {
		return 0, nil
	}

	count, err := tx.ExecCount(`
		DELETE FROM deliveries
		WHERE id IN (SELECT id FROM deliveries WHERE subscription_id = ? LIMIT ?)`,
		id, limit)
	if err != nil {
		return 0, err
	}
	if count > 0 {
		return count, nil
	}
	return tx.ExecCount("DELETE FROM subscriptions WHERE id = ?", id)
}

// Forget drops up to limit deliveries that were delivered before the cutoff, with
// their attempts. One stays while an earlier one about its subject has failed, since
// a redrive of that would send this again.
func Forget(tx *store.Tx, cutoff time.Time, limit int) (int64, error) {
	return tx.ExecCount(`
		DELETE FROM deliveries
		WHERE status = 'delivered' AND id IN (
			SELECT id FROM deliveries d
			WHERE status = 'delivered' AND delivered_at < ? AND NOT EXISTS (
				SELECT 1 FROM deliveries earlier`+tx.IndexedBy("deliveries_failed_by_subject")+`
				WHERE earlier.shop_id = d.shop_id
					AND earlier.subject = d.subject
					AND earlier.status = 'failed'
					AND earlier.subscription_id = d.subscription_id
					AND earlier.id < d.id
			)
			LIMIT ?
		)`,
		cutoff, limit)
}
