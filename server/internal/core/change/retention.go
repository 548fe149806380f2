package change

import (
	"time"

	"github.com/jisr-hub/jisr/server/internal/base/store"
)

// expiredPrefix is the front of one shop's log, up to its last change that is to be dropped.
type expiredPrefix struct {
	shopID       int64
	lastSequence int64
	// lastOccurredAt is a time as the database stores it.
	lastOccurredAt int64
}

func scanExpiredPrefix(row store.Row) (expiredPrefix, error) {
	var prefix expiredPrefix
	err := row.Scan(&prefix.shopID, &prefix.lastSequence, &prefix.lastOccurredAt)
	return prefix, err
}

// Forget drops about limit changes from before the cutoff, and returns how many.
// What is left of each shop's log has no gap.
func Forget(tx *store.Tx, cutoff time.Time, limit int) (int64, error) {
	prefixes, err := store.All(tx, scanExpiredPrefix, `
		SELECT shop_id, max(sequence), max(occurred_at)
		FROM (SELECT shop_id, sequence, occurred_at FROM changes ORDER BY id LIMIT ?) oldest
		WHERE occurred_at < ?
		GROUP BY shop_id`,
		limit, cutoff)
	if err != nil {
		return 0, err
	}

	var total int64
	for _, prefix := range prefixes {
		count, err := prefix.drop(tx)
		if err != nil {
			return 0, err
		}
		total += count
	}
	return total, nil
}

// drop deletes the changes, and notes on the shop how far its log has been dropped.
func (p expiredPrefix) drop(tx *store.Tx) (int64, error) {
	err := tx.Exec(`
		UPDATE shops SET changes_dropped = ?, changes_dropped_at = ?
		WHERE id = ? AND changes_dropped < ?`,
		p.lastSequence, p.lastOccurredAt, p.shopID, p.lastSequence)
	if err != nil {
		return 0, err
	}
	return tx.ExecCount("DELETE FROM changes WHERE shop_id = ? AND sequence <= ?", p.shopID, p.lastSequence)
}
