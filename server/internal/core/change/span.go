package change

import "github.com/jisr-hub/jisr/server/internal/base/store"

// span is a run of a shop's log: the sequences above after, up to and including last.
type span struct {
	after int64
	last  int64
	gaps  gaps
}

// keptSpan returns the part of a shop's log that has not been dropped. The next change follows its last.
func keptSpan(tx *store.Tx, shopID int64) (span, error) {
	var kept span
	scan := func(row store.Row) error { return row.Scan(&kept.after, &kept.last, store.JSON(&kept.gaps)) }
	err := tx.Each(scan, `
		SELECT
			changes_dropped,
			coalesce((SELECT max(sequence) FROM changes WHERE shop_id = shops.id), changes_dropped),
			change_gaps
		FROM shops
		WHERE id = ?`,
		shopID)
	kept.last = max(kept.last, kept.gaps.end())
	return kept, err
}

// next returns the part of the span that has the first count changes after a sequence.
func (s span) next(after, count int64) span {
	last := after + count
	for _, g := range s.gaps {
		if after <= g.After && g.After <= last {
			last += g.Last - g.After
		}
	}
	return span{after: after, last: min(s.last, last)}
}
