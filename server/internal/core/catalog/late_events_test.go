package catalog_test

import (
	"fmt"
	"testing"

	. "github.com/jisr-hub/jisr/server/internal/app/hubtest"
)

// upsertAt returns an event that stores product A, dated some minutes from now.
func upsertAt(minutes int, members string) string {
	return Event("product.upserted", Product("A", members), OccurredAt(minutes))
}

// stockAt returns an event that sets the stock of product A, dated some minutes from now.
func stockAt(minutes, qty int) string {
	return Event("stock.changed", fmt.Sprintf(`{"sku":"A","stock_qty":%d}`, qty), OccurredAt(minutes))
}

var lateScenarios = []Scenario{
	{
		Name: "an older event leaves each newer part alone",
		Run: func(_ *testing.T, s *Shop) {
			s.Result(upsertAt(-50, `"price_fils":1,"stock_qty":1`), Applied)
			s.Result(stockAt(-10, 2), Applied)
			s.Result(stockAt(-11, 3), Stale)

			// This is newer than the title and the price, but older than the stock.
			between := upsertAt(-30, `"title_en":"Green","price_fils":4,"stock_qty":4`)
			s.Result(between, `{"status":"applied","warnings":["~stock"]}`)

			s.Result(Event("price.changed", `{"sku":"A","price_fils":5}`, OccurredAt(-31)), Stale)
			s.Result(upsertAt(-40, `"stock_qty":6`), Stale)
			s.Result(Event("product.deleted", `{"sku":"A"}`, OccurredAt(-40)), Stale)
			s.Read("A").Want(`{"title_en":"Green","price_fils":4,"stock_qty":2,"is_active":true}`)
		},
	},
	{
		Name: "a late upsert does not revive a deleted product",
		Run: func(_ *testing.T, s *Shop) {
			s.Result(upsertAt(-50, ""), Applied)
			s.Apply("product.deleted", `{"sku":"A"}`, OccurredAt(-10))
			s.Result(upsertAt(-20, `"price_fils":9`), Applied)
			s.Read("A").Want(`{"is_active":false,"price_fils":9}`)
		},
	},
	{
		Name: "a tie goes to the later arrival, and no time leaves the mark",
		Run: func(_ *testing.T, s *Shop) {
			s.Result(upsertAt(-10, `"stock_qty":1`), Applied)
			s.Result(stockAt(-10, 2), Applied)

			s.SetStock("A", 3)
			s.Result(stockAt(-11, 4), Stale)
			s.Result(stockAt(-9, 5), Applied)
		},
	},
	{
		Name: "a time in the future counts as now",
		Run: func(_ *testing.T, s *Shop) {
			s.Result(upsertAt(600, `"stock_qty":1`), Applied)
			s.Result(stockAt(-1, 2), Stale)
			s.Result(stockAt(0, 3), Applied)
		},
	},
}
