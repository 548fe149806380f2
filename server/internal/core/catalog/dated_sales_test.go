package catalog_test

import (
	"fmt"
	"testing"
	"time"

	. "github.com/jisr-hub/jisr/server/internal/app/hubtest"
)

const (
	// The clock starts on 20 June.
	weekendSale = `"price_fils":5000,"discount_price_fils":4000,
		"discount_starts_at":"2026-06-21T00:00:00+03:00","discount_ends_at":"2026-06-22T21:00:00Z"`

	untilTheSale = 9 * time.Hour
	lengthOfSale = 48 * time.Hour

	noSaleShown = `{"price_fils":5000,"discount_price_fils":null,
		"discount_starts_at":"-","discount_ends_at":"-","scheduled_discount_price_fils":"-"}`
)

// wantCharged holds the product, the price filter and an order to one price.
func wantCharged(t *testing.T, s *Shop, fils int) {
	t.Helper()
	between := fmt.Sprintf("min_price_fils=%d&max_price_fils=%[1]d", fils)
	Equal(t, "the products at that price", s.Storefront.SKUs(between), []string{"A"})
	s.Owner.Get("/api/orders/" + s.Place("A", 1)).Want(fmt.Sprintf(`{"items":[{"agreed_price_fils":%d}]}`, fils))
}

func TestASaleStartsAndEndsByItself(t *testing.T) {
	t.Parallel()
	h := Start(t)
	s := h.NewShop("")
	s.Upsert("A", weekendSale)

	h.Clock.Advance(untilTheSale - time.Microsecond)
	wantCharged(t, s, 5000)
	s.Storefront.Get("/api/products/A").Want(noSaleShown)
	s.Owner.Get("/api/products/A").Want(`{"discount_price_fils":null,"scheduled_discount_price_fils":4000,
		"discount_starts_at":"~2026-06-20T21:00:00"}`)

	h.Clock.Advance(time.Microsecond)
	wantCharged(t, s, 4000)
	s.Storefront.Get("/api/products/A").Want(`{"discount_price_fils":4000,"discount_ends_at":"~2026-06-22T21:00:00"}`)

	h.Clock.Advance(lengthOfSale - time.Microsecond)
	wantCharged(t, s, 4000)

	h.Clock.Advance(time.Microsecond)
	wantCharged(t, s, 5000)
	s.Storefront.Get("/api/products/A").Want(noSaleShown)
}

func TestSubscribersHearASaleStartAndEnd(t *testing.T) {
	t.Parallel()
	h := Start(t)
	s := h.NewShop("")
	s.Upsert("A", weekendSale)
	const updates = "/api/changes?topics=product.updated"
	turn := func(from, to string) string {
		return `{"previous":{"product":{"discount_price_fils":` + from + `}},
			"current":{"product":{"discount_price_fils":` + to + `}}}`
	}
	s.Storefront.Get("/api/changes?topics=product.created").
		Want(`{"changes":[{"current":{"product":` + noSaleShown + `}}]}`)

	// A write between the start and the sweep must not lose the announcement.
	h.Stop()
	h.Clock.Advance(untilTheSale)
	h.Resume()
	s.SetStock("A", 3)
	s.Storefront.Await(updates, `{"changes":[`+turn("null", "4000")+`]}`)

	h.Clock.Advance(lengthOfSale)
	s.Storefront.Await(updates, `{"changes":[`+turn("null", "4000")+`,`+turn("4000", "null")+`]}`)
}

func TestASaleThatCameAndWentUnseenIsNotAnnounced(t *testing.T) {
	t.Parallel()
	h := Start(t)
	s := h.NewShop("")
	s.Upsert("A", weekendSale)
	s.Upsert("B", `"price_fils":5000,"discount_price_fils":1,"discount_ends_at":"2026-06-23"`)

	h.Stop()
	h.Clock.Advance(7 * 24 * time.Hour)
	h.Resume()
	s.Owner.Await("/api/changes?topics=product.updated", `{"changes":[{"current":{"product":{"sku":"B"}}}]}`)
}

var saleScenarios = []Scenario{
	{
		Name: "a sale's dates go with its price",
		Run: func(_ *testing.T, s *Shop) {
			priceEvent := func(members string) string { return Event("price.changed", Object(`"sku":"A"`, members)) }
			s.Upsert("A", weekendSale)

			s.Result(priceEvent(`"price_fils":6000`), Applied)
			s.Owner.Get("/api/products/A").Want(`{"scheduled_discount_price_fils":4000,"discount_ends_at":"*"}`)

			s.Result(priceEvent(`"discount_price_jod":"3","discount_ends_at":"2026-07-01T00:00:00Z"`), Applied)
			s.Read("A").Want(`{"discount_price_fils":3000,"discount_starts_at":"-","discount_ends_at":"~2026-07-01"}`)

			s.Result(priceEvent(`"discount_price_fils":2000`), Applied)
			s.Read("A").Want(`{"discount_price_fils":2000,"discount_ends_at":"-"}`)

			s.Upsert("A", `"price_fils":5000,"discount_ends_at":"2026-07-01T00:00:00Z"`)
			s.Owner.Get("/api/products/A").Want(noSaleShown)
		},
	},
	{
		Name: "dates that cannot be a sale's are refused",
		Run: func(_ *testing.T, s *Shop) {
			const backwards = `"discount_price_fils":1,
				"discount_starts_at":"2026-07-02T00:00:00Z","discount_ends_at":"2026-07-01T00:00:00Z"`
			s.Upsert("A", `"price_fils":5000`)

			s.Result(UpsertEvent("A", backwards), Refused("must be after 'discount_starts_at'"))
			s.Result(Event("price.changed", Object(`"sku":"A"`, backwards)), Refused("must be after"))
			s.Result(Event("price.changed", `{"sku":"A","discount_ends_at":"2026-07-01T00:00:00Z"}`),
				Refused("'discount_price_fils' is required"))
			s.Owner.Get("/api/products/A").Want(noSaleShown)
		},
	},
	{
		Name: "a scheduled sale that was read can be written back",
		Run: func(_ *testing.T, s *Shop) {
			s.Upsert("A", weekendSale)
			before := s.Connector.Get("/api/products/A").Want(`{"scheduled_discount_price_fils":4000}`)
			s.Apply("product.upserted", before.Body)
			s.Connector.Get("/api/products/A").Want(before.Body)
		},
	},
}

func TestDatedSales(t *testing.T) { RunScenarios(t, saleScenarios) }
