package catalog

import (
	"maps"
	"slices"

	"google.golang.org/protobuf/proto"
	"google.golang.org/protobuf/types/known/timestamppb"

	jisrv1 "github.com/jisr-hub/jisr/gen/jisr/v1"
)

// field is one value of a product that a write can change.
type field struct {
	// name is as in a product's JSON. Undo data stores it.
	name string
	// writtenAs is what an Input calls it.
	writtenAs Fields
	same      func(a, b *jisrv1.Product) bool
	isSet     func(p *jisrv1.Product) bool
	copy      func(to, from *jisrv1.Product)
}

// These are the Fields that an Input cannot omit.
const (
	externalID Fields = 1 << 29
	stockQty   Fields = 1 << 30
)

// Written returns the fields that the input gives a value of its own. Batches store it,
// so each field must keep its bit.
func (in *Input) Written() Fields {
	written := AllFields &^ in.Omitted &^ in.StandIns
	if in.ExternalId != nil {
		written |= externalID
	}
	if in.StockQty != nil {
		written |= stockQty
	}
	return written
}

// productFields has every field, in the order in which they are reported.
var productFields = []field{
	textField(columnSKU, SKU, func(p *jisrv1.Product) *string { return &p.Sku }),
	optionalField(columnExternalID, externalID, func(p *jisrv1.Product) **string { return &p.ExternalId }),
	optionalField(columnBarcode, Barcode, func(p *jisrv1.Product) **string { return &p.Barcode }),
	textField("title_en", TitleEn, func(p *jisrv1.Product) *string { return &p.TitleEn }),
	textField("title_ar", TitleAr, func(p *jisrv1.Product) *string { return &p.TitleAr }),
	textField("desc_en", DescEn, func(p *jisrv1.Product) *string { return &p.DescEn }),
	textField("desc_ar", DescAr, func(p *jisrv1.Product) *string { return &p.DescAr }),
	optionalField("price_fils", Price, func(p *jisrv1.Product) **int64 { return &p.PriceFils }),
	optionalField("discount_price_fils", Discount, func(p *jisrv1.Product) **int64 { return &p.DiscountPriceFils }),
	messageField("discount_starts_at", Discount,
		func(p *jisrv1.Product) **timestamppb.Timestamp { return &p.DiscountStartsAt }),
	messageField("discount_ends_at", Discount,
		func(p *jisrv1.Product) **timestamppb.Timestamp { return &p.DiscountEndsAt }),
	optionalField("stock_qty", stockQty, func(p *jisrv1.Product) **int64 { return &p.StockQty }),
	optionalField("track_stock", TrackStock, func(p *jisrv1.Product) **bool { return &p.TrackStock }),
	{
		name:      "allow_backorder",
		writtenAs: Backorder,
		same:      func(a, b *jisrv1.Product) bool { return a.GetAllowBackorder() == b.GetAllowBackorder() },
		isSet:     func(*jisrv1.Product) bool { return true },
		copy:      func(to, from *jisrv1.Product) { to.AllowBackorder = from.GetAllowBackorder() },
	},
	optionalField("is_active", IsActive, func(p *jisrv1.Product) **bool { return &p.IsActive }),
	{
		name:      "category_paths",
		writtenAs: Categories,
		same: func(a, b *jisrv1.Product) bool {
			return slices.EqualFunc(a.GetCategoryPaths(), b.GetCategoryPaths(), samePath)
		},
		isSet: func(p *jisrv1.Product) bool { return len(p.GetCategoryPaths()) > 0 },
		copy:  func(to, from *jisrv1.Product) { to.CategoryPaths = from.GetCategoryPaths() },
	},
	messageField("brand", BrandEn|BrandAr, func(p *jisrv1.Product) **jisrv1.Brand { return &p.Brand }),
	{
		name:      "img_urls",
		writtenAs: Images,
		same:      func(a, b *jisrv1.Product) bool { return slices.Equal(a.GetImgUrls(), b.GetImgUrls()) },
		isSet:     func(p *jisrv1.Product) bool { return len(p.GetImgUrls()) > 0 },
		copy:      func(to, from *jisrv1.Product) { to.ImgUrls = from.GetImgUrls() },
	},
	textField("metadata", Metadata, func(p *jisrv1.Product) *string { return &p.MetadataJson }),
	textField("variant_group", VariantGroup, func(p *jisrv1.Product) *string { return &p.VariantGroup }),
	{
		name:      "variant_options",
		writtenAs: VariantOptions,
		same:      func(a, b *jisrv1.Product) bool { return maps.Equal(a.GetVariantOptions(), b.GetVariantOptions()) },
		isSet:     func(p *jisrv1.Product) bool { return len(p.GetVariantOptions()) > 0 },
		copy:      func(to, from *jisrv1.Product) { to.VariantOptions = from.GetVariantOptions() },
	},
}

// fieldAt describes a field whose zero value means that it is not set.
func fieldAt[T comparable](name string, writtenAs Fields, at func(*jisrv1.Product) *T, equal func(a, b T) bool) field {
	var unset T
	return field{
		name:      name,
		writtenAs: writtenAs,
		same:      func(a, b *jisrv1.Product) bool { return equal(*at(a), *at(b)) },
		isSet:     func(p *jisrv1.Product) bool { return *at(p) != unset },
		copy:      func(to, from *jisrv1.Product) { *at(to) = *at(from) },
	}
}

func textField(name string, writtenAs Fields, at func(*jisrv1.Product) *string) field {
	return fieldAt(name, writtenAs, at, func(a, b string) bool { return a == b })
}

func optionalField[T comparable](name string, writtenAs Fields, at func(*jisrv1.Product) **T) field {
	return fieldAt(name, writtenAs, at, sameValue[T])
}

type message interface {
	comparable
	proto.Message
}

func messageField[T message](name string, writtenAs Fields, at func(*jisrv1.Product) *T) field {
	return fieldAt(name, writtenAs, at, func(a, b T) bool { return a == b || proto.Equal(a, b) })
}

func samePath(a, b *jisrv1.CategoryPath) bool {
	return slices.Equal(a.GetEn(), b.GetEn()) && slices.Equal(a.GetAr(), b.GetAr())
}

// FieldChange is what a write did to one field of a product.
type FieldChange struct {
	// Name is as in a product's JSON.
	Name string
	// Cleared says that it had a value, and now has none.
	Cleared bool
}

// changesBetween lists the fields in which two states of a product differ.
func changesBetween(before, after *jisrv1.Product) []FieldChange {
	var changes []FieldChange
	for _, f := range productFields {
		if !f.same(before, after) {
			changes = append(changes, FieldChange{Name: f.name, Cleared: !f.isSet(after)})
		}
	}
	return changes
}

// CompareFieldNames orders the names of fields as they are reported.
func CompareFieldNames(a, b string) int { return fieldIndex(a) - fieldIndex(b) }

func fieldIndex(name string) int {
	return slices.IndexFunc(productFields, func(f field) bool { return f.name == name })
}
