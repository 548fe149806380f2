package catalog

import (
	"cmp"
	"maps"
	"slices"
	"strconv"
	"strings"

	jisrv1 "github.com/jisr-hub/jisr/gen/jisr/v1"
	"github.com/jisr-hub/jisr/server/internal/base/fault"
	"github.com/jisr-hub/jisr/server/internal/base/valid"
)

const (
	kibibyte     = 1024
	maxTextBytes = 256 * kibibyte
)

// Check refuses a product that breaks a rule, and otherwise brings it, in place,
// to the form that is stored. Events and file rows both pass through it.
func (in *Input) Check(shop *jisrv1.Shop) ([]fault.Warning, error) {
	p := in.Product
	tidy(p)
	if err := checkFigure(p.StockQty); err != nil {
		return nil, err
	}

	if err := valid.Check(p); err != nil {
		return nil, err
	}
	if missing := missingField(p, AllFields&^in.Omitted); missing != "" {
		return nil, valid.Required(missing)
	}
	if _, err := Key(shop, p); err != nil {
		return nil, err
	}
	if err := checkTextSize(p); err != nil {
		return nil, err
	}

	if value, unnamed := p.GetVariantOptions()[""]; unnamed {
		return nil, fault.Field("variant_options", "has the value %s with no name.", fault.Quote(value))
	}

	warnings, err := checkPaths(p.GetCategoryPaths())
	if err != nil {
		return nil, err
	}
	p.MetadataJson, err = checkMetadata(p.GetMetadataJson())
	if err != nil {
		return nil, err
	}
	if err := settlePrices(shop, p, &warnings); err != nil {
		return nil, err
	}
	return warnings, nil
}

func tidy(p *jisrv1.Product) {
	p.Sku = valid.Identifier(p.GetSku())
	p.ExternalId = optionalIdentifier(p.GetExternalId())
	p.Barcode = optionalIdentifier(p.GetBarcode())
	p.TitleEn = strings.TrimSpace(p.GetTitleEn())
	p.TitleAr = strings.TrimSpace(p.GetTitleAr())
	p.DescEn = strings.TrimSpace(p.GetDescEn())
	p.DescAr = strings.TrimSpace(p.GetDescAr())
	p.Brand = tidyBrand(p.GetBrand())
	p.VariantGroup = valid.Identifier(p.GetVariantGroup())
	p.VariantOptions = tidyOptions(p.GetVariantOptions())
	p.ImgUrls = tidyURLs(p.GetImgUrls())
	for _, path := range p.GetCategoryPaths() {
		tidyNames(path.GetEn())
		tidyNames(path.GetAr())
	}
}

// tidyBrand lets the name in either language stand in for the other.
func tidyBrand(brand *jisrv1.Brand) *jisrv1.Brand {
	en := strings.TrimSpace(brand.GetEn())
	ar := strings.TrimSpace(brand.GetAr())
	if en == "" && ar == "" {
		return nil
	}
	return &jisrv1.Brand{En: cmp.Or(en, ar), Ar: cmp.Or(ar, en)}
}

// tidyOptions drops an option with no value. Of two with one name, the choice is the same every time.
func tidyOptions(options map[string]string) map[string]string {
	if len(options) == 0 {
		return nil
	}
	tidied := map[string]string{}
	for _, name := range slices.Sorted(maps.Keys(options)) {
		if value := valid.Identifier(options[name]); value != "" {
			tidied[valid.Identifier(name)] = value
		}
	}
	return tidied
}

func tidyURLs(urls []string) []string {
	for i, url := range urls {
		urls[i] = strings.TrimSpace(url)
	}
	return slices.DeleteFunc(urls, func(url string) bool { return url == "" })
}

func tidyNames(names []string) {
	for i, name := range names {
		names[i] = valid.Identifier(name)
	}
}

func optionalIdentifier(text string) *string {
	identifier := valid.Identifier(text)
	if identifier == "" {
		return nil
	}
	return &identifier
}

// missingField names the first of the fields that a product needs and does not have, or is "".
func missingField(p *jisrv1.Product, among Fields) string {
	switch {
	case among.has(SKU) && valid.Blank(p.GetSku()):
		return "sku"
	case among.has(TitleEn) && valid.Blank(p.GetTitleEn()):
		return "title_en"
	case among.has(TitleAr) && valid.Blank(p.GetTitleAr()):
		return "title_ar"
	default:
		return ""
	}
}

func checkTextSize(p *jisrv1.Product) error {
	size := totalLength(p.GetTitleEn(), p.GetTitleAr(), p.GetDescEn(), p.GetDescAr())
	size += totalLength(p.GetBrand().GetEn(), p.GetBrand().GetAr())
	size += totalLength(p.GetImgUrls()...)
	for _, path := range p.GetCategoryPaths() {
		size += totalLength(path.GetEn()...)
		size += totalLength(path.GetAr()...)
	}
	if size <= maxTextBytes {
		return nil
	}

	roundedUp := (size + kibibyte - 1) / kibibyte
	return fault.New(fault.Invalid,
		"The product has %d KiB of text (titles, 'desc_en', 'desc_ar', categories and 'img_urls'); "+
			"the limit is 256 KiB.",
		roundedUp)
}

func totalLength(texts ...string) int {
	total := 0
	for _, text := range texts {
		total += len(text)
	}
	return total
}

// checkPaths also drops, in place, Arabic names that do not pair up with the English.
func checkPaths(paths []*jisrv1.CategoryPath) ([]fault.Warning, error) {
	var warnings []fault.Warning
	for i, path := range paths {
		if len(path.GetEn()) == 0 || slices.Contains(path.GetEn(), "") {
			field := "category_paths[" + strconv.Itoa(i) + "]"
			return nil, fault.Field(field, "must have at least one English segment, and no blank one.")
		}

		// Pairing by position could give a category its neighbour's name.
		if len(path.GetAr()) > 0 && len(path.GetAr()) != len(path.GetEn()) {
			path.Ar = nil
			warnings = append(warnings, fault.Warn("unpaired_categories",
				"The Arabic names of the category %s do not pair up with the English, and were left out.",
				fault.Quote(PathText(path.GetEn()))))
		}
	}
	return warnings, nil
}
