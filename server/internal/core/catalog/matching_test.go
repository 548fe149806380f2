package catalog_test

import (
	"net/url"
	"testing"

	. "github.com/jisr-hub/jisr/server/internal/app/hubtest"
)

var matchScenarios = []Scenario{
	{
		Name: "identifiers are text",
		Run: func(t *testing.T, s *Shop) {
			s.Upsert("0042")
			s.Upsert("42")
			s.Upsert("ab/1")
			s.Result(UpsertEvent("AB/1"), `{"status":"applied","warnings":["~letter case"]}`)

			// Spaces and direction marks around one are no part of it.
			s.Apply("stock.changed", `{"sku":" \u200f0042\u202c\u00a0","stock_qty":3}`)
			Equal(t, "the SKUs", s.Connector.SKUs(""), []string{"0042", "42", "ab/1", "AB/1"})
			Equal(t, "the filter's SKUs", s.Connector.SKUs("sku="+url.QueryEscape("\u200eAB/1 ")), []string{"AB/1"})
			Equal(t, "a blank filter's SKUs", s.Connector.SKUs("sku="), nil)
			s.Read("0042").Want(`{"stock_qty":3}`)
			s.Read("ab/1").Want(`{"sku":"ab/1"}`)

			const order = `{"customer":{"name":"x"},"items":[{"sku":"\u200f42 ","qty":1,"agreed_price_fils":1}]}`
			s.Storefront.Post("/api/orders", order).Want(`{"items":[{"sku":"42"}]}`)
		},
	},
	{
		Name:     "matching on external id",
		Settings: `"match_key":"external_id"`,
		Run: func(t *testing.T, s *Shop) {
			s.Result(UpsertEvent("A"), `{"error":"Event is missing the match key 'external_id'"}`)
			s.Upsert("A", `"external_id":"1"`)
			s.Upsert("B", `"external_id":"2"`)

			// A product may change its SKU, but not to another's.
			s.Upsert("A2", `"external_id":"1"`)
			s.Result(UpsertEvent("B", `"external_id":"1","category_paths":["New"]`),
				Refused(`'sku' \"B\" belongs to another product`))
			s.Result(UpsertEvent("B", `"external_id":"3"`), Refused("belongs to another product"))

			s.Result(Event("stock.changed", `{"sku":"B","stock_qty":1}`),
				Refused("missing the match key 'external_id'"))
			s.Apply("stock.changed", `{"external_id":"1","sku":"B","stock_qty":4}`)
			s.Apply("price.changed", `{"external_id":"1","price_fils":4}`)
			s.Apply("product.deleted", `{"external_id":"2"}`)

			s.Connector.Get("/api/products").Want(`{"products":[
				{"sku":"A2","stock_qty":4,"price_fils":4},
				{"sku":"B","stock_qty":null,"is_active":false}
			]}`)
			s.Connector.Get("/api/categories").Want(`{"categories":[]}`)
			Equal(t, "the filter's SKUs", s.Connector.SKUs("external_id=2"), []string{"B"})
		},
	},
	{
		Name:     "matching on barcode",
		Settings: `"match_key":"barcode"`,
		Run: func(t *testing.T, s *Shop) {
			s.Upsert("A", `"barcode":"007"`)
			s.Upsert("B", `"barcode":"007"`)
			s.Result(Event("stock.changed", `{"barcode":"7","stock_qty":1}`), Skipped)
			s.Result(UpsertEvent("B", `"barcode":"008"`), Refused("belongs to another product"))
			Equal(t, "the SKUs", s.Connector.SKUs("barcode=007"), []string{"B"})
		},
	},
	{
		Name: "a product takes up a match key that is chosen later",
		Run: func(_ *testing.T, s *Shop) {
			s.Upsert("A", `"stock_qty":3`)
			s.Owner.Patch(s.Admin, `{"match_key":"external_id"}`).OK()
			s.Apply("stock.changed", `{"sku":"A","external_id":"1","stock_qty":2}`)
			s.Upsert("A", `"external_id":"1"`)
			s.Connector.Get("/api/products").Want(`{"products":[{"external_id":"1","stock_qty":2}]}`)
		},
	},
}
