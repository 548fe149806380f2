package catalog

import (
	"slices"
	"time"

	jisrv1 "github.com/jisr-hub/jisr/gen/jisr/v1"
	"github.com/jisr-hub/jisr/server/internal/base/fold"
	"github.com/jisr-hub/jisr/server/internal/base/valid"
)

// Fields is a set of a product's fields. Stock and the external id are not among
// them, since leaving those unset always keeps them.
type Fields uint

// The fields. Batches store these bits, so a new one goes last.
const (
	SKU Fields = 1 << iota
	Barcode
	TitleEn
	TitleAr
	DescEn
	DescAr
	Price
	Discount
	TrackStock
	IsActive
	Categories
	BrandEn
	BrandAr
	Images
	Metadata
	VariantGroup
	VariantOptions
	// A sale's dates are written only with its price.
	SaleStart
	SaleEnd
	Backorder

	AllFields     = Backorder<<1 - 1
	priceFields   = Price | Discount | SaleStart | SaleEnd
	contentFields = AllFields &^ priceFields
)

// has reports whether the set has all of these fields.
func (f Fields) has(fields Fields) bool { return f&fields == fields }

// Input is a product to write. With only Product set, it is the full state.
type Input struct {
	*jisrv1.Product
	// Omitted are the fields that keep their stored value.
	Omitted Fields
	// StandIns are names copied from the other language. They never replace a
	// real translation.
	StandIns Fields
	// MustExist refuses a product that is not in the catalog.
	MustExist bool
	// AddsMetadata keeps the stored keys that the input lacks.
	AddsMetadata bool
	// AddsCategories keeps the stored categories beside the input's.
	AddsCategories bool
	// Available says that there is stock, but not how much: a stored 0 becomes unknown.
	Available bool
}

// PutOnSale makes an input that does not say whether its product is active say that it is.
func (in *Input) PutOnSale() {
	in.Omitted &^= IsActive
}

// givenParts returns the parts of a product that the input would write. A new product
// takes its content even from an input that would leave all of a stored one's alone.
func (in *Input) givenParts(old *storedProduct) parts {
	return parts{
		content:  old.isNew() || !in.Omitted.has(contentFields),
		price:    !in.Omitted.has(Price),
		discount: !in.Omitted.has(Discount),
		stock:    in.StockQty != nil || (in.Available && old.GetStockQty() == 0),
	}
}

// fullState returns what results from writing the input over a stored product.
func (in *Input) fullState(old *storedProduct, now time.Time) (*jisrv1.Product, error) {
	alreadyFull := in.Omitted == 0 && in.StandIns == 0 && !in.AddsMetadata && !in.AddsCategories
	if old.isNew() || alreadyFull {
		return in.Product, nil
	}

	realNames := realTitles(old.Product) | realBrandNames(old.Product, in.Product)
	kept := in.Omitted | (in.StandIns & realNames)
	p := withStoredFields(in.Product, old.Product, kept)
	setDiscount(p, discountOf(in.Product).over(discountOf(old.Product), kept, now))

	if in.AddsCategories && !kept.has(Categories) {
		p.CategoryPaths = slices.Concat(old.GetCategoryPaths(), p.GetCategoryPaths())
	}
	if in.AddsMetadata && !kept.has(Metadata) {
		p.MetadataJson = mergeMetadata(old.GetMetadataJson(), p.GetMetadataJson())
		if err := valid.Check(&jisrv1.Product{MetadataJson: p.GetMetadataJson()}); err != nil {
			return nil, err
		}
	}
	if err := checkTextSize(p); err != nil {
		return nil, err
	}
	return p, nil
}

// withStoredFields returns a copy of the given product, in which the kept fields, but for the
// discount, are the stored one's.
func withStoredFields(given, stored *jisrv1.Product, kept Fields) *jisrv1.Product {
	p := shallowCopy(given)
	setIf(kept.has(SKU), &p.Sku, stored.GetSku())
	setIf(kept.has(Barcode), &p.Barcode, stored.Barcode)
	setIf(kept.has(TitleEn), &p.TitleEn, stored.GetTitleEn())
	setIf(kept.has(TitleAr), &p.TitleAr, stored.GetTitleAr())
	setIf(kept.has(DescEn), &p.DescEn, stored.GetDescEn())
	setIf(kept.has(DescAr), &p.DescAr, stored.GetDescAr())
	setIf(kept.has(Price), &p.PriceFils, stored.PriceFils)
	setIf(kept.has(VariantGroup), &p.VariantGroup, stored.GetVariantGroup())
	setIf(kept.has(VariantOptions), &p.VariantOptions, stored.GetVariantOptions())
	setIf(kept.has(Backorder), &p.AllowBackorder, stored.GetAllowBackorder())
	setIf(kept.has(TrackStock), &p.TrackStock, stored.TrackStock)
	setIf(kept.has(IsActive), &p.IsActive, stored.IsActive)
	setIf(kept.has(Categories), &p.CategoryPaths, stored.GetCategoryPaths())
	setIf(kept.has(Images), &p.ImgUrls, stored.GetImgUrls())
	setIf(kept.has(Metadata), &p.MetadataJson, stored.GetMetadataJson())

	brand := &jisrv1.Brand{En: given.GetBrand().GetEn(), Ar: given.GetBrand().GetAr()}
	setIf(kept.has(BrandEn), &brand.En, stored.GetBrand().GetEn())
	setIf(kept.has(BrandAr), &brand.Ar, stored.GetBrand().GetAr())
	p.Brand = tidyBrand(brand)
	return p
}

func setIf[T any](condition bool, field *T, value T) {
	if condition {
		*field = value
	}
}

// realTitles returns the stored titles that are no copy of the other language.
func realTitles(stored *jisrv1.Product) Fields {
	switch {
	case stored.GetTitleEn() != stored.GetTitleAr():
		return TitleEn | TitleAr
	case fold.MostlyArabic(stored.GetTitleAr()):
		return TitleAr
	default:
		return TitleEn
	}
}

// realBrandNames counts the stored brand's names as real only while the brand is the same.
func realBrandNames(stored, given *jisrv1.Product) Fields {
	name := given.GetBrand().GetEn()
	if name == stored.GetBrand().GetEn() || name == stored.GetBrand().GetAr() {
		return BrandEn | BrandAr
	}
	return 0
}
