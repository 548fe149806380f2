package catalog

import (
	"cmp"
	"maps"
	"slices"
	"strconv"
	"strings"

	"github.com/go-json-experiment/json/jsontext"

	jisrv1 "github.com/jisr-hub/jisr/gen/jisr/v1"
	"github.com/jisr-hub/jisr/server/internal/base/enum"
	"github.com/jisr-hub/jisr/server/internal/base/fault"
	"github.com/jisr-hub/jisr/server/internal/base/money"
	"github.com/jisr-hub/jisr/server/internal/base/valid"
	"github.com/jisr-hub/jisr/server/internal/base/wire"
)

const maxTextBytes = 256 << 10

// Keyed is anything that names a product.
type Keyed interface {
	GetSku() string
	GetExternalId() string
	GetBarcode() string
}

// KeyOrBlank returns the value of the shop's match key in data.
func KeyOrBlank(shop *jisrv1.Shop, data Keyed) string {
	switch shop.GetMatchKey() {
	case jisrv1.MatchKey_MATCH_KEY_EXTERNAL_ID:
		return valid.Identifier(data.GetExternalId())
	case jisrv1.MatchKey_MATCH_KEY_BARCODE:
		return valid.Identifier(data.GetBarcode())
	}
	return valid.Identifier(data.GetSku())
}

// Key is KeyOrBlank for data that must have one.
func Key(shop *jisrv1.Shop, data Keyed) (string, error) {
	key := KeyOrBlank(shop, data)
	if key == "" {
		name := enum.Name(shop.GetMatchKey())
		return "", &fault.Error{Code: fault.Invalid, Field: name, Message: "Event is missing the match key '" + name + "'"}
	}
	return key, nil
}

// Check refuses a product that breaks a rule, and otherwise brings it, in place,
// to the form that is stored. Events and file rows both pass through it.
func (in *Input) Check(shop *jisrv1.Shop) (warnings []fault.Warning, err error) {
	p := in.Product
	tidy(p)
	if err := valid.Check(p); err != nil {
		return nil, err
	}
	for _, required := range [][2]string{{"sku", p.GetSku()}, {"title_en", p.GetTitleEn()}, {"title_ar", p.GetTitleAr()}} {
		if valid.Blank(required[1]) && !in.Merge {
			return nil, valid.Required(required[0])
		}
	}
	if _, err := Key(shop, p); err != nil {
		return nil, err
	}
	if err := checkTextSize(p); err != nil {
		return nil, err
	}
	for i, path := range p.GetCategoryPaths() {
		if err := checkPath(i, path, &warnings); err != nil {
			return nil, err
		}
	}
	if p.MetadataJson, err = checkMetadata(p.GetMetadataJson()); err != nil {
		return nil, err
	}
	if p.PriceFils, err = SettlePrice(shop, "price", p.PriceFils, p.GetPriceDecimal(), &warnings); err != nil {
		return nil, err
	}
	if p.DiscountPriceFils, err = SettlePrice(shop, "discount_price", p.DiscountPriceFils, p.GetDiscountPriceDecimal(), &warnings); err != nil {
		return nil, err
	}
	p.PriceDecimal, p.DiscountPriceDecimal = nil, nil
	return warnings, nil
}

// CheckPrices is Input.Check for a change of prices.
func CheckPrices(shop *jisrv1.Shop, c *jisrv1.PriceChanged) (warnings []fault.Warning, err error) {
	isNull := func(decimals map[string]string) bool {
		text, given := decimals[shop.GetCurrency()]
		return given && text == ""
	}
	c.ClearPrice = c.GetClearPrice() || isNull(c.GetPriceDecimal())
	c.ClearDiscountPrice = c.GetClearDiscountPrice() || isNull(c.GetDiscountPriceDecimal())
	if c.PriceFils, err = SettlePrice(shop, "price", c.PriceFils, c.GetPriceDecimal(), &warnings); err != nil {
		return nil, err
	}
	c.DiscountPriceFils, err = SettlePrice(shop, "discount_price", c.DiscountPriceFils, c.GetDiscountPriceDecimal(), &warnings)
	return warnings, err
}

func tidy(p *jisrv1.Product) {
	p.Sku = valid.Identifier(p.GetSku())
	p.ExternalId, p.Barcode = optionalIdentifier(p.GetExternalId()), optionalIdentifier(p.GetBarcode())
	p.TitleEn, p.TitleAr = strings.TrimSpace(p.GetTitleEn()), strings.TrimSpace(p.GetTitleAr())
	p.DescEn, p.DescAr = strings.TrimSpace(p.GetDescEn()), strings.TrimSpace(p.GetDescAr())
	p.Brand = tidyBrand(p.GetBrand())
	for i, url := range p.GetImgUrls() {
		p.ImgUrls[i] = strings.TrimSpace(url)
	}
	p.ImgUrls = slices.DeleteFunc(p.GetImgUrls(), func(url string) bool { return url == "" })
	for _, path := range p.GetCategoryPaths() {
		for _, names := range [][]string{path.GetEn(), path.GetAr()} {
			for i, name := range names {
				names[i] = valid.Identifier(name)
			}
		}
	}
}

func tidyBrand(brand *jisrv1.Brand) *jisrv1.Brand {
	en, ar := strings.TrimSpace(brand.GetEn()), strings.TrimSpace(brand.GetAr())
	if en == "" && ar == "" {
		return nil
	}
	return &jisrv1.Brand{En: cmp.Or(en, ar), Ar: cmp.Or(ar, en)}
}

func optionalIdentifier(text string) *string {
	if text = valid.Identifier(text); text == "" {
		return nil
	}
	return &text
}

func checkTextSize(p *jisrv1.Product) error {
	size := 0
	add := func(texts ...string) {
		for _, text := range texts {
			size += len(text)
		}
	}
	add(p.GetTitleEn(), p.GetTitleAr(), p.GetDescEn(), p.GetDescAr(), p.GetBrand().GetEn(), p.GetBrand().GetAr())
	add(p.GetImgUrls()...)
	for _, path := range p.GetCategoryPaths() {
		add(path.GetEn()...)
		add(path.GetAr()...)
	}
	if size > maxTextBytes {
		return fault.New(fault.Invalid,
			"The product has %d KiB of text (titles, 'desc_en', 'desc_ar', categories and 'img_urls'); the limit is 256 KiB.", (size+1023)>>10)
	}
	return nil
}

func checkPath(index int, path *jisrv1.CategoryPath, warnings *[]fault.Warning) error {
	if len(path.GetEn()) == 0 || slices.Contains(path.GetEn(), "") {
		return fault.Field("category_paths["+strconv.Itoa(index)+"]", "must have at least one English segment, and no blank one.")
	}
	if len(path.GetAr()) > 0 && len(path.GetAr()) != len(path.GetEn()) {
		// Pairing by position could give a category its neighbour's name.
		*warnings = append(*warnings, fault.Warn("unpaired_categories",
			"The Arabic names of the category %s do not pair up with the English, and were left out.", fault.Quote(PathText(path.GetEn()))))
		path.Ar = nil
	}
	return nil
}

func checkMetadata(text string) (string, error) {
	if text == "" {
		return "", nil
	}
	// Two levels hold it in a file or an envelope.
	if valid.TooDeep(text, 2) {
		return "", fault.Field("metadata", "nests deeper than the limit of %d levels.", valid.MaxDepth)
	}
	value := jsontext.Value(text)
	if value.Kind() != '{' || !value.IsValid(jsontext.AllowDuplicateNames(true)) {
		return "", fault.Field("metadata", "must be a JSON object of valid text.")
	}
	if text = wire.Compact(value); text == "{}" {
		return "", nil
	}
	return text, nil
}

// SettlePrice returns the fils if they were given, and else converts the decimal.
// An amount in another currency is never relabelled.
func SettlePrice(shop *jisrv1.Shop, name string, fils *int64, decimals map[string]string, warnings *[]fault.Warning) (*int64, error) {
	if len(decimals) == 0 {
		return fils, nil
	}
	own, foreign := name+"_"+strings.ToLower(shop.GetCurrency()), ""
	for _, currency := range slices.Sorted(maps.Keys(decimals)) {
		text := strings.TrimSpace(decimals[currency])
		if text == "" {
			continue
		}
		if !strings.EqualFold(currency, shop.GetCurrency()) {
			foreign = name + "_" + strings.ToLower(currency)
		} else if fils == nil {
			amount, err := money.ParsePrice(text)
			if err != nil {
				return nil, fault.Field(own, "%v: %s.", err, fault.Quote(text))
			}
			fils = &amount
		}
	}
	switch {
	case foreign != "" && fils == nil:
		return nil, fault.Field(foreign, "is not in the shop's currency, %s: send '%s' or '%s_fils'.", shop.GetCurrency(), own, name)
	case foreign != "":
		*warnings = append(*warnings, fault.Warn("foreign_price", "'%s' was left out: the shop's currency is %s.", foreign, shop.GetCurrency()))
	}
	return fils, nil
}
