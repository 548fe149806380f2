package layout_test

import (
	"fmt"
	"strings"
	"testing"

	. "github.com/jisr-hub/jisr/server/internal/app/hubtest"
)

func refusedRows(s *Shop, batch *Reply) string {
	return s.Owner.Get("/api/integration/bulk/" + batch.Text("batch_id") + "/errors").OK().Body
}

// furnished has a value in every field that a file could clear.
const furnished = `"title_en":"Tea","title_ar":"شاي","desc_en":"Green","barcode":"77","price_fils":5000,
	"discount_price_fils":4000,"discount_ends_at":"2090-01-01T00:00:00Z","stock_qty":7,"track_stock":true,
	"is_active":false,"brand":{"en":"Leaf","ar":"ورقة"},"category_paths":[{"en":["Drinks"],"ar":["مشروبات"]}],
	"img_urls":["a.jpg"],"metadata":{"origin":"Irbid"},
	"variant_group":"teas","variant_options":{"Size":"S"},"allow_backorder":true`

func TestRefusedRowsDoInTheDefaultModeWhatTheFirstUploadWouldHave(t *testing.T) {
	s := Start(t).NewShop("")
	for _, each := range []struct{ query, file, mended, changed string }{
		{
			query:   "?mode=merge",
			file:    "sku,price_jod,shelf\nA,oops,4\n",
			mended:  "6",
			changed: `"price_fils":6000,"metadata":{"origin":"Irbid","shelf":"4"}`,
		},
		{
			query:   "?mode=merge",
			file:    "sku,stock_qty,desc_en\nA,oops,\n",
			mended:  "2",
			changed: `"stock_qty":2,"desc_en":""`,
		},
		{
			file:    "SKU,Type,Regular price,Stock\nA,simple,oops,\n",
			mended:  "6.12345",
			changed: `"price_fils":6123`,
		},
		{
			file:    "Handle,Variant SKU,Variant Inventory Qty\ntea,A,oops\n",
			mended:  "-2",
			changed: `"stock_qty":0,"metadata":{"origin":"Irbid","handle":"tea"}`,
		},
		{
			file:    "SKU,Regular price,Sale price,Date sale price ends\nA,5,3,oops\n",
			mended:  "2080-05-31",
			changed: `"discount_price_fils":3000,"discount_ends_at":"2080-06-01T00:00:00Z"`,
		},
	} {
		s.Upsert("A", furnished)
		report := refusedRows(s, s.Import(each.query, each.file).Want(`{"error_rows":1}`))
		s.Import("", strings.Replace(report, ",oops,", ","+each.mended+",", 1)).Want(`{"errors":[],"changed_rows":1}`)
		s.Read("A").Want(Object(furnished, each.changed))
	}
}

func TestAPlatformsTableChangesOnlyItsColumnsInEveryMode(t *testing.T) {
	s := Start(t).NewShop("")
	for _, query := range []string{"", "?mode=merge", "?mode=replace"} {
		for file, changed := range map[string]string{
			"Handle,Variant SKU,Variant Inventory Qty\ntea,A,3\n":               `"stock_qty":3`,
			"Handle,Variant SKU,Variant Price,Variant Inventory Qty\ntea,A,,\n": `"sku":"A"`,
			"SKU,Type,Regular price,Stock\nA,simple,,\n":                        `"sku":"A"`,
			"SKU,Type,In stock?,Stock\nA,simple,1,3\n":                          `"stock_qty":3`,
			"SKU,Regular price,Sale price,Categories\nA,6,,\n": `"price_fils":6000,"category_paths":[],
				"discount_price_fils":null,"discount_ends_at":"-"`,
			"sku,product_online,qty\nA,,9\n":                      `"stock_qty":9`,
			"handleId,fieldType,sku,inventory\ntea,Product,A,1\n": `"stock_qty":1`,
		} {
			s.Upsert("A", furnished)
			s.Import(query, file).Want(`{"errors":[]}`)
			// A replacement says by itself that what it lists is on sale.
			isActive := fmt.Sprint(`"is_active":`, query == "?mode=replace")
			s.Read("A").Want(Object(furnished, changed, isActive))
		}
	}

	s.Import("", "Handle,Variant SKU,Variant Inventory Qty\njam,NEW,3\n").
		Want(`{"errors":[{"error":"~is not in the catalog, and the row has no 'title_en'"}]}`)
}

func TestAFeedEndsASaleByLeavingOutItsTag(t *testing.T) {
	s := Start(t).NewShop("")
	s.Upsert("A", furnished)
	s.Import("", "<rss><channel><item><id>A</id><title>Tea</title><price>5 JOD</price></item></channel></rss>").
		Want(`{"layout":"google"}`)
	s.Read("A").Want(`{"discount_price_fils":null,"title_ar":"شاي","is_active":false}`)
}
