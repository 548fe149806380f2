package catalog_test

import (
	"slices"
	"strings"
	"testing"

	. "github.com/jisr-hub/jisr/server/internal/app/hubtest"
)

var productScenarios = []Scenario{
	{
		Name: "every field comes back",
		Run: func(_ *testing.T, s *Shop) {
			s.Upsert("A", EveryField)
			listed := s.Connector.Get("/api/products")
			listed.Want(`{"products":[` + Product("A", EveryField) + `],"next_page_token":""}`)

			// What is read can be sent back, and changes nothing.
			s.Result(Event("product.upserted", s.Read("A").Body), `{"status":"applied","warnings":"-"}`)
			s.Read("A").Want(`{"content_version":1}`)
		},
	},
	{
		Name: "an upsert is the full state, but stock and external id stay",
		Run: func(_ *testing.T, s *Shop) {
			s.Upsert("A", EveryField)
			s.Upsert("A")
			s.Read("A").Want(`{
				"external_id":"ERP-1","stock_qty":12,
				"barcode":null,"desc_en":"","price_fils":null,"discount_price_fils":null,
				"track_stock":true,"is_active":true,
				"brand":null,"category_paths":[],"img_urls":[],"metadata":{"origin":"-"}
			}`)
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
		Run: func(_ *testing.T, s *Shop) {
			const surfaced = `"n":123456789012345678901234567890,"origin":"<b>عجلون</b>"`
			const all = `"metadata":{"z":1.50,` + surfaced + `,"cost":{"a":[null,true]}}`
			s.Upsert("A", all)

			s.Read("A").Contains(all)
			s.Storefront.Get("/api/products").Contains(`"metadata":{` + surfaced + `}`)
			s.Storefront.Get("/api/products/A").Contains(`"metadata":{` + surfaced + `}`)
		},
	},
	{
		Name: "only content moves the content version",
		Run: func(_ *testing.T, s *Shop) {
			s.Upsert("A")
			s.SetStock("A", 1)
			s.Apply("price.changed", `{"sku":"A","price_fils":1}`)
			s.Upsert("A", `"price_fils":2,"stock_qty":2,"track_stock":false`)
			s.Read("A").Want(`{"content_version":1}`)

			s.Upsert("A", `"desc_en":"New"`)
			s.Read("A").Want(`{"content_version":2}`)
		},
	},
	{
		Name: "a product has limits",
		Run: func(t *testing.T, s *Shop) {
			listOf := func(count int) string { return List(slices.Repeat([]string{`"a"`}, count)...) }
			textOf := func(letter string, count int) string { return `"` + strings.Repeat(letter, count) + `"` }
			refuses := func(member, text string) {
				t.Helper()
				s.Result(UpsertEvent("A", member), Refused(text))
			}

			refuses(`"sku":`+textOf("س", 256), "'sku' must be at most 255 characters")
			refuses(`"barcode":`+textOf("1", 256), "'barcode' must be at most 255")
			refuses(`"desc_en":`+textOf("x", 256<<10), "256 KiB")
			refuses(`"metadata":{"a":`+textOf("x", 64<<10)+`}`, "'metadata' must be at most 65536 bytes")
			refuses(`"img_urls":`+listOf(251), "'img_urls' must contain no more than 250")
			refuses(`"category_paths":`+listOf(251), "'category_paths' must contain no more than 250")

			s.Upsert(strings.Repeat("س", 255),
				`"img_urls":`+listOf(250),
				`"category_paths":`+listOf(250),
				`"desc_en":`+textOf("x", 255<<10),
			)
		},
	},
	{
		Name: "pages neither repeat nor skip",
		Run: func(t *testing.T, s *Shop) {
			s.Upsert("A")
			s.Upsert("B")
			s.Upsert("C")
			first := s.Connector.Get("/api/products?page_size=2").Want(`{"products":[{"sku":"A"},{"sku":"B"}]}`)

			s.Upsert("0")
			s.Upsert("A", `"desc_en":"Changed"`)
			last := s.Connector.Get("/api/products?page_size=2&page_token=" + first.Text("next_page_token"))
			last.Want(`{"next_page_token":""}`)
			Equal(t, "the last page", last.Each("products", "sku"), []string{"C", "0"})
		},
	},
}
