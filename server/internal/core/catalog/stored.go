package catalog

import (
	"time"

	jisrv1 "github.com/jisr-hub/jisr/gen/jisr/v1"
	"github.com/jisr-hub/jisr/server/internal/base/store"
)

// storedProduct is a row of the products table. Its discount is as it was written: see [ShownAt].
type storedProduct struct {
	*jisrv1.Product
	// id is 0 until the product is first saved.
	id int64

	guards guards
	// stock gives StockQty, which is what is for sale.
	stock      stock
	searchRank int64
	// discountTurnsAt is the sale's first start or end that has not been announced, or zero.
	discountTurnsAt time.Time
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
	next.DiscountStartsAt = p.GetDiscountStartsAt()
	next.DiscountEndsAt = p.GetDiscountEndsAt()
	next.AllowBackorder = p.GetAllowBackorder()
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
		TitleEn:        p.GetTitleEn(),
		TitleAr:        p.GetTitleAr(),
		DescEn:         p.GetDescEn(),
		DescAr:         p.GetDescAr(),
		CategoryPaths:  p.GetCategoryPaths(),
		Brand:          p.GetBrand(),
		ImgUrls:        p.GetImgUrls(),
		MetadataJson:   p.GetMetadataJson(),
		VariantGroup:   p.GetVariantGroup(),
		VariantOptions: p.GetVariantOptions(),
	}
}

// loadBySKU returns nil if there is no such product.
func loadBySKU(tx *store.Tx, read projection, shopID int64, sku string) (*storedProduct, error) {
	filter := withKey(store.Where("shop_id = ?", shopID), columnSKU, sku)
	p, _, err := store.One(tx, read.scan, read.query+filter.SQL(), filter.Args...)
	return p, err
}

// loadByID returns nil if there is no such product.
func loadByID(tx *store.Tx, read projection, id int64) (*storedProduct, error) {
	p, _, err := store.One(tx, read.scan, read.query+" WHERE id = ?", id)
	return p, err
}

// save inserts a new product, which gives it its id, or updates one that was read whole.
func (p *storedProduct) save(tx *store.Tx, shopID int64) error {
	values := savedSet.values(p)
	if !p.isNew() {
		return tx.Exec(updateProduct, append(values, p.id)...)
	}

	var err error
	p.id, err = tx.Insert(insertProduct, append(values, shopID)...)
	return err
}
