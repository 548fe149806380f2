package change

import (
	"encoding/json"
	"slices"

	"github.com/jisr-hub/jisr/server/internal/base/store"
)

// gap is the sequences above After, up to and including Last, which a restored hub has skipped.
// Changes that were lost with the restore may have had them, and no change ever will again.
type gap struct {
	After int64 `json:"after"`
	Last  int64 `json:"last"`
}

func (g gap) has(sequence int64) bool { return g.After < sequence && sequence <= g.Last }

// gaps are a shop's, in order, with at least one change between each and the next.
type gaps []gap

// end returns the last sequence that was skipped, or 0.
func (all gaps) end() int64 {
	if len(all) == 0 {
		return 0
	}
	return all[len(all)-1].Last
}

func (all gaps) have(sequence int64) bool {
	return slices.ContainsFunc(all, func(g gap) bool { return g.has(sequence) })
}

// outside moves a sequence that is in a gap back to just before it, which is the same place in the log.
func (all gaps) outside(sequence int64) int64 {
	for _, g := range all {
		if g.has(sequence) {
			return g.After
		}
	}
	return sequence
}

// with adds a gap at the end, joined to the last one if they touch.
func (all gaps) with(added gap) gaps {
	if len(all) > 0 && all.end() == added.After {
		added.After = all[len(all)-1].After
		all = all[:len(all)-1]
	}
	return append(all, added)
}

// SkipSequences leaves the next count sequences of every shop's log unused.
func SkipSequences(tx *store.Tx, count int64) error {
	if tx.Postgres() {
		// Another replica may be running. Its writes read this table for their sequence, so they wait.
		if err := tx.Exec("LOCK TABLE shops"); err != nil {
			return err
		}
	}

	shopIDs, err := store.All(tx, store.Column[int64], "SELECT id FROM shops")
	if err != nil {
		return err
	}
	for _, shopID := range shopIDs {
		if err := addGap(tx, shopID, count); err != nil {
			return err
		}
	}
	return nil
}

func addGap(tx *store.Tx, shopID, count int64) error {
	kept, err := keptSpan(tx, shopID)
	if err != nil {
		return err
	}
	encoded, err := json.Marshal(kept.gaps.with(gap{After: kept.last, Last: kept.last + count}))
	if err != nil {
		return err
	}
	return tx.Exec("UPDATE shops SET change_gaps = ? WHERE id = ?", string(encoded), shopID)
}
