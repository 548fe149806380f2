package customer_test

import (
	"net/http"
	"slices"
	"testing"
	"time"

	"google.golang.org/protobuf/proto"

	jisrv1 "github.com/jisr-hub/jisr/gen/jisr/v1"
	"github.com/jisr-hub/jisr/server/internal/app/hub"
	. "github.com/jisr-hub/jisr/server/internal/app/hubtest"
)

// eventByExternalID names an order by the connector's id alone.
func eventByExternalID(id, status, reason string, more ...string) string {
	data := `{"external_order_id":"` + id + `","status":"` + status + `","reason":"` + reason + `"}`
	return Event("order.status_changed", data, more...)
}

func erase(s *Shop, customerID string) *Reply {
	s.T.Helper()
	return s.Owner.Post("/api/customers/"+customerID+"/erase", "").OK()
}

// placeAndDelete leaves personal data in events that name a deleted order as SO-1, and returns its customer.
func placeAndDelete(s *Shop) string {
	ref := orderAs(s, "0790123456")
	id := customerOf(s, ref)
	s.Result(LinkEvent(ref, "SO-1", "preparing"), Applied)
	s.Result(eventByExternalID("SO-1", "cancelled", "Z~reason", `"event_id":"e"`), Applied)
	s.Result(eventByExternalID("SO-1", "cancelled", "Z~other", `"event_id":"e"`), `{"status":"duplicate"}`)
	s.Owner.Delete("/api/orders/" + ref).OK()
	s.Result(eventByExternalID("SO-1", "cancelled", "Z~late"), `{"status":"skipped"}`)
	return id
}

func TestErasureReachesADeletedOrdersEvents(t *testing.T) {
	t.Parallel()
	// The first release dropped the connector's id. What else held it may have expired.
	for name, c := range map[string]struct {
		dropsID bool
		sql     []string
	}{
		"by its own row": {sql: []string{"DELETE FROM changes", "DELETE FROM events WHERE subject <> 'order/SO-1'"}},
		"by its link":    {dropsID: true, sql: []string{"DELETE FROM changes"}},
		"by its changes": {dropsID: true, sql: []string{"DELETE FROM events WHERE subject <> 'order/SO-1'"}},
		"after an erasure that missed them": {
			dropsID: true,
			sql:     []string{"UPDATE events SET body = NULL WHERE subject <> 'order/SO-1'", changesErased},
		},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			h := Start(t)
			s := h.NewShopWithProduct()
			id := placeAndDelete(s)
			if c.dropsID {
				dropExternalID(t, h)
			}
			for _, statement := range c.sql {
				_, err := h.SQL().Exec(statement)
				Must(t, err)
			}

			erase(s, id)
			Equal(t, "the events hold it", slices.Contains(h.TablesHolding(marker), "events"), false)
		})
	}
}

const changesErased = "UPDATE changes SET customer_id = NULL"

// dropExternalID leaves the hub's one order as the first release left a deleted one.
func dropExternalID(t *testing.T, h *Hub) {
	db := h.SQL()
	var state []byte
	Must(t, db.QueryRow("SELECT state FROM orders").Scan(&state))
	order := &jisrv1.Order{}
	Must(t, proto.Unmarshal(state, order))

	order.ExternalOrderId = nil
	state, err := proto.Marshal(order)
	Must(t, err)
	_, err = db.Exec("UPDATE orders SET external_order_id = NULL, state = $1", state)
	Must(t, err)
}

func TestErasureSparesTheOrderThatTookADeletedOnesID(t *testing.T) {
	t.Parallel()
	h := Start(t)
	s := h.NewShopWithProduct()
	first := orderAs(s, "0790123456")
	id := customerOf(s, first)
	s.Result(LinkEvent(first, "SO-1", "preparing"), Applied)
	s.Result(eventByExternalID("SO-1", "cancelled", "Z~reason"), Applied)
	s.Owner.Delete("/api/orders/" + first).OK()

	second := orderAs(s, "0780123456")
	s.Result(LinkEvent(second, "SO-1", "preparing"), Applied)
	s.Result(eventByExternalID("SO-1", "cancelled", "Kept"), Applied)

	erase(s, id)
	Equal(t, "tables that still hold it", h.TablesHolding(marker), nil)
	Equal(t, "the other's event is whole", slices.Contains(h.TablesHolding("Kept"), "events"), true)
	s.Owner.Get("/api/orders?external_order_id=SO-1").Want(`{"orders":[{"order_ref":"` + second + `"}]}`)
}

func TestAnEventThatWaitsForALinkIsErasedAndStillApplied(t *testing.T) {
	t.Parallel()
	h := Start(t)
	s := h.NewShopWithProduct()
	ref := orderAs(s, "0790123456")
	s.Result(eventByExternalID("SO-1", "cancelled", "Z~reason"), `{"status":"skipped"}`)

	// Only the link says whose the event is.
	erase(s, customerOf(s, ref))
	s.Result(LinkEvent(ref, "SO-1", "preparing"), Applied)
	s.Owner.Get("/api/orders/" + ref).Want(`{"status":"cancelled"}`)
	Equal(t, "tables that still hold it", h.TablesHolding(marker), nil)
}

func TestErasureReachesChannelsMessagesThatMadeNothing(t *testing.T) {
	t.Parallel()
	h := Start(t)
	s := h.NewKeetaShop()
	s.UseKeysers()
	id := customerOf(s, orderAs(s, "+966501234567"))

	// Each comes under an id that was used for someone else.
	s.FromBot(BotEvent(1, Offer())).OK()
	s.FromBot(BotEvent(1, Offer(`"customerName":"Z~name","customerPhone":"050 123 4567"`))).OK()
	s.FromBot(BotEvent(1, Offer(`"customerName":"Kept","customerPhone":"055 123 4567"`))).OK()
	s.FromKeeta(KeetaPush(1001, "m", KeetaOrder(1, "SAR"))).Want(KeetaAccepted)
	s.FromKeeta(keetaOrderFrom(2, "m", `"name":"Z~name","phone":"501234567","interCode":"966"`)).Want(KeetaAccepted)
	Equal(t, "tables that hold it", h.TablesHolding(marker), []string{"events"})

	erase(s, id)
	Equal(t, "tables that still hold it", h.TablesHolding(marker), nil)
	Equal(t, "tables that hold the other's", h.TablesHolding("Kept"), []string{"events"})
}

func TestErasureSparesOtherSourcesEvents(t *testing.T) {
	t.Parallel()
	h := Start(t)
	s := h.NewKeetaShop()
	s.UseKeysers()
	s.FromKeeta(KeetaPush(1001, "m", KeetaOrder(7, "SAR"))).Want(KeetaAccepted)
	eventID := s.FromBot(BotEvent(1, Offer(`"customerPhone":"0500000000"`))).OK().Text("eventId")
	customers := s.Owner.Get("/api/customers").Want(`{"customers":[{}]}`)

	// The connector happens to use the bot's event id, and Keeta's order id.
	s.Result(Event("stock.changed", `{"sku":"A","stock_qty":987}`, `"event_id":"`+eventID+`"`), Applied)
	s.Result(LinkEvent(orderAs(s, "0551234567"), "7", "preparing"), Applied)
	s.Result(eventByExternalID("7", "cancelled", "Kept"), Applied)

	eraseFirst(s, customers).OK()
	Equal(t, "blank events", h.Count("SELECT count(*) FROM events WHERE body IS NULL"), 2)
	Equal(t, "the connector's", h.Count("SELECT count(*) FROM events WHERE body IS NULL AND source = 'canonical'"), 0)
}

func TestTheOwnerIsToldOfUndeliveredOrders(t *testing.T) {
	t.Parallel()
	h := Start(t)
	s := h.NewShopWithProduct()
	id := customerOf(s, orderAs(s, "0790123456"))
	s.Owner.Await(s.Admin+"/deliveries", `{"deliveries":[{"status":"delivered"}]}`)

	s.Hooks.AnswerWith(http.StatusServiceUnavailable, "")
	undelivered := orderAs(s, "+962790123456")
	orderAs(s, "0780123456")
	// The connector has found these two by polling.
	s.Result(LinkEvent(orderAs(s, "0790123456"), "SO-1", "placed"), Applied)
	s.Result(StatusEvent(orderAs(s, "0790123456"), "preparing"), Applied)

	nextChanges := s.Subscriber.Feed("&topics=customer.*")
	for range 2 {
		erase(s, id).Want(`{"erased":true,"undelivered_orders":["` + undelivered + `"]}`)
	}
	s.Owner.Get("/api/customers/" + id).OK().Lacks("undelivered")
	nextChanges().Want(`{"changes":[{"topic":"customer.erased"}]}`).Lacks("undelivered")
}

func TestAQuoteIsKeptWhileErasureNeedsItToFindItsEvent(t *testing.T) {
	t.Parallel()
	h := Start(t, func(config *hub.Config) { config.KeepOrders = time.Hour })
	s := h.NewShop("")
	s.UseKeysers()
	for number, name := range []string{"Z~name", "Other"} {
		offer := Offer(`"customerName":"` + name + `","customerPhone":"` + name + `"`)
		id := s.FromBot(BotEvent(number, offer)).OK().Text("purchaseId")
		s.Owner.Post("/api/quotes/"+id+"/approve", "").OK()
	}
	_, err := h.SQL().Exec("DELETE FROM events WHERE id = (SELECT max(id) FROM events)")
	Must(t, err)

	h.Stop()
	h.Clock.Advance(2 * time.Hour)
	h.Resume()
	kept := s.Owner.Await("/api/quotes", `{"quotes":[{"customer_name":"Z~name"}]}`)
	erase(s, kept.Text("quotes.0.customer_id"))
	Equal(t, "tables that still hold it", h.TablesHolding(marker), nil)
}
