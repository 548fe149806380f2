package catalog

import (
	"slices"

	jisrv1 "github.com/jisr-hub/jisr/gen/jisr/v1"
	"github.com/jisr-hub/jisr/server/internal/base/store"
	"github.com/jisr-hub/jisr/server/internal/core/change"
)

const categoriesPerUpdate = 256

// categoryIDs returns the ids of the paths' categories and of their ancestors, sorted.
func (e *Editor) categoryIDs(paths []*jisrv1.CategoryPath) ([]int64, error) {
	var ids []int64
	for _, path := range paths {
		parentID := topLevel
		for _, nameEn := range path.GetEn() {
			node, err := e.ensureCategory(parentID, nameEn)
			if err != nil {
				return nil, err
			}
			parentID = node.id
			ids = append(ids, node.id)
		}
	}
	slices.Sort(ids)
	return slices.Compact(ids), nil
}

// relink moves a product from one set of categories to another.
func (e *Editor) relink(old, next *storedProduct) error {
	before, err := e.categoryIDs(old.GetCategoryPaths())
	if err != nil {
		return err
	}
	after, err := e.categoryIDs(next.GetCategoryPaths())
	if err != nil {
		return err
	}

	if old.GetIsActive() {
		e.addToCounts(before, -1)
	}
	if next.GetIsActive() {
		e.addToCounts(after, 1)
	}

	for _, categoryID := range after {
		if _, had := slices.BinarySearch(before, categoryID); !had {
			e.pendingLinks = append(e.pendingLinks, categoryID, next.id)
		}
	}
	for _, categoryID := range before {
		if _, stays := slices.BinarySearch(after, categoryID); stays {
			continue
		}
		if err := e.unlink(categoryID, next.id); err != nil {
			return err
		}
	}
	return nil
}

func (e *Editor) unlink(categoryID, productID int64) error {
	// The link to delete may be one that is still pending.
	if err := e.writeLinks(); err != nil {
		return err
	}
	return e.tx.Exec("DELETE FROM product_categories WHERE category_id = ? AND product_id = ?", categoryID, productID)
}

func (e *Editor) writeLinks() error {
	links := e.pendingLinks
	e.pendingLinks = nil
	return e.tx.InsertRows("product_categories (category_id, product_id)", links)
}

func (e *Editor) addToCounts(categoryIDs []int64, delta int) {
	for _, id := range categoryIDs {
		e.pendingCounts[id] += delta
	}
}

// writeCounts updates together the categories whose counts change by the same number.
func (e *Editor) writeCounts() error {
	byDelta := map[int][]int64{}
	for id, delta := range e.pendingCounts {
		if delta != 0 {
			byDelta[delta] = append(byDelta[delta], id)
		}
	}

	for delta, allIDs := range byDelta {
		for ids := range slices.Chunk(allIDs, categoriesPerUpdate) {
			filter := store.In(new(store.Filter), "id", ids)
			query := "UPDATE categories SET product_count = product_count + ?" + filter.SQL()
			args := append([]any{delta}, filter.Args...)
			if err := e.tx.Exec(query, args...); err != nil {
				return err
			}
		}
	}
	return nil
}

// subtractFromCounts takes products that have just been deactivated out of their categories' counts.
func subtractFromCounts(tx *change.Tx, deactivated []*storedProduct) error {
	e := &Editor{tx: tx, pendingCounts: map[int64]int{}}
	for _, p := range deactivated {
		ids, err := e.categoryIDs(p.GetCategoryPaths())
		if err != nil {
			return err
		}
		e.addToCounts(ids, -1)
	}
	return e.writeCounts()
}
