package catalog

import (
	"cmp"
	"slices"

	jisrv1 "github.com/jisr-hub/jisr/gen/jisr/v1"
	"github.com/jisr-hub/jisr/server/internal/base/store"
	"github.com/jisr-hub/jisr/server/internal/core/change"
)

// nodesOf returns the ids of the paths' categories and of their ancestors.
func (e *Editor) nodesOf(paths []*jisrv1.CategoryPath) (ids []int64, err error) {
	for _, path := range paths {
		node := &category{}
		for _, nameEn := range path.GetEn() {
			if node, err = e.category(node.id, nameEn); err != nil {
				return nil, err
			}
			ids = append(ids, node.id)
		}
	}
	slices.Sort(ids)
	return slices.Compact(ids), nil
}

// relink moves a product from one set of categories to another.
func (e *Editor) relink(old, next *record) error {
	before, err := e.nodesOf(old.GetCategoryPaths())
	if err != nil {
		return err
	}
	after, err := e.nodesOf(next.GetCategoryPaths())
	if err != nil {
		return err
	}
	for _, id := range after {
		if next.GetIsActive() {
			e.counts[id]++
		}
		if _, had := slices.BinarySearch(before, id); !had {
			e.links = append(e.links, id, next.id)
		}
	}
	for _, id := range before {
		if old.GetIsActive() {
			e.counts[id]--
		}
		if _, has := slices.BinarySearch(after, id); !has {
			if err := cmp.Or(e.writeLinks(), e.tx.Exec("DELETE FROM product_categories WHERE category_id = ? AND product_id = ?", id, next.id)); err != nil {
				return err
			}
		}
	}
	return nil
}

func (e *Editor) writeLinks() error {
	links := e.links
	e.links = nil
	return e.tx.InsertRows("product_categories (category_id, product_id)", links)
}

func (e *Editor) writeCounts() error {
	byChange := map[int][]int64{}
	for id, by := range e.counts {
		if by != 0 {
			byChange[by] = append(byChange[by], id)
		}
	}
	for by, all := range byChange {
		for ids := range slices.Chunk(all, 256) {
			filter := store.In(new(store.Filter), "id", ids)
			if err := e.tx.Exec("UPDATE categories SET product_count = product_count + ?"+filter.SQL(), append([]any{by}, filter.Args...)...); err != nil {
				return err
			}
		}
	}
	return nil
}

// uncount takes products that have just been deactivated out of their categories' counts.
func uncount(tx *change.Tx, deactivated []*record) error {
	e := &Editor{tx: tx, counts: map[int64]int{}}
	for _, r := range deactivated {
		ids, err := e.nodesOf(r.GetCategoryPaths())
		if err != nil {
			return err
		}
		for _, id := range ids {
			e.counts[id]--
		}
	}
	return e.writeCounts()
}
