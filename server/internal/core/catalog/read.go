package catalog

import (
	"cmp"
	"context"
	"iter"

	jisrv1 "github.com/jisr-hub/jisr/gen/jisr/v1"
	"github.com/jisr-hub/jisr/server/internal/base/enum"
	"github.com/jisr-hub/jisr/server/internal/base/fault"
	"github.com/jisr-hub/jisr/server/internal/base/fold"
	"github.com/jisr-hub/jisr/server/internal/base/store"
	"github.com/jisr-hub/jisr/server/internal/base/valid"
	"github.com/jisr-hub/jisr/server/internal/core/change"
	"github.com/jisr-hub/jisr/server/internal/core/search"
	"github.com/jisr-hub/jisr/server/internal/core/shop"
)

// Service reads catalogs.
type Service struct {
	DB      *store.DB
	Changes *change.Log
}

var products = store.Listing[*record]{Select: selectWhole, Key: "id", Scan: scanWhole, KeyOf: func(r *record) int64 { return r.id }}

func isStorefront(caller *shop.Caller) bool { return caller.Role == jisrv1.Role_ROLE_STOREFRONT }

// List returns a page of the products that the caller may see.
func (s *Service) List(ctx context.Context, caller *shop.Caller, req *jisrv1.ListProductsRequest) (*jisrv1.ListProductsResponse, error) {
	res := &jisrv1.ListProductsResponse{}
	return res, s.DB.Read(ctx, func(tx *store.Tx) error {
		filter, err := filterOf(tx, caller, req)
		if err != nil {
			return err
		}
		page, next, err := pageOf(tx, caller.Shop.ID, filter, req)
		if err != nil {
			return err
		}
		for _, r := range page {
			res.Products = append(res.Products, shownTo(caller, r.Product))
		}
		res.NextPageToken = next
		return nil
	})
}

func pageOf(tx *store.Tx, shopID int64, filter *store.Filter, req *jisrv1.ListProductsRequest) ([]*record, string, error) {
	if valid.Blank(req.GetQ()) {
		return products.Page(tx, filter, req)
	}
	ids, next, err := search.Find(tx, shopID, req.GetQ(), filter, req)
	page := make([]*record, len(ids))
	for i := 0; i < len(ids) && err == nil; i++ {
		page[i], err = byID(tx, ids[i])
	}
	return page, next, err
}

func filterOf(tx *store.Tx, caller *shop.Caller, req *jisrv1.ListProductsRequest) (*store.Filter, error) {
	filter := store.Where("shop_id = ?", caller.Shop.ID).AndIf(isStorefront(caller), "is_active").
		AndIf(req.IsActive != nil, "is_active = ?", req.GetIsActive()).
		AndIf(req.GetBrand() != "", "? IN (brand_en, brand_ar)", fold.Text(req.GetBrand())).
		AndIf(req.MinPriceFils != nil, "coalesce(discount_price_fils, price_fils) >= ?", req.GetMinPriceFils()).
		AndIf(req.MaxPriceFils != nil, "coalesce(discount_price_fils, price_fils) <= ?", req.GetMaxPriceFils()).
		AndIf(req.InStock != nil, "(NOT track_stock OR coalesce(stock_qty, 1) > 0) = ?", req.GetInStock())
	for i, key := range []*string{req.Sku, req.ExternalId, req.Barcode} {
		if key != nil {
			withKey(filter, []string{"sku", "external_id", "barcode"}[i], valid.Identifier(*key))
		}
	}
	if req.GetCategory() == "" {
		return filter, nil
	}
	ids, err := findCategories(tx, caller.Shop.ID, req.GetCategory())
	if len(ids) == 0 {
		return filter.And("FALSE"), err
	}
	links := store.In(new(store.Filter), "category_id", ids)
	return filter.And("EXISTS (SELECT 1 FROM product_categories"+links.And("product_id = products.id").SQL()+")", links.Args...), nil
}

// All yields every product that the caller may see, a page at a time.
func (s *Service) All(ctx context.Context, caller *shop.Caller) iter.Seq2[*jisrv1.Product, error] {
	return func(yield func(*jisrv1.Product, error) bool) {
		for req := (&jisrv1.ListProductsRequest{}); ; {
			page, err := s.List(ctx, caller, req)
			if err != nil {
				yield(nil, err)
				return
			}
			for _, p := range page.GetProducts() {
				if !yield(p, nil) {
					return
				}
			}
			if req.PageToken = page.GetNextPageToken(); req.GetPageToken() == "" {
				return
			}
		}
	}
}

// Get returns one product by its SKU.
func (s *Service) Get(ctx context.Context, caller *shop.Caller, req *jisrv1.GetProductRequest) (*jisrv1.GetProductResponse, error) {
	return store.Query(ctx, s.DB, func(tx *store.Tx) (*jisrv1.GetProductResponse, error) {
		r, err := bySKU(tx, caller.Shop.ID, valid.Identifier(req.GetSku()))
		if err != nil || r == nil || isStorefront(caller) && !r.GetIsActive() {
			return nil, store.Missing(err, "There is no product with the sku %s.", fault.Quote(req.GetSku()))
		}
		return &jisrv1.GetProductResponse{Product: shownTo(caller, r.Product)}, nil
	})
}

// shownTo removes, in place, the metadata that the caller may not see.
func shownTo(caller *shop.Caller, p *jisrv1.Product) *jisrv1.Product {
	if isStorefront(caller) {
		p.MetadataJson = caller.Shop.Surfaced(p.GetMetadataJson())
	}
	return p
}

// Suggest returns the SKU of the active product that best matches the first of
// the texts to match any, or nil.
func Suggest(tx *store.Tx, shopID int64, texts []string) (*string, error) {
	for _, text := range texts {
		best, _, err := pageOf(tx, shopID, store.Where("shop_id = ? AND is_active", shopID), &jisrv1.ListProductsRequest{Q: cmp.Or(valid.Identifier(text), "-"), PageSize: 1})
		if err != nil {
			return nil, err
		}
		if len(best) > 0 {
			return &best[0].Sku, nil
		}
	}
	return nil, nil
}

// Names returns what events may have called the product with this SKU.
func Names(tx *store.Tx, in shop.Shop, sku string) ([]string, error) {
	r, err := bySKU(tx, in.ID, sku)
	if r == nil {
		return []string{sku}, err
	}
	return []string{sku, r.identifier(enum.Name(in.GetMatchKey()))}, nil
}
