// Package catalog keeps products and categories: how they are checked, matched,
// protected from late writes, and read.
package catalog

import (
	"strings"
	"time"
	"unicode"

	"google.golang.org/protobuf/proto"

	jisrv1 "github.com/jisr-hub/jisr/gen/jisr/v1"
	"github.com/jisr-hub/jisr/server/internal/base/fold"
	"github.com/jisr-hub/jisr/server/internal/base/store"
)

// record is a product's row.
type record struct {
	id int64
	*jisrv1.Product
	content, price, stock guard
	// takenSince is the first order to take stock since the connector wrote it.
	takenSince int64
	searchRank int64
}

func newRecord() *record { return &record{Product: &jisrv1.Product{}} }

// guard protects one part of a product from writes that are older than its value.
type guard struct {
	// at is the occurred_at that last wrote the part.
	at time.Time
	// fence is the newest batch whose file is older than the part.
	fence int64
}

const (
	// selectCounts is enough for a change of stock, and spares it the text.
	selectCounts = "SELECT " + countColumns + " FROM products"
	selectWhole  = "SELECT " + countColumns + ", " + contentColumns + " FROM products"

	countColumns = `id, sku, external_id, barcode, price_fils, discount_price_fils, stock_qty, track_stock, is_active,
		price_at, price_fence, stock_at, stock_fence, stock_taken_since`
	contentColumns = "content_version, content_at, content_fence, updated_at, search_rank, content"
)

func (r *record) countColumns() []any {
	return []any{
		&r.id, &r.Sku, &r.ExternalId, &r.Barcode, &r.PriceFils, &r.DiscountPriceFils, &r.StockQty, &r.TrackStock, &r.IsActive,
		store.Time(&r.price.at), &r.price.fence, store.Time(&r.stock.at), &r.stock.fence, store.ZeroIfNull(&r.takenSince),
	}
}

func scanCounts(row store.Row) (*record, error) {
	r := newRecord()
	return r, row.Scan(r.countColumns()...)
}

func scanWhole(row store.Row) (*record, error) {
	r := newRecord()
	return r, row.Scan(append(r.countColumns(), &r.ContentVersion,
		store.Time(&r.content.at), &r.content.fence, store.Timestamp(&r.UpdatedAt), &r.searchRank, store.Proto(r.Product))...)
}

// textOf returns the fields of a product that are stored together as its content.
func textOf(p *jisrv1.Product) *jisrv1.Product {
	return &jisrv1.Product{
		TitleEn: p.GetTitleEn(), TitleAr: p.GetTitleAr(), DescEn: p.GetDescEn(), DescAr: p.GetDescAr(),
		CategoryPaths: p.GetCategoryPaths(), Brand: p.GetBrand(), ImgUrls: p.GetImgUrls(), MetadataJson: p.GetMetadataJson(),
	}
}

// clone returns a copy to change. Its lists are shared: replace them, never edit them.
func (r *record) clone() *record {
	next := *r
	next.Product = textOf(r.Product)
	next.Sku, next.ExternalId, next.Barcode = r.GetSku(), r.ExternalId, r.Barcode
	next.PriceFils, next.DiscountPriceFils, next.StockQty = r.PriceFils, r.DiscountPriceFils, r.StockQty
	next.TrackStock, next.IsActive = r.TrackStock, r.IsActive
	next.ContentVersion, next.UpdatedAt = r.GetContentVersion(), r.GetUpdatedAt()
	return &next
}

// save inserts or updates a record that was read whole.
func (r *record) save(tx *store.Tx, shopID int64) error {
	content, err := proto.Marshal(textOf(r.Product))
	if err != nil {
		return err
	}
	const columns = `(sku, external_id, barcode, price_fils, discount_price_fils, stock_qty, track_stock, is_active, content_version,
		content_at, content_fence, price_at, price_fence, stock_at, stock_fence, stock_taken_since, updated_at,
		search_rank, brand_en, brand_ar, content, shop_id)`
	const places = "(?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?)"
	values := []any{
		r.GetSku(), r.ExternalId, r.Barcode, r.PriceFils, r.DiscountPriceFils, r.StockQty, r.GetTrackStock(), r.GetIsActive(), r.GetContentVersion(),
		r.content.at, r.content.fence, r.price.at, r.price.fence, r.stock.at, r.stock.fence, store.NullIfZero(r.takenSince),
		r.GetUpdatedAt().AsTime(), r.searchRank,
		store.NullIfZero(fold.Text(r.GetBrand().GetEn())), store.NullIfZero(fold.Text(r.GetBrand().GetAr())), content, shopID,
	}
	if r.id == 0 {
		r.id, err = tx.Insert("INSERT INTO products "+columns+" VALUES "+places, values...)
		return err
	}
	return tx.Exec("UPDATE products SET "+columns+" = "+places+" WHERE id = ?", append(values, r.id)...)
}

// keyInAnyCase is a term that finds, by index, an identifier and its twins. It takes lowerASCII of it.
func keyInAnyCase(column string) string {
	return column + " IS NOT NULL AND lower(" + column + ") = ?"
}

// lowerASCII is the databases' lower(), on columns that compare by byte.
func lowerASCII(text string) string {
	return strings.Map(func(c rune) rune {
		if c <= unicode.MaxASCII {
			return unicode.ToLower(c)
		}
		return c
	}, text)
}

// withKey narrows a filter to the products with exactly this identifier.
func withKey(filter *store.Filter, column, value string) *store.Filter {
	return filter.And(keyInAnyCase(column)+" AND "+column+" = ?", lowerASCII(value), value)
}

func bySKU(tx *store.Tx, shopID int64, sku string) (*record, error) {
	filter := withKey(store.Where("shop_id = ?", shopID), "sku", sku)
	r, _, err := store.One(tx, scanWhole, selectWhole+filter.SQL(), filter.Args...)
	return r, err
}

func byID(tx *store.Tx, id int64) (*record, error) {
	r, _, err := store.One(tx, scanWhole, selectWhole+" WHERE id = ?", id)
	return r, err
}

func equal[T comparable](a, b *T) bool {
	return a == b || a != nil && b != nil && *a == *b
}
