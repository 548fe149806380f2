package catalog_test

import (
	"testing"

	. "github.com/jisr-hub/jisr/server/internal/app/hubtest"
)

var variantScenarios = []Scenario{
	{
		Name: "variants know their group and options",
		Run: func(t *testing.T, s *Shop) {
			s.Upsert("CAP-S", `"variant_group":" cap ","variant_options":{" Size ":"S","اللون":"أحمر","Fit":" "}`)
			s.Upsert("CAP-L", `"variant_group":"cap","variant_options":{"Size":"L"}`)
			s.Upsert("JAM")

			s.Read("CAP-S").Want(`{"variant_group":"cap","variant_options":{"Size":"S","اللون":"أحمر","Fit":"-"}}`)
			s.Read("JAM").Want(`{"variant_group":"-","variant_options":"-"}`)
			Equal(t, "the group", s.Storefront.SKUs("variant_group=cap"), []string{"CAP-S", "CAP-L"})
			Equal(t, "a blank group", len(s.Storefront.SKUs("variant_group=%20")), 0)

			s.Upsert("CAP-L")
			s.Read("CAP-L").Want(`{"variant_group":"-","variant_options":"-","content_version":2}`)
			Equal(t, "the group", s.Storefront.SKUs("variant_group=cap"), []string{"CAP-S"})

			s.Result(UpsertEvent("X", `"variant_options":{" ":"S"}`), Refused("with no name"))
		},
	},
	{
		Name: "a backorder is sold beyond its stock, which is still counted",
		Run: func(t *testing.T, s *Shop) {
			s.Upsert("CAKE", `"price_fils":5000,"stock_qty":1,"allow_backorder":true`)
			s.Place("CAKE", 1)
			ref := s.Place("CAKE", 3)
			s.Owner.Get("/api/products/CAKE").Want(`{"stock_qty":0,"held_qty":4,"allow_backorder":true}`)
			Equal(t, "what can be ordered", s.Storefront.SKUs("in_stock=true"), []string{"CAKE"})

			s.Cancel(ref)
			s.Read("CAKE").Want(`{"stock_qty":0}`)

			s.Upsert("CAKE", `"price_fils":5000`)
			s.Storefront.Post("/api/orders", Order("CAKE", 1)).Fails("failed_precondition", "not enough stock")
			Equal(t, "what is sold out", s.Storefront.SKUs("in_stock=false"), []string{"CAKE"})
			s.Owner.Get("/api/changes?topics=stock.changed").Want(`{"changes":[{},{},
				{"previous":{"stock":{"allow_backorder":true}},"current":{"stock":{"allow_backorder":"-"}}}]}`)
		},
	},
}

func TestVariantsAndBackorders(t *testing.T) { RunScenarios(t, variantScenarios) }
