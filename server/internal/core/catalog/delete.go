package catalog

import (
	"context"

	jisrv1 "github.com/jisr-hub/jisr/gen/jisr/v1"
	"github.com/jisr-hub/jisr/server/internal/base/store"
	"github.com/jisr-hub/jisr/server/internal/core/change"
	"github.com/jisr-hub/jisr/server/internal/core/shop"
	"github.com/jisr-hub/jisr/server/internal/core/timeline"
	"github.com/jisr-hub/jisr/server/internal/core/topic"
)

// deactivatePerWrite keeps the deletion of a catalog from holding up other writes.
const deactivatePerWrite = 200

// deletion is how far the deletion of a catalog has come.
type deletion struct {
	lastID      int64
	deactivated int32
	done        bool
}

// Delete deactivates every product, as one change. Once begun it is seen through,
// even if the caller goes away.
func (s *Service) Delete(
	ctx context.Context,
	caller *shop.Caller,
	_ *jisrv1.DeleteCatalogRequest,
) (*jisrv1.DeleteCatalogResponse, error) {
	ctx = context.WithoutCancel(ctx)

	var progress deletion
	for !progress.done {
		err := s.Changes.Write(ctx, caller, func(tx *change.Tx) error {
			var err error
			progress, err = continueDeletion(tx, progress)
			return err
		})
		if err != nil {
			return nil, err
		}
	}
	return &jisrv1.DeleteCatalogResponse{Deactivated: progress.deactivated}, nil
}

// continueDeletion deactivates the next page of products. With the last, it records the change.
func continueDeletion(tx *change.Tx, progress deletion) (deletion, error) {
	page, err := deactivateAfter(tx, progress.lastID)
	if err != nil {
		return deletion{}, err
	}
	if err := subtractFromCounts(tx, page); err != nil {
		return deletion{}, err
	}

	// RETURNING promises no order.
	for _, p := range page {
		progress.lastID = max(progress.lastID, p.id)
	}
	progress.deactivated += int32(len(page))
	progress.done = len(page) < deactivatePerWrite

	if progress.done && progress.deactivated > 0 {
		RecordChange(tx, topic.CatalogDeleted, &jisrv1.CatalogChange{Deactivated: progress.deactivated})
	}
	return progress, nil
}

func deactivateAfter(tx *change.Tx, lastID int64) ([]*storedProduct, error) {
	arrived, err := timeline.Tick(tx.Tx, tx.Shop.ID, 1)
	if err != nil {
		return nil, err
	}
	// The products that are off sale already keep their guards, and an undo must not bring them back.
	err = tx.Exec("UPDATE shop_clocks SET deleted_arrived = ? WHERE shop_id = ?", arrived, tx.Shop.ID)
	if err != nil {
		return nil, err
	}
	return store.All(tx.Tx, shown.scan, `
		UPDATE products
		SET is_active = FALSE, content_version = content_version + 1,
			content_arrived = ?, content_dated = FALSE, updated_at = ?
		WHERE id IN (SELECT id FROM products WHERE shop_id = ? AND id > ? AND is_active ORDER BY id LIMIT ?)
		RETURNING id, `+shownSet.names,
		arrived, tx.Now, tx.Shop.ID, lastID, deactivatePerWrite)
}
