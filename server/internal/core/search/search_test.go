package search_test

import (
	"net/url"
	"strings"
	"testing"

	. "github.com/jisr-hub/jisr/server/internal/app/hubtest"
)

// found returns the SKUs that a search gives, in order, with spaces between them.
func found(c *Client, query string) string {
	c.T.Helper()
	return strings.Join(c.SKUs("q="+url.QueryEscape(query)), " ")
}

var searchScenarios = []Scenario{
	{
		Name: "search is blind to spelling in both languages",
		Run: func(t *testing.T, s *Shop) {
			s.Upsert("coffee", `"title_en":"Café beans 500g","title_ar":"قَهْوَة عـــربية ٥٠٠غ"`)
			s.Upsert("dairy", `"title_en":"Dairy box","title_ar":"الألبان والأجبان"`)
			s.Upsert("sweet", `"title_en":"Berry cookies","title_ar":"حلوى إسطنبول"`)
			s.Upsert("knife", `"title_en":"Chef's knives","title_ar":"سكاكين ۱۲ قطعة"`)
			s.Upsert("shirt", `"title_en":"T-Shirt & cap","title_ar":"قميص عبد الله"`)
			s.Upsert("spice", `"title_en":"Rub","title_ar":"ملح و فلفل وزعتر للحم بالبن"`)

			for want, queries := range map[string][]string{
				"coffee": {"قهوه", "القهوة العربية", "قه", "ﻗﻬﻮﺓ", "CAFE bean", "500", "٥٠٠ g", "caf"},
				"dairy":  {"ألبان", "البان", "اجبان", "boxes", "الأل"},
				"sweet":  {"حلوي", "الحلوى اسطنبول", "berries cookie", "cookies berry", "cooki"},
				"knife":  {"knife", "chefs", "12 قطعه", "١٢"},
				"shirt":  {"tshirts", "t shirt", "عبدالله", "the shirt and cap"},
				"spice":  {"زعتر", "ملح وفلفل", "لحم", "البن"},
				"":       {"coffee cookies", "ans", "شاي"},
			} {
				for _, query := range queries {
					Equal(t, query, found(s.Storefront, query), want)
				}
			}
		},
	},
	{
		Name: "results are ranked, and paged in that order",
		Run: func(t *testing.T, s *Shop) {
			s.Upsert("desc", `"desc_en":"<p class=\"bold\">With&nbsp;honey</p>"`)
			s.Upsert("label", `"category_paths":["Honey"]`)
			s.Upsert("prefix", `"title_en":"Honeydew"`)
			s.Upsert("long", `"title_en":"Honey and mustard dressing"`)
			s.Upsert("short", `"title_en":"Honey","desc_en":"honey"`)
			s.Upsert("code", `"external_id":"HO-NEY","barcode":"6291041500213"`)
			const want = "code short long prefix label desc"
			Equal(t, "the order", found(s.Storefront, "honey"), want)

			var paged []string
			token := ""
			for {
				page := s.Storefront.Get("/api/products?q=honey&page_size=2&page_token=" + token)
				paged = append(paged, page.Each("products", "sku")...)
				token = page.Text("next_page_token")
				if token == "" {
					break
				}
			}
			Equal(t, "the pages", strings.Join(paged, " "), want)

			Equal(t, "by barcode", found(s.Storefront, "629104"), "code")
			Equal(t, "by a tag's attribute", found(s.Storefront, "bold"), "")
			Equal(t, "by an entity", found(s.Storefront, "nbsp"), "")
			other := NewShop(s.Operator, "")
			Equal(t, "in another shop", found(other.Storefront, "honey"), "")
		},
	},
	{
		Name: "a query is text and never syntax",
		Run: func(t *testing.T, s *Shop) {
			s.Upsert("A", `"title_en":"Not near or far"`)
			s.Upsert("B")
			for _, query := range []string{`NOT`, `"near" OR far*`, `NEAR(far`, `-far ^not`} {
				Equal(t, query, found(s.Storefront, query), "A")
			}
			for _, query := range []string{`titles:tea`, `tea OR far`, `*`, `"`, `%_`, `'; --`} {
				Equal(t, query, found(s.Storefront, query), "")
			}
		},
	},
	{
		Name: "the index follows the text",
		Run: func(t *testing.T, s *Shop) {
			s.Upsert("A", `"title_en":"Old name","category_paths":["Jams"]`)
			s.Send(
				UpsertEvent("A", `"title_en":"A passing name"`),
				UpsertEvent("A", `"title_en":"Fig","category_paths":["Jams"]`),
			)
			s.Upsert("B", `"category_paths":[{"en":["Jams"],"ar":["مربيات"]}]`)
			Equal(t, "by an old title", found(s.Owner, "name"), "")
			Equal(t, "by the new title", found(s.Owner, "fig"), "A")
			Equal(t, "by the category's new Arabic", found(s.Owner, "مربيات"), "A B")

			s.Apply("product.deleted", `{"sku":"A"}`)
			Equal(t, "what the owner finds", found(s.Owner, "fig"), "A")
			Equal(t, "what a storefront finds", found(s.Storefront, "fig"), "")
		},
	},
	{
		Name: "filters narrow a list and a search alike",
		Run: func(t *testing.T, s *Shop) {
			s.Upsert("sale",
				`"price_fils":900,"discount_price_fils":100,"stock_qty":0`,
				`"brand":{"en":"Leaf Co","ar":"الورقة"}`,
			)
			s.Upsert("plain", `"price_fils":500,"stock_qty":1,"category_paths":["Hot > Tea"]`)
			s.Upsert("loose", `"stock_qty":0,"track_stock":false`)
			s.Upsert("unknown")
			keeps := func(filter string, want ...string) {
				t.Helper()
				Equal(t, filter, s.Storefront.SKUs(filter), want)
				Equal(t, filter+" with q", s.Storefront.SKUs("q=tea&"+filter), want)
			}

			keeps("brand=leaf+co", "sale")
			keeps("brand="+url.QueryEscape("الورقه"), "sale")
			keeps("category=Hot", "plain")
			keeps("min_price_fils=101", "plain")
			keeps("max_price_fils=100", "sale")
			keeps("in_stock=true", "plain", "loose", "unknown")
			keeps("in_stock=false", "sale")
			keeps("in_stock=true&max_price_fils=499")
		},
	},
}

func TestOnlyAChangeOfTextTouchesTheIndex(t *testing.T) {
	t.Parallel()
	h := Start(t)
	s := h.NewShop("")
	s.Upsert("A", Stocked)
	before := h.IndexState()

	s.SetStock("A", 4)
	s.Apply("price.changed", `{"sku":"A","price_fils":4}`)
	s.Place("A", 1)
	s.Upsert("A", `"price_fils":9,"img_urls":["a.jpg"],"metadata":{"a":1}`)
	s.Import("", List(Product("A", Stocked)))
	s.Apply("product.deleted", `{"sku":"A"}`)
	Equal(t, "the index", h.IndexState(), before)

	s.Upsert("A", `"title_en":"Jam"`)
	Equal(t, "the index has changed", h.IndexState() != before, true)
}

func FuzzSearchAndFilters(f *testing.F) {
	list := func(s *Shop, parameter string) *Reply {
		name, value, _ := strings.Cut(parameter, "=")
		return s.Connector.Get("/api/products?" + url.Values{name: {value}}.Encode())
	}
	FuzzRoute(f, list, `q=الشاي "tea"* OR`, "category=a > b", "page_token=cDE", "min_price_fils=1")
}
