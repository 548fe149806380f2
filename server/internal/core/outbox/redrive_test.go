package outbox_test

import (
	"fmt"
	"net/http"
	"strings"
	"testing"
	"time"

	. "github.com/jisr-hub/jisr/server/internal/app/hubtest"
)

func TestACancellationWaitsForItsOrderAndHoldsUpNoOther(t *testing.T) {
	t.Parallel()
	h := Start(t)
	s := h.NewShopWithProduct()

	// While the order fails, its cancellation is never sent.
	s.Hooks.AnswerWith(http.StatusBadRequest, "")
	stuck := s.Place("A", 1)
	placement := s.LatestDelivery()
	s.Cancel(stuck)
	cancellation := s.LatestDelivery()
	h.RetryWaits(s, placement)
	for s.Hooks.Unread() > 0 {
		s.Hooks.Next().Want(`{"event_type":"order.placed"}`)
	}

	s.Hooks.AnswerWith(http.StatusOK, "")
	other := s.Place("A", 1)
	s.Hooks.Next().Want(`{"data":{"order_ref":"` + other + `"}}`)
	s.Owner.Get(s.Admin + "/deliveries?order_ref=" + stuck).
		Want(`{"deliveries":[{"status":"waiting","attempt_count":0},{"status":"failed"}]}`)

	// Redriving either one sends both, in order.
	s.Owner.Post(cancellation+"/redrive", "").OK()
	s.Hooks.Next().Want(`{"event_type":"order.placed","data":{"order_ref":"` + stuck + `"}}`)
	s.Hooks.Next().Want(`{"event_type":"order.cancelled","data":{"external_order_id":null}}`)
	s.Owner.Await(cancellation, `{"status":"delivered"}`)

	s.Owner.Post(placement+"/redrive", "").OK()
	s.Hooks.Next().Want(`{"event_type":"order.placed"}`)
	s.Hooks.Next().Want(`{"event_type":"order.cancelled"}`)
}

func TestOrdersWithNowhereToGoStayToBeRedrivenByTime(t *testing.T) {
	t.Parallel()
	h := Start(t)
	s := h.NewShopWithProduct()

	s.SetOutboundURL("").Want(`{"outbound_url":null}`)
	early := s.Place("A", 1)
	s.Owner.Post(s.LatestDelivery()+"/redrive", "").Fails("failed_precondition", "outbound_url")

	h.Clock.Advance(time.Hour)
	s.Owner.Delete(s.Admin + "/integration").OK()
	late := s.Place("A", 1)

	s.SetOutboundURL(s.Hooks.URL)
	s.Owner.Get(s.Admin + "/deliveries").Want(`{"deliveries":[
		{"status":"failed","last_error":"~not enabled"},
		{"status":"failed","last_error":"~no outbound_url"}
	]}`)

	redrive := s.Admin + "/deliveries/redrive"
	s.Owner.Post(redrive, `{"since":"2026-06-20T12:30:00Z"}`).Want(`{"redriven":1}`)
	s.Hooks.Next().Want(`{"data":{"order_ref":"` + late + `"}}`)
	s.Owner.Post(redrive, `{"until":"2026-06-20T12:00:00Z"}`).Want(`{"redriven":0}`)
	s.Owner.Post(redrive, "").Want(`{"redriven":1}`)
	s.Hooks.Next().Want(`{"data":{"order_ref":"` + early + `"}}`)
}

func TestRedriveEndsOnTheLatestThoughThatWasInFlight(t *testing.T) {
	t.Parallel()
	s := Start(t).NewShopWithProduct()
	hooks := NewReceiver(t)
	id := strings.TrimPrefix(s.Subscribe(hooks.URL, `["order.*"]`), "/api/subscriptions/")
	ref := s.Place("A", 1)
	hooks.Next()
	delivered := s.Owner.Await(s.Admin+"/deliveries?subscription_id="+id, `{"deliveries":[{"status":"delivered"}]}`)
	placement := s.Admin + "/deliveries/" + delivered.Text("deliveries.0.id")

	release := hooks.Hold()
	s.MoveOrder(ref, "preparing")
	hooks.Next()

	s.Owner.Post(placement+"/redrive", "").OK()
	hooks.Next().Want(`{"topic":"order.placed"}`)
	release(http.StatusOK)
	hooks.Next().Want(`{"topic":"order.status_changed"}`)
}

func TestRedrivingAllEndsOnTheLatest(t *testing.T) {
	t.Parallel()
	h := Start(t)
	s := h.NewShopWithProduct()
	hooks := NewReceiver(t)
	made := s.Subscriber.Post("/api/subscriptions", `{"dialect":"keeta","topics":["1102"],"url":"`+hooks.URL+`"}`).OK()
	deliveries := s.Admin + "/deliveries?subscription_id=" + made.Text("id")

	// The closing fails for good, since the replies lack Keeta's code.
	s.Owner.Patch("/api/hours", `{"open":false}`).OK()
	for attempts := 1; attempts <= 4; attempts++ {
		hooks.Next()
		s.Owner.Await(deliveries, fmt.Sprintf(`{"deliveries":[{"attempt_count":%d}]}`, attempts))
		h.Clock.Advance(time.Minute)
	}
	now := h.Clock.Now().Unix()

	hooks.AnswerWith(http.StatusOK, `{"code":0}`)
	s.Owner.Patch("/api/hours", `{"open":true}`).OK()
	hooks.Next().Want(fmt.Sprintf(`{"timestamp":%d}`, now))
	s.Owner.Await(deliveries, `{"deliveries":[{"status":"delivered"},{"status":"failed"}]}`)

	// The opening (3) is sent again after the closing (4), or the receiver would think the shop closed.
	s.Owner.Post(s.Admin+"/deliveries/redrive", "").OK()
	hooks.Next().Want(fmt.Sprintf(`{"message":"~\"toStatus\":4","timestamp":%d}`, now))
	hooks.Next().Want(`{"message":"~\"toStatus\":3"}`)
}

func TestRedrivingAllSendsEveryDroppedDeliveryOfASubjectInOrder(t *testing.T) {
	t.Parallel()
	h := Start(t)
	s := h.NewShop("")
	hooks := NewReceiver(t)
	made := s.Subscriber.Post("/api/subscriptions", `{"dialect":"keeta","topics":["1102"],"url":"`+hooks.URL+`"}`)
	deliveries := s.Admin + "/deliveries?subscription_id=" + made.OK().Text("id")

	// The receiver answers without Keeta's code, so each runs out of retries and is dropped.
	for _, open := range []string{"false", "true", "false"} {
		s.Owner.Patch("/api/hours", `{"open":`+open+`}`).OK()
		waits := h.RetryWaits(s, s.LatestDelivery())
		for range len(waits) + 1 {
			hooks.Next()
		}
	}

	hooks.AnswerWith(200, `{"code":0}`)
	s.Owner.Post(s.Admin+"/deliveries/redrive", "").OK()
	for _, status := range []string{"4", "3", "4"} {
		hooks.Next().Want(`{"message":"~\"toStatus\":` + status + `"}`)
	}
	s.Owner.Await(deliveries, `{"deliveries":[{"status":"delivered"},{"status":"delivered"},{"status":"delivered"}]}`)
}
