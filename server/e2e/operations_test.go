package e2e

import (
	"encoding/json"
	"io"
	"net/http"
	"net/http/httptrace"
	"os"
	"path/filepath"
	"strings"
	"syscall"
	"testing"

	. "github.com/jisr-hub/jisr/server/internal/app/hubtest"
)

func TestRandomKillsLoseNothing(t *testing.T) {
	t.Parallel()
	db, random := NewDatabase(t), Seeded(t)
	hub := steady(t, db)
	l := startLoad(hub.newShop(""), hub.url)
	for range Knob("JISR_TEST_KILLS", 5) {
		l.await(random.IntN(150))
		hub.kill()
		hub.restart()
	}
	l.audit(db)
}

func TestABackupTakenUnderLoadRestores(t *testing.T) {
	t.Parallel()
	hub, file := steady(t, NewDatabase(t)), filepath.Join(t.TempDir(), "backup.db")
	s := hub.newShop("")
	backup := func(token string) (*Reply, string) {
		return jisr(t, []string{"JISR_URL=" + hub.url, "JISR_ADMIN_TOKEN=" + token}, "backup", file)
	}
	_, said := backup(s.Owner.Key)
	contains(t, said, "the call is for: operator")
	if OnPostgres() {
		_, said = backup(AdminToken)
		contains(t, said, "pg_dump")
		return
	}
	l := startLoad(s, hub.url)
	l.await(200)
	s.Upsert("KEPT", `"title_en":"Saffron","price_fils":1`)
	made, _ := backup(AdminToken)
	contains(t, made.OK().Body, file)
	_, said = backup(AdminToken)
	contains(t, said, "exists already")
	info, err := os.Stat(file)
	Must(t, err)
	Equal(t, "who may read it", info.Mode().Perm(), 0o600)
	l.stop()
	s.Upsert("LATER")
	hub.stop()

	hub.args = append(hub.args, "--db", file)
	hub.restart()
	s.Storefront.Get("/api/products?q=saffron").Want(`{"products":[{"sku":"KEPT"}]}`)
	s.Connector.Get("/api/products?sku=LATER").Want(`{"products":[]}`)
	s.Result(Event("stock.changed", `{"sku":"S0","stock_qty":1}`, `"event_id":"load-0-1"`), `{"status":"duplicate"}`)
	var unaccounted int
	Must(t, OpenSQL(t, file).QueryRow("SELECT stock_qty + (SELECT count(*) FROM orders WHERE status <> 'cancelled') FROM products WHERE sku = 'SOLD'").Scan(&unaccounted))
	Equal(t, "stock and orders together", unaccounted, onShelf)
	s.Place("KEPT", 1)
}

func TestShutdownFinishesARequestInProgress(t *testing.T) {
	t.Parallel()
	hub := steady(t, NewDatabase(t))
	s := hub.newShop("")
	body, rest := io.Pipe()
	// The hub asks for the body only once its handler is reading.
	trace := &httptrace.ClientTrace{Got100Continue: func() {
		go func() {
			_ = hub.cmd.Process.Signal(syscall.SIGTERM)
			Eventually(t, func() string {
				_, err := s.Anyone().TrySend("GET", "/healthz", nil)
				return map[bool]string{true: "it still takes new requests"}[err == nil]
			})
			_, _ = io.WriteString(rest, Event("product.upserted", Product("A")))
			_ = rest.Close()
		}()
	}}
	req, err := http.NewRequestWithContext(httptrace.WithClientTrace(t.Context(), trace), http.MethodPost, hub.url+"/api/integration/events", body)
	Must(t, err)
	req.Header = http.Header{"X-Api-Key": {s.Connector.Key}, "Expect": {"100-continue"}}
	res, err := http.DefaultClient.Do(req)
	Must(t, err)
	defer res.Body.Close()
	Equal(t, "the status", res.StatusCode, 200)
	Must(t, hub.wait())
	hub.restart()
	s.Read("A").OK()
}

func TestLogsAndMetricsSayWhatHappenedAndNothingPrivate(t *testing.T) {
	t.Parallel()
	own := "127.0.0.1:" + FreePort()
	hub := serve(t, NewDatabase(t), "--log-level", "debug", "--log-format", "json", "--metrics-listen", own)
	s := hub.newShop("")
	s.Hooks.AnswerWith(500, "Z~echo")
	s.Upsert("A", `"price_fils":1`)
	s.Place("A", 1, `"customer":{"name":"Z~name","phone":"Z~phone"}`)
	s.Owner.Await(s.Admin+"/deliveries", `{"deliveries":[{"attempt_count":1}]}`)
	s.Owner.Get("/api/orders?phone=Z~phone").OK()
	id := s.Owner.Get("/api/orders/Z~ref").Header.Get("X-Request-Id")
	hub.find(`"route":"GET /api/orders/{order_ref}","status":404,.*"request_id":"` + id + `"`)

	s.Owner.Get("/metrics").Fails("permission_denied", "operator")
	own = "http://" + own
	for _, scraper := range []*Client{s.Operator, {T: t, URL: &own, Protocol: JSON}} {
		contains(t, scraper.Get("/metrics").OK().Body, `jisr_work_total{kind="events",result="applied",source="canonical"} 1`, `kind="attempts",result="failed"`,
			`jisr_backlog{queue="deliveries"} 1`, `jisr_backlog_age_seconds{queue="batches"} 0`, `_count{route="POST /api/orders",status="200"} 1`)
	}
	for line := range strings.Lines(hub.output.String()) {
		for _, private := range []string{"Z~", AdminToken, s.Connector.Key, s.Owner.Key, s.Secret} {
			Equal(t, "whether "+line+" holds "+private, strings.Contains(line, private), false)
		}
		Equal(t, line+" is JSON", !strings.Contains(line, "msg") || json.Valid([]byte(line)), true)
	}
	version, _ := jisr(t, nil, "version")
	contains(t, version.OK().Body, "jisr ", " go1.")
}
