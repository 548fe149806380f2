package catalog

import (
	jisrv1 "github.com/jisr-hub/jisr/gen/jisr/v1"
	"github.com/jisr-hub/jisr/server/internal/base/fold"
	"github.com/jisr-hub/jisr/server/internal/base/store"
)

// MatchArabicPaths is for a file that has its categories in one language, which may be Arabic.
// It gives the input the English names of the stored categories that it names so.
func (e *Editor) MatchArabicPaths(in *Input) error {
	for i, path := range in.GetCategoryPaths() {
		if len(path.GetAr()) > 0 || !fold.MostlyArabic(PathText(path.GetEn())) {
			continue
		}
		names, err := e.englishPath(path.GetEn())
		if err != nil {
			return err
		}
		in.CategoryPaths[i] = &jisrv1.CategoryPath{En: names}
	}
	return nil
}

// englishPath leaves the names from the first unknown one on as they are.
func (e *Editor) englishPath(names []string) ([]string, error) {
	var english []string
	parentID := topLevel
	for depth, name := range names {
		key, err := e.keyByEitherName(parentID, name)
		if err != nil {
			return nil, err
		}
		node, err := e.findCategory(key)
		if err != nil {
			return nil, err
		}
		if node == nil {
			return append(english, names[depth:]...), nil
		}
		english = append(english, key.nameEn)
		parentID = node.id
	}
	return english, nil
}

// keyByEitherName prefers the category that has the name as its English one.
func (e *Editor) keyByEitherName(parentID int64, name string) (categoryKey, error) {
	key := categoryKey{parentID: parentID, nameEn: name}
	node, err := e.findCategory(key)
	if err != nil || node != nil {
		return key, err
	}

	nameEn, found, err := store.One(e.tx.Tx, store.Column[string],
		"SELECT name_en FROM categories WHERE shop_id = ? AND parent_id = ? AND name_ar = ? ORDER BY id LIMIT 1",
		e.tx.Shop.ID, parentID, name)
	if found {
		key.nameEn = nameEn
	}
	return key, err
}
