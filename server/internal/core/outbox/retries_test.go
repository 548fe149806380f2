package outbox_test

import (
	"net/http"
	"strings"
	"testing"
	"time"

	. "github.com/jisr-hub/jisr/server/internal/app/hubtest"
)

func TestADeliveryIsRetriedForThreeDaysAndThenRedriven(t *testing.T) {
	t.Parallel()
	h := Start(t)
	s := h.NewShopWithProduct()
	s.Hooks.AnswerWith(http.StatusInternalServerError, "ERP is down\x00\xff"+strings.Repeat(".", 5000))
	s.Place("A", 1)
	delivery := s.LatestDelivery()
	schedule := h.RetryWaits(s, delivery)
	if total := h.Clock.Since(Epoch); schedule[0] < 4*time.Second || schedule[0] > 6*time.Second || total < 57*time.Hour || total > 87*time.Hour {
		t.Fatalf("the waits are %v, %v in all", schedule, total)
	}
	Equal(t, "the waits have jitter", schedule[6] != time.Hour || schedule[7] != 2*time.Hour, true)
	failed := s.Owner.Get(delivery).Want(`{"status":"failed","last_error":"the receiver answered 500"}`)
	Equal(t, "the log", []any{len(failed.Each("attempts", "status_code")), failed.Text("attempts.0.status_code"), len(failed.Text("attempts.0.reply_excerpt"))},
		[]any{len(schedule) + 1, 500, 1024})
	s.Owner.Get(s.Admin + "/deliveries?status=failed").Want(`{"deliveries":[{"event_type":"order.placed"}]}`)

	s.Hooks.AnswerWith(http.StatusAccepted, `{"external_order_id":"never read"}`)
	s.Owner.Post(delivery+"/redrive", "").Want(`{"status":"pending"}`)
	s.Owner.Await(delivery, `{"status":"delivered","last_error":"-","next_attempt_at":null}`)
	Equal(t, "the requests", s.Hooks.Unread(), len(schedule)+2)
	for s.Hooks.Unread() > 0 {
		hook := s.Hooks.Next()
		Equal(t, "the id and body", hook.Header.Get("X-Event-Id")+hook.Body, failed.Text("event_id")+failed.Text("body"))
	}
	s.Owner.Get("/api/orders").Want(`{"orders":[{"external_order_id":null}]}`)
}

func TestRetryAfterIsHeeded(t *testing.T) {
	t.Parallel()
	h := Start(t)
	for header, want := range map[string]time.Duration{
		"120": 2 * time.Minute, Epoch.Add(time.Hour).Format(http.TimeFormat): time.Hour, "99999999999999": 24 * time.Hour,
	} {
		s := h.NewShopWithProduct()
		s.Hooks.Answer(func(w http.ResponseWriter, _ *http.Request, _ *Reply) {
			w.Header().Set("Retry-After", header)
			w.WriteHeader(http.StatusTooManyRequests)
		})
		s.Place("A", 1)
		s.Owner.Await(s.LatestDelivery(), `{"attempt_count":1}`).Want(`{"next_attempt_at":"` + Epoch.Add(want).Format(time.RFC3339) + `"}`)
	}
}

func TestARedirectOrADroppedConnectionIsAFailure(t *testing.T) {
	t.Parallel()
	h := Start(t)
	s, elsewhere := h.NewShopWithProduct(), NewReceiver(t)
	s.Hooks.Answer(func(w http.ResponseWriter, r *http.Request, _ *Reply) {
		http.Redirect(w, r, elsewhere.URL, http.StatusTemporaryRedirect)
	})
	s.Place("A", 1)
	s.Owner.Await(s.LatestDelivery(), `{"status":"pending","last_error":"~redirects are not followed"}`)
	s.Hooks.Answer(func(http.ResponseWriter, *http.Request, *Reply) { panic(http.ErrAbortHandler) })
	h.Clock.Advance(6 * time.Second)
	s.Owner.Await(s.LatestDelivery(), `{"status":"pending","attempts":[{"status_code":307},{"status_code":null,"error":"*"}]}`)
	Equal(t, "requests that followed the redirect", elsewhere.Unread(), 0)

	s.Owner.Post(s.Admin+"/integration", `{"outbound_url":"`+elsewhere.URL+`"}`).OK()
	elsewhere.Next().Want(`{"event_type":"order.placed"}`)
}
