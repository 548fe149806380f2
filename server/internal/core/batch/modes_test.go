package batch_test

import (
	"fmt"
	"strings"
	"testing"

	. "github.com/jisr-hub/jisr/server/internal/app/hubtest"
)

var modeScenarios = []Scenario{
	{
		Name:     "a dry run counts as the real one does, and writes nothing",
		Settings: `"match_key":"external_id"`,
		Run: func(t *testing.T, s *Shop) {
			s.Upsert("same", `"external_id":"1"`)
			s.Upsert("other", `"external_id":"2"`)
			before := s.Connector.Get("/api/products").Body

			file := lines(
				"sku,external_id,title_en,title_ar,category_paths",
				"same,1,Tea,شاي",
				"other,2,Jam,مربى",
				"new,3,Salt,ملح,Spices",
				"same,4,Taken,مأخوذ",
			)
			for i := range 300 {
				file += fmt.Sprintf("P%d,p%d,Tea,شاي\n", i, i)
			}
			file += lines(
				"new,3,Sea salt,ملح",
				"new,5,Taken far below,مأخوذ",
			)
			const counts = `
				"status":"done","created_rows":301,"changed_rows":2,"unchanged_rows":1,
				"errors":[{"row":4},{"row":306}]`

			dry := s.Import("?dry_run=true", file).Want(Object(counts, `"dry_run":true`))
			Equal(t, "the first row that is shown", dry.Text("preview.0.row"), "2")
			Equal(t, "the second row's effect", dry.Text("preview.0.effect"), "changed")
			Equal(t, "the third row's title", dry.Text("preview.1.product.title_en"), "Salt")
			Equal(t, "the catalog", s.Connector.Get("/api/products").Body, before)
			Equal(t, "a search", s.Connector.SKUs("q=salt"), nil)
			s.Connector.Get("/api/categories").Want(`{"categories":[]}`)

			s.Import("", file).Want(Object(counts, `"dry_run":false,"preview":"-"`))
		},
	},
	{
		Name: "a merge changes only its columns, of products that exist",
		Run: func(_ *testing.T, s *Shop) {
			s.Upsert("A", EveryField)
			s.Upsert("B", EveryField)
			file := lines(
				"sku,price_jod,discount_price_jod,stock_qty,shelf",
				"A,6,,,top",
				"B,,4,3,",
				"C,1,,,",
			)
			s.Import("?mode=merge", file).Want(`{
				"mode":"merge","changed_rows":2,"errors":[{"row":3,"error":"~a merge makes no products"}]
			}`)
			s.Read("A").Want(Product("A", EveryField,
				`"price_fils":6000,"discount_price_fils":null,"metadata":{"origin":"Ajloun","shelf":"top"}`))
			s.Read("B").Want(Product("B", EveryField, `"discount_price_fils":4000,"stock_qty":3,"content_version":1`))

			s.Import("?mode=merge", `[{"sku":"B","brand_ar":"ورق"}]`).Want(`{"changed_rows":1}`)
			s.Read("B").Want(`{"brand":{"en":"Leaf","ar":"ورق"},"discount_price_fils":4000}`)
		},
	},
	{
		Name: "a replacement deactivates what is absent, but not what failed",
		Run: func(t *testing.T, s *Shop) {
			s.Import("", ProductsCSV(10, 1))
			file := strings.Replace(ProductsCSV(8, 1), "P0,Tea,شاي,1000", "P0,Tea,شاي,free", 1)

			s.Import("?mode=replace&dry_run=true", file).Want(`{"status":"done","deactivated_products":2}`)
			Equal(t, "the inactive", s.Connector.SKUs("is_active=false"), nil)

			s.Import("?mode=replace", file).
				Want(`{"status":"done","error_rows":1,"unchanged_rows":7,"deactivated_products":2}`)
			Equal(t, "the inactive", s.Connector.SKUs("is_active=false"), []string{"P8", "P9"})
		},
	},
	{
		Name: "a replacement of more than a fifth needs force",
		Run: func(t *testing.T, s *Shop) {
			s.Import("", ProductsCSV(10, 1))
			seven := ProductsCSV(7, 2)
			for _, query := range []string{"?mode=replace", "?mode=replace&dry_run=true"} {
				s.Import(query, seven).Want(`{
					"status":"failed","error_kind":"invalid_data","error_summary":"~lacks 3 of the 10 active products"
				}`)
			}
			s.Read("P0").Want(`{"stock_qty":1}`)

			// Even force deactivates nothing if no row is good, or a row does not say which product it is.
			const forced = "?mode=replace&force=true"
			s.Import(forced, "sku,title_en,title_ar\nP0,,\n").Want(`{"status":"failed","deactivated_products":0}`)
			s.Import(forced, seven+",Which is this,؟,1,1\n").
				Want(`{"deactivated_products":0,"warnings":[{"code":"nothing_deactivated"}]}`)
			s.Import(forced, lines("sku,title_en,title_ar,category_paths", "P0,Tea,شاي,", ",Jam,مربى,Jams")).
				Want(`{"deactivated_products":0}`)

			s.Import(forced, seven).Want(`{"status":"done","deactivated_products":3}`)
			Equal(t, "the inactive", s.Connector.SKUs("is_active=false"), []string{"P7", "P8", "P9"})
		},
	},
}
