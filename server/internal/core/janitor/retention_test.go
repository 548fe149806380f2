package janitor_test

import (
	"fmt"
	"testing"
	"time"

	"github.com/jisr-hub/jisr/server/internal/app/hub"
	. "github.com/jisr-hub/jisr/server/internal/app/hubtest"
)

const day = 24 * time.Hour

// sweepUntil moves the clock on, so that the janitor runs again and again, until check finds nothing wrong.
func sweepUntil(t *testing.T, h *Hub, check func() string) {
	t.Helper()
	Eventually(t, func() string {
		h.Clock.Advance(time.Minute)
		return check()
	})
}

func TestRetentionEmptiesWhatIsDoneAndKeepsWhatIsNot(t *testing.T) {
	t.Parallel()
	h := Start(t, func(c *hub.Config) { c.KeepOrders = 60 * day })
	s := h.NewShopWithProduct()

	// All of this is done with, except the second quote.
	s.UseKeysers()
	s.FromBot(BotEvent(1, Offer())).OK()
	s.FromBot(BotEvent(2, Offer())).OK()
	s.Owner.Post("/api/quotes/1/reject", "").OK()
	s.Import("", List(Product("B"), `{"sku":"bad"}`))
	s.Anyone().Post("/sign-in", "do=sign-in&key="+AdminToken)
	s.MoveOrder(s.Place("A", 1), "delivered")
	s.Owner.Await(s.LatestDelivery(), `{"status":"delivered"}`)

	// The connector has heard neither of this order nor of its cancellation.
	s.SetOutboundURL("")
	undelivered := s.Place("A", 1)
	s.Owner.Post("/api/orders/"+undelivered+"/cancel", "").OK()

	rowsLeft := map[string]int{
		"orders":        1,
		"quotes":        1,
		"deliveries":    2,
		"events":        0,
		"changes":       0,
		"attempts":      0,
		"batches":       0,
		"batch_errors":  0,
		"uploads":       0,
		"upload_pieces": 0,
		"sessions":      0,
		"activity":      0,
	}
	h.Clock.Advance(100 * day)
	sweepUntil(t, h, func() string {
		wrong := ""
		for table, want := range rowsLeft {
			if got := h.Count("SELECT count(*) FROM " + table); got != want {
				wrong += fmt.Sprintf("%s has %d rows. ", table, got)
			}
		}
		return wrong
	})

	s.SetOutboundURL(s.Hooks.URL)
	s.Owner.Post(s.Admin+"/deliveries/redrive", "").OK()
	s.Hooks.Next() // The first order, from long ago.
	s.Hooks.Next().Want(`{"event_type":"order.placed","data":{"order_ref":"` + undelivered + `"}}`)
}

func TestAnOrderOutlivesTheEventsThatErasureFindsByIt(t *testing.T) {
	t.Parallel()
	h := Start(t, func(c *hub.Config) { c.KeepOrders = hub.DefaultKeep })
	s := h.NewShopWithProduct()
	withoutEvent := s.Place("A", 1)
	withEvent := s.Place("A", 1)
	s.Owner.Await(s.Admin+"/deliveries", `{"deliveries":[{"status":"delivered"},{"status":"delivered"}]}`)

	// Both end once they are old enough to go, one of them by an event with a personal text.
	h.Clock.Advance(hub.DefaultKeep + time.Hour)
	s.Apply("order.status_changed", `{"order_ref":"`+withEvent+`","status":"cancelled","reason":"Z~moved"}`)
	s.MoveOrder(withoutEvent, "delivered")
	sweepUntil(t, h, func() string {
		return s.Owner.Get("/api/orders").Differs(`{"orders":[{"order_ref":"` + withEvent + `"}]}`)
	})

	s.Owner.Post("/api/customers/1/erase", "").OK()
	Equal(t, "tables that still hold it", h.TablesHolding("Z~"), nil)
}

func TestIdsAreRememberedForThirtyDays(t *testing.T) {
	t.Parallel()
	h := Start(t)
	s := h.NewShop("")
	old := Event("product.upserted", Product("A"), `"event_id":"old"`)
	recent := Event("product.upserted", Product("A"), `"event_id":"recent"`)
	s.Result(old, Applied)
	h.Clock.Advance(time.Hour)
	s.Result(recent, Applied)

	h.Stop()
	h.Clock.Advance(30*day - time.Minute)
	h.Resume()
	Eventually(t, func() string { return s.Send(old).Differs(`{"results":[` + Applied + `]}`) })
	s.Result(recent, Duplicate)
}

func TestACursorOlderThanWhatIsKeptSaysSo(t *testing.T) {
	t.Parallel()
	h := Start(t)
	s := h.NewShop("")
	beforeA := s.Subscriber.Get("/api/changes").Text("next_cursor")
	s.Upsert("A")
	afterA := s.Subscriber.Get("/api/changes").Text("next_cursor")
	subscription := "/api/subscriptions/" + s.Subscriber.Post("/api/subscriptions", `{"topics":["*"]}`).Text("id")

	h.Clock.Advance(31 * day)
	sweepUntil(t, h, func() string { return s.Subscriber.Get("/api/changes").Differs(`{"changes":[]}`) })
	s.Upsert("B")

	s.Subscriber.Get("/api/changes?cursor="+beforeA).
		Fails("failed_precondition", "older than the changes that are kept")
	s.Subscriber.Get("/api/changes?cursor=" + afterA).Want(`{"changes":[{"sequence":2}]}`)
	s.Subscriber.Post(subscription+"/replay", `{"since":"2026-06-20T12:00:00Z"}`).Fails("failed_precondition", "older")
	s.Subscriber.Post(subscription+"/replay", `{"since":"2026-06-20T12:00:01Z"}`).Want(`{"queued":1}`)

	other := h.NewShop("")
	other.Subscriber.Get("/api/changes?cursor="+afterA).Fails("failed_precondition", "ahead")
}
