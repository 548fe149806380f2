package catalog_test

import (
	"testing"

	. "github.com/jisr-hub/jisr/server/internal/app/hubtest"
)

var lateScenarios = []Scenario{
	{
		Name: "an older event leaves each newer part alone",
		Run: func(_ *testing.T, s *Shop) {
			s.Apply("product.upserted", Product("A", `"price_fils":1,"stock_qty":1`), OccurredAt(-50))
			s.Apply("stock.changed", `{"sku":"A","stock_qty":2}`, OccurredAt(-10))
			s.Result(Event("stock.changed", `{"sku":"A","stock_qty":3}`, OccurredAt(-11)), Stale)
			s.Result(Event("product.upserted", Product("A", `"title_en":"Green","price_fils":4,"stock_qty":4`), OccurredAt(-30)), `{"status":"applied","warnings":["~stock"]}`)
			s.Result(Event("price.changed", `{"sku":"A","price_fils":5}`, OccurredAt(-31)), Stale)
			s.Result(Event("product.upserted", Product("A", `"stock_qty":6`), OccurredAt(-40)), Stale)
			s.Result(Event("product.deleted", `{"sku":"A"}`, OccurredAt(-40)), Stale)
			s.Read("A").Want(`{"title_en":"Green","price_fils":4,"stock_qty":2,"is_active":true}`)
		},
	},
	{
		Name: "a late upsert does not revive a deleted product",
		Run: func(_ *testing.T, s *Shop) {
			s.Apply("product.upserted", Product("A"), OccurredAt(-50))
			s.Apply("product.deleted", `{"sku":"A"}`, OccurredAt(-10))
			s.Apply("product.upserted", Product("A", `"price_fils":9`), OccurredAt(-20))
			s.Read("A").Want(`{"is_active":false,"price_fils":9}`)
		},
	},
	{
		Name: "a tie goes to the later arrival, and no time leaves the mark",
		Run: func(_ *testing.T, s *Shop) {
			s.Apply("product.upserted", Product("A", `"stock_qty":1`), OccurredAt(-10))
			s.Apply("stock.changed", `{"sku":"A","stock_qty":2}`, OccurredAt(-10))
			s.Apply("stock.changed", `{"sku":"A","stock_qty":3}`)
			s.Result(Event("stock.changed", `{"sku":"A","stock_qty":4}`, OccurredAt(-11)), Stale)
			s.Apply("stock.changed", `{"sku":"A","stock_qty":5}`, OccurredAt(-9))
		},
	},
	{
		Name: "a time in the future counts as now",
		Run: func(_ *testing.T, s *Shop) {
			s.Apply("product.upserted", Product("A", `"stock_qty":1`), OccurredAt(600))
			s.Result(Event("stock.changed", `{"sku":"A","stock_qty":2}`, OccurredAt(-1)), Stale)
			s.Apply("stock.changed", `{"sku":"A","stock_qty":3}`, OccurredAt(0))
		},
	},
}
