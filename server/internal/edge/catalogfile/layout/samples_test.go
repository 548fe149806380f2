package layout_test

import (
	"encoding/json"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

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
	Duplicates   map[string]int `json:"duplicate_skus"`
	WithSale     int            `json:"with_sale_price"`
	SaleNotLower int            `json:"sale_not_below_regular"`
	Inactive     int
	Details      struct{ Currencies map[string]int }
	SpotChecks   []spotCheck `json:"spot_checks"`
}

// spotCheck is what expected.json says of one product.
type spotCheck struct {
	SKU        string
	Title      string
	TitleAr    string `json:"title_ar"`
	Regular    int64  `json:"regular_x1000"`
	Sale       *int64 `json:"sale_x1000"`
	Stock      *int64
	Categories [][]string
	Type       string   `json:"shopify_type"`
	Images     int      `json:"image_count"`
	SaleDates  []string `json:"sale_dates"`
	Options    []string
	Tracked    *bool
	Active     *bool
}

func TestPublicSamplesGiveTheirExpectedProducts(t *testing.T) {
	t.Parallel()
	folder := Samples(t)
	text, err := os.ReadFile(filepath.Join(folder, "expected.json"))
	Must(t, err)
	var expected struct{ Files map[string]sample }
	Must(t, json.Unmarshal(text, &expected))
	Equal(t, "there are samples", len(expected.Files) > 0, true)

	shared := Start(t)
	for name, want := range expected.Files {
		t.Run(name, func(t *testing.T) {
			file, err := os.ReadFile(filepath.Join(folder, name))
			Must(t, err)

			// The expected values pass over sale dates, so the upload is made inside them.
			h := shared
			if start, ok := want.saleStart(); ok {
				h = Start(t, func(c *hub.Config) { c.Clock = clockwork.NewFakeClockAt(start) })
			}
			s := NewShop(h.Operator(t, JSON), `"currency":"`+want.currency()+`"`)
			want.checkImport(t, s, string(file))
		})
	}
}

// saleStart returns when the last spot check with sale dates goes on sale.
func (want sample) saleStart() (time.Time, bool) {
	for _, spot := range slices.Backward(want.SpotChecks) {
		if len(spot.SaleDates) > 0 && spot.SaleDates[0] != "" {
			start, _ := wire.ParseTime(spot.SaleDates[0])
			return start, true
		}
	}
	return time.Time{}, false
}

// currency returns the one that the file names, or else the default.
func (want sample) currency() string {
	for code := range want.Details.Currencies {
		return code
	}
	return "JOD"
}

func (want sample) checkImport(t *testing.T, s *Shop, file string) {
	s.Import("", file).Want(fmt.Sprintf(`{"layout":"~%s","processed_rows":%d,"errors":[]}`, want.Format, want.Sellable))

	products := listProducts(t, s)
	want.checkCounts(t, products)

	for _, spot := range want.SpotChecks {
		index := slices.IndexFunc(products, spot.describes)
		Equal(t, spot.SKU+spot.Title+" is there", index >= 0, true)
		spot.check(t, products[index])
	}

	s.Import("", file).Want(`{"created_rows":0}`)
}

func (want sample) checkCounts(t *testing.T, products []*jisrv1.Product) {
	distinct := want.Sellable
	for _, times := range want.Duplicates {
		distinct -= times - 1
	}
	Equal(t, "the products", len(products), distinct)

	var onSale, inactive, unpriced int
	for _, product := range products {
		if product.DiscountPriceFils != nil {
			onSale++
		}
		if !product.GetIsActive() {
			inactive++
		}
		if product.PriceFils == nil {
			unpriced++
		}
	}
	Equal(t, "the products on sale", onSale, want.WithSale-want.SaleNotLower)
	Equal(t, "the inactive products", inactive, want.Inactive)
	Equal(t, "the unpriced products", unpriced, 0)
}

// describes goes by the SKU, or by the title where the file has no SKU.
func (spot spotCheck) describes(product *jisrv1.Product) bool {
	if product.GetSku() == spot.SKU {
		return true
	}
	return spot.SKU == "" && strings.HasPrefix(product.GetTitleEn(), spot.Title)
}

func (spot spotCheck) check(t *testing.T, product *jisrv1.Product) {
	// Values are compared as JSON, which looks through pointers.
	same := func(what string, got, want any) {
		t.Helper()
		Equal(t, product.GetSku()+": "+what, string(api.Encode(got)), string(api.Encode(want)))
	}

	options := strings.ReplaceAll(strings.Join(spot.Options, " / "), "Default Title", "")
	same("the title starts with "+spot.Title, strings.HasPrefix(product.GetTitleEn(), spot.Title), true)
	same("the title ends with "+options, strings.HasSuffix(product.GetTitleEn(), options), true)
	same("the Arabic title starts with "+spot.TitleAr, strings.HasPrefix(product.GetTitleAr(), spot.TitleAr), true)
	same("the price", product.PriceFils, spot.Regular)
	same("the sale price", product.DiscountPriceFils, spot.Sale)
	same("the images", len(product.GetImgUrls()), spot.Images)
	same("is_active", product.IsActive, spot.Active == nil || *spot.Active)

	wantStock := spot.Stock
	if spot.Tracked != nil {
		same("track_stock", product.TrackStock, spot.Tracked)
		if !*spot.Tracked {
			wantStock = nil
		}
	}
	same("the stock", product.StockQty, wantStock)

	var categories [][]string
	for _, path := range product.GetCategoryPaths() {
		categories = append(categories, path.GetEn())
	}
	wantCategories := spot.Categories
	if spot.Type != "" && !slices.Contains(slices.Concat(spot.Categories...), spot.Type) {
		wantCategories = append(wantCategories, []string{spot.Type})
	}
	same("the categories", fmt.Sprintf("%q", categories), fmt.Sprintf("%q", wantCategories))
}

// sheetSample is what the expected.json of the public sheets says of one.
type sheetSample struct {
	Currency string
	Products int
	Spots    []spotCheck
}

func TestPublicSheetsGiveTheirExpectedProducts(t *testing.T) {
	t.Parallel()
	folder := filepath.Join(Samples(t), "..", "sheets", "real")
	text, err := os.ReadFile(filepath.Join(folder, "expected.json"))
	Must(t, err)
	var expected map[string]sheetSample
	Must(t, json.Unmarshal(text, &expected))
	Equal(t, "there are sheets", len(expected) > 0, true)

	h := Start(t)
	for name, want := range expected {
		t.Run(name, func(t *testing.T) {
			file, err := os.ReadFile(filepath.Join(folder, name))
			Must(t, err)
			s := NewShop(h.Operator(t, JSON), `"currency":"`+want.Currency+`"`)
			s.Import("", string(file)).Want(fmt.Sprintf(`{"created_rows":%d,"errors":[]}`, want.Products))

			products := listProducts(t, s)
			for _, spot := range want.Spots {
				index := slices.IndexFunc(products, spot.describes)
				Equal(t, spot.SKU+spot.Title+" is there", index >= 0, true)
				Equal(t, "the price of "+spot.SKU+spot.Title, products[index].GetPriceFils(), spot.Regular)
			}
			s.Import("", string(file)).Want(fmt.Sprintf(`{"unchanged_rows":%d}`, want.Products))
		})
	}
}

func listProducts(t *testing.T, s *Shop) []*jisrv1.Product {
	listed := &jisrv1.ListProductsResponse{}
	Must(t, wire.Unmarshal([]byte(s.Owner.Get("/api/products?page_size=1000").Body), listed))
	return listed.GetProducts()
}
