package hub_test

import (
	"fmt"
	"net/url"
	"strings"
	"testing"

	. "github.com/jisr-hub/jisr/server/internal/app/hubtest"
)

const everyField = `"external_id":"ERP-1","barcode":"0012345678905","desc_en":"Loose leaf","desc_ar":"ورق","price_fils":5000,
	"discount_price_fils":4500,"stock_qty":12,"track_stock":false,"is_active":false,"brand":{"en":"Leaf","ar":"ورقة"},
	"category_paths":[{"en":["Drinks","Tea"],"ar":["مشروبات","شاي"]}],"img_urls":["https://cdn.example/a.jpg"],"metadata":{"origin":"Ajloun"}`

func skus(c *Client, query string) []string {
	c.T.Helper()
	return c.Get("/api/products?"+query).Each("products", "sku")
}

var productScenarios = []scenario{
	{"a category's count follows every way in and out", "", func(_ *testing.T, s *Shop) {
		counts := func(top, under int) {
			s.Owner.Get("/api/categories").Want(fmt.Sprintf(`{"categories":[{"product_count":%d,"children":[{"product_count":%d}]}]}`, top, under))
		}
		const deep, shallow = `"category_paths":["X > Y","X"]`, `"category_paths":["X"]`
		s.Import("", "["+Product("A", deep)+","+Product("B", deep)+","+Product("B", shallow)+","+Product("C", deep, `"is_active":false`)+"]")
		counts(2, 1)
		s.Import("?dry_run=true", "["+Product("D", deep)+"]")
		s.Upsert("C", deep)
		s.Apply("product.deleted", `{"sku":"B"}`)
		s.Apply("product.deleted", `{"sku":"B"}`)
		counts(2, 2)
		s.Import("?mode=replace&force=true", "["+Product("A", deep)+"]")
		counts(1, 1)
		s.Owner.Delete("/api/catalog").OK()
		counts(0, 0)
	}},
	{"a capital beyond ASCII is matched as it is", "", func(_ *testing.T, s *Shop) {
		s.Upsert("É1", `"category_paths":["Éclairs"]`)
		for _, filter := range []string{"category=ÉCLAIRS", "sku=É1"} {
			s.Owner.Get("/api/products?" + filter).Want(`{"products":[{"sku":"É1"}]}`)
		}
	}},
	{"every field comes back", "", func(_ *testing.T, s *Shop) {
		s.Upsert("A", everyField)
		s.Connector.Get("/api/products").Want(`{"products":[` + Product("A", everyField) + `],"next_page_token":""}`)
		s.Result(Event("product.upserted", s.Read("A").Body), `{"status":"applied","warnings":"-"}`)
		s.Read("A").Want(`{"content_version":1}`)
	}},
	{"an upsert is the full state, but stock and external id stay", "", func(_ *testing.T, s *Shop) {
		s.Upsert("A", everyField)
		s.Upsert("A")
		s.Read("A").Want(`{"external_id":"ERP-1","stock_qty":12,"barcode":null,"desc_en":"","price_fils":null,"discount_price_fils":null,
			"track_stock":true,"is_active":true,"brand":null,"category_paths":[],"img_urls":[],"metadata":{"origin":"-"}}`)
	}},
	{"deleting is soft, and an upsert brings the product back", "", func(t *testing.T, s *Shop) {
		s.Result(Event("product.deleted", `{"sku":"A"}`), `{"status":"skipped","reason":"*"}`)
		s.Upsert("A", `"price_fils":1`)
		s.Apply("product.deleted", `{"sku":"A"}`)
		s.Read("A").Want(`{"is_active":false,"price_fils":1}`)
		s.Storefront.Get("/api/products/A").Fails("not_found", "")
		Equal(t, "what a storefront sees", skus(s.Storefront, "sku=A"), nil)
		s.Upsert("A")
		Equal(t, "what a storefront sees", skus(s.Storefront, ""), []string{"A"})
	}},
	{"a price is omitted to keep it and null to clear it", "", func(_ *testing.T, s *Shop) {
		s.Result(Event("price.changed", `{"sku":"A","price_fils":1}`), `{"status":"skipped"}`)
		s.Upsert("A", `"price_fils":5000,"discount_price_fils":4000`)
		for _, step := range [][2]string{
			{`"price_fils":5500`, `"price_fils":5500,"discount_price_fils":4000`},
			{`"discount_price_fils":null`, `"price_fils":5500,"discount_price_fils":null`},
			{`"discount_price_jod":"4.9"`, `"price_fils":5500,"discount_price_fils":4900`},
			{`"discount_price_fils":0`, `"discount_price_fils":0`},
			{`"price_usd":null,"discount_price_fils":1`, `"price_fils":5500`},
			{`"price_jod":null,"discount_price_jod":null`, `"price_fils":null,"discount_price_fils":null`},
			{`"price_fils":null,"price_jod":2`, `"price_fils":2000`},
		} {
			s.Apply("price.changed", Object(`"sku":"A"`, step[0]))
			s.Read("A").Want(Object(step[1]))
		}
		s.Result(Event("price.changed", `{"sku":"A"}`), `{"status":"skipped","reason":"~Nothing to change"}`)
		s.Result(Event("price.changed", `{"sku":"A","discount_price_fils":2001}`), `{"status":"applied","warnings":["~above the price"]}`)
		s.Result(Event("price.changed", `{"sku":"A","discount_price_fils":0}`), `{"status":"applied","warnings":["~free"]}`)
	}},
	{"money is exact", "", func(_ *testing.T, s *Shop) {
		for given, fils := range map[string]int{`"1.005"`: 1005, `1.005`: 1005, `"14.000000"`: 14000, `4.35`: 4350, `5`: 5000, `"0"`: 0, `1e-3`: 1} {
			s.Upsert("A", `"price_jod":`+given)
			s.Read("A").Want(fmt.Sprintf(`{"price_fils":%d,"price_jod":"-"}`, fils))
		}
		s.Upsert("A", `"price_jod":"9.000","price_fils":7`)
		s.Result(Event("product.upserted", Product("A", `"price_jod":"1.2345"`)), refused("'price_jod' has more than 3 decimals"))
		s.Read("A").Want(`{"price_fils":7}`)
	}},
	{"a shop uses its own currency's code", `"currency":"SAR"`, func(_ *testing.T, s *Shop) {
		s.Upsert("A", `"price_sar":"12.50"`)
		s.Result(Event("price.changed", `{"sku":"A","price_jod":"1"}`), refused("'price_jod' is not in the shop's currency, SAR"))
		s.Read("A").Want(`{"price_fils":12500}`)
	}},
	{"identifiers are text", "", func(t *testing.T, s *Shop) {
		s.Upsert("0042")
		s.Upsert("42")
		s.Upsert("ab/1")
		s.Result(Event("product.upserted", Product("AB/1")), `{"status":"applied","warnings":["~letter case"]}`)
		s.Apply("stock.changed", `{"sku":" \u200f0042\u202c\u00a0","stock_qty":3}`)
		Equal(t, "the SKUs", skus(s.Connector, ""), []string{"0042", "42", "ab/1", "AB/1"})
		Equal(t, "the filter's SKUs", skus(s.Connector, "sku="+url.QueryEscape("\u200eAB/1 ")), []string{"AB/1"})
		Equal(t, "a blank filter's SKUs", skus(s.Connector, "sku="), nil)
		s.Read("0042").Want(`{"stock_qty":3}`)
		s.Read("ab/1").Want(`{"sku":"ab/1"}`)
		s.Storefront.Post("/api/orders", `{"customer":{"name":"x"},"items":[{"sku":"\u200f42 ","qty":1,"agreed_price_fils":1}]}`).Want(`{"items":[{"sku":"42"}]}`)
	}},
	{"matching on external id", `"match_key":"external_id"`, func(t *testing.T, s *Shop) {
		s.Result(Event("product.upserted", Product("A")), `{"error":"Event is missing the match key 'external_id'"}`)
		s.Upsert("A", `"external_id":"1"`)
		s.Upsert("B", `"external_id":"2"`)
		s.Upsert("A2", `"external_id":"1"`)
		s.Result(Event("product.upserted", Product("B", `"external_id":"1","category_paths":["New"]`)), refused("'sku' \\\"B\\\" belongs to another product"))
		s.Result(Event("product.upserted", Product("B", `"external_id":"3"`)), refused("belongs to another product"))
		s.Result(Event("stock.changed", `{"sku":"B","stock_qty":1}`), refused("missing the match key 'external_id'"))
		s.Apply("stock.changed", `{"external_id":"1","sku":"B","stock_qty":4}`)
		s.Apply("price.changed", `{"external_id":"1","price_fils":4}`)
		s.Apply("product.deleted", `{"external_id":"2"}`)
		s.Connector.Get("/api/products").Want(`{"products":[{"sku":"A2","stock_qty":4,"price_fils":4},{"sku":"B","stock_qty":null,"is_active":false}]}`)
		s.Connector.Get("/api/categories").Want(`{"categories":[]}`)
		Equal(t, "the filter's SKUs", skus(s.Connector, "external_id=2"), []string{"B"})
	}},
	{"matching on barcode", `"match_key":"barcode"`, func(t *testing.T, s *Shop) {
		s.Upsert("A", `"barcode":"007"`)
		s.Upsert("B", `"barcode":"007"`)
		s.Result(Event("stock.changed", `{"barcode":"7","stock_qty":1}`), `{"status":"skipped"}`)
		s.Result(Event("product.upserted", Product("B", `"barcode":"008"`)), refused("belongs to another product"))
		Equal(t, "the SKUs", skus(s.Connector, "barcode=007"), []string{"B"})
	}},
	{"a product takes up a match key that is chosen later", "", func(_ *testing.T, s *Shop) {
		s.Upsert("A", `"stock_qty":3`)
		s.Owner.Do("PATCH", s.Admin, `{"match_key":"external_id"}`).OK()
		s.Apply("stock.changed", `{"sku":"A","external_id":"1","stock_qty":2}`)
		s.Upsert("A", `"external_id":"1"`)
		s.Connector.Get("/api/products").Want(`{"products":[{"external_id":"1","stock_qty":2}]}`)
	}},
	{"both category shapes build one tree", "", func(t *testing.T, s *Shop) {
		s.Upsert("A", `"category_paths":["Food > Honey","Gifts, small"],"brand":"Bee"`)
		s.Read("A").Want(`{"brand":{"en":"Bee","ar":"Bee"},"category_paths":[{"en":["Food","Honey"],"ar":["Food","Honey"]},{"en":["Gifts, small"]}]}`)
		s.Upsert("B", `"category_paths":[{"en":["Food","Jam"],"ar":["طعام","مربى"]}]`)
		s.Upsert("C", `"category_paths":[{"en":["Food","Jam"]}],"is_active":false`)
		s.Read("A").Want(`{"category_paths":[{"ar":["طعام","Honey"]},{}]}`)
		s.Read("C").Want(`{"category_paths":[{"ar":["طعام","مربى"]}]}`)
		s.Connector.Get("/api/categories").Want(`{"categories":[
			{"name_en":"Food","name_ar":"طعام","product_count":2,"children":[{"path":"Food > Honey","name_ar":"Honey"},{"name_ar":"مربى","product_count":1}]},
			{"name_en":"Gifts, small","children":[]}]}`)
		for category, want := range map[string]string{"Food": "[A B C]", "food>jam": "[B C]", "طعام > مربى": "[B C]", "Honey": "[A]", "Food > Tea": "[]"} {
			Equal(t, category, fmt.Sprint(skus(s.Connector, "category="+url.QueryEscape(category))), want)
		}
		s.Upsert("A")
		Equal(t, "Food", skus(s.Connector, "category=Food"), []string{"B", "C"})
		s.Storefront.Get("/api/categories").Want(`{"categories":[{"children":[{"name_en":"Jam"}]}]}`)
	}},
	{"a blank category is refused", "", func(_ *testing.T, s *Shop) {
		for _, path := range []string{`""`, `"Food >  > Honey"`, `" > "`, `{"en":[]}`, `{"ar":["طعام"]}`, `{"en":["Food"," "]}`} {
			s.Result(Event("product.upserted", Product("A", `"category_paths":["Good",`+path+`]`)), refused("'category_paths[1]'"))
		}
		s.Read("A").Fails("not_found", "")
		s.Result(Event("product.upserted", Product("A", `"category_paths":[{"en":["A","B"],"ar":["ب"]}]`)), `{"warnings":["~do not pair up"]}`)
	}},
	{"metadata comes back as sent, and a storefront sees only surfaced keys", `"surfaced_metadata_keys":["origin","n"]`, func(t *testing.T, s *Shop) {
		const sent = `{"z":1.50,"n":123456789012345678901234567890,"origin":"<b>عجلون</b>","cost":{"a":[null,true]}}`
		s.Upsert("A", `"metadata":`+sent)
		Equal(t, "the connector sees it all", strings.Contains(s.Read("A").Body, `"metadata":`+sent), true)
		for _, path := range []string{"/api/products", "/api/products/A"} {
			Equal(t, "the storefront sees two keys",
				strings.Contains(s.Storefront.Get(path).Body, `"metadata":{"n":123456789012345678901234567890,"origin":"<b>عجلون</b>"}`), true)
		}
	}},
	{"only content moves the content version", "", func(_ *testing.T, s *Shop) {
		s.Upsert("A")
		s.Apply("stock.changed", `{"sku":"A","stock_qty":1}`)
		s.Apply("price.changed", `{"sku":"A","price_fils":1}`)
		s.Upsert("A", `"price_fils":2,"stock_qty":2,"track_stock":false`)
		s.Read("A").Want(`{"content_version":1}`)
		s.Upsert("A", `"desc_en":"New"`)
		s.Read("A").Want(`{"content_version":2}`)
	}},
	{"a product has limits", "", func(_ *testing.T, s *Shop) {
		list := func(n int) string { return "[" + strings.Repeat(`"a",`, n-1) + `"a"]` }
		for member, text := range map[string]string{
			`"sku":"` + strings.Repeat("س", 256) + `"`:               "'sku' must be at most 255 characters",
			`"barcode":"` + strings.Repeat("1", 256) + `"`:           "'barcode' must be at most 255",
			`"desc_en":"` + strings.Repeat("x", 256<<10) + `"`:       "256 KiB",
			`"metadata":{"a":"` + strings.Repeat("x", 64<<10) + `"}`: "'metadata' must be at most 65536 bytes",
			`"img_urls":` + list(251):                                "'img_urls' must contain no more than 250",
			`"category_paths":` + list(251):                          "'category_paths' must contain no more than 250",
		} {
			s.Result(Event("product.upserted", Product("A", member)), refused(text))
		}
		s.Upsert(strings.Repeat("س", 255), `"img_urls":`+list(250), `"category_paths":`+list(250), `"desc_en":"`+strings.Repeat("x", 255<<10)+`"`)
	}},
	{"pages neither repeat nor skip", "", func(t *testing.T, s *Shop) {
		for _, sku := range []string{"A", "B", "C"} {
			s.Upsert(sku)
		}
		first := s.Connector.Get("/api/products?page_size=2").Want(`{"products":[{"sku":"A"},{"sku":"B"}]}`)
		s.Upsert("0")
		s.Upsert("A", `"desc_en":"Changed"`)
		last := s.Connector.Get("/api/products?page_size=2&page_token=" + first.Text("next_page_token")).Want(`{"next_page_token":""}`)
		Equal(t, "the last page", last.Each("products", "sku"), []string{"C", "0"})
	}},
}

var lateScenarios = []scenario{
	{"an older event leaves each newer part alone", "", func(_ *testing.T, s *Shop) {
		s.Apply("product.upserted", Product("A", `"price_fils":1,"stock_qty":1`), at(-50))
		s.Apply("stock.changed", `{"sku":"A","stock_qty":2}`, at(-10))
		s.Result(Event("stock.changed", `{"sku":"A","stock_qty":3}`, at(-11)), stale)
		s.Result(Event("product.upserted", Product("A", `"title_en":"Green","price_fils":4,"stock_qty":4`), at(-30)), `{"status":"applied","warnings":["~stock"]}`)
		s.Result(Event("price.changed", `{"sku":"A","price_fils":5}`, at(-31)), stale)
		s.Result(Event("product.upserted", Product("A", `"stock_qty":6`), at(-40)), stale)
		s.Result(Event("product.deleted", `{"sku":"A"}`, at(-40)), stale)
		s.Read("A").Want(`{"title_en":"Green","price_fils":4,"stock_qty":2,"is_active":true}`)
	}},
	{"a late upsert does not revive a deleted product", "", func(_ *testing.T, s *Shop) {
		s.Apply("product.upserted", Product("A"), at(-50))
		s.Apply("product.deleted", `{"sku":"A"}`, at(-10))
		s.Apply("product.upserted", Product("A", `"price_fils":9`), at(-20))
		s.Read("A").Want(`{"is_active":false,"price_fils":9}`)
	}},
	{"a tie goes to the later arrival, and no time leaves the mark", "", func(_ *testing.T, s *Shop) {
		s.Apply("product.upserted", Product("A", `"stock_qty":1`), at(-10))
		s.Apply("stock.changed", `{"sku":"A","stock_qty":2}`, at(-10))
		s.Apply("stock.changed", `{"sku":"A","stock_qty":3}`)
		s.Result(Event("stock.changed", `{"sku":"A","stock_qty":4}`, at(-11)), stale)
		s.Apply("stock.changed", `{"sku":"A","stock_qty":5}`, at(-9))
	}},
	{"a time in the future counts as now", "", func(_ *testing.T, s *Shop) {
		s.Apply("product.upserted", Product("A", `"stock_qty":1`), at(600))
		s.Result(Event("stock.changed", `{"sku":"A","stock_qty":2}`, at(-1)), stale)
		s.Apply("stock.changed", `{"sku":"A","stock_qty":3}`, at(0))
	}},
}
