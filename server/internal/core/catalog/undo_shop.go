package catalog

import (
	"slices"

	jisrv1 "github.com/jisr-hub/jisr/gen/jisr/v1"
	"github.com/jisr-hub/jisr/server/internal/base/store"
	"github.com/jisr-hub/jisr/server/internal/core/timeline"
)

// undoShop takes back what an import did beside writing products. Those have been put back by now.
func (w *undoWrite) undoShop() error {
	for _, id := range slices.Backward(w.page.CreatedCategories) {
		if err := w.removeIfUnused(id); err != nil {
			return err
		}
	}
	for _, step := range w.page.Translations {
		if err := w.undoTranslation(step); err != nil {
			return err
		}
	}
	if w.page.Replaced == nil {
		return nil
	}
	return w.undoReplaced(*w.page.Replaced)
}

func (w *undoWrite) removeIfUnused(categoryID int64) error {
	return w.tx.Exec(`
		DELETE FROM categories
		WHERE id = ? AND shop_id = ?
			AND NOT EXISTS (SELECT 1 FROM product_categories WHERE category_id = ?)
			AND NOT EXISTS (SELECT 1 FROM categories WHERE shop_id = ? AND parent_id = ?)`,
		categoryID, w.tx.Shop.ID, categoryID, w.tx.Shop.ID, categoryID)
}

// undoTranslation leaves a name that has changed again, or that a product written since has.
func (w *undoWrite) undoTranslation(step translationStep) error {
	isInUse := false
	hasName := func(path *jisrv1.CategoryPath) bool { return slices.Contains(path.GetAr(), step.After) }
	look := func(row store.Row) error {
		var text jisrv1.Product
		var guard timeline.Guard
		if err := row.Scan(store.Proto(&text), store.Time(&guard.Arrived)); err != nil {
			return err
		}
		if w.isWrittenSince(guard, timeline.Guard{}) && slices.ContainsFunc(text.GetCategoryPaths(), hasName) {
			isInUse = true
		}
		return nil
	}
	err := w.tx.Each(look, `
		SELECT content, content_arrived FROM product_categories JOIN products p ON p.id = product_id
		WHERE category_id = ? AND content_arrived > ?`,
		step.ID, w.Arrived)
	if err != nil || isInUse {
		return err
	}
	return w.tx.Exec("UPDATE categories SET name_ar = ? WHERE id = ? AND shop_id = ? AND name_ar = ?",
		store.NullIfZero(step.Before), step.ID, w.tx.Shop.ID, step.After)
}

func (w *undoWrite) undoReplaced(before timeline.Guard) error {
	now, err := loadReplacedGuard(w.tx)
	if err != nil || !w.owns(now) {
		return err
	}
	if w.OtherFiles[microsOf(before.Arrived)].Void {
		before = timeline.Guard{}
	}
	return saveReplacedGuard(w.tx, before)
}
