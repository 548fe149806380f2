package catalog

import (
	"cmp"
	"context"
	"slices"
	"strings"

	jisrv1 "github.com/jisr-hub/jisr/gen/jisr/v1"
	"github.com/jisr-hub/jisr/server/internal/base/store"
	"github.com/jisr-hub/jisr/server/internal/base/valid"
	"github.com/jisr-hub/jisr/server/internal/core/shop"
)

// maxCategoriesPerName bounds how many categories one name in a filter can stand for.
const maxCategoriesPerName = 1024

// Categories returns the shop's category tree.
func (s *Service) Categories(
	ctx context.Context,
	caller *shop.Caller,
	_ *jisrv1.ListCategoriesRequest,
) (*jisrv1.ListCategoriesResponse, error) {
	rows, err := store.Query(ctx, s.DB, func(tx *store.Tx) ([]treeRow, error) {
		return store.All(tx, scanTreeRow, `
			SELECT id, parent_id, name_en, name_ar, product_count FROM categories
			WHERE shop_id = ?
			ORDER BY id`,
			caller.Shop.ID)
	})
	if err != nil {
		return nil, err
	}

	if caller.FacesShoppers() {
		rows = slices.DeleteFunc(rows, func(row treeRow) bool { return row.node.GetProductCount() == 0 })
	}
	return &jisrv1.ListCategoriesResponse{Categories: buildTree(rows)}, nil
}

// treeRow is a category that has not been put under its parent yet.
type treeRow struct {
	id       int64
	parentID int64
	node     *jisrv1.Category
}

func scanTreeRow(row store.Row) (treeRow, error) {
	r := treeRow{node: &jisrv1.Category{}}
	err := row.Scan(&r.id, &r.parentID, &r.node.NameEn, store.ZeroIfNull(&r.node.NameAr), &r.node.ProductCount)
	return r, err
}

// buildTree returns the top level of the tree. The rows are in order of id: a parent
// is created before its children, so it comes first.
func buildTree(rows []treeRow) []*jisrv1.Category {
	root := &jisrv1.Category{}
	nodes := map[int64]*jisrv1.Category{topLevel: root}
	for _, row := range rows {
		node := row.node
		parent := nodes[row.parentID]

		node.NameAr = cmp.Or(node.GetNameAr(), node.GetNameEn())
		node.Path = node.GetNameEn()
		if parent != root {
			node.Path = PathText([]string{parent.GetPath(), node.GetNameEn()})
		}
		parent.Children = append(parent.Children, node)
		nodes[row.id] = node
	}

	for _, node := range nodes {
		slices.SortFunc(node.GetChildren(), compareByName)
	}
	return root.GetChildren()
}

func compareByName(a, b *jisrv1.Category) int {
	return strings.Compare(strings.ToLower(a.GetNameEn()), strings.ToLower(b.GetNameEn()))
}

// findCategories returns the categories that a path names, in either language.
// A path that does not start at the top may start anywhere.
func findCategories(tx *store.Tx, shopID int64, path string) ([]int64, error) {
	fromTop, err := followPath(tx, shopID, path, []int64{topLevel})
	if err != nil {
		return nil, err
	}
	if len(fromTop) > 0 {
		return fromTop, nil
	}
	return followPath(tx, shopID, path, nil)
}

// followPath returns where a path leads from under some categories, or from anywhere if there are none.
func followPath(tx *store.Tx, shopID int64, path string, from []int64) ([]int64, error) {
	reached := from
	for name := range strings.SplitSeq(path, ">") {
		children, err := childrenNamed(tx, shopID, valid.Identifier(name), reached)
		if err != nil {
			return nil, err
		}
		if len(children) == 0 {
			return nil, nil
		}
		reached = children
	}
	return reached, nil
}

func childrenNamed(tx *store.Tx, shopID int64, name string, parentIDs []int64) ([]int64, error) {
	filter := store.Where("shop_id = ? AND (lower(name_en) = ? OR name_ar = ?)", shopID, lowerASCII(name), name)
	if len(parentIDs) > 0 {
		store.In(filter, "parent_id", parentIDs)
	}
	query := "SELECT id FROM categories" + filter.SQL() + " LIMIT ?"
	return store.All(tx, store.Column[int64], query, append(filter.Args, maxCategoriesPerName)...)
}
