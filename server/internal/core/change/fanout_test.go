package change_test

import (
	"fmt"
	"strconv"
	"testing"
	"time"

	. "github.com/jisr-hub/jisr/server/internal/app/hubtest"
	"github.com/jisr-hub/jisr/server/internal/core/topic"
)

const deliveriesPerWrite = 128

// openInboxes makes inboxes that hear of products and stock, and returns the last one's path.
func openInboxes(s *Shop, count int) (path string) {
	// Twins are refused, so each inbox of a connection has one more topic of its own.
	const perConnection = 10
	others := topic.All[len(topic.All)-perConnection:]
	var subscriber *Client
	for i := range count {
		if i%perConnection == 0 {
			subscriber, _ = s.Connect("subscriber")
		}
		body := `{"topics":["product.*","stock.changed","` + others[i%perConnection] + `"]}`
		path = "/api/subscriptions/" + subscriber.Post("/api/subscriptions", body).OK().Text("id")
	}
	return path + "/inbox"
}

// A write that fails shows its size by what it takes with it.
func TestAFanOutIsWrittenInStepsThatOutliveTheHub(t *testing.T) {
	t.Parallel()
	for name, size := range map[string]struct{ inboxes, events int }{
		"many changes":       {inboxes: 10, events: 40},
		"many subscriptions": {inboxes: 140, events: 1},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			h := Start(t)
			s := h.NewShopWithProduct()
			h.Clock.Advance(time.Minute)
			inbox := openInboxes(s, size.inboxes)
			total := size.inboxes * size.events

			mend := h.Break("INSERT ON deliveries", fmt.Sprintf(
				"NEW.subscription_id = %d AND NEW.event_id = 'chg_1_%d'", 1+size.inboxes, 1+size.events))
			s.CountStockUp("A", size.events)
			left := total - h.CountDeliveries("status = 'inbox'")
			Equal(t, "the failed write had only some", left > 0 && left <= deliveriesPerWrite, true)

			// The connector does not wait for subscribers, and later changes overtake nothing.
			s.Place("A", 1)
			s.Hooks.Next().Want(`{"event_type":"order.placed"}`)
			stock := s.Owner.Get("/api/changes?topics=stock.changed").Each("changes", "id")

			// Nor does the log forget what is still owed, though it drops the change before.
			h.Stop()
			h.Clock.Advance(31 * 24 * time.Hour)
			h.Resume()
			Eventually(t, func() string {
				return s.Owner.Get("/api/changes?topics=product.created").Differs(`{"changes":[]}`)
			})
			h.Stop()
			mend()
			h.Resume()
			h.AwaitDeliveries(t, "event_type = 'stock.changed'", size.inboxes*len(stock))
			Equal(t, "the last inbox", s.Owner.Get(inbox).Each("changes", "id"), stock)
		})
	}
}

func TestALargeOrderIsInEveryInboxWhenItIsAnswered(t *testing.T) {
	t.Parallel()
	const lines, inboxes = 30, 10
	h := Start(t)
	s := h.NewShop("")
	var items []string
	for i := range lines {
		s.Upsert(strconv.Itoa(i), Stocked)
		items = append(items, fmt.Sprintf(`{"sku":"%d","qty":1}`, i))
	}
	openInboxes(s, inboxes)

	s.Storefront.Post("/api/orders", `{"customer":{"name":"A","phone":"1"},"items":`+List(items...)+`}`).OK()
	Equal(t, "the deliveries", h.CountDeliveries("event_type = 'stock.changed'"), lines*inboxes)
}
