package order_test

import (
	"fmt"
	"slices"
	"sync"
	"testing"

	. "github.com/jisr-hub/jisr/server/internal/app/hubtest"
)

var stockScenarios = []Scenario{
	{
		Name: "untracked or unknown stock never refuses",
		Run: func(_ *testing.T, s *Shop) {
			s.Upsert("untracked", `"price_fils":1,"stock_qty":0,"track_stock":false`)
			s.Upsert("unknown", `"price_fils":1`)
			s.Storefront.Post("/api/orders/"+s.Place("untracked", 99)+"/cancel", "").OK()
			s.Place("unknown", 99)
			s.Connector.Get("/api/products").Want(`{"products":[{"stock_qty":0},{"stock_qty":null}]}`)
		},
	},
	{
		Name: "of many buyers of the last unit one wins",
		Run: func(t *testing.T, s *Shop) {
			s.Upsert("A", `"price_fils":1,"stock_qty":1`)
			codes := make([]string, 16)
			var buyers sync.WaitGroup
			for i := range codes {
				buyers.Go(func() { codes[i] = fmt.Sprint(s.Storefront.Post("/api/orders", Order("A", 1)).At("code")) })
			}
			buyers.Wait()
			slices.Sort(codes)
			Equal(t, "the error codes", codes, append([]string{"<nil>"}, slices.Repeat([]string{"failed_precondition"}, 15)...))
			s.Read("A").Want(`{"stock_qty":0}`)
		},
	},
	{
		Name: "cancelling gives stock back once and tells the connector",
		Run: func(_ *testing.T, s *Shop) {
			s.Upsert("A", Stocked)
			ref := s.Place("A", 3)
			s.Hooks.Next()
			s.Result(LinkEvent(ref, "SO-1", "placed"), Applied)
			s.Apply("price.changed", `{"sku":"A","price_fils":2}`)
			s.Upsert("A", `"desc_en":"A write that has no stock"`)
			for range 2 {
				s.Storefront.Post("/api/orders/"+ref+"/cancel", `{"reason":"Too slow"}`).
					Want(`{"status":"cancelled","history":[{"status":"placed"},{"status":"cancelled","reason":"Too slow"}]}`)
			}
			s.Read("A").Want(`{"stock_qty":10}`)
			s.Hooks.Next().Want(`{"event_id":"order_cancelled:` + ref[4:] + `","event_type":"order.cancelled","data":{"order_ref":"` + ref + `","external_order_id":"SO-1"}}`)
			s.Owner.Get(s.Admin + "/deliveries").Want(`{"deliveries":[{},{}]}`)
		},
	},
	{
		Name: "stock that the connector has written since is not given back",
		Run: func(_ *testing.T, s *Shop) {
			for i, write := range []func(sku string){
				func(sku string) { s.Apply("stock.changed", `{"sku":"`+sku+`","stock_qty":7}`) },
				func(sku string) { s.Upsert(sku, `"price_fils":1000,"stock_qty":7`) },
				func(sku string) { s.Import("", "["+Product(sku, `"price_fils":1000,"stock_qty":7`)+"]") },
			} {
				sku := fmt.Sprint("P", i)
				s.Upsert(sku, Stocked)
				before := s.Place(sku, 3)
				write(sku)
				after := s.Place(sku, 2)
				s.Storefront.Post("/api/orders/"+before+"/cancel", "").OK()
				s.Read(sku).Want(`{"stock_qty":5}`)
				s.Storefront.Post("/api/orders/"+after+"/cancel", "").OK()
				s.Read(sku).Want(`{"stock_qty":7}`)
			}
		},
	},
}
