package catalog

import (
	"github.com/go-json-experiment/json/jsontext"

	jisrv1 "github.com/jisr-hub/jisr/gen/jisr/v1"
	"github.com/jisr-hub/jisr/server/internal/base/fold"
	"github.com/jisr-hub/jisr/server/internal/base/valid"
	"github.com/jisr-hub/jisr/server/internal/base/wire"
)

// Fields is a set of a product's fields. Stock and the external id are not among
// them, since leaving those unset always keeps them.
type Fields uint

// The fields.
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

	AllFields     = Metadata<<1 - 1
	priceFields   = Price | Discount
	contentFields = AllFields &^ priceFields
)

// Input is a product to write. With only Product set, it is the full state.
type Input struct {
	*jisrv1.Product
	// Omitted are the fields that keep their stored value.
	Omitted Fields
	// StandIns are names copied from the other language. They never replace a
	// real translation.
	StandIns Fields
	// Merge says that the product must exist, and keeps its other metadata keys.
	Merge bool
	// Available says that there is stock, but not how much: a stored 0 becomes unknown.
	Available bool
}

// over returns the full state that results from writing the input over a record.
func (in *Input) over(old *record) (*jisrv1.Product, error) {
	if old.id == 0 || in.Omitted|in.StandIns == 0 && !in.Merge {
		return in.Product, nil
	}
	keep := in.Omitted | in.StandIns&translated(old.Product, in.Product)
	p := (&record{Product: in.Product}).clone().Product
	brand := &jisrv1.Brand{En: p.GetBrand().GetEn(), Ar: p.GetBrand().GetAr()}
	take(keep&SKU, &p.Sku, old.GetSku())
	take(keep&Barcode, &p.Barcode, old.Barcode)
	take(keep&TitleEn, &p.TitleEn, old.GetTitleEn())
	take(keep&TitleAr, &p.TitleAr, old.GetTitleAr())
	take(keep&DescEn, &p.DescEn, old.GetDescEn())
	take(keep&DescAr, &p.DescAr, old.GetDescAr())
	take(keep&Price, &p.PriceFils, old.PriceFils)
	take(keep&Discount, &p.DiscountPriceFils, old.DiscountPriceFils)
	take(keep&TrackStock, &p.TrackStock, old.TrackStock)
	take(keep&IsActive, &p.IsActive, old.IsActive)
	take(keep&Categories, &p.CategoryPaths, old.GetCategoryPaths())
	take(keep&BrandEn, &brand.En, old.GetBrand().GetEn())
	take(keep&BrandAr, &brand.Ar, old.GetBrand().GetAr())
	take(keep&Images, &p.ImgUrls, old.GetImgUrls())
	take(keep&Metadata, &p.MetadataJson, old.GetMetadataJson())
	p.Brand = tidyBrand(brand)
	if in.Merge && keep&Metadata == 0 {
		p.MetadataJson = mergeMetadata(old.GetMetadataJson(), p.GetMetadataJson())
		if err := valid.Check(&jisrv1.Product{MetadataJson: p.GetMetadataJson()}); err != nil {
			return nil, err
		}
	}
	return p, checkTextSize(p)
}

func take[T any](kept Fields, into *T, stored T) {
	if kept != 0 {
		*into = stored
	}
}

// translated returns the stored names that are real, and no copy of the other
// language. A brand's count only while the brand is the same.
func translated(old, next *jisrv1.Product) (fields Fields) {
	if differ := old.GetTitleEn() != old.GetTitleAr(); differ {
		fields = TitleEn | TitleAr
	} else if fields = TitleEn; fold.MostlyArabic(old.GetTitleAr()) {
		fields = TitleAr
	}
	if name := next.GetBrand().GetEn(); name == old.GetBrand().GetEn() || name == old.GetBrand().GetAr() {
		fields |= BrandEn | BrandAr
	}
	return fields
}

// mergeMetadata sets the keys of one object in another, in their places.
func mergeMetadata(stored, given string) string {
	fresh := map[string]jsontext.Value{}
	for key, value := range wire.Members(jsontext.Value(given)) {
		fresh[key] = value
	}
	var merged []byte
	written := map[string]bool{}
	for _, object := range []string{stored, given} {
		for key, value := range wire.Members(jsontext.Value(object)) {
			if newer, ok := fresh[key]; ok {
				value = newer
			}
			if !written[key] {
				merged, written[key] = wire.AppendMember(merged, key, value), true
			}
		}
	}
	return string(merged)
}
