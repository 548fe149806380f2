package batch_test

import (
	"fmt"
	"net/url"
	"strings"
	"testing"

	. "github.com/jisr-hub/jisr/server/internal/app/hubtest"
)

// sameProduct is what the file in each format must give.
const sameProduct = `{
	"sku":"TEA-1","external_id":"ERP-1",
	"title_en":"Tea, green","title_ar":"شاي أخضر",
	"price_fils":2750,"stock_qty":8,
	"brand":{"en":"Leaf","ar":"ورقة"},
	"img_urls":["https://cdn.example/1,a.jpg","https://cdn.example/2.jpg"],
	"category_paths":[{"en":["Drinks","Tea"],"ar":["مشروبات","شاي"]},{"en":["Gifts"],"ar":["هدايا"]}],
	"metadata":{"origin":"Rize","grade":"A"}
}`

// lines joins the lines of a file, and ends each.
func lines(each ...string) string { return strings.Join(each, "\n") + "\n" }

var formatScenarios = []Scenario{
	{
		Name: "JSON is the default format",
		Run: func(t *testing.T, s *Shop) {
			// The file has a decimal price, and "grade" outside its metadata.
			row := strings.Replace(sameProduct, `"price_fils":2750`, `"price_jod":2.75`, 1)
			row = strings.Replace(row, `,"grade":"A"}`, `},"grade":"A"`, 1)

			done := s.Import("", List(row)).Want(`{
				"status":"done","total_rows":1,"processed_rows":1,"error_rows":0,
				"error_kind":null,"error_summary":null,"retriable":false,"errors":[],"warnings":[]
			}`)
			s.Read("TEA-1").Want(sameProduct)
			listed := s.Connector.Get(BulkPath).Each("batches", "batch_id")
			Equal(t, "the batches", listed, []string{done.Text("batch_id")})
		},
	},
	{
		Name:     "CSV as the shop's default",
		Settings: `"default_format":"csv"`,
		Run: func(_ *testing.T, s *Shop) {
			const header = "sku,external_id,title_en,title_ar,price_jod,stock_qty,brand_en,brand_ar," +
				"img_urls,category_paths,category_paths_ar,metadata.origin,grade"
			const row = `TEA-1,ERP-1,"Tea, green",شاي أخضر,2.750,8,Leaf,ورقة,` +
				`"https://cdn.example/1,a.jpg|https://cdn.example/2.jpg",` +
				`"Drinks > Tea, Gifts","مشروبات > شاي, هدايا",Rize,A`
			s.Import("", header+"\n"+row)
			s.Read("TEA-1").Want(sameProduct)
		},
	},
	{
		Name:     "XML by override",
		Settings: `"default_format":"csv"`,
		Run: func(_ *testing.T, s *Shop) {
			const file = `<?xml version="1.0" encoding="UTF-8"?><products><product>
				<sku>TEA-1</sku><external_id>ERP-1</external_id>
				<title_en><![CDATA[Tea, green]]></title_en><title_ar> شاي أخضر </title_ar>
				<price_jod>2.750</price_jod><stock_qty>8</stock_qty>
				<brand_en>Leaf</brand_en><brand_ar>ورقة</brand_ar>
				<img_urls>%s</img_urls>
				<category_paths>Drinks &gt; Tea, Gifts</category_paths>
				<category_paths_ar>مشروبات > شاي, هدايا</category_paths_ar>
				<metadata><origin>Rize</origin></metadata><grade>A</grade>
			</product></products>`
			for _, images := range []string{
				"<url>https://cdn.example/1,a.jpg</url>\n<url>https://cdn.example/2.jpg</url>",
				"https://cdn.example/1,a.jpg|https://cdn.example/2.jpg",
			} {
				s.Import("?format=xml", fmt.Sprintf(file, images)).Want(`{"processed_rows":1,"format":"xml"}`)
				s.Read("TEA-1").Want(sameProduct)
			}
		},
	},
	{
		Name: "a blank SKU continues the product above",
		Run: func(_ *testing.T, s *Shop) {
			file := lines(
				"sku,title_en,title_ar,price_fils,img_urls,category_paths,category_paths_ar",
				",,,,orphan.jpg,,",
				"A,Tea,شاي,5,1.jpg,Drinks,",
				",,,,2.jpg,Gifts,هدايا",
				",Other,,9,3.jpg,,",
				"B,Jam,مربى,6,,,",
				",Lost,ضائع,7,,,",
			)
			s.Import("?format=csv", file).Want(`{
				"total_rows":4,"processed_rows":2,
				"warnings":[{"code":"continued_row"}],
				"errors":[{"row":1,"error":"~'sku' is required"},{"row":6,"line":7,"error":"~'sku' is required"}]
			}`)
			s.Read("A").Want(`{
				"title_en":"Tea","price_fils":5,
				"img_urls":["1.jpg","2.jpg","3.jpg"],
				"category_paths":[{"ar":["Drinks"]},{"ar":["هدايا"]}]
			}`)
		},
	},
	{
		Name: "a column map renames columns, tags and keys",
		Settings: `"match_key":"external_id","column_map":{
			"title_en":"Product Name","title_ar":"Product Name",
			"metadata.origin":"Country of Origin","external_id":"entity_id"
		}`,
		Run: func(_ *testing.T, s *Shop) {
			s.Import("?format=csv", "sku,entity_id,Product Name,Country of Origin\nA,1,Tea,Kenya\n")
			s.Import("?format=xml", `<products>
				<product><sku>B</sku><entity_id>2</entity_id><product_name>Tea</product_name></product>
			</products>`)
			s.Import("", `[
				{"sku":"C","entity_id":30,"external_id":"3","Product Name":"Tea"},
				{"sku":"D","Product Name":"Tea"}
			]`).Want(`{"errors":[{"row":2,"error":"~missing the match key 'external_id'"}]}`)

			s.Connector.Get("/api/products").Want(`{"products":[
				{
					"external_id":"1","title_en":"Tea","title_ar":"Tea",
					"metadata":{"origin":"Kenya","Product Name":"-","entity_id":"-"}
				},
				{"external_id":"2","title_en":"Tea"},
				{"external_id":"3","metadata":{"entity_id":30}}
			]}`)
		},
	},
	{
		Name: "a file that cannot be read is refused with its cause and line",
		Run: func(t *testing.T, s *Shop) {
			refuses := func(format, file, text string) {
				t.Helper()
				s.Connector.Post(BulkPath+"?format="+format, file).Fails("invalid_argument", text)
			}
			tooDeep := func(open, end string) string { return strings.Repeat(open, 70) + strings.Repeat(end, 70) }

			refuses("json", "[\n"+Product("A")+",\n{oops}]",
				`invalid character 'o' at start of string (expecting '"')), on line 3`)
			refuses("json", "["+Product("A"), "ends too soon")
			refuses("json", "[]", "no products")
			refuses("json", List(tooDeep("[", "]")), "64 levels")

			const header = "sku,title_en,title_ar"
			refuses("csv", lines(header, `A,"Tea,شاي`, `B,Jam,مربى`), "never closed, on line 2")
			refuses("csv", lines(header, `A,"Tea,شاي`, `B,"Jam",مربى`), "not closed where its cell ends, on line 2")
			refuses("csv", lines(header), "no products")

			const doctype = `<!DOCTYPE p [<!ENTITY x SYSTEM "secret.txt">]>`
			refuses("xml", "<products>\n<product><sku>A</product></products>", "on line 2")
			refuses("xml", tooDeep("<a>", "</a>"), "64 levels")
			refuses("xml", doctype+"<products><product><sku>&x;</sku></product></products>", "entity")

			s.Connector.Get(BulkPath).Want(`{"batches":[]}`)
		},
	},
	{
		Name: "a sheet needs no map, and one with the SKU and both titles makes it canonical",
		Run: func(_ *testing.T, s *Shop) {
			file := lines(
				"Stock list",
				"Item Code;Product Name;الاسم;Unit Price;Shelf",
				"A;Tea;شاي;2,5;top",
			)
			s.Import("?dry_run=true", file).Want(`{"layout":"sheet","created_rows":1}`)

			const columns = `{"price_jod":"Unit Price","sku":"Item Code",` +
				`"title_ar":"الاسم","title_en":"Product Name"}`
			s.Import("?column_map="+url.QueryEscape(columns), file).Want(`{"layout":"canonical","created_rows":1}`)
			s.Read("A").Want(`{"title_ar":"شاي","price_fils":2500,"metadata":{"Shelf":"top"}}`)

			s.Import("", "sku,title_en,title_ar,price\nA,Tea,شاي,5\n").
				Want(`{"warnings":[{"code":"unmapped_column"},{"code":"cleared_price_fils"}]}`)
		},
	},
}
