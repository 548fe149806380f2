package catalog

import (
	"github.com/jisr-hub/jisr/server/internal/base/fault"
	"github.com/jisr-hub/jisr/server/internal/base/store"
	"github.com/jisr-hub/jisr/server/internal/core/change"
	"github.com/jisr-hub/jisr/server/internal/core/timeline"
)

// A file that replaces the catalog also says that nothing else is on sale. No product's guard
// can hold that, so the shop has one, against older writes that would put a product on sale.

func loadReplacedGuard(tx *change.Tx) (timeline.Guard, error) {
	var g timeline.Guard
	scan := func(row store.Row) error { return row.Scan(store.Time(&g.At), store.Time(&g.Arrived), &g.Dated) }
	err := tx.Each(scan,
		"SELECT replaced_at, replaced_arrived, replaced_dated FROM shop_clocks WHERE shop_id = ?", tx.Shop.ID)
	return g, err
}

// NoteReplaced records that a file has deactivated all that it lacks.
func NoteReplaced(tx *change.Tx, batchID int64, file timeline.Place) error {
	g, err := loadReplacedGuard(tx)
	if err != nil || g.IsLate(file) {
		return err
	}
	page := undoPage{Replaced: &g}
	if err := page.save(tx.Tx, batchID); err != nil {
		return err
	}
	return saveReplacedGuard(tx, g.After(file))
}

func saveReplacedGuard(tx *change.Tx, g timeline.Guard) error {
	return tx.Exec("UPDATE shop_clocks SET replaced_at = ?, replaced_arrived = ?, replaced_dated = ? WHERE shop_id = ?",
		g.At, g.Arrived, g.Dated, tx.Shop.ID)
}

// isReplacedSince reports whether a product is off sale, or missing, after a replacement that is newer than a write.
func (e *Editor) isReplacedSince(p *storedProduct, place timeline.Place) (bool, error) {
	if p.GetIsActive() {
		return false, nil
	}
	if e.replacedGuard == nil {
		g, err := loadReplacedGuard(e.tx)
		if err != nil {
			return false, err
		}
		e.replacedGuard = &g
	}
	return e.replacedGuard.IsLate(place), nil
}

// skipReplaced is the outcome of a write that isReplacedSince.
func (e *Editor) skipReplaced(in *Input) Upserted {
	const why = "a newer file has replaced the catalog, and does not have the product on sale."
	if !e.isBatch {
		return Upserted{Outcome: change.Outcome{Skipped: "The event is stale: " + why}}
	}
	warning := fault.Warn("newer_kept", "The row was passed over: %s", why)
	return Upserted{Outcome: change.Outcome{Warnings: []fault.Warning{warning}}, Effect: Unchanged, Product: in.Product}
}
