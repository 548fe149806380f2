package batch

import (
	"time"

	"github.com/jisr-hub/jisr/server/internal/base/store"
)

// Forget drops a little of the oldest batch that was uploaded before the cutoff and
// cannot run again, and returns how many rows went.
func Forget(tx *store.Tx, cutoff time.Time, limit int) (int64, error) {
	id, found, err := store.One(tx, store.Column[int64],
		"SELECT id FROM batches WHERE created_at < ? AND status IN ('done', 'failed') AND NOT retriable ORDER BY created_at LIMIT 1", cutoff)
	if !found {
		return 0, err
	}
	count, err := tx.Count(`
		DELETE FROM batch_errors WHERE batch_id = ? AND row_number IN (SELECT row_number FROM batch_errors WHERE batch_id = ? LIMIT ?)`, id, id, limit)
	if count > 0 || err != nil {
		return count, err
	}
	return tx.Count("DELETE FROM batches WHERE id = ?", id)
}
