package catalog_test

import (
	"strings"
	"testing"

	. "github.com/jisr-hub/jisr/server/internal/app/hubtest"
)

var productScenarios = []Scenario{
	{
		Name: "every field comes back",
		Run: func(_ *testing.T, s *Shop) {
			s.Upsert("A", EveryField)
			s.Connector.Get("/api/products").Want(`{"products":[` + Product("A", EveryField) + `],"next_page_token":""}`)
			s.Result(Event("product.upserted", s.Read("A").Body), `{"status":"applied","warnings":"-"}`)
			s.Read("A").Want(`{"content_version":1}`)
		},
	},
	{
		Name: "an upsert is the full state, but stock and external id stay",
		Run: func(_ *testing.T, s *Shop) {
			s.Upsert("A", EveryField)
			s.Upsert("A")
			s.Read("A").Want(`{"external_id":"ERP-1","stock_qty":12,"barcode":null,"desc_en":"","price_fils":null,"discount_price_fils":null,
			"track_stock":true,"is_active":true,"brand":null,"category_paths":[],"img_urls":[],"metadata":{"origin":"-"}}`)
		},
	},
	{
		Name: "deleting is soft, and an upsert brings the product back",
		Run: func(t *testing.T, s *Shop) {
			s.Result(Event("product.deleted", `{"sku":"A"}`), `{"status":"skipped","reason":"*"}`)
			s.Upsert("A", `"price_fils":1`)
			s.Apply("product.deleted", `{"sku":"A"}`)
			s.Read("A").Want(`{"is_active":false,"price_fils":1}`)
			s.Storefront.Get("/api/products/A").Fails("not_found", "")
			Equal(t, "what a storefront sees", s.Storefront.SKUs("sku=A"), nil)
			s.Upsert("A")
			Equal(t, "what a storefront sees", s.Storefront.SKUs(""), []string{"A"})
		},
	},
	{
		Name:     "metadata comes back as sent, and a storefront sees only surfaced keys",
		Settings: `"surfaced_metadata_keys":["origin","n"]`,
		Run: func(t *testing.T, s *Shop) {
			const sent = `{"z":1.50,"n":123456789012345678901234567890,"origin":"<b>عجلون</b>","cost":{"a":[null,true]}}`
			s.Upsert("A", `"metadata":`+sent)
			Equal(t, "the connector sees it all", strings.Contains(s.Read("A").Body, `"metadata":`+sent), true)
			for _, path := range []string{"/api/products", "/api/products/A"} {
				Equal(t, "the storefront sees two keys",
					strings.Contains(s.Storefront.Get(path).Body, `"metadata":{"n":123456789012345678901234567890,"origin":"<b>عجلون</b>"}`), true)
			}
		},
	},
	{
		Name: "only content moves the content version",
		Run: func(_ *testing.T, s *Shop) {
			s.Upsert("A")
			s.Apply("stock.changed", `{"sku":"A","stock_qty":1}`)
			s.Apply("price.changed", `{"sku":"A","price_fils":1}`)
			s.Upsert("A", `"price_fils":2,"stock_qty":2,"track_stock":false`)
			s.Read("A").Want(`{"content_version":1}`)
			s.Upsert("A", `"desc_en":"New"`)
			s.Read("A").Want(`{"content_version":2}`)
		},
	},
	{
		Name: "a product has limits",
		Run: func(_ *testing.T, s *Shop) {
			list := func(n int) string { return "[" + strings.Repeat(`"a",`, n-1) + `"a"]` }
			for member, text := range map[string]string{
				`"sku":"` + strings.Repeat("س", 256) + `"`:               "'sku' must be at most 255 characters",
				`"barcode":"` + strings.Repeat("1", 256) + `"`:           "'barcode' must be at most 255",
				`"desc_en":"` + strings.Repeat("x", 256<<10) + `"`:       "256 KiB",
				`"metadata":{"a":"` + strings.Repeat("x", 64<<10) + `"}`: "'metadata' must be at most 65536 bytes",
				`"img_urls":` + list(251):                                "'img_urls' must contain no more than 250",
				`"category_paths":` + list(251):                          "'category_paths' must contain no more than 250",
			} {
				s.Result(Event("product.upserted", Product("A", member)), Refused(text))
			}
			s.Upsert(strings.Repeat("س", 255), `"img_urls":`+list(250), `"category_paths":`+list(250), `"desc_en":"`+strings.Repeat("x", 255<<10)+`"`)
		},
	},
	{
		Name: "pages neither repeat nor skip",
		Run: func(t *testing.T, s *Shop) {
			for _, sku := range []string{"A", "B", "C"} {
				s.Upsert(sku)
			}
			first := s.Connector.Get("/api/products?page_size=2").Want(`{"products":[{"sku":"A"},{"sku":"B"}]}`)
			s.Upsert("0")
			s.Upsert("A", `"desc_en":"Changed"`)
			last := s.Connector.Get("/api/products?page_size=2&page_token=" + first.Text("next_page_token")).Want(`{"next_page_token":""}`)
			Equal(t, "the last page", last.Each("products", "sku"), []string{"C", "0"})
		},
	},
}
