package catalog

import (
	"context"
	"iter"
	"time"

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

// Service reads catalogs, and deletes them.
type Service struct {
	DB      *store.DB
	Changes *change.Log
}

var products = store.Listing[*storedProduct]{
	Select: shown.query,
	Key:    "id",
	Scan:   shown.scan,
	KeyOf:  func(p *storedProduct) int64 { return p.id },
}

// List returns a page of the products that the caller may see.
func (s *Service) List(
	ctx context.Context,
	caller *shop.Caller,
	req *jisrv1.ListProductsRequest,
) (*jisrv1.ListProductsResponse, error) {
	return store.Query(ctx, s.DB, func(tx *store.Tx) (*jisrv1.ListProductsResponse, error) {
		filter, err := listFilter(tx, caller, req)
		if err != nil {
			return nil, err
		}
		page, nextToken, err := readPage(tx, caller.Shop.ID, filter, req)
		if err != nil {
			return nil, err
		}

		res := &jisrv1.ListProductsResponse{NextPageToken: nextToken}
		for _, p := range page {
			res.Products = append(res.Products, shownTo(caller, p, tx.Now))
		}
		return res, nil
	})
}

// readPage returns a page and the next one's token: by id, or the best first if the request is a search.
func readPage(
	tx *store.Tx,
	shopID int64,
	filter *store.Filter,
	req *jisrv1.ListProductsRequest,
) ([]*storedProduct, string, error) {
	if valid.Blank(req.GetQ()) {
		return products.Page(tx, filter, req)
	}

	ids, nextToken, err := search.Find(tx, shopID, req.GetQ(), filter, req)
	if err != nil {
		return nil, "", err
	}
	page := make([]*storedProduct, len(ids))
	for i, id := range ids {
		page[i], err = loadByID(tx, shown, id)
		if err != nil {
			return nil, "", err
		}
	}
	return page, nextToken, nil
}

func listFilter(tx *store.Tx, caller *shop.Caller, req *jisrv1.ListProductsRequest) (*store.Filter, error) {
	// Whatever can be ordered counts as in stock.
	const inStock = "(NOT track_stock OR allow_backorder OR coalesce(stock_qty, 1) > 0)"

	filter := store.Where("shop_id = ?", caller.Shop.ID)
	filter.AndIf(caller.FacesShoppers(), "is_active")
	filter.AndIf(req.IsActive != nil, "is_active = ?", req.GetIsActive())
	filter.AndIf(req.GetBrand() != "", "? IN (brand_en, brand_ar)", fold.Text(req.GetBrand()))
	filter.AndIf(req.MinPriceFils != nil, chargedPriceSQL+" >= ?", tx.Now, tx.Now, req.GetMinPriceFils())
	filter.AndIf(req.MaxPriceFils != nil, chargedPriceSQL+" <= ?", tx.Now, tx.Now, req.GetMaxPriceFils())
	filter.AndIf(req.InStock != nil, inStock+" = ?", req.GetInStock())

	if req.VariantGroup != nil {
		filter.And("variant_group = ?", valid.Identifier(req.GetVariantGroup()))
	}
	if req.Sku != nil {
		withKey(filter, columnSKU, valid.Identifier(req.GetSku()))
	}
	if req.ExternalId != nil {
		withKey(filter, columnExternalID, valid.Identifier(req.GetExternalId()))
	}
	if req.Barcode != nil {
		withKey(filter, columnBarcode, valid.Identifier(req.GetBarcode()))
	}

	if req.GetCategory() == "" {
		return filter, nil
	}
	categoryIDs, err := findCategories(tx, caller.Shop.ID, req.GetCategory())
	if err != nil {
		return nil, err
	}
	return inCategories(filter, categoryIDs), nil
}

// inCategories narrows a filter to the products under any of the categories.
func inCategories(filter *store.Filter, categoryIDs []int64) *store.Filter {
	if len(categoryIDs) == 0 {
		return filter.And("FALSE")
	}
	links := store.In(new(store.Filter), "category_id", categoryIDs)
	links.And("product_id = products.id")
	return filter.And("EXISTS (SELECT 1 FROM product_categories"+links.SQL()+")", links.Args...)
}

// All yields every product that the caller may see, a page at a time.
func (s *Service) All(ctx context.Context, caller *shop.Caller) iter.Seq2[*jisrv1.Product, error] {
	return func(yield func(*jisrv1.Product, error) bool) {
		req := &jisrv1.ListProductsRequest{}
		for {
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

			if page.GetNextPageToken() == "" {
				return
			}
			req.PageToken = page.GetNextPageToken()
		}
	}
}

// Get returns one product by its SKU.
func (s *Service) Get(
	ctx context.Context,
	caller *shop.Caller,
	req *jisrv1.GetProductRequest,
) (*jisrv1.GetProductResponse, error) {
	return store.Query(ctx, s.DB, func(tx *store.Tx) (*jisrv1.GetProductResponse, error) {
		p, err := loadBySKU(tx, shown, caller.Shop.ID, valid.Identifier(req.GetSku()))
		if err != nil {
			return nil, err
		}
		if p == nil || (caller.FacesShoppers() && !p.GetIsActive()) {
			return nil, fault.New(fault.NotFound, "There is no product with the sku %s.", fault.Quote(req.GetSku()))
		}
		return &jisrv1.GetProductResponse{Product: shownTo(caller, p, tx.Now)}, nil
	})
}

// shownTo returns what the caller may see of a product, which it changes in place.
func shownTo(caller *shop.Caller, p *storedProduct, now time.Time) *jisrv1.Product {
	p.Product = ShownAt(p.Product, now)
	if caller.FacesShoppers() {
		caller.Shop.HideFromShoppers(p.Product)
	}
	keepsStock := caller.IsOwner() || caller.Role == jisrv1.Role_ROLE_CONNECTOR
	if keepsStock && p.stock.reported != nil {
		p.ReportedStockQty = p.stock.reported
		p.HeldQty = &p.stock.held
	}
	return p.Product
}

// Suggest returns the SKU of the active product that best matches the first of
// the texts to match any, or nil.
func Suggest(tx *store.Tx, shopID int64, texts []string) (*string, error) {
	for _, text := range texts {
		req := &jisrv1.ListProductsRequest{Q: valid.Identifier(text), PageSize: 1}
		if req.GetQ() == "" {
			// It would list every product.
			continue
		}

		active := store.Where("shop_id = ? AND is_active", shopID)
		best, _, err := readPage(tx, shopID, active, req)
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
	p, err := loadBySKU(tx, shown, in.ID, sku)
	if err != nil {
		return nil, err
	}
	if p == nil {
		return []string{sku}, nil
	}
	return []string{sku, p.identifier(enum.Name(in.GetMatchKey()))}, nil
}

// IsEmpty reports whether a shop has no active product, and no upload that may give it one.
func IsEmpty(tx *store.Tx, shopID int64) (bool, error) {
	hasAny, err := tx.Exists(`
		SELECT 1 FROM products WHERE shop_id = ? AND is_active
		UNION ALL
		SELECT 1 FROM batches WHERE shop_id = ? AND `+batchMayRun+` AND NOT dry_run`,
		shopID, shopID)
	if err != nil {
		return false, err
	}
	return !hasAny, nil
}
