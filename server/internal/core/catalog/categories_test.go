package catalog_test

import (
	"fmt"
	"net/url"
	"testing"

	. "github.com/jisr-hub/jisr/server/internal/app/hubtest"
)

var categoryScenarios = []Scenario{
	{
		Name: "a category's count follows every way in and out",
		Run: func(t *testing.T, s *Shop) {
			wantCounts := func(inX, inY int) {
				t.Helper()
				const tree = `{"categories":[{"product_count":%d,"children":[{"product_count":%d}]}]}`
				s.Owner.Get("/api/categories").Want(fmt.Sprintf(tree, inX, inY))
			}
			const inBoth = `"category_paths":["X > Y","X"]`
			const inXAlone = `"category_paths":["X"]`

			s.Import("", List(
				Product("A", inBoth),
				Product("B", inBoth),
				Product("B", inXAlone),
				Product("C", inBoth, `"is_active":false`),
			))
			wantCounts(2, 1)

			s.Import("?dry_run=true", List(Product("D", inBoth)))
			s.Upsert("C", inBoth)
			s.Apply("product.deleted", `{"sku":"B"}`)
			s.Apply("product.deleted", `{"sku":"B"}`)
			wantCounts(2, 2)

			s.Import("?mode=replace&force=true", List(Product("A", inBoth)))
			wantCounts(1, 1)

			s.Owner.Delete("/api/catalog").OK()
			wantCounts(0, 0)
		},
	},
	{
		Name: "a capital beyond ASCII is matched as it is",
		Run: func(_ *testing.T, s *Shop) {
			s.Upsert("É1", `"category_paths":["Éclairs"]`)
			s.Owner.Get("/api/products?category=ÉCLAIRS").Want(`{"products":[{"sku":"É1"}]}`)
			s.Owner.Get("/api/products?sku=É1").Want(`{"products":[{"sku":"É1"}]}`)
		},
	},
	{
		Name: "both category shapes build one tree",
		Run: func(t *testing.T, s *Shop) {
			s.Upsert("A", `"category_paths":["Food > Honey","Gifts, small"],"brand":"Bee"`)
			s.Read("A").Want(`{
				"brand":{"en":"Bee","ar":"Bee"},
				"category_paths":[{"en":["Food","Honey"],"ar":["Food","Honey"]},{"en":["Gifts, small"]}]
			}`)

			// One product's Arabic names the category for all.
			s.Upsert("B", `"category_paths":[{"en":["Food","Jam"],"ar":["طعام","مربى"]}]`)
			s.Upsert("C", `"category_paths":[{"en":["Food","Jam"]}],"is_active":false`)
			s.Read("A").Want(`{"category_paths":[{"ar":["طعام","Honey"]},{}]}`)
			s.Read("C").Want(`{"category_paths":[{"ar":["طعام","مربى"]}]}`)
			s.Connector.Get("/api/categories").Want(`{"categories":[
				{"name_en":"Food","name_ar":"طعام","product_count":2,"children":[
					{"path":"Food > Honey","name_ar":"Honey"},
					{"name_ar":"مربى","product_count":1}
				]},
				{"name_en":"Gifts, small","children":[]}
			]}`)

			for category, want := range map[string][]string{
				"Food":        {"A", "B", "C"},
				"food>jam":    {"B", "C"},
				"طعام > مربى": {"B", "C"},
				"Honey":       {"A"},
				"Food > Tea":  nil,
			} {
				Equal(t, category, s.Connector.SKUs("category="+url.QueryEscape(category)), want)
			}

			// A storefront sees no category that is left empty.
			s.Upsert("A")
			Equal(t, "Food", s.Connector.SKUs("category=Food"), []string{"B", "C"})
			s.Storefront.Get("/api/categories").Want(`{"categories":[{"children":[{"name_en":"Jam"}]}]}`)
		},
	},
	{
		Name: "a blank category is refused",
		Run: func(_ *testing.T, s *Shop) {
			for _, blank := range []string{
				`""`,
				`"Food >  > Honey"`,
				`" > "`,
				`{"en":[]}`,
				`{"ar":["طعام"]}`,
				`{"en":["Food"," "]}`,
			} {
				s.Result(UpsertEvent("A", `"category_paths":["Good",`+blank+`]`), Refused("'category_paths[1]'"))
			}
			s.Read("A").Fails("not_found", "")

			unpaired := UpsertEvent("A", `"category_paths":[{"en":["A","B"],"ar":["ب"]}]`)
			s.Result(unpaired, `{"warnings":["~do not pair up"]}`)
		},
	},
}
