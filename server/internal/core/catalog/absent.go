package catalog

import (
	"time"

	"github.com/jisr-hub/jisr/server/internal/base/store"
)

// Absent returns the active products that a batch's file lacks, and how many are
// active in all. inFile is asked about every product. One that has been written
// since the upload is never absent: the file is older than it.
func Absent(tx *store.Tx, shopID, batchID int64, inFile func(Keyed) bool) (ids []int64, active int, err error) {
	err = tx.Each(func(row store.Row) error {
		r := newRecord()
		if err := row.Scan(&r.id, &r.Sku, &r.ExternalId, &r.Barcode, &r.IsActive, &r.content.fence); err != nil {
			return err
		}
		if present := inFile(r); r.GetIsActive() {
			if active++; !present && r.content.fence < batchID {
				ids = append(ids, r.id)
			}
		}
		return nil
	}, "SELECT id, sku, external_id, barcode, is_active, content_fence FROM products WHERE shop_id = ?", shopID)
	return ids, active, err
}

// Deactivate deactivates products from Absent, and returns how many it did.
func (e *Editor) Deactivate(ids []int64) (count int, err error) {
	for _, id := range ids {
		old, err := byID(e.tx.Tx, id)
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
