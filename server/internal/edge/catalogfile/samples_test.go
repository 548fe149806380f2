package catalogfile_test

import (
	"cmp"
	"encoding/json"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/jonboulle/clockwork"

	jisrv1 "github.com/jisr-hub/jisr/gen/jisr/v1"
	"github.com/jisr-hub/jisr/server/internal/app/hub"
	. "github.com/jisr-hub/jisr/server/internal/app/hubtest"
	"github.com/jisr-hub/jisr/server/internal/base/wire"
	"github.com/jisr-hub/jisr/server/internal/edge/api"
)

// sample is what expected.json says of a file, before the rules are applied.
type sample struct {
	Format       string
	Sellable     int
	WithoutSKU   int            `json:"without_sku"`
	Duplicates   map[string]int `json:"duplicate_skus"`
	WithSale     int            `json:"with_sale_price"`
	SaleNotLower int            `json:"sale_not_below_regular"`
	Inactive     int
	Details      struct{ Currencies map[string]int }
	Spots        []struct {
		SKU, Title      string
		TitleAr         string `json:"title_ar"`
		Regular         int64  `json:"regular_x1000"`
		Sale            *int64 `json:"sale_x1000"`
		Stock           *int64
		Categories      [][]string
		Images          int      `json:"image_count"`
		SaleDates       []string `json:"sale_dates"`
		Options         []string
		Tracked, Active *bool
	} `json:"spot_checks"`
}

func TestPublicSamplesGiveTheirExpectedProducts(t *testing.T) {
	t.Parallel()
	folder := Samples(t)
	var expected struct{ Files map[string]sample }
	text, err := os.ReadFile(filepath.Join(folder, "expected.json"))
	Must(t, err)
	Must(t, json.Unmarshal(text, &expected))
	Equal(t, "there are samples", len(expected.Files) > 0, true)
	for name, want := range expected.Files {
		t.Run(name, func(t *testing.T) {
			file, err := os.ReadFile(filepath.Join(folder, name))
			Must(t, err)
			checkSample(t, string(file), want)
		})
	}
}

func checkSample(t *testing.T, file string, want sample) {
	// The expected values pass over sale dates, so the upload is made inside them.
	now, currency := Epoch, "JOD"
	for _, spot := range want.Spots {
		if len(spot.SaleDates) > 0 && spot.SaleDates[0] != "" {
			now, _ = wire.ParseTime(spot.SaleDates[0])
		}
	}
	for code := range want.Details.Currencies {
		currency = code
	}
	s := Start(t, func(c *hub.Config) { c.Clock = clockwork.NewFakeClockAt(now) }).NewShop(`"currency":"` + currency + `"`)
	s.Import("", file).Want(fmt.Sprintf(`{"layout":"~%s","processed_rows":%d,"errors":[]}`, want.Format, want.Sellable))

	listed := &jisrv1.ListProductsResponse{}
	Must(t, wire.Unmarshal([]byte(s.Owner.Get("/api/products?page_size=1000").Body), listed))
	count := func(is func(*jisrv1.Product) bool) int {
		return len(listed.GetProducts()) - len(slices.DeleteFunc(slices.Clone(listed.GetProducts()), is))
	}
	distinct := want.Sellable
	for _, times := range want.Duplicates {
		distinct -= times - 1
	}
	Equal(t, "products, on sale, inactive, unpriced", []int{
		len(listed.GetProducts()), count(func(p *jisrv1.Product) bool { return p.DiscountPriceFils != nil }),
		count(func(p *jisrv1.Product) bool { return !p.GetIsActive() }), count(func(p *jisrv1.Product) bool { return p.PriceFils == nil }),
	}, []int{distinct, want.WithSale - want.SaleNotLower, want.Inactive, 0})

	for _, spot := range want.Spots {
		at := slices.IndexFunc(listed.GetProducts(), func(p *jisrv1.Product) bool {
			return p.GetSku() == spot.SKU || spot.SKU == "" && strings.HasPrefix(p.GetTitleEn(), spot.Title)
		})
		Equal(t, spot.SKU+spot.Title+" is there", at >= 0, true)
		p := listed.GetProducts()[at]
		var paths [][]string
		for _, path := range p.GetCategoryPaths() {
			paths = append(paths, path.GetEn())
		}
		if spot.Tracked != nil && !*spot.Tracked {
			spot.Stock = nil
		}
		options := strings.ReplaceAll(strings.Join(spot.Options, " / "), "Default Title", "")
		Equal(t, p.GetSku(), string(api.Encode([]any{
			strings.HasPrefix(p.GetTitleEn(), spot.Title) && strings.HasSuffix(p.GetTitleEn(), options) && strings.HasPrefix(p.GetTitleAr(), spot.TitleAr),
			p.PriceFils, p.DiscountPriceFils, p.StockQty, fmt.Sprintf("%q", paths), len(p.GetImgUrls()), p.TrackStock, p.IsActive,
		})), string(api.Encode([]any{
			true, spot.Regular, spot.Sale, spot.Stock, fmt.Sprintf("%q", spot.Categories), spot.Images, cmp.Or(spot.Tracked, p.TrackStock), cmp.Or(spot.Active, new(true)),
		})))
	}
	s.Import("", file).Want(`{"created_rows":0}`)
}
