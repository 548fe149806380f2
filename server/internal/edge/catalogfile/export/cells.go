package export

import (
	"encoding/json"
	"slices"
	"strconv"
	"strings"

	jisrv1 "github.com/jisr-hub/jisr/gen/jisr/v1"
	"github.com/jisr-hub/jisr/server/internal/base/money"
	"github.com/jisr-hub/jisr/server/internal/core/catalog"
	"github.com/jisr-hub/jisr/server/internal/edge/catalogfile/field"
)

// columns are those of a written table, in order.
var columns = []field.Field{
	field.SKU, field.ExternalID, field.Barcode,
	field.TitleEn, field.TitleAr,
	field.DescEn, field.DescAr,
	field.Price, field.Discount,
	field.StockQty, field.TrackStock, field.IsActive,
	field.BrandEn, field.BrandAr,
	field.PathsEn, field.PathsAr,
	field.Images,
	field.Metadata,
}

func columnNames(currency string) []string {
	names := make([]string, len(columns))
	for i, f := range columns {
		names[i] = f.Name(currency)
	}
	return names
}

// productCells are a product's fields as text, by field.
type productCells [field.CanonicalCount]string

func cellsOf(product *jisrv1.Product) productCells {
	return productCells{
		field.SKU:        product.GetSku(),
		field.ExternalID: product.GetExternalId(),
		field.Barcode:    product.GetBarcode(),
		field.TitleEn:    product.GetTitleEn(),
		field.TitleAr:    product.GetTitleAr(),
		field.DescEn:     product.GetDescEn(),
		field.DescAr:     product.GetDescAr(),
		field.Price:      amountText(product.PriceFils),
		field.Discount:   amountText(product.DiscountPriceFils),
		field.StockQty:   countText(product.StockQty),
		field.TrackStock: boolText(product.TrackStock),
		field.IsActive:   boolText(product.IsActive),
		field.BrandEn:    product.GetBrand().GetEn(),
		field.BrandAr:    product.GetBrand().GetAr(),
		field.PathsEn:    pathsText(product.GetCategoryPaths(), (*jisrv1.CategoryPath).GetEn),
		field.PathsAr:    pathsText(product.GetCategoryPaths(), arabicOrEnglish),
		field.Images:     imagesText(product.GetImgUrls()),
		field.Metadata:   product.GetMetadataJson(),
	}
}

// row returns the cells in the order of columns.
func (c productCells) row() []string {
	texts := make([]string, len(columns))
	for i, f := range columns {
		texts[i] = c[f]
	}
	return texts
}

func amountText(fils *int64) string {
	if fils == nil {
		return ""
	}
	return money.Format(*fils, 3)
}

func countText(count *int64) string {
	if count == nil {
		return ""
	}
	return strconv.FormatInt(*count, 10)
}

func boolText(value *bool) string {
	if value == nil {
		return ""
	}
	return strconv.FormatBool(*value)
}

var pathEscapes = strings.NewReplacer(`\`, `\\`, ",", `\,`, ">", `\>`)

// pathsText writes "Home > Cups\, Mugs, Gifts", as the canonical layout reads it.
func pathsText(paths []*jisrv1.CategoryPath, namesOf func(*jisrv1.CategoryPath) []string) string {
	texts := make([]string, len(paths))
	for i, path := range paths {
		escaped := slices.Clone(namesOf(path))
		for depth, name := range escaped {
			escaped[depth] = pathEscapes.Replace(name)
		}
		texts[i] = catalog.PathText(escaped)
	}
	return strings.Join(texts, ", ")
}

func arabicOrEnglish(path *jisrv1.CategoryPath) []string {
	if len(path.GetAr()) == 0 {
		return path.GetEn()
	}
	return path.GetAr()
}

// imagesText joins addresses with bars, or writes a JSON array where that would be misread.
func imagesText(urls []string) string {
	joined := strings.Join(urls, "|")
	hasOwnBar := slices.ContainsFunc(urls, func(url string) bool { return strings.Contains(url, "|") })
	if !hasOwnBar && !strings.HasPrefix(joined, `["`) {
		return joined
	}
	list, _ := json.Marshal(urls) // Strings always encode.
	return string(list)
}
