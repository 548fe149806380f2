package catalog

import (
	"github.com/jisr-hub/jisr/server/internal/base/store"
	"github.com/jisr-hub/jisr/server/internal/core/timeline"
)

// Absence is how a batch's file compares with the catalog.
type Absence struct {
	// IDs are the active products that the file lacks.
	IDs []int64
	// Active is how many products are active in all.
	Active int
}

// Absent finds the active products that a file lacks. inFile is asked about every
// product, active or not. One that is newer than the file is never absent.
func Absent(tx *store.Tx, shopID int64, file timeline.Place, inFile func(Keyed) bool) (Absence, error) {
	var absence Absence
	compare := func(row store.Row) error {
		p, err := presence.scan(row)
		if err != nil {
			return err
		}

		present := inFile(p)
		if !p.GetIsActive() {
			return nil
		}
		absence.Active++
		if !present && !p.guards.content.IsLate(file) {
			absence.IDs = append(absence.IDs, p.id)
		}
		return nil
	}

	query := presence.query + " WHERE shop_id = ?"
	if err := tx.Each(compare, query, shopID); err != nil {
		return Absence{}, err
	}
	return absence, nil
}

// Deactivate deactivates products from Absent, and returns how many it did.
func (e *Editor) Deactivate(ids []int64, file timeline.Place) (int, error) {
	count := 0
	for _, id := range ids {
		old, err := loadByID(e.tx.Tx, whole, id)
		if err != nil {
			return 0, err
		}
		if old == nil || !old.GetIsActive() {
			continue
		}

		outcome, err := e.deactivate(old, file)
		if err != nil {
			return 0, err
		}
		if outcome.Skipped == "" {
			count++
		}
	}
	return count, nil
}
