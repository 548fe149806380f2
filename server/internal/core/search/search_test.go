package search_test

import (
	"net/url"
	"strings"
	"testing"

	. "github.com/jisr-hub/jisr/server/internal/app/hubtest"
)

func found(c *Client, q string) string {
	c.T.Helper()
	return strings.Join(c.SKUs("q="+url.QueryEscape(q)), " ")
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
				for _, q := range queries {
					Equal(t, q, found(s.Storefront, q), want)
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
			for token := ""; len(paged) == 0 || token != ""; {
				page := s.Storefront.Get("/api/products?q=honey&page_size=2&page_token=" + token)
				paged, token = append(paged, page.Each("products", "sku")...), page.Text("next_page_token")
			}
			Equal(t, "the pages", strings.Join(paged, " "), want)
			Equal(t, "by barcode", found(s.Storefront, "629104"), "code")
			Equal(t, "by markup", found(s.Storefront, "bold")+found(s.Storefront, "nbsp"), "")
			Equal(t, "in another shop", found(NewShop(s.Operator, "").Storefront, "honey"), "")
		},
	},
	{
		Name: "a query is text and never syntax",
		Run: func(t *testing.T, s *Shop) {
			s.Upsert("A", `"title_en":"Not near or far"`)
			s.Upsert("B")
			for q, want := range map[string]string{
				`NOT`: "A", `"near" OR far*`: "A", `NEAR(far`: "A", `-far ^not`: "A", `titles:tea`: "", `tea OR far`: "", `*`: "", `"`: "", `%_`: "", `'; --`: "",
			} {
				Equal(t, q, found(s.Storefront, q), want)
			}
		},
	},
	{
		Name: "the index follows the text",
		Run: func(t *testing.T, s *Shop) {
			s.Upsert("A", `"title_en":"Old name","category_paths":["Jams"]`)
			s.Send(Event("product.upserted", Product("A", `"title_en":"A passing name"`)), Event("product.upserted", Product("A", `"title_en":"Fig","category_paths":["Jams"]`)))
			s.Upsert("B", `"category_paths":[{"en":["Jams"],"ar":["مربيات"]}]`)
			Equal(t, "the results", []string{found(s.Owner, "name"), found(s.Owner, "fig"), found(s.Owner, "مربيات")}, []string{"", "A", "A B"})
			s.Apply("product.deleted", `{"sku":"A"}`)
			Equal(t, "the results", []string{found(s.Owner, "fig"), found(s.Storefront, "fig")}, []string{"A", ""})
		},
	},
	{
		Name: "filters narrow a list and a search alike",
		Run: func(t *testing.T, s *Shop) {
			s.Upsert("sale", `"price_fils":900,"discount_price_fils":100,"stock_qty":0,"brand":{"en":"Leaf Co","ar":"الورقة"}`)
			s.Upsert("plain", `"price_fils":500,"stock_qty":1,"category_paths":["Hot > Tea"]`)
			s.Upsert("loose", `"stock_qty":0,"track_stock":false`)
			s.Upsert("unknown")
			for filter, want := range map[string]string{
				"brand=leaf+co": "sale", "brand=" + url.QueryEscape("الورقه"): "sale", "category=Hot": "plain", "min_price_fils=101": "plain",
				"max_price_fils=100": "sale", "in_stock=true": "plain loose unknown", "in_stock=false": "sale", "in_stock=true&max_price_fils=499": "",
			} {
				Equal(t, filter, strings.Join(s.Storefront.SKUs(filter), " "), want)
				Equal(t, filter+" with q", strings.Join(s.Storefront.SKUs("q=tea&"+filter), " "), want)
			}
		},
	},
}

func TestOnlyAChangeOfTextTouchesTheIndex(t *testing.T) {
	t.Parallel()
	h := Start(t)
	s := h.NewShop("")
	s.Upsert("A", Stocked)
	before := h.IndexState()
	s.Apply("stock.changed", `{"sku":"A","stock_qty":4}`)
	s.Apply("price.changed", `{"sku":"A","price_fils":4}`)
	s.Place("A", 1)
	s.Upsert("A", `"price_fils":9,"img_urls":["a.jpg"],"metadata":{"a":1}`)
	s.Import("", "["+Product("A", Stocked)+"]")
	s.Apply("product.deleted", `{"sku":"A"}`)
	Equal(t, "the index", h.IndexState(), before)
	s.Upsert("A", `"title_en":"Jam"`)
	Equal(t, "the index is as it was", h.IndexState() == before, false)
}

func FuzzSearchAndFilters(f *testing.F) {
	FuzzRoute(f, func(s *Shop, text string) *Reply {
		name, value, _ := strings.Cut(text, "=")
		return s.Connector.Get("/api/products?" + url.Values{name: {value}}.Encode())
	}, `q=الشاي "tea"* OR`, "category=a > b", "page_token=cDE", "min_price_fils=1")
}
