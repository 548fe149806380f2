package batch_test

import (
	"strconv"
	"testing"
	"time"

	"google.golang.org/protobuf/proto"

	jisrv1 "github.com/jisr-hub/jisr/gen/jisr/v1"
	. "github.com/jisr-hub/jisr/server/internal/app/hubtest"
)

func TestASystemFailureIsRetriedWithoutUndoingNewerWrites(t *testing.T) {
	t.Parallel()
	h := Start(t)
	s := h.NewShop(`"default_format":"csv"`)
	s.Upsert("P998", `"price_fils":1000,"stock_qty":55`)

	mend := h.Break("INSERT ON products", "NEW.sku = 'P700'")
	failed := s.Import("", ProductsCSV(1000, 1)).Want(`{
		"status":"failed","error_kind":"system","retriable":true,"error_summary":"~Retry the batch","errors":[]
	}`)
	failed.Lacks("injected")
	imported := h.Count("SELECT count(*) FROM products") - 1 // P998 was there before.
	Equal(t, "the rows kept", strconv.Itoa(imported), failed.Text("processed_rows"))
	mend()

	// Before the retry, an event and another file each write one of its products.
	s.Upsert("P999", `"title_en":"From an event","price_fils":7`)
	s.Import("", "sku,title_en,title_ar,price_fils,stock_qty\nP998,Tea,شاي,1000,55\n").Want(`{"status":"done"}`)

	id := failed.Text("batch_id")
	s.Owner.Post(s.Admin+"/batches/"+id+"/retry", "").Want(`{"status":"pending","error_kind":null}`)
	s.Finished(id).Want(`{
		"status":"done","processed_rows":1000,"error_kind":null,"warnings":[{"code":"newer_kept","count":2}]
	}`)
	s.Read("P999").Want(`{"title_en":"From an event","price_fils":7,"stock_qty":1}`)
	s.Read("P998").Want(`{"stock_qty":55}`)

	// A new upload is newer than both.
	s.Import("", ProductsCSV(1000, 2)).Want(`{"warnings":[{"code":"price_tenfold"}]}`)
	s.Read("P999").Want(`{"title_en":"Tea","stock_qty":2}`)
}

func TestBatchesResumeAfterARestartInUploadOrder(t *testing.T) {
	t.Parallel()
	h := Start(t)
	s := h.NewShop(`"default_format":"csv"`)
	first := s.Connector.Post(BulkPath, ProductsCSV(5000, 1)+"P0,Tea,,1,1\n").Text("batch_id")
	second := s.Connector.Post(BulkPath, "sku,title_en,title_ar,stock_qty\nP4999,Tea,شاي,2\n").Text("batch_id")

	h.Stop()
	h.Resume()
	s.Finished(second)
	s.Connector.Get(BulkPath + "/" + first).
		Want(`{"status":"done","processed_rows":5000,"errors":[{"row":5001}],"warnings":[]}`)
	s.Read("P4999").Want(`{"stock_qty":2}`)

	// Only the file with a refused row is still needed.
	Eventually(t, func() string {
		h.Clock.Advance(time.Minute)
		if h.Count("SELECT count(*) FROM uploads") != 1 {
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
	id := s.Import("", ProductsCSV(4, 2)).Want(`{"retriable":true}`).Text("batch_id")
	mend()
	s.Owner.Patch(s.Admin, `{"currency":"USD"}`).Fails("failed_precondition", "upload in progress")
	ref := s.Place("P1", 2)
	s.Result(Event("stock.changed", `{"sku":"P2","stock_qty":0}`), `{"status":"skipped","reason":"~applied then"}`)
	s.Result(Event("price.changed", `{"sku":"P2","price_jod":7}`), Skipped)
	s.Result(Event("product.deleted", `{"sku":"P3"}`), Skipped)

	s.Owner.Post(s.Admin+"/batches/"+id+"/retry", "").OK()
	s.Finished(id).Want(`{"status":"done"}`)
	s.Connector.Get("/api/products").Want(`{"products":[
		{"sku":"P1","stock_qty":0},
		{"sku":"P0","stock_qty":2},
		{"sku":"P2","stock_qty":0,"price_fils":7000},
		{"sku":"P3","is_active":false}
	]}`)
	s.Cancel(ref)
	s.Read("P1").Want(`{"stock_qty":2}`)
}

func TestABatchOfTheFirstReleaseStartsOverIfItsRowsAreNowOthers(t *testing.T) {
	t.Parallel()
	h := Start(t)
	s := h.NewShop(`"default_format":"csv"`)
	mend := h.Break("INSERT ON products", "NEW.sku = 'P300'")
	id := s.Import("", ProductsCSV(400, 1)).Want(`{"status":"failed","processed_rows":200}`).Text("batch_id")
	mend()

	// As if that release had stored it, and had found 100 more rows at the top.
	state, err := proto.Marshal(&jisrv1.Batch{
		Status:        jisrv1.BatchStatus_BATCH_STATUS_FAILED,
		Retriable:     true,
		TotalRows:     500,
		ProcessedRows: 300,
	})
	Must(t, err)
	_, err = h.SQL().Exec(`UPDATE batches SET options = replace(options, '"arrived"', '"unknown"'), state = $1`, state)
	Must(t, err)

	s.Owner.Post(s.Admin+"/batches/"+id+"/retry", "").OK()
	s.Finished(id).Want(`{"status":"done","total_rows":400,"processed_rows":400}`)
	Equal(t, "the products", h.Count("SELECT count(*) FROM products"), 400)
}
