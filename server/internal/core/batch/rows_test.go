package batch_test

import (
	"strings"
	"testing"

	. "github.com/jisr-hub/jisr/server/internal/app/hubtest"
)

var rowScenarios = []Scenario{
	{
		Name: "bad rows fail alone, by row and line",
		Run: func(t *testing.T, s *Shop) {
			csv := lines(
				"sku,title_en,title_ar,price_jod,stock_qty",
				"A,\"Two\nlines\",شاي,1,1",
				"",
				"B,Tea,,1,1",
				"C,Tea,شاي,-1,1",
				"D,Tea,شاي,1,-1",
				"E,Tea,شاي,1.2345,1",
				"F,Tea, green,شاي,1,1",
				"G,Tea,شاي",
			)
			s.Import("?format=csv", csv).Want(`{
				"status":"done","total_rows":7,"processed_rows":2,"error_rows":5,
				"error_kind":null,"retriable":false,
				"error_summary":"2 of 7 rows imported; 5 skipped — see the errors below.",
				"errors":[
					{"row":2,"line":5,"error":"'title_ar' is required and must be a non-empty string."},
					{"row":3,"error":"~'price_jod'"},
					{"row":4,"error":"~'stock_qty'"},
					{"row":5,"error":"~never rounded"},
					{"row":6,"line":9,"error":"~6 cells"}
				]
			}`)

			list := lines(
				"[",
				Product("H")+",",
				"7,",
				Product("I", `"img_urls":5`)+",",
				Product("J", `"price_sar":5`)+"]",
			)
			s.Import("", list).Want(`{"errors":[
				{"row":2,"line":3,"error":"~object"},
				{"row":3,"line":4,"error":"~'img_urls'"},
				{"error":"~'price_sar' is not in the shop's currency"}
			]}`)

			xml := lines(
				"<products>",
				"<product/>",
				"<product><sku>K</sku><desc_en>a <b>b</b></desc_en></product></products>",
			)
			s.Import("?format=xml", xml).Want(`{"errors":[{"row":1,"line":2},{"row":2,"line":3,"error":"~CDATA"}]}`)

			Equal(t, "the products", s.Connector.SKUs(""), []string{"A", "G", "H"})
		},
	},
	{
		Name: "a file of only bad rows fails for good",
		Run: func(_ *testing.T, s *Shop) {
			failed := s.Import("", `[{"sku":"A"},{"sku":"B"}]`).Want(`{
				"status":"failed","error_kind":"invalid_data","retriable":false,"error_rows":2,"error_summary":"*"
			}`)
			id := failed.Text("batch_id")
			s.Owner.Post(s.Admin+"/batches/"+id+"/retry", "").Fails("failed_precondition", "not retriable")

			// Its errors come a page at a time.
			path := BulkPath + "/" + id
			token := s.Connector.Get(path + "?page_size=1").Want(`{"errors":[{"row":1}]}`).Text("next_page_token")
			s.Connector.Get(path + "?page_token=" + token).Want(`{"errors":[{"row":2}],"next_page_token":"-"}`)
		},
	},
	{
		Name: "of two rows with one key the later wins",
		Run: func(_ *testing.T, s *Shop) {
			file := List(Product("A", `"price_fils":1`), Product("B"), Product(" A", `"price_fils":2`))
			s.Import("", file).Want(`{
				"status":"done",
				"warnings":[{"code":"repeated_key","count":1,"examples":[{"row":3,"message":"~Rows 1 and 3"}]}]
			}`)
			s.Read("A").Want(`{"price_fils":2}`)
		},
	},
}

func TestRefusedRowsAreDownloadedMendedAndUploadedAgain(t *testing.T) {
	t.Parallel()
	h := Start(t)
	s := h.NewShop("")
	reportPath := func(batch *Reply) string { return BulkPath + "/" + batch.Text("batch_id") + "/errors" }

	s.Upsert("mug-2", `"title_ar":"كوب","desc_ar":"وصف"`)
	first := s.Import("", lines(
		"Handle,Title,Option1 Name,Option1 Value,Variant SKU,Variant Price,Product Category",
		`mug,=Mug,Size,S,mug-1,"2,5","Home > Cups, Mugs"`,
		"mug,,,L,mug-2,ask,",
	))
	first.Want(`{"created_rows":1,"error_rows":1}`)

	report := s.Owner.Get(reportPath(first)).OK()
	report.WantHeader("Content-Type", "text/csv; charset=utf-8")
	report.Contains("\ufeffimport_error,import_row,import_line,sku,")
	report.Contains(`is not a number: ""ask"".",2,3,mug-2,`)
	report.Contains(",'=Mug - L,")

	mended := s.Import("", strings.Replace(report.Body, ",ask,", ",3,", 1))
	mended.Want(`{"changed_rows":1,"error_rows":0}`)
	s.Read("mug-2").Want(`{
		"title_en":"=Mug - L","title_ar":"كوب","desc_ar":"وصف","price_fils":3000,
		"category_paths":[{"en":["Home","Cups, Mugs"]}],
		"metadata":{"handle":"mug","import_error":"-"}
	}`)
	s.Owner.Get(reportPath(mended)).Fails("not_found", "no rows")
	h.NewShop("").Owner.Get(reportPath(first)).Fails("not_found", "no batch")

	// The mended report of a merge changes no more than the merge would have.
	merge := s.Import("?mode=merge", "sku,price_fils\nmug-1,lots\n")
	report = s.Owner.Get(reportPath(merge)).OK()
	s.Import("?mode=merge", strings.Replace(report.Body, ",lots fils,", ",9,", 1)).Want(`{"changed_rows":1}`)
	s.Read("mug-1").Want(`{"price_fils":9000,"category_paths":[{}]}`)
}
