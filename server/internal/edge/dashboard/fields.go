package dashboard

import (
	"cmp"
	"maps"
	"slices"
	"strconv"
	"strings"

	jisrv1 "github.com/jisr-hub/jisr/gen/jisr/v1"
	"github.com/jisr-hub/jisr/server/internal/core/catalog"
)

// sheetField names a key of a column map, such as "price_jod".
func (lang translator) sheetField(key, currency string) string {
	if name, isExtra := strings.CutPrefix(key, "metadata."); isExtra {
		return lang.label("metadata") + ": " + name
	}
	return lang.label(strings.TrimSuffix(key, "_"+strings.ToLower(currency)))
}

// productField names a field of a product's JSON. Its amounts are shown in the currency, not in fils.
func (lang translator) productField(field string) string {
	return lang.label(strings.TrimSuffix(field, "_fils"))
}

// isPreviewed reports whether a previewed product has a field's value.
func isPreviewed(field string) bool {
	return !slices.Contains([]string{"desc_en", "desc_ar", "img_urls", "metadata"}, field)
}

// value words a field of a product, but for its dates. It is "" where the product has none.
func (lang translator) value(p *jisrv1.Product, field, currency string) string {
	switch field {
	case "sku":
		return p.GetSku()
	case "external_id":
		return p.GetExternalId()
	case "barcode":
		return p.GetBarcode()
	case "title_en":
		return p.GetTitleEn()
	case "title_ar":
		return p.GetTitleAr()
	case "price_fils":
		return lang.optionalPrice(p.PriceFils, currency)
	case "discount_price_fils", "scheduled_discount_price_fils":
		return lang.optionalPrice(cmp.Or(p.DiscountPriceFils, p.ScheduledDiscountPriceFils), currency)
	case "stock_qty":
		return optionalCount(p.StockQty)
	case "track_stock":
		return lang.yesOrNo(p.GetTrackStock())
	case "is_active":
		return lang.yesOrNo(p.GetIsActive())
	case "allow_backorder":
		return lang.yesOrNo(p.GetAllowBackorder())
	case "brand":
		return bothLanguages(p.GetBrand().GetEn(), p.GetBrand().GetAr())
	case "category_paths":
		return lang.categories(p.GetCategoryPaths())
	case "variant_group":
		return p.GetVariantGroup()
	case "variant_options":
		return variantOptions(p.GetVariantOptions())
	default:
		return ""
	}
}

func (lang translator) optionalPrice(fils *int64, currency string) string {
	if fils == nil {
		return ""
	}
	return lang.price(*fils, currency)
}

func optionalCount(count *int64) string {
	if count == nil {
		return ""
	}
	return strconv.FormatInt(*count, 10)
}

func (lang translator) yesOrNo(yes bool) string {
	if yes {
		return lang.text("Yes")
	}
	return lang.text("No")
}

// bothLanguages shows both, since a change may be in either.
func bothLanguages(english, arabic string) string {
	if english == "" || arabic == "" || english == arabic {
		return cmp.Or(english, arabic)
	}
	return english + " / " + arabic
}

func (lang translator) categories(paths []*jisrv1.CategoryPath) string {
	var shown []string
	for _, path := range paths {
		shown = append(shown, lang.pick(catalog.PathText(path.GetEn()), catalog.PathText(path.GetAr())))
	}
	return strings.Join(shown, " · ")
}

func variantOptions(options map[string]string) string {
	var shown []string
	for _, name := range slices.Sorted(maps.Keys(options)) {
		shown = append(shown, name+": "+options[name])
	}
	return strings.Join(shown, " · ")
}
