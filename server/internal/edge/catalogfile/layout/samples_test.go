package layout_test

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
	Spots        []spotCheck `json:"spot_checks"`
}

// spotCheck is what expected.json says of one product.
type spotCheck struct {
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
}

func TestPublicSamplesGiveTheirExpectedProducts(t *testing.T) {
	t.Parallel()
	folder := Samples(t)
	text, err := os.ReadFile(filepath.Join(folder, "expected.json"))
	Must(t, err)
	var expected struct{ Files map[string]sample }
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
	s := shopFor(t, want)
	s.Import("", file).Want(fmt.Sprintf(`{"layout":"~%s","processed_rows":%d,"errors":[]}`, want.Format, want.Sellable))

	listed := &jisrv1.ListProductsResponse{}
	Must(t, wire.Unmarshal([]byte(s.Owner.Get("/api/products?page_size=1000").Body), listed))
	checkCounts(t, listed.GetProducts(), want)
	for _, spot := range want.Spots {
		checkSpot(t, listed.GetProducts(), spot)
	}

	s.Import("", file).Want(`{"created_rows":0}`)
}

// shopFor returns a shop of the sample's currency. The expected values pass over
// sale dates, so its clock stands inside them.
func shopFor(t *testing.T, want sample) *Shop {
	now := Epoch
	for _, spot := range want.Spots {
		if len(spot.SaleDates) > 0 && spot.SaleDates[0] != "" {
			now, _ = wire.ParseTime(spot.SaleDates[0])
		}
	}
	currency := "JOD"
	for code := range want.Details.Currencies {
		currency = code
	}

	h := Start(t, func(c *hub.Config) { c.Clock = clockwork.NewFakeClockAt(now) })
	return h.NewShop(`"currency":"` + currency + `"`)
}

func checkCounts(t *testing.T, products []*jisrv1.Product, want sample) {
	var onSale, inactive, unpriced int
	for _, p := range products {
		if p.DiscountPriceFils != nil {
			onSale++
		}
		if !p.GetIsActive() {
			inactive++
		}
		if p.PriceFils == nil {
			unpriced++
		}
	}
	distinct := want.Sellable
	for _, times := range want.Duplicates {
		distinct -= times - 1
	}

	Equal(t, "products", len(products), distinct)
	Equal(t, "products on sale", onSale, want.WithSale-want.SaleNotLower)
	Equal(t, "inactive products", inactive, want.Inactive)
	Equal(t, "unpriced products", unpriced, 0)
}

func checkSpot(t *testing.T, products []*jisrv1.Product, spot spotCheck) {
	at := slices.IndexFunc(products, func(p *jisrv1.Product) bool {
		if spot.SKU == "" {
			return strings.HasPrefix(p.GetTitleEn(), spot.Title)
		}
		return p.GetSku() == spot.SKU
	})
	Equal(t, spot.SKU+spot.Title+" is there", at >= 0, true)
	p := products[at]
	same := func(what string, got, want any) {
		t.Helper()
		Equal(t, p.GetSku()+": "+what, string(api.Encode(got)), string(api.Encode(want)))
	}

	options := strings.ReplaceAll(strings.Join(spot.Options, " / "), "Default Title", "")
	same("the title's start", strings.HasPrefix(p.GetTitleEn(), spot.Title), true)
	same("the title's options", strings.HasSuffix(p.GetTitleEn(), options), true)
	same("the Arabic title's start", strings.HasPrefix(p.GetTitleAr(), spot.TitleAr), true)

	same("the price", p.PriceFils, spot.Regular)
	same("the sale price", p.DiscountPriceFils, spot.Sale)
	same("active", p.IsActive, cmp.Or(spot.Active, new(true)))

	stock := spot.Stock
	if spot.Tracked != nil {
		same("tracked", p.TrackStock, spot.Tracked)
		if !*spot.Tracked {
			stock = nil
		}
	}
	same("the stock", p.StockQty, stock)

	var paths [][]string
	for _, each := range p.GetCategoryPaths() {
		paths = append(paths, each.GetEn())
	}
	same("the categories", fmt.Sprintf("%q", paths), fmt.Sprintf("%q", spot.Categories))
	same("the images", len(p.GetImgUrls()), spot.Images)
}
