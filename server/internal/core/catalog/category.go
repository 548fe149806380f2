package catalog

import (
	"slices"
	"strings"

	jisrv1 "github.com/jisr-hub/jisr/gen/jisr/v1"
	"github.com/jisr-hub/jisr/server/internal/base/store"
)

// topLevel is the parent id of a category that has no parent.
const topLevel int64 = 0

// category is a node of the tree.
type category struct {
	id int64
	// nameAr is "" until a real Arabic name is sent.
	nameAr string
}

type categoryKey struct {
	parentID int64
	nameEn   string
}

// PathText writes a category path as the contract's string form.
func PathText(names []string) string { return strings.Join(names, " > ") }

// findCategory returns nil if there is no such category.
func (e *Editor) findCategory(key categoryKey) (*category, error) {
	if node, ok := e.categories[key]; ok {
		return node, nil
	}
	node, found, err := store.One(e.tx.Tx, scanCategory,
		"SELECT id, name_ar FROM categories WHERE shop_id = ? AND parent_id = ? AND name_en = ?",
		e.tx.Shop.ID, key.parentID, key.nameEn)
	if err != nil || !found {
		return nil, err
	}
	e.rememberCategory(key, node)
	return node, nil
}

// ensureCategory returns a category, which it creates if it is missing.
func (e *Editor) ensureCategory(parentID int64, nameEn string) (*category, error) {
	key := categoryKey{parentID: parentID, nameEn: nameEn}
	node, err := e.findCategory(key)
	if err != nil || node != nil {
		return node, err
	}

	id, err := e.tx.Insert("INSERT INTO categories (shop_id, parent_id, name_en) VALUES (?, ?, ?)",
		e.tx.Shop.ID, parentID, nameEn)
	if err != nil {
		return nil, err
	}
	node = &category{id: id}
	e.rememberCategory(key, node)
	return node, nil
}

func (e *Editor) rememberCategory(key categoryKey, node *category) {
	if e.categories == nil {
		e.categories = map[categoryKey]*category{}
	}
	e.categories[key] = node
}

func scanCategory(row store.Row) (*category, error) {
	node := &category{}
	err := row.Scan(&node.id, store.ZeroIfNull(&node.nameAr))
	return node, err
}

// readCategories fetches the shop's categories from the top, up to a limit.
func (e *Editor) readCategories(limit int) error {
	e.categories = map[categoryKey]*category{}
	remember := func(row store.Row) error {
		var key categoryKey
		node := &category{}
		if err := row.Scan(&key.parentID, &key.nameEn, &node.id, store.ZeroIfNull(&node.nameAr)); err != nil {
			return err
		}
		e.categories[key] = node
		return nil
	}
	return e.tx.Each(remember, `
		SELECT parent_id, name_en, id, name_ar FROM categories
		WHERE shop_id = ?
		ORDER BY parent_id LIMIT ?`,
		e.tx.Shop.ID, limit)
}

// resolvePaths creates the categories of each path, drops repeats, and gives every
// segment an Arabic name: the one sent, or else the category's, or else the English.
func (e *Editor) resolvePaths(paths []*jisrv1.CategoryPath) ([]*jisrv1.CategoryPath, error) {
	var resolved []*jisrv1.CategoryPath
	for _, path := range paths {
		if containsPath(resolved, path) {
			continue
		}
		namesAr, err := e.ensurePath(path)
		if err != nil {
			return nil, err
		}
		resolved = append(resolved, &jisrv1.CategoryPath{En: path.GetEn(), Ar: namesAr})
	}

	// This comes last, since one path may translate a category of another.
	return e.fillArabic(resolved)
}

func containsPath(paths []*jisrv1.CategoryPath, path *jisrv1.CategoryPath) bool {
	return slices.ContainsFunc(paths, func(other *jisrv1.CategoryPath) bool {
		return slices.Equal(other.GetEn(), path.GetEn())
	})
}

// ensurePath creates a path's categories, and gives them the Arabic names that it has.
// It returns those names, with the English standing in for any that is missing.
func (e *Editor) ensurePath(path *jisrv1.CategoryPath) ([]string, error) {
	namesAr := make([]string, len(path.GetEn()))
	copy(namesAr, path.GetAr())

	parentID := topLevel
	for depth, nameEn := range path.GetEn() {
		node, err := e.ensureCategory(parentID, nameEn)
		if err != nil {
			return nil, err
		}
		parentID = node.id

		if namesAr[depth] == "" || namesAr[depth] == nameEn {
			namesAr[depth] = nameEn
			continue
		}
		if err := e.translate(node, namesAr[depth]); err != nil {
			return nil, err
		}
	}
	return namesAr, nil
}

// fillArabic returns the paths with known Arabic names in place of English stand-ins.
func (e *Editor) fillArabic(paths []*jisrv1.CategoryPath) ([]*jisrv1.CategoryPath, error) {
	var filled []*jisrv1.CategoryPath
	for _, path := range paths {
		namesAr := slices.Clone(path.GetAr())
		parentID := topLevel
		for depth, nameEn := range path.GetEn() {
			node, err := e.ensureCategory(parentID, nameEn)
			if err != nil {
				return nil, err
			}
			parentID = node.id

			if namesAr[depth] == nameEn && node.nameAr != "" {
				namesAr[depth] = node.nameAr
			}
		}
		filled = append(filled, &jisrv1.CategoryPath{En: path.GetEn(), Ar: namesAr})
	}
	return filled, nil
}

// translate gives a category its latest Arabic name. The first that it gets also
// reaches the products which had only the English.
func (e *Editor) translate(node *category, nameAr string) error {
	if node.nameAr == nameAr {
		return nil
	}
	if err := e.tx.Exec("UPDATE categories SET name_ar = ? WHERE id = ?", nameAr, node.id); err != nil {
		return err
	}

	if node.nameAr == "" {
		e.newlyTranslated = append(e.newlyTranslated, node.id)
	}
	node.nameAr = nameAr
	return nil
}

// spreadTranslations rewrites the products under newly translated categories.
func (e *Editor) spreadTranslations() error {
	for _, categoryID := range e.newlyTranslated {
		productIDs, err := store.All(e.tx.Tx, store.Column[int64],
			"SELECT product_id FROM product_categories WHERE category_id = ?", categoryID)
		if err != nil {
			return err
		}
		for _, id := range productIDs {
			if err := e.refillArabic(id); err != nil {
				return err
			}
		}
	}
	e.newlyTranslated = nil
	return nil
}

func (e *Editor) refillArabic(productID int64) error {
	old, err := loadByID(e.tx.Tx, whole, productID)
	if err != nil {
		return err
	}

	next := old.clone()
	next.CategoryPaths, err = e.fillArabic(old.GetCategoryPaths())
	if err != nil {
		return err
	}
	_, err = e.write(old, next)
	return err
}
