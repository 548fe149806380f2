package order_test

import (
	"fmt"
	"slices"
	"strings"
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

			ref := s.Place("untracked", 99)
			s.Cancel(ref)
			s.Place("unknown", 99)
			s.Connector.Get("/api/products").Want(`{"products":[{"stock_qty":0},{"stock_qty":null}]}`)
		},
	},
	{
		Name: "of many buyers of the last unit one wins",
		Run: func(t *testing.T, s *Shop) {
			s.Upsert("A", `"price_fils":1,"stock_qty":1`)
			errorCodes := make([]string, 16)
			var buyers sync.WaitGroup
			for i := range errorCodes {
				buyers.Go(func() {
					reply := s.Storefront.Post("/api/orders", Order("A", 1))
					errorCodes[i] = fmt.Sprint(reply.At("code"))
				})
			}
			buyers.Wait()

			slices.Sort(errorCodes)
			Equal(t, "the winner's code", errorCodes[0], "<nil>")
			Equal(t, "the other codes", errorCodes[1:], slices.Repeat([]string{"failed_precondition"}, 15))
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
				s.Storefront.Post("/api/orders/"+ref+"/cancel", `{"reason":"Too slow"}`).Want(`{
					"status":"cancelled",
					"history":[{"status":"placed"},{"status":"cancelled","reason":"Too slow"}]
				}`)
			}
			s.Read("A").Want(`{"stock_qty":10}`)
			s.Hooks.Next().Want(`{
				"event_id":"order_cancelled:` + strings.TrimPrefix(ref, "HKJ-") + `",
				"event_type":"order.cancelled",
				"data":{"order_ref":"` + ref + `","external_order_id":"SO-1"}
			}`)
			s.Owner.Get(s.Admin + "/deliveries").Want(`{"deliveries":[{},{}]}`)
		},
	},
	{
		Name: "stock that the connector has written since is not given back",
		Run: func(_ *testing.T, s *Shop) {
			const seven = `"price_fils":1000,"stock_qty":7`
			waysToWrite := []func(sku string){
				func(sku string) { s.SetStock(sku, 7) },
				func(sku string) { s.Upsert(sku, seven) },
				func(sku string) { s.Import("", List(Product(sku, seven))) },
			}
			for i, writeSeven := range waysToWrite {
				sku := fmt.Sprint("P", i)
				s.Upsert(sku, Stocked)
				before := s.Place(sku, 3)
				writeSeven(sku)
				after := s.Place(sku, 2)

				s.Cancel(before)
				s.Read(sku).Want(`{"stock_qty":5}`)
				s.Cancel(after)
				s.Read(sku).Want(`{"stock_qty":7}`)
			}
		},
	},
}
