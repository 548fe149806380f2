package hub_test

import (
	"fmt"
	"net/url"
	"strings"
	"testing"

	. "github.com/jisr-hub/jisr/server/internal/app/hubtest"
)

var modeScenarios = []scenario{
	{"a dry run counts as the real one does, and writes nothing", `"match_key":"external_id"`, func(t *testing.T, s *Shop) {
		s.Upsert("same", `"external_id":"1"`)
		s.Upsert("other", `"external_id":"2"`)
		before := s.Connector.Get("/api/products").Body
		file := "sku,external_id,title_en,title_ar,category_paths\nsame,1,Tea,شاي\nother,2,Jam,مربى\nnew,3,Salt,ملح,Spices\nsame,4,Taken,مأخوذ\n"
		for i := range 300 {
			file += fmt.Sprintf("P%d,p%[1]d,Tea,شاي\n", i)
		}
		file += "new,3,Sea salt,ملح\nnew,5,Taken far below,مأخوذ\n"
		const counts = `"status":"done","created_rows":301,"changed_rows":2,"unchanged_rows":1,"errors":[{"row":4},{"row":306}]`
		dry := s.Import("?dry_run=true", file).Want(Object(counts, `"dry_run":true`))
		Equal(t, "the preview", []string{dry.Text("preview.0.effect"), dry.Text("preview.1.effect"), dry.Text("preview.2.product.title_en")}, []string{"unchanged", "changed", "Salt"})
		Equal(t, "the catalog", s.Connector.Get("/api/products").Body, before)
		Equal(t, "a search", skus(s.Connector, "q=salt"), nil)
		s.Connector.Get("/api/categories").Want(`{"categories":[]}`)
		s.Import("", file).Want(Object(counts, `"dry_run":false,"preview":"-"`))
	}},
	{"a merge changes only its columns, of products that exist", "", func(_ *testing.T, s *Shop) {
		s.Upsert("A", everyField)
		s.Upsert("B", everyField)
		s.Import("?mode=merge", "sku,price_jod,discount_price_jod,stock_qty,shelf\nA,6,,,top\nB,,4,3,\nC,1,,,\n").
			Want(`{"mode":"merge","changed_rows":2,"errors":[{"row":3,"error":"~a merge makes no products"}]}`)
		s.Read("A").Want(Product("A", everyField, `"price_fils":6000,"discount_price_fils":null,"metadata":{"origin":"Ajloun","shelf":"top"}`))
		s.Read("B").Want(Product("B", everyField, `"discount_price_fils":4000,"stock_qty":3,"content_version":1`))
		s.Import("?mode=merge", `[{"sku":"B","brand_ar":"ورق"}]`).Want(`{"changed_rows":1}`)
		s.Read("B").Want(`{"brand":{"en":"Leaf","ar":"ورق"},"discount_price_fils":4000}`)
	}},
	{"a replacement deactivates what is absent, but not what failed", "", func(t *testing.T, s *Shop) {
		s.Import("", rows(10, 1))
		file := strings.Replace(rows(8, 1), "P0,Tea,شاي,1000", "P0,Tea,شاي,free", 1)
		s.Import("?mode=replace&dry_run=true", file).Want(`{"status":"done","deactivated_products":2}`)
		Equal(t, "the inactive", skus(s.Connector, "is_active=false"), nil)
		s.Import("?mode=replace", file).Want(`{"status":"done","error_rows":1,"unchanged_rows":7,"deactivated_products":2}`)
		Equal(t, "the inactive", skus(s.Connector, "is_active=false"), []string{"P8", "P9"})
	}},
	{"a replacement of more than a fifth needs force", "", func(t *testing.T, s *Shop) {
		s.Import("", rows(10, 1))
		for _, query := range []string{"?mode=replace", "?mode=replace&dry_run=true"} {
			s.Import(query, rows(7, 2)).Want(`{"status":"failed","error_kind":"invalid_data","error_summary":"~lacks 3 of the 10 active products"}`)
		}
		s.Read("P0").Want(`{"stock_qty":1}`)
		s.Import("?mode=replace&force=true", "sku,title_en,title_ar\nP0,,\n").Want(`{"status":"failed","deactivated_products":0}`)
		s.Import("?mode=replace&force=true", rows(7, 2)+",Which is this,؟,1,1\n").Want(`{"deactivated_products":0,"warnings":[{"code":"nothing_deactivated"}]}`)
		s.Import("?mode=replace&force=true", "sku,title_en,title_ar,category_paths\nP0,Tea,شاي,\n,Jam,مربى,Jams\n").Want(`{"deactivated_products":0}`)
		s.Import("?mode=replace&force=true", rows(7, 2)).Want(`{"status":"done","deactivated_products":3}`)
		Equal(t, "the inactive", skus(s.Connector, "is_active=false"), []string{"P7", "P8", "P9"})
	}},
	{"an unknown sheet gets its columns and a map that works", "", func(_ *testing.T, s *Shop) {
		const file = "Stock list\nItem Code;Product Name;الاسم;Unit Price;Shelf\nA;Tea;شاي;2,5;top\n"
		const suggested = `{"price_jod":"Unit Price","sku":"Item Code","title_ar":"الاسم","title_en":"Product Name"}`
		s.Connector.Post(bulk, file).Fails("invalid_argument", `"Item Code", "Product Name", "الاسم", "Unit Price", "Shelf"`).Fails("invalid_argument", suggested)
		s.Import("?column_map="+url.QueryEscape(suggested), file).Want(`{"layout":"canonical","created_rows":1}`)
		s.Read("A").Want(`{"title_ar":"شاي","price_fils":2500,"metadata":{"Shelf":"top"}}`)
		s.Import("", "sku,title_en,title_ar,price\nA,Tea,شاي,5\n").Want(`{"warnings":[{"code":"unmapped_column"}]}`)
	}},
}

func TestRefusedRowsAreDownloadedMendedAndUploadedAgain(t *testing.T) {
	t.Parallel()
	h := Start(t)
	s := h.NewShop("")
	s.Upsert("mug-2", `"title_ar":"كوب","desc_ar":"وصف"`)
	first := s.Import("", "Handle,Title,Option1 Name,Option1 Value,Variant SKU,Variant Price,Product Category\n"+
		`mug,=Mug,Size,S,mug-1,"2,5","Home > Cups, Mugs"`+"\nmug,,,L,mug-2,ask,\n").Want(`{"created_rows":1,"error_rows":1}`)
	path := bulk + "/" + first.Text("batch_id") + "/errors"
	report := s.Owner.Get(path).OK()
	Equal(t, "the type", report.Header.Get("Content-Type"), "text/csv; charset=utf-8")
	for _, part := range []string{"\ufeffimport_error,import_row,import_line,sku,", `is not a number: ""ask"".",2,3,mug-2,`, ",'=Mug - L,"} {
		Equal(t, "the report has "+part, strings.Contains(report.Body, part), true)
	}
	mended := s.Import("", strings.Replace(report.Body, ",ask,", ",3,", 1)).Want(`{"changed_rows":1,"error_rows":0}`)
	s.Read("mug-2").Want(`{"title_en":"=Mug - L","title_ar":"كوب","desc_ar":"وصف","price_fils":3000,"category_paths":[{"en":["Home","Cups, Mugs"]}],
		"metadata":{"handle":"mug","import_error":"-"}}`)
	s.Owner.Get(bulk+"/"+mended.Text("batch_id")+"/errors").Fails("not_found", "no rows")
	h.NewShop("").Owner.Get(path).Fails("not_found", "no batch")

	merge := s.Import("?mode=merge", "sku,price_fils\nmug-1,lots\n").Text("batch_id")
	report = s.Owner.Get(bulk + "/" + merge + "/errors").OK()
	s.Import("?mode=merge", strings.Replace(report.Body, ",lots fils,", ",9,", 1)).Want(`{"changed_rows":1}`)
	s.Read("mug-1").Want(`{"price_fils":9000,"category_paths":[{}]}`)
}
