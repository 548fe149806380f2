package customer_test

import (
	"net/http"
	"strings"
	"testing"

	. "github.com/jisr-hub/jisr/server/internal/app/hubtest"
)

func TestErasureReachesEveryCopy(t *testing.T) {
	t.Parallel()
	h := Start(t)
	s := h.NewShopWithProduct()
	s.Hooks.Answer(func(w http.ResponseWriter, _ *http.Request, got *Reply) {
		http.Error(w, got.Body, http.StatusInternalServerError)
	})
	for _, dialect := range []string{"native", "shopkit", "hubrise", "keeta"} {
		s.Subscriber.Post("/api/subscriptions", `{"topics":["*"],"dialect":"`+dialect+`","url":"`+s.Hooks.URL+`"}`).OK()
	}
	s.Place("A", 1, `"customer":{"name":"Kept","phone":"1"}`)
	const who = `"customer":{"name":"Z~name Z~last","phone":"Z~phone","email":"Z~mail","area":"Z~area","address":"Z~street"},"note":"Z~note"`
	s.Place("A", 1, who)
	gone := "/api/orders/" + s.Place("A", 1, who)
	s.Owner.Post(gone+"/cancel", `{"reason":"Z~reason"}`).OK()
	s.Owner.Delete(gone).OK()
	Eventually(t, func() string {
		return strings.Repeat("a delivery has not been tried", h.Count("SELECT count(*) FROM deliveries WHERE status = 'pending' AND attempt_count = 0"))
	})
	Equal(t, "the data is there", len(h.TablesHolding("Z~")) > 4, true)

	id := s.Owner.Get("/api/customers?phone=Z~phone").Text("customers.0.id")
	s.Owner.Post("/api/customers/"+id+"/erase", "").Want(`{"erased":true,"name":"","order_count":1}`)
	Equal(t, "tables that still hold it", h.TablesHolding("Z~"), nil)
	s.Owner.Get("/api/orders").Want(`{"orders":[{"total_fils":1000,"customer":{"name":""}},{"customer":{"name":"Kept"}}]}`)
	s.Owner.Get(s.Admin + "/deliveries?order_ref=" + gone[len("/api/orders/"):] + "&status=pending&page_size=1").Want(`{"deliveries":[{"attempts":[{"reply_excerpt":"-"}]}]}`)
}

func TestErasureReachesChannelsMessagesAndQuotes(t *testing.T) {
	t.Parallel()
	h := Start(t)
	s := h.NewKeetaShop()
	s.UseKeysers()
	s.FromKeeta(KeetaPush(1001, "m", strings.Replace(KeetaOrder(1, "SAR"), "Guest", "Z~name", 1))).Want(KeetaAccepted)
	s.FromBot(BotEvent(1, Offer(`"customerName":"Z~name","customerPhone":"+966500000000","botConversationData":{"said":"Z~words"}`))).OK()
	s.Owner.Post("/api/customers/"+s.Owner.Get("/api/customers").Want(`{"customers":[{}]}`).Text("customers.0.id")+"/erase", "").OK()
	Equal(t, "tables that still hold it", h.TablesHolding("Z~"), nil)
	s.FromBot(BotEvent(1, Offer())).Is(200, `{"duplicate":true}`)
}

func TestAReplyThatComesAfterErasureIsNotKept(t *testing.T) {
	t.Parallel()
	h := Start(t)
	s := h.NewShopWithProduct()
	release := s.Hooks.Hold()
	s.Place("A", 1, `"customer":{"name":"Z~name","phone":"1"}`)
	s.Hooks.Next()
	s.Owner.Post("/api/customers/"+s.Owner.Get("/api/customers").Text("customers.0.id")+"/erase", "").OK()
	release(500)
	s.Owner.Await(s.Admin+"/deliveries", `{"deliveries":[{"attempt_count":1}]}`)
	Equal(t, "tables that still hold it", h.TablesHolding("Z~"), nil)
}
