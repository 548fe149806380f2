package janitor_test

import (
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/jisr-hub/jisr/server/internal/app/hub"
	. "github.com/jisr-hub/jisr/server/internal/app/hubtest"
)

func TestRetentionEmptiesWhatIsDoneAndKeepsWhatIsNot(t *testing.T) {
	t.Parallel()
	h := Start(t, func(c *hub.Config) { c.KeepOrders = 60 * 24 * time.Hour })
	s := h.NewShopWithProduct()
	s.UseKeysers()
	s.FromBot(BotEvent(1, Offer())).OK()
	s.FromBot(BotEvent(2, Offer())).OK()
	s.Owner.Post("/api/quotes/1/reject", "").OK()
	s.Import("", "["+Product("B")+`,{"sku":"bad"}]`)
	s.Anyone().Post("/sign-in", "do=sign-in&key="+AdminToken)
	s.Owner.Post("/api/orders/"+s.Place("A", 1)+"/status", `{"status":"delivered"}`).OK()
	s.Owner.Await(s.LatestDelivery(), `{"status":"delivered"}`)
	s.Owner.Post(s.Admin+"/integration", `{"outbound_url":""}`).OK()
	undelivered := s.Place("A", 1)
	s.Owner.Post("/api/orders/"+undelivered+"/cancel", "").OK()

	h.Clock.Advance(100 * 24 * time.Hour)
	Eventually(t, func() (wrong string) {
		h.Clock.Advance(time.Minute)
		for table := range strings.FieldsSeq("events changes attempts batches batch_errors uploads upload_pieces sessions activity orders quotes deliveries") {
			if got := h.Count("SELECT count(*) FROM " + table); got != map[string]int{"orders": 1, "quotes": 1, "deliveries": 2}[table] {
				wrong += fmt.Sprintf("%s has %d rows. ", table, got)
			}
		}
		return wrong
	})
	s.Owner.Post(s.Admin+"/integration", `{"outbound_url":"`+s.Hooks.URL+`"}`).OK()
	s.Owner.Post(s.Admin+"/deliveries/redrive", "").OK()
	s.Hooks.Next()
	s.Hooks.Next().Want(`{"event_type":"order.placed","data":{"order_ref":"` + undelivered + `"}}`)
}

func TestAnOrderOutlivesTheEventsThatErasureFindsByIt(t *testing.T) {
	t.Parallel()
	h := Start(t, func(c *hub.Config) { c.KeepOrders = hub.DefaultKeep })
	s := h.NewShopWithProduct()
	quiet, late := s.Place("A", 1), s.Place("A", 1)
	s.Owner.Await(s.Admin+"/deliveries", `{"deliveries":[{"status":"delivered"},{"status":"delivered"}]}`)
	h.Clock.Advance(hub.DefaultKeep + time.Hour)
	s.Apply("order.status_changed", `{"order_ref":"`+late+`","status":"cancelled","reason":"Z~moved"}`)
	s.Owner.Post("/api/orders/"+quiet+"/status", `{"status":"delivered"}`).OK()
	Eventually(t, func() string {
		h.Clock.Advance(time.Minute)
		return s.Owner.Get("/api/orders").Differs(`{"orders":[{"order_ref":"` + late + `"}]}`)
	})
	s.Owner.Post("/api/customers/1/erase", "").OK()
	Equal(t, "tables that still hold it", h.TablesHolding("Z~"), nil)
}

func TestIdsAreRememberedForThirtyDays(t *testing.T) {
	t.Parallel()
	h := Start(t)
	s := h.NewShop("")
	old, recent := Event("product.upserted", Product("A"), `"event_id":"old"`), Event("product.upserted", Product("A"), `"event_id":"recent"`)
	s.Result(old, Applied)
	h.Clock.Advance(time.Hour)
	s.Result(recent, Applied)
	h.Stop()
	h.Clock.Advance(30*24*time.Hour - time.Minute)
	h.Resume()
	Eventually(t, func() string { return s.Send(old).Differs(`{"results":[` + Applied + `]}`) })
	s.Result(recent, `{"status":"duplicate"}`)
}

func TestACursorOlderThanWhatIsKeptSaysSo(t *testing.T) {
	t.Parallel()
	h := Start(t)
	s := h.NewShop("")
	before := s.Subscriber.Get("/api/changes").Text("next_cursor")
	s.Upsert("A")
	after := s.Subscriber.Get("/api/changes").Text("next_cursor")
	subscription := "/api/subscriptions/" + s.Subscriber.Post("/api/subscriptions", `{"topics":["*"]}`).Text("id")
	h.Clock.Advance(31 * 24 * time.Hour)
	Eventually(t, func() string {
		h.Clock.Advance(time.Minute)
		return s.Subscriber.Get("/api/changes").Differs(`{"changes":[]}`)
	})
	s.Upsert("B")
	s.Subscriber.Get("/api/changes?cursor="+before).Fails("failed_precondition", "older than the changes that are kept")
	s.Subscriber.Get("/api/changes?cursor=" + after).Want(`{"changes":[{"sequence":2}]}`)
	s.Subscriber.Post(subscription+"/replay", `{"since":"2026-06-20T12:00:00Z"}`).Fails("failed_precondition", "older")
	s.Subscriber.Post(subscription+"/replay", `{"since":"2026-06-20T12:00:01Z"}`).Want(`{"queued":1}`)
	h.NewShop("").Subscriber.Get("/api/changes?cursor="+after).Fails("failed_precondition", "ahead")
}
