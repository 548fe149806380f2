// Package field names what a column of a catalog file can hold.
package field

import (
	"slices"
	"strings"

	"github.com/jisr-hub/jisr/server/internal/core/catalog"
)

// Field is what a column holds.
type Field int

// The fields are in groups, which their order keeps apart.
const (
	// The canonical fields that hold a single value.
	SKU Field = iota
	ExternalID
	Barcode
	TitleEn
	TitleAr
	DescEn
	DescAr
	PriceFils
	Price
	DiscountFils
	Discount
	StockQty
	TrackStock
	IsActive
	BrandEn
	BrandAr
	VariantGroup
	AllowBackorder
	SaleFrom
	SaleTo
	// ScheduledFils is the price of a sale that does not run now, as the hub's reads give it.
	ScheduledFils

	// The canonical fields that hold a list or an object.
	Brand
	PathsEn
	PathsAr
	Images
	Metadata
	VariantOptions

	// These fold into metadata. A foreign amount is in another currency than the shop's.
	Extra
	ForeignPrice
	ForeignDiscount

	// These occur only in a platform's layout. Title and Desc are in either language.
	Title
	Desc
	ShortDesc
	Kind
	Family
	Status
	Tracker
	TrackerDefault
	Availability
	Gallery
	StoreView
	Variations
	Attributes
	BackorderDefault
	Language
	Translations
	Surcharge
	DiscountMode
	DiscountValue
	CompareAt
)

// These count the fields of the first group and of the first two, to size an array or to range over.
const (
	SingleCount    = Brand
	CanonicalCount = Extra
)

// names end in "_" where the shop's currency follows.
var names = [CanonicalCount]string{
	SKU:          "sku",
	ExternalID:   "external_id",
	Barcode:      "barcode",
	TitleEn:      "title_en",
	TitleAr:      "title_ar",
	DescEn:       "desc_en",
	DescAr:       "desc_ar",
	PriceFils:    "price_fils",
	Price:        "price_",
	DiscountFils: "discount_price_fils",
	Discount:     "discount_price_",
	StockQty:     "stock_qty",
	TrackStock:   "track_stock",
	IsActive:     "is_active",
	BrandEn:      "brand_en",
	BrandAr:      "brand_ar",
	Brand:        "brand",
	PathsEn:      "category_paths",
	PathsAr:      "category_paths_ar",
	Images:       "img_urls",
	Metadata:     "metadata",

	VariantGroup:   "variant_group",
	VariantOptions: "variant_options",
	AllowBackorder: "allow_backorder",
	SaleFrom:       "discount_starts_at",
	SaleTo:         "discount_ends_at",
	ScheduledFils:  "scheduled_discount_price_fils",
}

var writes = map[Field]catalog.Fields{
	SKU:          catalog.SKU,
	Barcode:      catalog.Barcode,
	TitleEn:      catalog.TitleEn,
	TitleAr:      catalog.TitleAr,
	DescEn:       catalog.DescEn,
	DescAr:       catalog.DescAr,
	PriceFils:    catalog.Price,
	Price:        catalog.Price,
	DiscountFils: catalog.Discount,
	Discount:     catalog.Discount,
	TrackStock:   catalog.TrackStock,
	IsActive:     catalog.IsActive,
	BrandEn:      catalog.BrandEn,
	BrandAr:      catalog.BrandAr,
	Brand:        catalog.BrandEn | catalog.BrandAr,
	PathsEn:      catalog.Categories,
	Images:       catalog.Images,
	Metadata:     catalog.Metadata,
	Extra:        catalog.Metadata,

	VariantGroup:   catalog.VariantGroup,
	VariantOptions: catalog.VariantOptions,
	SaleFrom:       catalog.SaleStart,
	SaleTo:         catalog.SaleEnd,
	AllowBackorder: catalog.Backorder,
	ScheduledFils:  catalog.Discount,
}

// Named returns the canonical field whose BaseName this is, or -1.
func Named(name string) Field {
	return Field(slices.Index(names[:], name))
}

// Name returns the column name of a canonical field, in a shop of this currency.
func (f Field) Name(currency string) string {
	if f == Price || f == Discount {
		return names[f] + strings.ToLower(currency)
	}
	return names[f]
}

// BaseName is Name without the currency, which only Price and Discount have.
func (f Field) BaseName() string {
	return names[f]
}

// Writes returns the fields of a product that a column of f is given for.
func (f Field) Writes() catalog.Fields {
	return writes[f]
}

// IsCanonical reports whether the canonical layout has a column for f.
func (f Field) IsCanonical() bool {
	return f >= 0 && f < CanonicalCount
}

// IsSingle reports whether f is canonical and holds a single value.
func (f Field) IsSingle() bool {
	return f >= 0 && f < SingleCount
}

// IsIdentifier reports whether f can identify a product.
func (f Field) IsIdentifier() bool {
	return f == SKU || f == ExternalID || f == Barcode
}

// IsNumber reports whether f is an amount or a count.
func (f Field) IsNumber() bool {
	switch f {
	case PriceFils, Price, DiscountFils, Discount, ScheduledFils, StockQty:
		return true
	default:
		return false
	}
}
