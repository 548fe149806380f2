package e2e

import (
	"encoding/json"
	"io"
	"net/http"
	"net/http/httptrace"
	"strings"
	"syscall"
	"testing"

	. "github.com/jisr-hub/jisr/server/internal/app/hubtest"
)

func TestShutdownFinishesARequestInProgress(t *testing.T) {
	t.Parallel()
	hub := serveForLoad(t, NewDatabase(t))
	s := hub.newShop("")

	body, bodyWriter := io.Pipe()
	shutDownThenSendBody := func() {
		_ = hub.cmd.Process.Signal(syscall.SIGTERM)
		Eventually(t, func() string {
			if _, err := s.Anyone().TrySend("GET", "/healthz", nil); err == nil {
				return "it still takes new requests"
			}
			return ""
		})
		_, _ = io.WriteString(bodyWriter, Event("product.upserted", Product("A")))
		_ = bodyWriter.Close()
	}
	// The hub asks for the body only once its handler is reading.
	ctx := httptrace.WithClientTrace(t.Context(), &httptrace.ClientTrace{
		Got100Continue: func() { go shutDownThenSendBody() },
	})

	req, err := http.NewRequestWithContext(ctx, http.MethodPost, hub.url+"/api/integration/events", body)
	Must(t, err)
	req.Header.Set("X-Api-Key", s.Connector.Key)
	req.Header.Set("Expect", "100-continue")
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
	metricsAddress := freeAddress()
	hub := serve(t, NewDatabase(t), "--log-level", "debug", "--log-format", "json", "--metrics-listen", metricsAddress)
	s := hub.newShop("")

	// Z~ marks each private text that passes through the hub.
	s.Hooks.AnswerWith(500, "Z~echo")
	s.Upsert("A", `"price_fils":1`)
	s.Place("A", 1, `"customer":{"name":"Z~name","phone":"Z~phone"}`)
	s.Owner.Await(s.Admin+"/deliveries", `{"deliveries":[{"attempt_count":1}]}`)
	s.Owner.Get("/api/orders?phone=Z~phone").OK()
	requestID := s.Owner.Get("/api/orders/Z~ref").Header.Get("X-Request-Id")
	hub.awaitOutput(`"route":"GET /api/orders/{order_ref}","status":404,.*"request_id":"` + requestID + `"`)

	s.Owner.Get("/metrics").Fails("permission_denied", "operator")
	withoutKey := jsonClient(t, "http://"+metricsAddress, "")
	for _, scraper := range []*Client{s.Operator, withoutKey} {
		contains(t, scraper.Get("/metrics").OK().Body,
			`jisr_work_total{kind="events",result="applied",source="canonical"} 1`,
			`kind="attempts",result="failed"`,
			`jisr_backlog{queue="deliveries"} 1`,
			`jisr_backlog_age_seconds{queue="batches"} 0`,
			`_count{route="POST /api/orders",status="200"} 1`,
		)
	}

	for line := range strings.Lines(hub.output.String()) {
		for _, private := range []string{"Z~", AdminToken, s.Connector.Key, s.Owner.Key, s.Secret} {
			Equal(t, "whether "+line+" holds "+private, strings.Contains(line, private), false)
		}
		if strings.Contains(line, "msg") {
			Equal(t, line+" is JSON", json.Valid([]byte(line)), true)
		}
	}

	contains(t, jisr(t, nil, "version").OK().Body, "jisr ", " go1.")
}
