package outbox_test

import (
	"fmt"
	"net/http"
	"testing"
	"time"

	. "github.com/jisr-hub/jisr/server/internal/app/hubtest"
)

func TestASlowEndpointHoldsUpNoOtherAndIsNotFlooded(t *testing.T) {
	t.Parallel()
	h := Start(t)
	slow, quick := h.NewShopWithProduct(), h.NewShopWithProduct()
	slow.Hooks.Hang()
	for range 40 {
		slow.Place("A", 1)
	}
	for range 16 {
		slow.Hooks.Next()
	}
	quick.Place("A", 1)
	quick.Owner.Await(quick.LatestDelivery(), `{"status":"delivered"}`)
	Equal(t, "requests past the cap", slow.Hooks.Unread(), 0)
	Equal(t, "attempts that ended", h.Count("SELECT count(*) FROM attempts"), 1)
}

func TestThousandsWaitingForAHungEndpointHoldUpNoOther(t *testing.T) {
	t.Parallel()
	h := Start(t)
	s, hung, quick := h.NewShop(""), NewReceiver(t), NewReceiver(t)
	hung.Hang()
	// Two subscriptions share the endpoint, and its cap.
	s.Subscribe(hung.URL, `["product.*"]`)
	s.Subscribe(hung.URL, `["*"]`)
	var events []string
	for i := range 1500 {
		events = append(events, Event("product.upserted", Product(fmt.Sprint(i))))
	}
	s.Send(events...).Want(`{"summary":{"applied":1500}}`)
	for range 16 {
		hung.Next()
	}
	s.Subscribe(quick.URL, `["*"]`)
	s.Upsert("last")
	quick.Next().Want(`{"current":{"product":{"sku":"last"}}}`)
	Equal(t, "requests past the cap, and deliveries waiting",
		[]int{hung.Unread(), h.Count("SELECT count(*) FROM deliveries WHERE attempt_count = 0 AND subscription_id < 4")}, []int{0, 3002})

	// The clock has not moved until now, so no timeout made room for the quick one.
	hung.AnswerWith(http.StatusOK, "")
	h.Clock.Advance(20 * time.Second)
	for range 3002 - 16 {
		hung.Next()
	}
}
