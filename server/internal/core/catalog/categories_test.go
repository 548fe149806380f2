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
		Run: func(_ *testing.T, s *Shop) {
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
		},
	},
	{
		Name: "a capital beyond ASCII is matched as it is",
		Run: func(_ *testing.T, s *Shop) {
			s.Upsert("É1", `"category_paths":["Éclairs"]`)
			for _, filter := range []string{"category=ÉCLAIRS", "sku=É1"} {
				s.Owner.Get("/api/products?" + filter).Want(`{"products":[{"sku":"É1"}]}`)
			}
		},
	},
	{
		Name: "both category shapes build one tree",
		Run: func(t *testing.T, s *Shop) {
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
				Equal(t, category, fmt.Sprint(s.Connector.SKUs("category="+url.QueryEscape(category))), want)
			}
			s.Upsert("A")
			Equal(t, "Food", s.Connector.SKUs("category=Food"), []string{"B", "C"})
			s.Storefront.Get("/api/categories").Want(`{"categories":[{"children":[{"name_en":"Jam"}]}]}`)
		},
	},
	{
		Name: "a blank category is refused",
		Run: func(_ *testing.T, s *Shop) {
			for _, path := range []string{`""`, `"Food >  > Honey"`, `" > "`, `{"en":[]}`, `{"ar":["طعام"]}`, `{"en":["Food"," "]}`} {
				s.Result(Event("product.upserted", Product("A", `"category_paths":["Good",`+path+`]`)), Refused("'category_paths[1]'"))
			}
			s.Read("A").Fails("not_found", "")
			s.Result(Event("product.upserted", Product("A", `"category_paths":[{"en":["A","B"],"ar":["ب"]}]`)), `{"warnings":["~do not pair up"]}`)
		},
	},
}
