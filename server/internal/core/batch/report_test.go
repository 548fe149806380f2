package batch_test

import (
	"fmt"
	"strings"
	"testing"

	. "github.com/jisr-hub/jisr/server/internal/app/hubtest"
)

var reportScenarios = []Scenario{
	{
		Name: "a canonical file counts what it changes, and warns of what it clears",
		Run: func(_ *testing.T, s *Shop) {
			s.Upsert("A", `"price_fils":1000,"brand":"Leaf","stock_qty":1`)
			s.Upsert("B", `"price_fils":2000`)
			const file = "sku,title_en,title_ar,stock_qty,Shelf tag\nA,Mug,كوب,2,3.50\nB,Jug,إبريق,,4\nC,Pot,قدر,1,5\n"
			const report = `{
				"field_changes":[
					{"field":"title_en","changed":2,"cleared":0},
					{"field":"title_ar","changed":2},
					{"field":"price_fils","changed":0,"cleared":2},
					{"field":"stock_qty","changed":1},
					{"field":"brand","cleared":1},
					{"field":"metadata","changed":2}
				]
			}`
			for _, query := range []string{"?dry_run=true", ""} {
				batch := s.Import(query, file).Want(report)
				Equal(s.T, "the cleared prices", warningCount(batch, "cleared_price_fils"), "2")
				Equal(s.T, "the cleared brands", warningCount(batch, "cleared_brand"), "1")
			}
			s.Import("", file).Want(`{"field_changes":"-"}`).Lacks("cleared_")
		},
	},
	{
		Name: "a replacement's deactivations count under is_active",
		Run: func(_ *testing.T, s *Shop) {
			s.Import("", ProductsCSV(10, 1))
			for _, query := range []string{"?mode=replace&dry_run=true", "?mode=replace"} {
				s.Import(query, ProductsCSV(8, 1)).Want(`{"field_changes":[{"field":"is_active","changed":2}]}`)
			}
		},
	},
	{
		Name: "a price that moves tenfold is warned of",
		Run: func(_ *testing.T, s *Shop) {
			for _, sku := range []string{"UP", "DOWN", "NEAR", "FREE"} {
				s.Upsert(sku, `"price_fils":1250`)
			}
			s.Upsert("FIRST", `"price_fils":0`)
			s.Import("?mode=merge", "sku,price_fils\nUP,12500\nDOWN,125\nNEAR,12499\nFREE,0\nFIRST,9000\n").
				Want(`{"warnings":[{"code":"price_tenfold","count":3,"examples":[
					{"row":1,"message":"~from 1.250 to 12.500 JOD"},{"row":2,"message":"~DOWN"},{"row":4}
				]}]}`)
		},
	},
	{
		Name: "a code that has lost or gained its zeros is warned of",
		Run: func(_ *testing.T, s *Shop) {
			s.Upsert("0042")
			s.Upsert("7")
			s.Upsert("A", `"barcode":"012345"`)
			file := List(Product("42"), Product("007"), Product("A", `"barcode":"12345"`), Product("420"))
			s.Import("", file).Want(`{"warnings":[{"code":"leading_zeros","count":3,"examples":[
				{"message":"~\"42\" differs from the stored \"0042\""},
				{"message":"~\"007\" differs from the stored \"7\""},
				{"message":"~barcode \"12345\" differs from the stored \"012345\""}
			]}]}`)
			s.Import("", file).Want(`{"warnings":[]}`)
		},
	},
	{
		Name: "a preview prefers changes to stored products, and shows them before and after",
		Run: func(t *testing.T, s *Shop) {
			var same, fresh, changed []string
			for i := range 12 {
				same = append(same, Product(fmt.Sprint("S", i)))
				fresh = append(fresh, Product(fmt.Sprint("N", i)))
				changed = append(changed, Product(fmt.Sprint("C", i), `"price_fils":2000`))
			}
			stored := strings.ReplaceAll(strings.Join(changed, ","), "2000", "1000")
			s.Import("", List(strings.Join(same, ","), stored))

			file := List(strings.Join(same, ","), strings.Join(fresh, ","), strings.Join(changed, ","))
			dry := s.Import("?dry_run=true", file)
			Equal(t, "the rows", strings.Join(dry.Each("preview", "row"), " "), "13 14 15 25 26 27 28 29 30 31")
			Equal(t, "a new product before", dry.At("preview.0.before"), nil)
			Equal(t, "the price before", dry.Text("preview.3.before.price_fils"), "1000")
			Equal(t, "the price after", dry.Text("preview.3.product.price_fils"), "2000")
			Equal(t, "the fields", fmt.Sprint(dry.At("preview.3.changed_fields")), "[price_fils]")
		},
	},
	{
		Name: "a confirmed dry run keeps the warnings about its file",
		Run: func(t *testing.T, s *Shop) {
			const windows1256 = "sku,title_en,title_ar\nA,Tea,\xd4\xc7\xed \xc3\xce\xd6\xd1\nA,Tea,\xd4\xc7\xed\n"
			id := s.Connector.Send("POST", BulkPath+"?dry_run=true", strings.NewReader(windows1256)).Text("batch_id")
			dry := s.Finished(id).Want(`{"warnings":[{"examples":[{"row":0}]},{"code":"repeated_key"}]}`)
			confirmed := s.Finished(s.Owner.Post(BulkPath+"/"+id+"/confirm", "").Text("batch_id"))
			Equal(t, "the warnings", confirmed.At("warnings"), dry.At("warnings"))
		},
	},
}

// warningCount returns "" if the batch has no warning with the code.
func warningCount(batch *Reply, code string) string {
	for i, found := range batch.Each("warnings", "code") {
		if found == code {
			return batch.Text(fmt.Sprintf("warnings.%d.count", i))
		}
	}
	return ""
}
