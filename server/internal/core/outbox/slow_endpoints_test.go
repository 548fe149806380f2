package outbox_test

import (
	"fmt"
	"net/http"
	"strconv"
	"testing"
	"time"

	. "github.com/jisr-hub/jisr/server/internal/app/hubtest"
)

// endpointCap is how many requests one endpoint may have open at once.
const endpointCap = 16

func TestASlowEndpointHoldsUpNoOtherAndIsNotFlooded(t *testing.T) {
	t.Parallel()
	h := Start(t)
	slow := h.NewShopWithProduct()
	quick := h.NewShopWithProduct()

	slow.Hooks.Hang()
	for range 40 {
		slow.Place("A", 1)
	}
	for range endpointCap {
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
	s := h.NewShop("")
	hung := NewReceiver(t)
	quick := NewReceiver(t)

	// Two subscriptions share the endpoint, and its cap.
	hung.Hang()
	s.Subscribe(hung.URL, `["product.*"]`)
	s.Subscribe(hung.URL, `["*"]`)
	const products = 1500
	var events []string
	for i := range products {
		events = append(events, UpsertEvent(strconv.Itoa(i)))
	}
	s.Send(events...).Want(fmt.Sprintf(`{"summary":{"applied":%d}}`, products))
	for range endpointCap {
		hung.Next()
	}

	s.Subscribe(quick.URL, `["*"]`)
	s.Upsert("last")
	quick.Next().Want(`{"current":{"product":{"sku":"last"}}}`)
	Equal(t, "requests past the cap", hung.Unread(), 0)

	// The quick subscription is the fourth, after the connector's and the two that hang.
	const waiting = 2 * (products + 1)
	untried := h.Count("SELECT count(*) FROM deliveries WHERE attempt_count = 0 AND subscription_id < 4")
	Equal(t, "deliveries waiting", untried, waiting)

	// The clock has not moved until now, so no timeout made room for the quick one.
	hung.AnswerWith(http.StatusOK, "")
	h.Clock.Advance(20 * time.Second)
	for range waiting - endpointCap {
		hung.Next()
	}
}
