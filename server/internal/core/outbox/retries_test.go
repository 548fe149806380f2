package outbox_test

import (
	"net/http"
	"strings"
	"testing"
	"time"

	. "github.com/jisr-hub/jisr/server/internal/app/hubtest"
)

func wantBetween(t *testing.T, what string, got, least, most time.Duration) {
	t.Helper()
	if got < least || got > most {
		t.Fatalf("%s is %s, want from %s to %s", what, got, least, most)
	}
}

func TestADeliveryIsRetriedForThreeDaysAndThenRedriven(t *testing.T) {
	t.Parallel()
	h := Start(t)
	s := h.NewShopWithProduct()
	s.Hooks.AnswerWith(http.StatusInternalServerError, "ERP is down\x00\xff"+strings.Repeat(".", 5000))
	s.Place("A", 1)
	delivery := s.LatestDelivery()

	waits := h.RetryWaits(s, delivery)
	wantBetween(t, "the first wait", waits[0], 4*time.Second, 6*time.Second)
	wantBetween(t, "the sum of the waits", h.Clock.Since(Epoch), 57*time.Hour, 87*time.Hour)
	Equal(t, "the waits have jitter", waits[6] != time.Hour || waits[7] != 2*time.Hour, true)

	attempts := len(waits) + 1
	failed := s.Owner.Get(delivery).Want(`{"status":"failed","last_error":"the receiver answered 500"}`)
	Equal(t, "the attempts logged", len(failed.Each("attempts", "status_code")), attempts)
	Equal(t, "the first one's status", failed.Text("attempts.0.status_code"), "500")
	Equal(t, "the length of its excerpt", len(failed.Text("attempts.0.reply_excerpt")), 1024)
	s.Owner.Get(s.Admin + "/deliveries?status=failed").Want(`{"deliveries":[{"event_type":"order.placed"}]}`)

	s.Hooks.AnswerWith(http.StatusAccepted, `{"external_order_id":"never read"}`)
	s.Owner.Post(delivery+"/redrive", "").Want(`{"status":"pending"}`)
	s.Owner.Await(delivery, `{"status":"delivered","last_error":"-","next_attempt_at":null}`)

	Equal(t, "the requests", s.Hooks.Unread(), attempts+1)
	for s.Hooks.Unread() > 0 {
		hook := s.Hooks.Next().WantHeader("X-Event-Id", failed.Text("event_id"))
		Equal(t, "the body", hook.Body, failed.Text("body"))
	}
	s.Owner.Get("/api/orders").Want(`{"orders":[{"external_order_id":null}]}`)
}

func TestRetryAfterIsHeeded(t *testing.T) {
	t.Parallel()
	h := Start(t)
	inAnHour := Epoch.Add(time.Hour).Format(http.TimeFormat)
	for retryAfter, wait := range map[string]time.Duration{
		"120":            2 * time.Minute,
		inAnHour:         time.Hour,
		"99999999999999": 24 * time.Hour,
	} {
		s := h.NewShopWithProduct()
		s.Hooks.Answer(func(w http.ResponseWriter, _ *http.Request, _ *Reply) {
			w.Header().Set("Retry-After", retryAfter)
			w.WriteHeader(http.StatusTooManyRequests)
		})
		s.Place("A", 1)

		delivery := s.Owner.Await(s.LatestDelivery(), `{"attempt_count":1}`)
		delivery.Want(`{"next_attempt_at":"` + Epoch.Add(wait).Format(time.RFC3339) + `"}`)
	}
}

func TestARedirectOrADroppedConnectionIsAFailure(t *testing.T) {
	t.Parallel()
	h := Start(t)
	s := h.NewShopWithProduct()
	elsewhere := NewReceiver(t)

	s.Hooks.Answer(func(w http.ResponseWriter, r *http.Request, _ *Reply) {
		http.Redirect(w, r, elsewhere.URL, http.StatusTemporaryRedirect)
	})
	s.Place("A", 1)
	delivery := s.LatestDelivery()
	s.Owner.Await(delivery, `{"status":"pending","last_error":"~redirects are not followed"}`)

	s.Hooks.Answer(func(http.ResponseWriter, *http.Request, *Reply) { panic(http.ErrAbortHandler) })
	h.Clock.Advance(6 * time.Second)
	s.Owner.Await(delivery, `{"status":"pending","attempts":[{"status_code":307},{"status_code":null,"error":"*"}]}`)
	Equal(t, "requests that followed the redirect", elsewhere.Unread(), 0)

	// A new URL is tried at once.
	s.SetOutboundURL(elsewhere.URL)
	elsewhere.Next().Want(`{"event_type":"order.placed"}`)
}
