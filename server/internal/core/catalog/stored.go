package catalog

import (
	"google.golang.org/protobuf/proto"

	jisrv1 "github.com/jisr-hub/jisr/gen/jisr/v1"
	"github.com/jisr-hub/jisr/server/internal/base/fold"
	"github.com/jisr-hub/jisr/server/internal/base/store"
)

// storedProduct is a row of the products table.
type storedProduct struct {
	*jisrv1.Product
	// id is 0 until the product is first saved.
	id int64

	contentGuard guard
	priceGuard   guard
	stockGuard   guard

	// takenSince is the first order to take stock since the connector wrote it.
	takenSince int64
	searchRank int64
}

func newStoredProduct() *storedProduct {
	return &storedProduct{Product: &jisrv1.Product{}}
}

func (p *storedProduct) isNew() bool { return p.id == 0 }

// clone returns a copy to change. Its lists are shared: replace them, never edit them.
func (p *storedProduct) clone() *storedProduct {
	next := *p
	next.Product = shallowCopy(p.Product)
	return &next
}

// shallowCopy copies the fields that are stored.
func shallowCopy(p *jisrv1.Product) *jisrv1.Product {
	next := textOf(p)
	next.Sku = p.GetSku()
	next.ExternalId = p.ExternalId
	next.Barcode = p.Barcode
	next.PriceFils = p.PriceFils
	next.DiscountPriceFils = p.DiscountPriceFils
	next.StockQty = p.StockQty
	next.TrackStock = p.TrackStock
	next.IsActive = p.IsActive
	next.ContentVersion = p.GetContentVersion()
	next.UpdatedAt = p.GetUpdatedAt()
	return next
}

// textOf returns the fields of a product that are stored together, in the content column.
func textOf(p *jisrv1.Product) *jisrv1.Product {
	return &jisrv1.Product{
		TitleEn:       p.GetTitleEn(),
		TitleAr:       p.GetTitleAr(),
		DescEn:        p.GetDescEn(),
		DescAr:        p.GetDescAr(),
		CategoryPaths: p.GetCategoryPaths(),
		Brand:         p.GetBrand(),
		ImgUrls:       p.GetImgUrls(),
		MetadataJson:  p.GetMetadataJson(),
	}
}

const (
	basicColumns = `
		id, sku, external_id, barcode,
		price_fils, discount_price_fils, stock_qty, track_stock, is_active,
		price_at, price_fence,
		stock_at, stock_fence, stock_taken_since`
	wholeColumns = basicColumns + `,
		content_version, content_at, content_fence,
		updated_at, search_rank, content`

	selectWithoutContent = "SELECT " + basicColumns + " FROM products"
	selectWhole          = "SELECT " + wholeColumns + " FROM products"
)

// projection is how much of a product to read.
type projection struct {
	// query goes up to the WHERE.
	query string
	scan  func(store.Row) (*storedProduct, error)
}

var (
	whole = projection{query: selectWhole, scan: scanWhole}
	// withoutContent is enough for a change of stock, and spares it the text.
	withoutContent = projection{query: selectWithoutContent, scan: scanWithoutContent}
)

// basicTargets returns where to scan basicColumns.
func (p *storedProduct) basicTargets() []any {
	return []any{
		&p.id, &p.Sku, &p.ExternalId, &p.Barcode,
		&p.PriceFils, &p.DiscountPriceFils, &p.StockQty, &p.TrackStock, &p.IsActive,
		store.Time(&p.priceGuard.occurredAt), &p.priceGuard.afterBatch,
		store.Time(&p.stockGuard.occurredAt), &p.stockGuard.afterBatch, store.ZeroIfNull(&p.takenSince),
	}
}

func scanWithoutContent(row store.Row) (*storedProduct, error) {
	p := newStoredProduct()
	err := row.Scan(p.basicTargets()...)
	return p, err
}

func scanWhole(row store.Row) (*storedProduct, error) {
	p := newStoredProduct()
	targets := append(p.basicTargets(),
		&p.ContentVersion, store.Time(&p.contentGuard.occurredAt), &p.contentGuard.afterBatch,
		store.Timestamp(&p.UpdatedAt), &p.searchRank, store.Proto(p.Product),
	)
	err := row.Scan(targets...)
	return p, err
}

// loadBySKU returns nil if there is no such product.
func loadBySKU(tx *store.Tx, shopID int64, sku string) (*storedProduct, error) {
	filter := withKey(store.Where("shop_id = ?", shopID), columnSKU, sku)
	p, _, err := store.One(tx, scanWhole, selectWhole+filter.SQL(), filter.Args...)
	return p, err
}

// loadByID returns nil if there is no such product.
func loadByID(tx *store.Tx, id int64) (*storedProduct, error) {
	p, _, err := store.One(tx, scanWhole, selectWhole+" WHERE id = ?", id)
	return p, err
}

const (
	savedColumns = `(
		sku, external_id, barcode,
		price_fils, discount_price_fils, stock_qty, track_stock, is_active,
		content_version, content_at, content_fence,
		price_at, price_fence,
		stock_at, stock_fence, stock_taken_since,
		updated_at, search_rank,
		brand_en, brand_ar,
		content, shop_id)`
	savedPlaceholders = "(?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?)"

	insertProduct = "INSERT INTO products " + savedColumns + " VALUES " + savedPlaceholders
	updateProduct = "UPDATE products SET " + savedColumns + " = " + savedPlaceholders + " WHERE id = ?"
)

// save inserts a new product, which gives it its id, or updates one that was read whole.
func (p *storedProduct) save(tx *store.Tx, shopID int64) error {
	content, err := proto.Marshal(textOf(p.Product))
	if err != nil {
		return err
	}
	values := []any{
		p.GetSku(), p.ExternalId, p.Barcode,
		p.PriceFils, p.DiscountPriceFils, p.StockQty, p.GetTrackStock(), p.GetIsActive(),
		p.GetContentVersion(), p.contentGuard.occurredAt, p.contentGuard.afterBatch,
		p.priceGuard.occurredAt, p.priceGuard.afterBatch,
		p.stockGuard.occurredAt, p.stockGuard.afterBatch, store.NullIfZero(p.takenSince),
		p.GetUpdatedAt().AsTime(), p.searchRank,
		foldedOrNull(p.GetBrand().GetEn()), foldedOrNull(p.GetBrand().GetAr()),
		content, shopID,
	}

	if p.isNew() {
		p.id, err = tx.Insert(insertProduct, values...)
		return err
	}
	return tx.Exec(updateProduct, append(values, p.id)...)
}

func foldedOrNull(text string) any { return store.NullIfZero(fold.Text(text)) }
