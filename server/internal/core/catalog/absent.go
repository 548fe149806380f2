package catalog

import (
	"time"

	"github.com/jisr-hub/jisr/server/internal/base/store"
)

// Absence is how a batch's file compares with the catalog.
type Absence struct {
	// IDs are the active products that the file lacks.
	IDs []int64
	// Active is how many products are active in all.
	Active int
}

// Absent finds the active products that a batch's file lacks. inFile is asked about
// every product, active or not. One that has been written since the upload is never
// absent: the file is older than it.
func Absent(tx *store.Tx, shopID, batchID int64, inFile func(Keyed) bool) (Absence, error) {
	var absence Absence
	compare := func(row store.Row) error {
		p := newStoredProduct()
		err := row.Scan(&p.id, &p.Sku, &p.ExternalId, &p.Barcode, &p.IsActive, &p.contentGuard.afterBatch)
		if err != nil {
			return err
		}

		present := inFile(p)
		if !p.GetIsActive() {
			return nil
		}
		absence.Active++
		if !present && p.contentGuard.afterBatch < batchID {
			absence.IDs = append(absence.IDs, p.id)
		}
		return nil
	}

	const query = "SELECT id, sku, external_id, barcode, is_active, content_fence FROM products WHERE shop_id = ?"
	if err := tx.Each(compare, query, shopID); err != nil {
		return Absence{}, err
	}
	return absence, nil
}

// Deactivate deactivates products from Absent, and returns how many it did.
func (e *Editor) Deactivate(ids []int64) (int, error) {
	count := 0
	for _, id := range ids {
		old, err := loadByID(e.tx.Tx, id)
		if err != nil {
			return 0, err
		}
		if old == nil || !old.GetIsActive() {
			continue
		}

		outcome, err := e.deactivate(old, time.Time{})
		if err != nil {
			return 0, err
		}
		if outcome.Skipped == "" {
			count++
		}
	}
	return count, nil
}
