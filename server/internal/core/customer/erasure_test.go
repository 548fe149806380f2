package customer_test

import (
	"net/http"
	"strings"
	"testing"

	. "github.com/jisr-hub/jisr/server/internal/app/hubtest"
)

// marker is in every text that erasure must remove, and in nothing else.
const marker = "Z~"

// eraseFirst erases the first customer in a list of them.
func eraseFirst(s *Shop, customers *Reply) *Reply {
	s.T.Helper()
	return s.Owner.Post("/api/customers/"+customers.Text("customers.0.id")+"/erase", "")
}

func TestErasureReachesEveryCopy(t *testing.T) {
	t.Parallel()
	h := Start(t)
	s := h.NewShopWithProduct()

	// Every dialect sends the data, and gets it back in an error.
	s.Hooks.Answer(func(w http.ResponseWriter, _ *http.Request, got *Reply) {
		http.Error(w, got.Body, http.StatusInternalServerError)
	})
	for _, dialect := range []string{"native", "shopkit", "hubrise", "keeta"} {
		s.Subscriber.Post("/api/subscriptions", `{"topics":["*"],"dialect":"`+dialect+`","url":"`+s.Hooks.URL+`"}`).OK()
	}

	const personal = `
		"customer":{"name":"Z~name Z~last","phone":"Z~phone","email":"Z~mail","area":"Z~area","address":"Z~street"},
		"note":"Z~note"`
	s.Place("A", 1, `"customer":{"name":"Kept","phone":"1"}`)
	s.Place("A", 1, personal)
	deleted := s.Place("A", 1, personal)
	s.Owner.Post("/api/orders/"+deleted+"/cancel", `{"reason":"Z~reason"}`).OK()
	s.Owner.Delete("/api/orders/" + deleted).OK()
	Eventually(t, func() string {
		if h.Count("SELECT count(*) FROM deliveries WHERE status = 'pending' AND attempt_count = 0") > 0 {
			return "a delivery has not been tried"
		}
		return ""
	})
	Equal(t, "the data is there", len(h.TablesHolding(marker)) > 4, true)

	eraseFirst(s, s.Owner.Get("/api/customers?phone=Z~phone")).Want(`{"erased":true,"name":"","order_count":1}`)
	Equal(t, "tables that still hold it", h.TablesHolding(marker), nil)
	s.Owner.Get("/api/orders").Want(`{"orders":[
		{"total_fils":1000,"customer":{"name":""}},
		{"customer":{"name":"Kept"}}
	]}`)
	s.Owner.Get(s.Admin + "/deliveries?order_ref=" + deleted + "&status=pending&page_size=1").
		Want(`{"deliveries":[{"attempts":[{"reply_excerpt":"-"}]}]}`)
}

func TestErasureReachesChannelsMessagesAndQuotes(t *testing.T) {
	t.Parallel()
	h := Start(t)
	s := h.NewKeetaShop()
	s.UseKeysers()

	// One person orders through Keeta, and sells through the bot.
	order := strings.Replace(KeetaOrder(1, "SAR"), "Guest", "Z~name", 1)
	s.FromKeeta(KeetaPush(1001, "m", order)).Want(KeetaAccepted)
	offer := Offer(`"customerName":"Z~name","customerPhone":"+966500000000","botConversationData":{"said":"Z~words"}`)
	s.FromBot(BotEvent(1, offer)).OK()
	customers := s.Owner.Get("/api/customers").Want(`{"customers":[{}]}`)

	eraseFirst(s, customers).OK()
	Equal(t, "tables that still hold it", h.TablesHolding(marker), nil)
	s.FromBot(BotEvent(1, Offer())).Is(200, `{"duplicate":true}`)
}

func TestAReplyThatComesAfterErasureIsNotKept(t *testing.T) {
	t.Parallel()
	h := Start(t)
	s := h.NewShopWithProduct()
	release := s.Hooks.Hold()
	s.Place("A", 1, `"customer":{"name":"Z~name","phone":"1"}`)
	s.Hooks.Next()

	eraseFirst(s, s.Owner.Get("/api/customers")).OK()
	release(http.StatusInternalServerError)
	s.Owner.Await(s.Admin+"/deliveries", `{"deliveries":[{"attempt_count":1}]}`)
	Equal(t, "tables that still hold it", h.TablesHolding(marker), nil)
}

func TestErasureReachesAnOrdersEventWhoseTypeWasMisspelt(t *testing.T) {
	t.Parallel()
	h := Start(t)
	s := h.NewShopWithProduct()
	ref := s.Place("A", 1)
	data := `{"order_ref":"` + ref + `","reason":"Left with a neighbour"}`
	s.Result(Event("order.statuschanged", data), Refused("event_type"))
	s.Result(Event("order.statuschanged", `[1]`), Refused("event_type"))

	s.Owner.Post("/api/customers/"+s.Owner.Get("/api/orders/"+ref).Text("customer_id")+"/erase", "").OK()
	Equal(t, "the tables that hold the reason", h.TablesHolding("Left with a neighbour"), nil)
}
