package outbox_test

import (
	"fmt"
	"net/http"
	"strings"
	"testing"
	"time"

	. "github.com/jisr-hub/jisr/server/internal/app/hubtest"
)

// wokenCap is how many deliveries may be on an early try at once.
const wokenCap = 8

// placeDuringOutage leaves orders waiting out their first backoff. The clock then stays, so none comes due.
func placeDuringOutage(t *testing.T, h *Hub, s *Shop, count int) {
	s.Hooks.AnswerWith(http.StatusServiceUnavailable, "")
	for range count {
		s.Place("A", 1)
		s.Hooks.Next()
	}
	h.AwaitDeliveries(t, "failures = 1", count)
}

func TestASuccessWakesTheBacklogAFewAtATime(t *testing.T) {
	t.Parallel()
	h := Start(t)
	s := h.NewShopWithProduct()
	placeDuringOutage(t, h, s, 20)

	releaseNew := s.Hooks.Hold()
	s.Place("A", 1)
	s.Hooks.Next()
	releaseOld := s.Hooks.Hold()
	releaseNew(http.StatusOK)
	for range wokenCap {
		s.Hooks.Next()
	}

	// One more success wakes no more while those are unanswered.
	s.Hooks.AnswerWith(http.StatusOK, "")
	s.Place("A", 1)
	h.AwaitDeliveries(t, "status = 'delivered'", 2)
	Equal(t, "the oldest in flight", h.CountDeliveries(fmt.Sprint("sending AND id <= ", wokenCap)), wokenCap)
	Equal(t, "all in flight", h.CountDeliveries("sending"), wokenCap)

	releaseOld(http.StatusOK)
	h.AwaitDeliveries(t, "status = 'delivered'", 22)
}

func TestAPingThatSucceedsWakesTheBacklog(t *testing.T) {
	t.Parallel()
	h := Start(t)
	s := h.NewShopWithProduct()
	placeDuringOutage(t, h, s, 2)

	s.Hooks.AnswerWith(http.StatusOK, "")
	s.Owner.Post(s.Admin+"/integration/test", "").OK()
	h.AwaitDeliveries(t, "status = 'delivered'", 2)
}

func TestAnOrderThatIsAlwaysRefusedKeepsItsSchedule(t *testing.T) {
	t.Parallel()
	h := Start(t)
	s := h.NewShopWithProduct()
	s.Hooks.Answer(func(w http.ResponseWriter, _ *http.Request, got *Reply) {
		if strings.Contains(got.Body, `"qty":7`) {
			w.WriteHeader(http.StatusUnprocessableEntity)
		}
	})
	s.Place("A", 7)
	refused := s.LatestDelivery()

	// However many succeed, each backoff has one early try, and ends when it would have.
	const retries = 13
	for retry := range retries {
		due := s.Owner.Await(refused, fmt.Sprintf(`{"attempt_count":%d}`, 2*retry+1)).Text("next_attempt_at")
		for range 2 {
			s.Place("A", 1)
			s.Owner.Await(s.LatestDelivery(), `{"status":"delivered"}`)
			s.Owner.Await(refused, fmt.Sprintf(`{"attempt_count":%d,"next_attempt_at":%q}`, 2*retry+2, due))
		}
		next, err := time.Parse(time.RFC3339, due)
		Must(t, err)
		h.Clock.Advance(h.Clock.Until(next))
	}
	s.Owner.Await(refused, fmt.Sprintf(`{"status":"failed","attempt_count":%d}`, 2*retries+1))
	wantBetween(t, "the sum of the waits", h.Clock.Since(Epoch), 57*time.Hour, 87*time.Hour)
}

func TestASuccessCutsShortNeitherRetryAfterNorAVendorsSchedule(t *testing.T) {
	t.Parallel()
	h := Start(t)
	s := h.NewShopWithProduct()
	shopkit := NewReceiver(t)
	s.Subscriber.Post("/api/subscriptions",
		`{"dialect":"shopkit","topics":["order_created"],"url":"`+shopkit.URL+`"}`).OK()

	shopkit.AnswerWith(http.StatusServiceUnavailable, "")
	s.Hooks.Answer(func(w http.ResponseWriter, _ *http.Request, _ *Reply) {
		w.Header().Set("Retry-After", "3600")
		w.WriteHeader(http.StatusTooManyRequests)
	})
	s.Place("A", 1)
	h.AwaitDeliveries(t, "failures = 1", 2)

	shopkit.AnswerWith(http.StatusOK, "")
	s.Hooks.AnswerWith(http.StatusOK, "")
	s.Place("A", 1)
	h.AwaitDeliveries(t, "status = 'delivered' AND failures = 0", 2)
	stillWaiting := fmt.Sprint("due_at = ", Epoch.Add(time.Hour).UnixMicro())
	Equal(t, "deliveries that wait their hour", h.CountDeliveries(stillWaiting), 2)
}

func TestRedrivingAllTakesThoseThatAwaitARetry(t *testing.T) {
	t.Parallel()
	h := Start(t)
	s := h.NewShopWithProduct()
	s.SetOutboundURL("")
	s.Place("A", 1)
	s.SetOutboundURL(s.Hooks.URL)
	placeDuringOutage(t, h, s, 3)
	redrive := s.Admin + "/deliveries/redrive"

	s.Owner.Post(redrive, `{"since":"2026-06-20T12:30:00Z"}`).Want(`{"redriven":0,"retrying":0}`)
	s.Owner.Post(redrive, "").Want(`{"redriven":4,"retrying":3}`)
	h.AwaitDeliveries(t, "failures = 1 AND attempt_count = 2", 3)
}
