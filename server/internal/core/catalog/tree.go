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

// maxNamesakes bounds how many categories one name in a filter can stand for.
const maxNamesakes = 1024

// Categories returns the shop's category tree.
func (s *Service) Categories(ctx context.Context, caller *shop.Caller, _ *jisrv1.ListCategoriesRequest) (*jisrv1.ListCategoriesResponse, error) {
	root := &jisrv1.Category{}
	nodes := map[int64]*jisrv1.Category{0: root}
	// A parent is created before its children, so it has the lower id.
	add := func(row store.Row) error {
		var id, parentID int64
		node := &jisrv1.Category{}
		if err := row.Scan(&id, &parentID, &node.NameEn, store.ZeroIfNull(&node.NameAr), &node.ProductCount); err != nil {
			return err
		}
		if node.GetProductCount() == 0 && isStorefront(caller) {
			return nil
		}
		parent := nodes[parentID]
		node.NameAr, node.Path = cmp.Or(node.GetNameAr(), node.GetNameEn()), node.GetNameEn()
		if parent != root {
			node.Path = PathText([]string{parent.GetPath(), node.GetNameEn()})
		}
		nodes[id], parent.Children = node, append(parent.Children, node)
		return nil
	}
	err := s.DB.Read(ctx, func(tx *store.Tx) error {
		return tx.Each(add, "SELECT id, parent_id, name_en, name_ar, product_count FROM categories WHERE shop_id = ? ORDER BY id", caller.Shop.ID)
	})
	for _, node := range nodes {
		slices.SortFunc(node.GetChildren(), func(a, b *jisrv1.Category) int {
			return strings.Compare(strings.ToLower(a.GetNameEn()), strings.ToLower(b.GetNameEn()))
		})
	}
	return &jisrv1.ListCategoriesResponse{Categories: root.GetChildren()}, err
}

// findCategories returns the categories that a path names, in either language.
// A path that does not start at the top may start anywhere.
func findCategories(tx *store.Tx, shopID int64, path string) ([]int64, error) {
	named := func(name string, parents []int64) ([]int64, error) {
		name = valid.Identifier(name)
		filter := store.Where("shop_id = ? AND (lower(name_en) = ? OR name_ar = ?)", shopID, lowerASCII(name), name)
		if parents != nil {
			store.In(filter, "parent_id", parents)
		}
		return store.All(tx, store.Column[int64], "SELECT id FROM categories"+filter.SQL()+" LIMIT ?", append(filter.Args, maxNamesakes)...)
	}
	for _, ids := range [][]int64{{0}, nil} {
		var err error
		for name := range strings.SplitSeq(path, ">") {
			if ids, err = named(name, ids); len(ids) == 0 {
				break
			}
		}
		if len(ids) > 0 || err != nil {
			return ids, err
		}
	}
	return nil, nil
}
