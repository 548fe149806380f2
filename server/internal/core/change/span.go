package change

import "github.com/jisr-hub/jisr/server/internal/base/store"

// span is a run of a shop's log: the sequences above after, up to and including last.
type span struct {
	after int64
	last  int64
}

// keptSpan returns the part of a shop's log that has not been dropped.
func keptSpan(tx *store.Tx, shopID int64) (span, error) {
	var kept span
	scan := func(row store.Row) error { return row.Scan(&kept.after, &kept.last) }
	err := tx.Each(scan, `
		SELECT
			changes_dropped,
			coalesce((SELECT max(sequence) FROM changes WHERE shop_id = shops.id), changes_dropped)
		FROM shops
		WHERE id = ?`,
		shopID)
	return kept, err
}
