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
	s.Hooks.AnswerWith(http.StatusBadRequest, "")
	stuck := s.Place("A", 1)
	placed := s.LatestDelivery()
	s.Storefront.Post("/api/orders/"+stuck+"/cancel", "").OK()
	cancelled := s.LatestDelivery()
	h.RetryWaits(s, placed)
	for s.Hooks.Unread() > 0 {
		s.Hooks.Next().Want(`{"event_type":"order.placed"}`)
	}

	s.Hooks.AnswerWith(http.StatusOK, "")
	other := s.Place("A", 1)
	s.Hooks.Next().Want(`{"data":{"order_ref":"` + other + `"}}`)
	s.Owner.Get(s.Admin + "/deliveries?order_ref=" + stuck).Want(`{"deliveries":[{"status":"waiting","attempt_count":0},{"status":"failed"}]}`)
	s.Owner.Post(cancelled+"/redrive", "").OK()
	s.Hooks.Next().Want(`{"event_type":"order.placed","data":{"order_ref":"` + stuck + `"}}`)
	s.Hooks.Next().Want(`{"event_type":"order.cancelled","data":{"external_order_id":null}}`)

	s.Owner.Await(cancelled, `{"status":"delivered"}`)
	s.Owner.Post(placed+"/redrive", "").OK()
	s.Hooks.Next().Want(`{"event_type":"order.placed"}`)
	s.Hooks.Next().Want(`{"event_type":"order.cancelled"}`)
}

func TestOrdersWithNowhereToGoStayToBeRedrivenByTime(t *testing.T) {
	t.Parallel()
	h := Start(t)
	s := h.NewShopWithProduct()
	s.Owner.Post(s.Admin+"/integration", `{"outbound_url":""}`).Want(`{"outbound_url":null}`)
	early := s.Place("A", 1)
	s.Owner.Post(s.LatestDelivery()+"/redrive", "").Fails("failed_precondition", "outbound_url")
	h.Clock.Advance(time.Hour)
	s.Owner.Delete(s.Admin + "/integration").OK()
	late := s.Place("A", 1)
	s.Owner.Post(s.Admin+"/integration", `{"outbound_url":"`+s.Hooks.URL+`"}`).OK()
	s.Owner.Get(s.Admin + "/deliveries").Want(`{"deliveries":[{"status":"failed","last_error":"~not enabled"},{"status":"failed","last_error":"~no outbound_url"}]}`)

	s.Owner.Post(s.Admin+"/deliveries/redrive", `{"since":"2026-06-20T12:30:00Z"}`).Want(`{"redriven":1}`)
	s.Hooks.Next().Want(`{"data":{"order_ref":"` + late + `"}}`)
	s.Owner.Post(s.Admin+"/deliveries/redrive", `{"until":"2026-06-20T12:00:00Z"}`).Want(`{"redriven":0}`)
	s.Owner.Post(s.Admin+"/deliveries/redrive", "").Want(`{"redriven":1}`)
	s.Hooks.Next().Want(`{"data":{"order_ref":"` + early + `"}}`)
}

func TestRedriveEndsOnTheLatestThoughThatWasInFlight(t *testing.T) {
	t.Parallel()
	s, hooks := Start(t).NewShopWithProduct(), NewReceiver(t)
	id := strings.TrimPrefix(s.Subscribe(hooks.URL, `["order.*"]`), "/api/subscriptions/")
	ref := s.Place("A", 1)
	hooks.Next()
	first := s.Owner.Await(s.Admin+"/deliveries?subscription_id="+id, `{"deliveries":[{"status":"delivered"}]}`).Text("deliveries.0.id")
	release := hooks.Hold()
	s.Owner.Post("/api/orders/"+ref+"/status", `{"status":"preparing"}`).OK()
	hooks.Next()
	s.Owner.Post(s.Admin+"/deliveries/"+first+"/redrive", "").OK()
	hooks.Next().Want(`{"topic":"order.placed"}`)
	release(200)
	hooks.Next().Want(`{"topic":"order.status_changed"}`)
}

func TestRedrivingAllEndsOnTheLatest(t *testing.T) {
	t.Parallel()
	h := Start(t)
	s, hooks := h.NewShopWithProduct(), NewReceiver(t)
	id := s.Subscriber.Post("/api/subscriptions", `{"dialect":"keeta","topics":["1102"],"url":"`+hooks.URL+`"}`).OK().Text("id")
	s.Owner.Do("PATCH", "/api/hours", `{"open":false}`).OK()
	for tries := 1; tries <= 4; tries++ {
		hooks.Next()
		s.Owner.Await(s.Admin+"/deliveries?subscription_id="+id, fmt.Sprintf(`{"deliveries":[{"attempt_count":%d}]}`, tries))
		h.Clock.Advance(time.Minute)
	}
	hooks.AnswerWith(200, `{"code":0}`)
	s.Owner.Do("PATCH", "/api/hours", `{"open":true}`).OK()
	hooks.Next().Want(fmt.Sprintf(`{"timestamp":%d}`, h.Clock.Now().Unix()))
	s.Owner.Await(s.Admin+"/deliveries?subscription_id="+id, `{"deliveries":[{"status":"delivered"},{"status":"failed"}]}`)
	s.Owner.Post(s.Admin+"/deliveries/redrive", "").OK()
	hooks.Next().Want(fmt.Sprintf(`{"message":"~\"toStatus\":4","timestamp":%d}`, h.Clock.Now().Unix()))
	hooks.Next().Want(`{"message":"~\"toStatus\":3"}`)
}
