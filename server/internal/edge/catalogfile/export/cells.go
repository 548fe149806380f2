package export

import (
	"encoding/json"
	"maps"
	"slices"
	"strconv"
	"strings"
	"time"

	"google.golang.org/protobuf/types/known/timestamppb"

	jisrv1 "github.com/jisr-hub/jisr/gen/jisr/v1"
	"github.com/jisr-hub/jisr/server/internal/base/money"
	"github.com/jisr-hub/jisr/server/internal/base/wire"
	"github.com/jisr-hub/jisr/server/internal/core/catalog"
	"github.com/jisr-hub/jisr/server/internal/edge/catalogfile/field"
	"github.com/jisr-hub/jisr/server/internal/edge/catalogfile/layout"
)

// columns are those of a written table, in order. Programs read them by position, so a new one goes last.
var columns = slices.Concat(firstColumns, laterColumns)

var firstColumns = []field.Field{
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

// laterColumns were added after the first release.
var laterColumns = []field.Field{
	field.VariantGroup, field.VariantOptions,
	field.AllowBackorder,
	field.SaleFrom, field.SaleTo, field.ScheduledFils,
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

func cellsOf(product *jisrv1.Product, currency string) productCells {
	return productCells{
		field.SKU:        product.GetSku(),
		field.ExternalID: product.GetExternalId(),
		field.Barcode:    product.GetBarcode(),
		field.TitleEn:    product.GetTitleEn(),
		field.TitleAr:    product.GetTitleAr(),
		field.DescEn:     product.GetDescEn(),
		field.DescAr:     product.GetDescAr(),
		field.Price:      amountText(product.PriceFils, currency),
		field.Discount:   amountText(product.DiscountPriceFils, currency),
		field.StockQty:   countText(product.StockQty),
		field.TrackStock: boolText(product.TrackStock),
		field.IsActive:   boolText(product.IsActive),
		field.BrandEn:    product.GetBrand().GetEn(),
		field.BrandAr:    product.GetBrand().GetAr(),
		field.PathsEn:    pathsText(product.GetCategoryPaths(), (*jisrv1.CategoryPath).GetEn),
		field.PathsAr:    pathsText(product.GetCategoryPaths(), arabicOrEnglish),
		field.Images:     imagesText(product.GetImgUrls()),
		field.Metadata:   product.GetMetadataJson(),

		field.VariantGroup:   product.GetVariantGroup(),
		field.VariantOptions: optionsText(product.GetVariantOptions()),
		field.AllowBackorder: strconv.FormatBool(product.GetAllowBackorder()),
		field.SaleFrom:       timeText(product.GetDiscountStartsAt()),
		field.SaleTo:         timeText(product.GetDiscountEndsAt()),
		field.ScheduledFils:  countText(product.ScheduledDiscountPriceFils),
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

func amountText(fils *int64, currency string) string {
	if fils == nil {
		return ""
	}
	if layout.HasWholePrices(currency) {
		// There, 250.000 looks like a quarter of a million.
		return money.Format(*fils, 0)
	}
	return money.Format(*fils, 3)
}

func timeText(moment *timestamppb.Timestamp) string {
	if moment == nil {
		return ""
	}
	return moment.AsTime().Format(time.RFC3339Nano)
}

func optionsText(options map[string]string) string {
	var object []byte
	for _, name := range slices.Sorted(maps.Keys(options)) {
		object = wire.AppendMember(object, name, wire.Quote(options[name]))
	}
	return string(object)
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
