package catalog_test

import (
	"fmt"
	"strings"
	"testing"

	. "github.com/jisr-hub/jisr/server/internal/app/hubtest"
)

const byExternalID = `"match_key":"external_id"`

// fileOfSKUs returns a file that gives the external ids 1, 2 and so on these SKUs.
func fileOfSKUs(skus ...string) string {
	var file strings.Builder
	file.WriteString("external_id,sku,title_en,title_ar\n")
	for i, sku := range skus {
		fmt.Fprintf(&file, "%d,%s,Tea,شاي\n", i+1, sku)
	}
	return file.String()
}

func TestASwapWorksAcrossAFilesWrites(t *testing.T) {
	t.Parallel()
	s := Start(t).NewShop(byExternalID)
	skus := make([]string, 450)
	for i := range skus {
		skus[i] = fmt.Sprint("S", i)
	}
	s.Import("", fileOfSKUs(skus...))

	skus[0], skus[449] = skus[449], skus[0]
	s.Import("?dry_run=true", fileOfSKUs(skus...)).Want(`{"error_rows":0,"changed_rows":2}`)
	s.Read("S0").Want(`{"external_id":"1"}`)
	s.Import("", fileOfSKUs(skus...)).Want(`{"error_rows":0,"changed_rows":2}`)
	s.Read("S0").Want(`{"external_id":"450"}`)
	s.Connector.Get("/api/products?q=S0").Want(`{"products":[{"external_id":"450"}]}`)
}

var identityScenarios = []Scenario{
	{
		Name:     "a deleted product gives up its SKU",
		Settings: byExternalID,
		Run: func(_ *testing.T, s *Shop) {
			s.Upsert("A", `"external_id":"1"`)
			second := UpsertEvent("A", `"external_id":"2"`)
			s.Result(second, Refused("Delete or rename that one first"))

			s.Apply("product.deleted", `{"external_id":"1"}`)
			s.Result(second, `{"status":"applied","warnings":["~no longer on sale"]}`)
			s.Read("A").Want(`{"external_id":"2","is_active":true}`)
			s.Connector.Get("/api/products?external_id=1").Want(`{"products":[{"sku":"~A~","is_active":false}]}`)

			// It is still there to be brought back, under another SKU.
			s.Result(UpsertEvent("A", `"external_id":"1"`), Refused("belongs to another product"))
			s.Upsert("B", `"external_id":"1"`)
			s.Connector.Get("/api/products").Want(`{"products":[{"sku":"B","is_active":true},{"sku":"A"}]}`)
		},
	},
	{
		Name:     "a forced replacement gives the SKU of a product that it lacks to a new one",
		Settings: byExternalID,
		Run: func(_ *testing.T, s *Shop) {
			s.Import("", fileOfSKUs("A"))
			const reborn = "external_id,sku,title_en,title_ar\n9,A,Tea,شاي\n"
			s.Import("?mode=replace", reborn).Want(`{"error_rows":1,"deactivated_products":0}`)
			s.Import("?mode=replace&force=true", reborn).Want(`{"created_rows":1,"deactivated_products":1}`)
			s.Storefront.Get("/api/products").Want(`{"products":[{"sku":"A","external_id":"9"}]}`)
		},
	},
	{
		Name:     "a file may swap, rotate or shift SKUs",
		Settings: byExternalID,
		Run: func(t *testing.T, s *Shop) {
			s.Import("", fileOfSKUs("A", "B", "C"))
			for _, skus := range [][]string{{"B", "A", "C"}, {"A", "C", "B"}, {"C", "B", "D"}} {
				s.Import("", fileOfSKUs(skus...)).Want(`{"error_rows":0}`)
				Equal(t, "the SKUs", s.Connector.SKUs(""), skus)
			}
		},
	},
	{
		Name:     "a swap with a row that is refused changes neither product",
		Settings: byExternalID,
		Run: func(t *testing.T, s *Shop) {
			s.Import("", fileOfSKUs("A", "B", "C"))
			s.Import("", "external_id,sku,title_en,title_ar\n1,B,Tea,شاي\n2,A,,\n").Want(`{"error_rows":2}`)
			// The third keeps its SKU, so the second cannot move, and nor can the first.
			s.Import("", fileOfSKUs("B", "C")).Want(`{"error_rows":2}`)
			Equal(t, "the SKUs", s.Connector.SKUs(""), []string{"A", "B", "C"})
		},
	},
	{
		Name: "a renamed SKU with the same external id is warned of, by both names",
		Run: func(_ *testing.T, s *Shop) {
			s.Upsert("OLD", `"external_id":"1"`)
			const namesBoth = `"~\"NEW\" has the same external_id, \"1\", as \"OLD\""`
			s.Result(UpsertEvent("NEW", `"external_id":"1"`), `{"status":"applied","warnings":[`+namesBoth+`]}`)

			s.Import("", fileOfSKUs("NEWER", "OTHER")).Want(`{"warnings":[{"code":"same_external_id","count":1}]}`)

			// Once the old one is deleted, nothing is on sale twice.
			s.Apply("product.deleted", `{"sku":"OTHER"}`)
			s.Result(UpsertEvent("ANOTHER", `"external_id":"2"`), `{"status":"applied","warnings":"-"}`)
		},
	},
}
