package catalogfile

import (
	"slices"
	"strings"

	"github.com/jisr-hub/jisr/server/internal/core/catalog"
)

// field is what a column holds.
type field int

const (
	// These hold a single value.
	sku field = iota
	externalID
	barcode
	titleEn
	titleAr
	descEn
	descAr
	priceFils
	price
	discountFils
	discount
	stockQty
	trackStock
	isActive
	brandEn
	brandAr

	brand
	pathsEn
	pathsAr
	images
	metadata

	// These fold into metadata.
	extra
	foreignPrice
	foreignDiscount

	// These occur only in a platform's layout. title and desc are in either language.
	title
	desc
	shortDesc
	saleFrom
	saleTo
	kind
	family
	status
	tracker
	trackerDefault
	availability
	gallery
	view
	variations
	attributes

	singleFields = brand
)

// fieldNames end in "_" where the shop's currency follows.
var fieldNames = [extra]string{
	"sku", "external_id", "barcode", "title_en", "title_ar", "desc_en", "desc_ar", "price_fils", "price_",
	"discount_price_fils", "discount_price_", "stock_qty", "track_stock", "is_active", "brand_en", "brand_ar",
	"brand", "category_paths", "category_paths_ar", "img_urls", "metadata",
}

// writes says which fields of a product a column is given for.
var writes = map[field]catalog.Fields{
	sku: catalog.SKU, barcode: catalog.Barcode, titleEn: catalog.TitleEn, titleAr: catalog.TitleAr, descEn: catalog.DescEn, descAr: catalog.DescAr,
	priceFils: catalog.Price, price: catalog.Price, discountFils: catalog.Discount, discount: catalog.Discount,
	trackStock: catalog.TrackStock, isActive: catalog.IsActive, brandEn: catalog.BrandEn, brandAr: catalog.BrandAr,
	brand: catalog.BrandEn | catalog.BrandAr, pathsEn: catalog.Categories, images: catalog.Images, metadata: catalog.Metadata, extra: catalog.Metadata,
}

func (f field) name(currency string) string {
	if f == price || f == discount {
		return fieldNames[f] + strings.ToLower(currency)
	}
	return fieldNames[f]
}

func fieldNamed(name string) field { return field(slices.Index(fieldNames[:], name)) }
