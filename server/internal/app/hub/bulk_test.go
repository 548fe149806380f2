package hub_test

import (
	"bytes"
	"compress/gzip"
	"fmt"
	"io"
	"mime/multipart"
	"net/http"
	"strings"
	"testing"
	"time"

	"connectrpc.com/connect"

	jisr "github.com/jisr-hub/jisr/client/go"
	jisrv1 "github.com/jisr-hub/jisr/gen/jisr/v1"
	. "github.com/jisr-hub/jisr/server/internal/app/hubtest"
)

const bulk = "/api/integration/bulk"

// rows returns a CSV of products P0, P1 and so on, all with one stock.
func rows(count, stock int) string {
	var file strings.Builder
	file.WriteString("sku,title_en,title_ar,price_fils,stock_qty\n")
	for i := range count {
		fmt.Fprintf(&file, "P%d,Tea,شاي,1000,%d\n", i, stock)
	}
	return file.String()
}

const sameProduct = `{"sku":"TEA-1","external_id":"ERP-1","title_en":"Tea, green","title_ar":"شاي أخضر","price_fils":2750,"stock_qty":8,
	"brand":{"en":"Leaf","ar":"ورقة"},"img_urls":["https://cdn.example/1,a.jpg","https://cdn.example/2.jpg"],
	"category_paths":[{"en":["Drinks","Tea"],"ar":["مشروبات","شاي"]},{"en":["Gifts"],"ar":["هدايا"]}],"metadata":{"origin":"Rize","grade":"A"}}`

var bulkScenarios = []scenario{
	{"JSON is the default format", "", func(t *testing.T, s *Shop) {
		file := "[" + strings.NewReplacer(`"price_fils":2750`, `"price_jod":2.75`, `,"grade":"A"}`, `},"grade":"A"`).Replace(sameProduct) + "]"
		done := s.Import("", file).Want(`{"status":"done","total_rows":1,"processed_rows":1,"error_rows":0,
			"error_kind":null,"error_summary":null,"retriable":false,"errors":[],"warnings":[]}`)
		s.Read("TEA-1").Want(sameProduct)
		Equal(t, "the batches", s.Connector.Get(bulk).Each("batches", "batch_id"), []string{done.Text("batch_id")})
	}},
	{"CSV as the shop's default", `"default_format":"csv"`, func(_ *testing.T, s *Shop) {
		s.Import("", "sku,external_id,title_en,title_ar,price_jod,stock_qty,brand_en,brand_ar,img_urls,category_paths,category_paths_ar,metadata.origin,grade\n"+
			`TEA-1,ERP-1,"Tea, green",شاي أخضر,2.750,8,Leaf,ورقة,"https://cdn.example/1,a.jpg|https://cdn.example/2.jpg","Drinks > Tea, Gifts","مشروبات > شاي, هدايا",Rize,A`)
		s.Read("TEA-1").Want(sameProduct)
	}},
	{"XML by override", `"default_format":"csv"`, func(_ *testing.T, s *Shop) {
		for _, images := range []string{
			"<url>https://cdn.example/1,a.jpg</url>\n<url>https://cdn.example/2.jpg</url>", "https://cdn.example/1,a.jpg|https://cdn.example/2.jpg",
		} {
			s.Import("?format=xml", `<?xml version="1.0" encoding="UTF-8"?><products><product><sku>TEA-1</sku><external_id>ERP-1</external_id>
				<title_en><![CDATA[Tea, green]]></title_en><title_ar> شاي أخضر </title_ar><price_jod>2.750</price_jod><stock_qty>8</stock_qty>
				<brand_en>Leaf</brand_en><brand_ar>ورقة</brand_ar><img_urls>`+images+`</img_urls><category_paths>Drinks &gt; Tea, Gifts</category_paths>
				<category_paths_ar>مشروبات > شاي, هدايا</category_paths_ar><metadata><origin>Rize</origin></metadata><grade>A</grade></product></products>`).
				Want(`{"processed_rows":1,"format":"xml"}`)
			s.Read("TEA-1").Want(sameProduct)
		}
	}},
	{"a blank SKU continues the product above", "", func(_ *testing.T, s *Shop) {
		s.Import("?format=csv", "sku,title_en,title_ar,price_fils,img_urls,category_paths,category_paths_ar\n"+
			",,,,orphan.jpg,,\nA,Tea,شاي,5,1.jpg,Drinks,\n,,,,2.jpg,Gifts,هدايا\n,Other,,9,3.jpg,,\nB,Jam,مربى,6,,,\n,Lost,ضائع,7,,,\n").
			Want(`{"total_rows":4,"processed_rows":2,"warnings":[{"code":"continued_row"}],
				"errors":[{"row":1,"error":"~'sku' is required"},{"row":6,"line":7,"error":"~'sku' is required"}]}`)
		s.Read("A").Want(`{"title_en":"Tea","price_fils":5,"img_urls":["1.jpg","2.jpg","3.jpg"],"category_paths":[{"ar":["Drinks"]},{"ar":["هدايا"]}]}`)
	}},
	{"a column map renames columns, tags and keys", `"match_key":"external_id","column_map":{
		"title_en":"Product Name","title_ar":"Product Name","metadata.origin":"Country of Origin","external_id":"entity_id"}`, func(_ *testing.T, s *Shop) {
		s.Import("?format=csv", "sku,entity_id,Product Name,Country of Origin\nA,1,Tea,Kenya\n")
		s.Import("?format=xml", "<products><product><sku>B</sku><entity_id>2</entity_id><product_name>Tea</product_name></product></products>")
		s.Import("", `[{"sku":"C","entity_id":30,"external_id":"3","Product Name":"Tea"},{"sku":"D","Product Name":"Tea"}]`).
			Want(`{"errors":[{"row":2,"error":"~missing the match key 'external_id'"}]}`)
		s.Connector.Get("/api/products").Want(`{"products":[
			{"external_id":"1","title_en":"Tea","title_ar":"Tea","metadata":{"origin":"Kenya","Product Name":"-","entity_id":"-"}},
			{"external_id":"2","title_en":"Tea"}, {"external_id":"3","metadata":{"entity_id":30}}]}`)
	}},
	{"bad rows fail alone, by row and line", "", func(t *testing.T, s *Shop) {
		s.Import("?format=csv", "sku,title_en,title_ar,price_jod,stock_qty\nA,\"Two\nlines\",شاي,1,1\n\nB,Tea,,1,1\nC,Tea,شاي,-1,1\n"+
			"D,Tea,شاي,1,-1\nE,Tea,شاي,1.2345,1\nF,Tea, green,شاي,1,1\nG,Tea,شاي\n").Want(`{"status":"done","total_rows":7,"processed_rows":2,"error_rows":5,
			"error_kind":null,"retriable":false,"error_summary":"2 of 7 rows imported; 5 skipped — see the errors below.","errors":[
			{"row":2,"line":5,"error":"'title_ar' is required and must be a non-empty string."},{"row":3,"error":"~'price_jod'"},
			{"row":4,"error":"~'stock_qty'"},{"row":5,"error":"~never rounded"},{"row":6,"line":9,"error":"~6 cells"}]}`)
		s.Import("", "[\n"+Product("H")+",\n7,\n"+Product("I", `"img_urls":5`)+",\n"+Product("J", `"price_sar":5`)+"]").
			Want(`{"errors":[{"row":2,"line":3,"error":"~object"},{"row":3,"line":4,"error":"~'img_urls'"},{"error":"~'price_sar' is not in the shop's currency"}]}`)
		s.Import("?format=xml", "<products>\n<product/>\n<product><sku>K</sku><desc_en>a <b>b</b></desc_en></product></products>").
			Want(`{"errors":[{"row":1,"line":2},{"row":2,"line":3,"error":"~CDATA"}]}`)
		Equal(t, "the products", skus(s.Connector, ""), []string{"A", "G", "H"})
	}},
	{"a file of only bad rows fails for good", "", func(_ *testing.T, s *Shop) {
		id := s.Import("", `[{"sku":"A"},{"sku":"B"}]`).
			Want(`{"status":"failed","error_kind":"invalid_data","retriable":false,"error_rows":2,"error_summary":"*"}`).Text("batch_id")
		s.Owner.Post(s.Admin+"/batches/"+id+"/retry", "").Fails("failed_precondition", "not retriable")
		token := s.Connector.Get(bulk + "/" + id + "?page_size=1").Want(`{"errors":[{"row":1}]}`).Text("next_page_token")
		s.Connector.Get(bulk + "/" + id + "?page_token=" + token).Want(`{"errors":[{"row":2}],"next_page_token":"-"}`)
	}},
	{"of two rows with one key the later wins", "", func(_ *testing.T, s *Shop) {
		s.Import("", "["+Product("A", `"price_fils":1`)+","+Product("B")+","+Product(" A", `"price_fils":2`)+"]").
			Want(`{"status":"done","warnings":[{"code":"repeated_key","count":1,"examples":[{"row":3,"message":"~Rows 1 and 3"}]}]}`)
		s.Read("A").Want(`{"price_fils":2}`)
	}},
	{"a file that cannot be read is refused with its cause and line", "", func(_ *testing.T, s *Shop) {
		deep := func(open, end string) string { return strings.Repeat(open, 70) + strings.Repeat(end, 70) }
		for _, each := range [][3]string{
			{"json", "[\n" + Product("A") + ",\n{oops}]", `invalid character 'o' at start of string (expecting '"')), on line 3`},
			{"json", "[" + Product("A"), "ends too soon"},
			{"json", "[]", "no products"},
			{"json", "[" + deep("[", "]") + "]", "64 levels"},
			{"csv", "sku,title_en,title_ar\nA,\"Tea,شاي\nB,Jam,مربى\n", "never closed, on line 2"},
			{"csv", "sku,title_en,title_ar\nA,\"Tea,شاي\nB,\"Jam\",مربى\n", "not closed where its cell ends, on line 2"},
			{"csv", "sku,title_en,title_ar\n", "no products"},
			{"xml", "<products>\n<product><sku>A</product></products>", "on line 2"},
			{"xml", deep("<a>", "</a>"), "64 levels"},
			{"xml", `<!DOCTYPE p [<!ENTITY x SYSTEM "secret.txt">]><products><product><sku>&x;</sku></product></products>`, "entity"},
		} {
			s.Connector.Post(bulk+"?format="+each[0], each[1]).Fails("invalid_argument", each[2])
		}
		s.Connector.Get(bulk).Want(`{"batches":[]}`)
	}},
}

func form(t *testing.T, c *Client, fields map[string]string) *Reply {
	var body bytes.Buffer
	writer := multipart.NewWriter(&body)
	for name, value := range fields {
		part, err := writer.CreateFormFile(name, "كتالوج.csv")
		Must(t, err)
		_, err = io.WriteString(part, value)
		Must(t, err)
	}
	Must(t, writer.Close())
	return c.WithHeader("Content-Type", writer.FormDataContentType()).Send(http.MethodPost, bulk, &body)
}

func TestAnUploadMayBeMultipart(t *testing.T) {
	t.Parallel()
	s := Start(t).NewShop("")
	accepted := form(t, s.Connector, map[string]string{"file": rows(3, 1), "format": "csv"}).
		Is(http.StatusAccepted, `{"status":"pending","total_rows":3,"filename":"كتالوج.csv"}`)
	s.Connector.Await(accepted.Header.Get("Location"), `{"status":"done","processed_rows":3}`)
	form(t, s.Connector, map[string]string{"upload": rows(3, 1)}).Fails("invalid_argument", "'file' is required")
	s.Connector.Post(bulk+"?format=pdf", "x").Fails("invalid_argument", "'format' must be one of json, csv, xml")
}

func TestSizeLimitsAreNamedAndAreNotRateLimits(t *testing.T) {
	t.Parallel()
	h := Start(t)
	s := h.NewShop("")
	huge := strings.Repeat(" ", 25<<20+1)
	for _, protocol := range Protocols {
		c := h.Operator(t, protocol)
		c.WithKey(s.Connector.Key).Post(bulk, huge).Fails("too_large", "25 MiB")
		c.WithKey(s.Storefront.Key).Post("/api/orders", Order("A", 1, `"note":"`+strings.Repeat("x", 1<<20)+`"`)).Fails("too_large", "1 MiB")
	}
	form(t, s.Connector, map[string]string{"file": huge}).Fails("too_large", "25 MiB")
	for _, path := range []string{bulk, "/api/integration/events"} {
		// A reader of unknown length is sent in chunks, with no Content-Length.
		s.Connector.Send(http.MethodPost, path, io.MultiReader(strings.NewReader(huge))).Fails("too_large", "25 MiB")
		s.Connector.WithHeader("Content-Encoding", "gzip").Post(path, zipped(t, huge)).Fails("too_large", "25 MiB")
	}
	_, err := jisr.New(jisr.Config{URL: h.URL, Key: s.Connector.Key, Options: []connect.ClientOption{connect.WithSendGzip()}}).
		Events.SendEvents(t.Context(), &jisrv1.SendEventsRequest{Events: []*jisrv1.Event{{EventId: huge}}})
	Equal(t, "a gzipped RPC's refusal", []any{connect.CodeOf(err), strings.Contains(fmt.Sprint(err), "25 MiB")}, []any{connect.CodeInvalidArgument, true})
	s.Connector.Post(bulk+"?format=csv", rows(50_001, 1)).Fails("invalid_argument", "50,000 rows")
	s.Connector.Get(bulk).Want(`{"batches":[]}`)
	s.Connector.Post(bulk+"?format=csv", rows(50_000, 1)).Want(`{"total_rows":50000}`)
}

func zipped(t *testing.T, text string) string {
	var out bytes.Buffer
	writer, _ := gzip.NewWriterLevel(&out, gzip.BestSpeed)
	_, err := io.WriteString(writer, text)
	Must(t, err)
	Must(t, writer.Close())
	return out.String()
}

func TestASystemFailureIsRetriedWithoutUndoingNewerWrites(t *testing.T) {
	t.Parallel()
	h := Start(t)
	s := h.NewShop(`"default_format":"csv"`)
	s.Upsert("P998", `"price_fils":1000,"stock_qty":55`)
	mend := h.Break("INSERT ON products", "NEW.sku = 'P700'")
	failed := s.Import("", rows(1000, 1)).Want(`{"status":"failed","error_kind":"system","retriable":true,"error_summary":"~Retry the batch","errors":[]}`)
	Equal(t, "the rows kept", fmt.Sprint(h.Count("SELECT count(*) - 1 FROM products")), failed.Text("processed_rows"))
	Equal(t, "the cause is shown", strings.Contains(failed.Body, "injected"), false)
	mend()

	s.Upsert("P999", `"title_en":"From an event","price_fils":7`)
	s.Import("", "sku,title_en,title_ar,price_fils,stock_qty\nP998,Tea,شاي,1000,55\n").Want(`{"status":"done"}`)
	s.Owner.Post(s.Admin+"/batches/"+failed.Text("batch_id")+"/retry", "").Want(`{"status":"pending","error_kind":null}`)
	s.Finished(failed.Text("batch_id")).Want(`{"status":"done","processed_rows":1000,"error_kind":null,"warnings":[{"code":"newer_kept","count":2}]}`)
	s.Read("P999").Want(`{"title_en":"From an event","price_fils":7,"stock_qty":1}`)
	s.Read("P998").Want(`{"stock_qty":55}`)
	s.Import("", rows(1000, 2)).Want(`{"warnings":[]}`)
	s.Read("P999").Want(`{"title_en":"Tea","stock_qty":2}`)
}

func TestBatchesResumeAfterARestartInUploadOrder(t *testing.T) {
	t.Parallel()
	h := Start(t)
	s := h.NewShop(`"default_format":"csv"`)
	first := s.Connector.Post(bulk, rows(5000, 1)+"P0,Tea,,1,1\n").Text("batch_id")
	second := s.Connector.Post(bulk, "sku,title_en,title_ar,stock_qty\nP4999,Tea,شاي,2\n").Text("batch_id")
	h.Stop()
	h.Resume()
	s.Finished(second)
	s.Connector.Get(bulk + "/" + first).Want(`{"status":"done","processed_rows":5000,"errors":[{"row":5001}],"warnings":[]}`)
	s.Read("P4999").Want(`{"stock_qty":2}`)

	// Only the file with a refused row is still needed.
	Eventually(t, func() string {
		if h.Clock.Advance(time.Minute); h.Count("SELECT count(*) FROM uploads") != 1 {
			return "an imported file is still stored"
		}
		return ""
	})
}

func TestAFileUndoesNothingThatHappenedAfterItsUpload(t *testing.T) {
	t.Parallel()
	h := Start(t)
	s := h.NewShop(`"default_format":"csv"`)
	s.Upsert("P1", `"price_fils":1000,"stock_qty":2`)
	// A system failure holds the batch still while other things happen.
	mend := h.Break("INSERT ON products", "TRUE")
	id := s.Import("", rows(4, 2)).Want(`{"retriable":true}`).Text("batch_id")
	mend()
	s.Owner.Do("PATCH", s.Admin, `{"currency":"USD"}`).Fails("failed_precondition", "upload in progress")
	ref := s.Place("P1", 2)
	s.Result(Event("stock.changed", `{"sku":"P2","stock_qty":0}`), `{"status":"skipped","reason":"~applied then"}`)
	s.Result(Event("price.changed", `{"sku":"P2","price_jod":7}`), `{"status":"skipped"}`)
	s.Result(Event("product.deleted", `{"sku":"P3"}`), `{"status":"skipped"}`)

	s.Owner.Post(s.Admin+"/batches/"+id+"/retry", "").OK()
	s.Finished(id).Want(`{"status":"done"}`)
	s.Connector.Get("/api/products").Want(`{"products":[{"sku":"P1","stock_qty":0},{"sku":"P0","stock_qty":2},
		{"sku":"P2","stock_qty":0,"price_fils":7000},{"sku":"P3","is_active":false}]}`)
	s.Storefront.Post("/api/orders/"+ref+"/cancel", "").OK()
	s.Read("P1").Want(`{"stock_qty":2}`)
}
