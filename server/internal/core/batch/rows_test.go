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
			s.Import("?format=csv", "sku,title_en,title_ar,price_jod,stock_qty\nA,\"Two\nlines\",شاي,1,1\n\nB,Tea,,1,1\nC,Tea,شاي,-1,1\n"+
				"D,Tea,شاي,1,-1\nE,Tea,شاي,1.2345,1\nF,Tea, green,شاي,1,1\nG,Tea,شاي\n").Want(`{"status":"done","total_rows":7,"processed_rows":2,"error_rows":5,
			"error_kind":null,"retriable":false,"error_summary":"2 of 7 rows imported; 5 skipped — see the errors below.","errors":[
			{"row":2,"line":5,"error":"'title_ar' is required and must be a non-empty string."},{"row":3,"error":"~'price_jod'"},
			{"row":4,"error":"~'stock_qty'"},{"row":5,"error":"~never rounded"},{"row":6,"line":9,"error":"~6 cells"}]}`)
			s.Import("", "[\n"+Product("H")+",\n7,\n"+Product("I", `"img_urls":5`)+",\n"+Product("J", `"price_sar":5`)+"]").
				Want(`{"errors":[{"row":2,"line":3,"error":"~object"},{"row":3,"line":4,"error":"~'img_urls'"},{"error":"~'price_sar' is not in the shop's currency"}]}`)
			s.Import("?format=xml", "<products>\n<product/>\n<product><sku>K</sku><desc_en>a <b>b</b></desc_en></product></products>").
				Want(`{"errors":[{"row":1,"line":2},{"row":2,"line":3,"error":"~CDATA"}]}`)
			Equal(t, "the products", s.Connector.SKUs(""), []string{"A", "G", "H"})
		},
	},
	{
		Name: "a file of only bad rows fails for good",
		Run: func(_ *testing.T, s *Shop) {
			id := s.Import("", `[{"sku":"A"},{"sku":"B"}]`).
				Want(`{"status":"failed","error_kind":"invalid_data","retriable":false,"error_rows":2,"error_summary":"*"}`).Text("batch_id")
			s.Owner.Post(s.Admin+"/batches/"+id+"/retry", "").Fails("failed_precondition", "not retriable")
			token := s.Connector.Get(BulkPath + "/" + id + "?page_size=1").Want(`{"errors":[{"row":1}]}`).Text("next_page_token")
			s.Connector.Get(BulkPath + "/" + id + "?page_token=" + token).Want(`{"errors":[{"row":2}],"next_page_token":"-"}`)
		},
	},
	{
		Name: "of two rows with one key the later wins",
		Run: func(_ *testing.T, s *Shop) {
			s.Import("", "["+Product("A", `"price_fils":1`)+","+Product("B")+","+Product(" A", `"price_fils":2`)+"]").
				Want(`{"status":"done","warnings":[{"code":"repeated_key","count":1,"examples":[{"row":3,"message":"~Rows 1 and 3"}]}]}`)
			s.Read("A").Want(`{"price_fils":2}`)
		},
	},
}

func TestRefusedRowsAreDownloadedMendedAndUploadedAgain(t *testing.T) {
	t.Parallel()
	h := Start(t)
	s := h.NewShop("")
	s.Upsert("mug-2", `"title_ar":"كوب","desc_ar":"وصف"`)
	first := s.Import("", "Handle,Title,Option1 Name,Option1 Value,Variant SKU,Variant Price,Product Category\n"+
		`mug,=Mug,Size,S,mug-1,"2,5","Home > Cups, Mugs"`+"\nmug,,,L,mug-2,ask,\n").Want(`{"created_rows":1,"error_rows":1}`)
	path := BulkPath + "/" + first.Text("batch_id") + "/errors"
	report := s.Owner.Get(path).OK()
	Equal(t, "the type", report.Header.Get("Content-Type"), "text/csv; charset=utf-8")
	for _, part := range []string{"\ufeffimport_error,import_row,import_line,sku,", `is not a number: ""ask"".",2,3,mug-2,`, ",'=Mug - L,"} {
		Equal(t, "the report has "+part, strings.Contains(report.Body, part), true)
	}
	mended := s.Import("", strings.Replace(report.Body, ",ask,", ",3,", 1)).Want(`{"changed_rows":1,"error_rows":0}`)
	s.Read("mug-2").Want(`{"title_en":"=Mug - L","title_ar":"كوب","desc_ar":"وصف","price_fils":3000,"category_paths":[{"en":["Home","Cups, Mugs"]}],
		"metadata":{"handle":"mug","import_error":"-"}}`)
	s.Owner.Get(BulkPath+"/"+mended.Text("batch_id")+"/errors").Fails("not_found", "no rows")
	h.NewShop("").Owner.Get(path).Fails("not_found", "no batch")

	merge := s.Import("?mode=merge", "sku,price_fils\nmug-1,lots\n").Text("batch_id")
	report = s.Owner.Get(BulkPath + "/" + merge + "/errors").OK()
	s.Import("?mode=merge", strings.Replace(report.Body, ",lots fils,", ",9,", 1)).Want(`{"changed_rows":1}`)
	s.Read("mug-1").Want(`{"price_fils":9000,"category_paths":[{}]}`)
}
