package catalog

import (
	"cmp"
	"slices"
	"strings"

	jisrv1 "github.com/jisr-hub/jisr/gen/jisr/v1"
	"github.com/jisr-hub/jisr/server/internal/base/store"
)

// category is a node of the tree. nameAr is "" until a real Arabic name is sent.
type category struct {
	id     int64
	nameAr string
}

type categoryKey struct {
	parent int64
	nameEn string
}

// PathText writes a category path as the contract's string form.
func PathText(names []string) string { return strings.Join(names, " > ") }

// category returns a node, which it creates if it is missing.
func (e *Editor) category(parent int64, nameEn string) (*category, error) {
	key := categoryKey{parent, nameEn}
	if node, ok := e.categories[key]; ok {
		return node, nil
	}
	node := &category{}
	err := e.tx.Each(func(row store.Row) error { return row.Scan(&node.id, store.ZeroIfNull(&node.nameAr)) },
		"SELECT id, name_ar FROM categories WHERE shop_id = ? AND parent_id = ? AND name_en = ?", e.tx.Shop.ID, parent, nameEn)
	if err == nil && node.id == 0 {
		node.id, err = e.tx.Insert("INSERT INTO categories (shop_id, parent_id, name_en) VALUES (?, ?, ?)", e.tx.Shop.ID, parent, nameEn)
	}
	if e.categories == nil {
		e.categories = map[categoryKey]*category{}
	}
	e.categories[key] = node
	return node, err
}

// readCategories fetches the shop's categories from the top, up to a limit.
func (e *Editor) readCategories(limit int) error {
	e.categories = map[categoryKey]*category{}
	return e.tx.Each(func(row store.Row) error {
		key, node := categoryKey{}, &category{}
		err := row.Scan(&key.parent, &key.nameEn, &node.id, store.ZeroIfNull(&node.nameAr))
		e.categories[key] = node
		return err
	}, "SELECT parent_id, name_en, id, name_ar FROM categories WHERE shop_id = ? ORDER BY parent_id LIMIT ?", e.tx.Shop.ID, limit)
}

// resolvePaths creates the nodes of each path, drops repeats, and gives every
// segment an Arabic name: the one sent, or else the node's, or else the English.
func (e *Editor) resolvePaths(paths []*jisrv1.CategoryPath) (resolved []*jisrv1.CategoryPath, err error) {
	for _, path := range paths {
		if slices.ContainsFunc(resolved, func(other *jisrv1.CategoryPath) bool { return slices.Equal(other.GetEn(), path.GetEn()) }) {
			continue
		}
		names := make([]string, len(path.GetEn()))
		copy(names, path.GetAr())
		node := &category{}
		for depth, nameEn := range path.GetEn() {
			if node, err = e.category(node.id, nameEn); err != nil {
				return nil, err
			}
			if names[depth] == "" || names[depth] == nameEn {
				names[depth] = nameEn
			} else if err := e.translate(node, names[depth]); err != nil {
				return nil, err
			}
		}
		resolved = append(resolved, &jisrv1.CategoryPath{En: path.GetEn(), Ar: names})
	}
	return e.fillArabic(resolved)
}

// fillArabic returns the paths with known Arabic names in place of English stand-ins.
func (e *Editor) fillArabic(paths []*jisrv1.CategoryPath) (filled []*jisrv1.CategoryPath, err error) {
	for _, path := range paths {
		names, node := slices.Clone(path.GetAr()), &category{}
		for depth, nameEn := range path.GetEn() {
			if node, err = e.category(node.id, nameEn); err != nil {
				return nil, err
			}
			if names[depth] == nameEn {
				names[depth] = cmp.Or(node.nameAr, nameEn)
			}
		}
		filled = append(filled, &jisrv1.CategoryPath{En: path.GetEn(), Ar: names})
	}
	return filled, nil
}

// translate gives a node its latest Arabic name. The first that it gets also
// reaches the products which had only the English.
func (e *Editor) translate(node *category, nameAr string) error {
	if node.nameAr == nameAr {
		return nil
	}
	first := node.nameAr == ""
	node.nameAr = nameAr
	if err := e.tx.Exec("UPDATE categories SET name_ar = ? WHERE id = ?", nameAr, node.id); err != nil || !first {
		return err
	}
	e.translated = append(e.translated, node.id)
	return nil
}

// spreadTranslations rewrites the products under newly translated categories.
func (e *Editor) spreadTranslations() error {
	for _, categoryID := range e.translated {
		ids, err := store.All(e.tx.Tx, store.Column[int64], "SELECT product_id FROM product_categories WHERE category_id = ?", categoryID)
		if err != nil {
			return err
		}
		for _, id := range ids {
			old, err := byID(e.tx.Tx, id)
			if err != nil {
				return err
			}
			next := old.clone()
			if next.CategoryPaths, err = e.fillArabic(old.GetCategoryPaths()); err != nil {
				return err
			}
			if _, err := e.store(old, next); err != nil {
				return err
			}
		}
	}
	e.translated = nil
	return nil
}
