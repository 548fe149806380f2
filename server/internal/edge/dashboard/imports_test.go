package dashboard_test

import (
	"fmt"
	"io"
	"net"
	"net/http"
	"net/url"
	"strings"
	"testing"
	"time"

	"github.com/jisr-hub/jisr/server/internal/app/hub"
	. "github.com/jisr-hub/jisr/server/internal/app/hubtest"
)

// uploadSheet sends a CSV file from the imports page, and returns where that leads.
func uploadSheet(s *Shop, owner *Client, content string) string {
	form := "--b\r\nContent-Disposition: form-data; name=file; filename=a.csv\r\n\r\n" + content + "\r\n--b--\r\n"
	uploader := owner.WithHeader("Content-Type", "multipart/form-data; boundary=b")
	return location(uploader.Post("/shops/"+s.Key+"/imports?do=upload", form))
}

func TestASheetInOneLanguageIsMappedAndRememberedOnlyOnceConfirmed(t *testing.T) {
	t.Parallel()
	s := Start(t).NewShop("")
	owner := signIn(s, s.Owner.Key)

	columnsPage := uploadSheet(s, owner, "أول,ثان\nA,شاي")
	mapping := url.Values{"do": {"map"}, "sku": {"أول"}, "title_ar": {"ثان"}}
	preview := location(owner.Post(columnsPage, mapping.Encode()))
	s.Finished("1").Want(`{"created_rows":1}`)
	owner.Get(preview).OK()
	Equal(t, "the saved columns", s.Owner.Get(s.Admin).At("sheet_columns.sku"), nil)

	owner.Post(preview, "do=confirm&remember=on")
	s.Owner.Get(s.Admin).Want(`{"sheet_columns":{"sku":"أول"},"column_map":{"sku":"-"}}`)
	s.Owner.Await("/api/products", `{"products":[{"title_en":"شاي","title_ar":"شاي"}]}`)
}

func TestAHeldFileIsStoredOnceHoweverOftenItIsPreviewed(t *testing.T) {
	t.Parallel()
	h := Start(t)
	s := h.NewShop("")
	owner := signIn(s, s.Owner.Key)
	const countFiles = "SELECT count(*) FROM uploads"

	columnsPage := uploadSheet(s, owner, "First,Second,Third\nA,Tea,Green tea")
	Equal(t, "the files, once one is held", h.Count(countFiles), 1)

	owner.Post(columnsPage, "do=map&sku=First&title_en=Second")
	s.Finished("1").Want(`{"dry_run":true,"created_rows":1}`)
	preview := location(owner.Post(columnsPage, "do=map&sku=First&title_en=Third"))
	s.Finished("2").Want(`{"dry_run":true,"created_rows":1}`)
	Equal(t, "the files, after two previews", h.Count(countFiles), 1)
	s.Owner.Get("/api/products").Want(`{"products":[]}`)

	confirmed := owner.Post(preview, "do=confirm")
	Equal(t, "where confirming leads", location(confirmed), "/shops/"+s.Key+"/imports/3")
	s.Finished("3").Want(`{"dry_run":false,"status":"done","created_rows":1}`)
	s.Owner.Get("/api/products").Want(`{"products":[{"sku":"A","title_en":"Green tea"}]}`)
	Equal(t, "the files, after the import", h.Count(countFiles), 1)
}

func TestADryRunIsConfirmedOnceAndCounted(t *testing.T) {
	t.Parallel()
	h := Start(t)
	s := h.NewShop("")
	dryRun := func() string {
		return s.Import("?dry_run=true", "["+Product("A")+"]").Text("batch_id")
	}
	confirm := func(batchID string) *Reply {
		return s.Connector.Post("/api/integration/bulk/"+batchID+"/confirm", "")
	}
	first := dryRun()
	late := dryRun()

	h.Clock.Advance(23 * time.Hour)
	imported := confirm(first).OK().Text("batch_id")
	s.Finished(imported).Want(`{"dry_run":false,"created_rows":1}`)
	confirm(first).Want(`{"batch_id":` + imported + `}`)
	confirm(imported).Fails("failed_precondition", "dry run")
	s.Send(Event("stock.changed", `{"sku":"A","stock_qty":1}`), Event("stock.changed", `{"sku":"A"}`)).OK()

	h.Clock.Advance(2 * time.Hour)
	confirm(late).Fails("failed_precondition", "a day old")
	overview := s.Owner.Get(s.Admin + "/overview")
	Equal(t, "the events two hours back", overview.Text("hours.165.events"), "1")
	Equal(t, "the refused events two hours back", overview.Text("hours.165.refused_events"), "1")
	Equal(t, "the events this hour", overview.Text("hours.167.events"), "0")
}

func TestAFormOfManyFieldsIsHeldToTheSizeOfAnUpload(t *testing.T) {
	t.Parallel()
	s := Start(t).NewShop("")
	uploader := signIn(s, s.Owner.Key).WithHeader("Content-Type", "multipart/form-data; boundary=b")

	// It ends just past the limit, and its headers do not give its size away.
	field := "--b\r\nContent-Disposition: form-data; name=x\r\n\r\n" + strings.Repeat("x", 64<<10) + "\r\n"
	form := io.MultiReader(strings.NewReader(strings.Repeat(field, 26*16) + "--b--\r\n"))
	refusal := uploader.Send(http.MethodPost, "/shops/"+s.Key+"/imports?do=upload", form)
	Equal(t, "the status", refusal.Contains("25 MiB").Status, 413)
}

func TestUploadsFromTheDashboardCountAgainstTheConcurrencyLimit(t *testing.T) {
	t.Parallel()
	h := Start(t, func(c *hub.Config) { c.ClientPatience = time.Hour })
	s := h.NewShop("")
	cookie := signIn(s, s.Owner.Key).Header.Get("Cookie")
	large := strings.Repeat(" ", 1<<20+50_000)

	const stalled = "POST /shops/%s/imports?do=upload HTTP/1.1\r\nHost: hub\r\n" +
		"Cookie: %s\r\nContent-Length: %d\r\n\r\n%s"
	for range 16 {
		conn, err := net.Dial("tcp", strings.TrimPrefix(h.URL, "http://"))
		Must(t, err)
		t.Cleanup(func() { _ = conn.Close() })
		_, err = fmt.Fprintf(conn, stalled, s.Key, cookie, 2*len(large), large)
		Must(t, err)
	}

	Eventually(t, func() string {
		if s.Connector.Post(BulkPath, large).Status != http.StatusServiceUnavailable {
			return "one more large upload is let in"
		}
		return ""
	})
}
