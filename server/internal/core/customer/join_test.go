package customer_test

import (
	"fmt"
	"slices"
	"testing"

	. "github.com/jisr-hub/jisr/server/internal/app/hubtest"
)

// newShopWithNoCountry takes a local number and its international form for two people.
func newShopWithNoCountry(h *Hub) *Shop {
	s := h.NewShop(`"currency":"EUR"`)
	s.Upsert("A", `"price_fils":1000`)
	return s
}

func awaitJoining(t *testing.T, h *Hub) {
	t.Helper()
	Eventually(t, func() string {
		if h.Count("SELECT count(*) FROM shops WHERE joining_after IS NOT NULL") > 0 {
			return "customers are still being joined"
		}
		return ""
	})
}

// stallJoining lets a country change, and no step of the joining commit.
func stallJoining(h *Hub) (mend func()) {
	return h.Break("UPDATE ON shops", "NEW.joining_after IS NULL")
}

func TestJoinedCustomersKeepEveryID(t *testing.T) {
	t.Parallel()
	h := Start(t)
	s := newShopWithNoCountry(h)
	s.UseKeysers()
	s.Subscribe("", `["*"]`)

	kept := customerOf(s, orderAs(s, "+962790123456"))
	local := orderAs(s, "0790123456", `"name":"Z~old"`, `"email":"Z~mail"`)
	old := customerOf(s, local)
	s.FromBot(BotEvent(1, Offer(`"customerName":"Z~seller","customerPhone":"790123456"`))).OK()
	orderAs(s, "+962790123456", `"name":"Z~newest"`)
	s.Owner.Get("/api/customers").Want(`{"customers":[{},{},{}]}`)

	nextChanges := s.Subscriber.Feed("&topics=customer.*")
	s.Owner.Patch(s.Admin, `{"country":"JO"}`).OK()
	person := `{"id":` + kept + `,"name":"Z~newest","email":"Z~mail","order_count":3,"total_fils":3000}`
	s.Owner.Await("/api/customers", `{"customers":[`+person+`]}`)
	nextChanges().Want(`{"changes":[
		{"previous":{"customer":{"id":` + kept + `,"order_count":2}},"current":{"customer":` + person + `}},
		{"previous":{"customer":{"id":` + old + `,"order_count":1}},"current":{"customer":` + person + `}},
		{"topic":"customer.updated"}
	]}`)

	s.Owner.Get("/api/customers/" + old).Want(person)
	s.Subscriber.Get("/v1/customer_lists/" + s.Key + "/customers/" + old).Want(`{"id":"` + kept + `","nb_orders":3}`)
	s.Owner.Get("/api/orders?customer_id=" + old).Want(`{"orders":[{},{"customer_id":` + kept + `},{}]}`)
	s.Owner.Get("/api/quotes").Want(`{"quotes":[{"customer_id":` + kept + `}]}`)
	s.Cancel(local)
	s.Owner.Patch("/api/customers/"+old, `{"area":"Z~area"}`).
		Want(`{"id":` + kept + `,"area":"Z~area","order_count":2,"total_fils":2000}`)

	other := h.NewShop("")
	other.Owner.Get("/api/customers/"+old).Fails("not_found", "customer")
	other.Owner.Get("/api/orders?customer_id=" + old).Want(`{"orders":[]}`)

	nextChanges()
	for range 2 {
		s.Owner.Post("/api/customers/"+old+"/erase", "").Want(`{"id":` + kept + `,"erased":true,"order_count":2}`)
	}
	Equal(t, "tables that still hold it", h.TablesHolding(marker), nil)
	Equal(t, "tables that hold the number", h.TablesHolding("790123456"), nil)
	nextChanges().Want(`{"changes":[
		{"topic":"customer.erased","subject":"customer/` + kept + `"},
		{"topic":"customer.erased","subject":"customer/` + old + `"},
		{"topic":"customer.erased"}
	]}`)
}

func TestARecordThatOthersWereJoinedToIsJoinedInTurn(t *testing.T) {
	t.Parallel()
	h := Start(t)
	s := newShopWithNoCountry(h)
	kept := customerOf(s, orderAs(s, "+971501234567"))
	orderAs(s, "0501234567")
	last := customerOf(s, orderAs(s, "501234567"))

	s.Owner.Patch(s.Admin, `{"country":"SA"}`).OK()
	s.Owner.Await("/api/customers", `{"customers":[{"order_count":2},{"order_count":1}]}`)
	s.Owner.Patch(s.Admin, `{"country":"AE"}`).OK()
	s.Owner.Await("/api/customers/"+last, `{"id":`+kept+`,"order_count":3}`)
	s.Owner.Get("/api/orders?customer_id=" + last).Want(`{"orders":[{},{},{}]}`)
}

func TestNothingWaitsForTheJoining(t *testing.T) {
	t.Parallel()
	h := Start(t)
	s := newShopWithNoCountry(h)
	for _, number := range []string{"790000001", "790000002", "790000003"} {
		orderAs(s, "+962"+number)
		orderAs(s, "0"+number)
	}
	orderAs(s, "790000001", `"name":"Z~name"`)
	stallJoining(h)
	s.Owner.Patch(s.Admin, `{"country":"JO"}`).OK()

	byPhone(s, "orders", "962790000001").Want(`{"orders":[{},{},{}]}`)
	id := byPhone(s, "customers", "962790000001").Want(`{"customers":[{},{},{}]}`).Text("customers.1.id")
	s.Owner.Post("/api/customers/"+id+"/erase", "").Want(`{"erased":true,"order_count":3}`)
	Equal(t, "tables that still hold it", h.TablesHolding(marker), nil)
	Equal(t, "tables that hold the number", h.TablesHolding("790000001"), nil)

	orderAs(s, "0790000002")
	byPhone(s, "customers", "0790000002").Want(`{"customers":[{"order_count":3}]}`)

	id = byPhone(s, "customers", "0790000003").Text("customers.0.id")
	s.Owner.Patch("/api/customers/"+id, `{"phone":"00962790000003"}`).Want(`{"order_count":2}`)
}

func TestJoiningGoesOnAfterAStopAndCountsNothingTwice(t *testing.T) {
	t.Parallel()
	const people = 55 // More than one write looks at.
	h := Start(t)
	s := newShopWithNoCountry(h)
	for i := range people {
		orderAs(s, fmt.Sprintf("+9627900000%02d", i))
		orderAs(s, fmt.Sprintf("07900000%02d", i))
	}

	mend := stallJoining(h)
	s.Owner.Patch(s.Admin, `{"country":"JO"}`).OK()
	s.Owner.Await("/api/customers?phone=0790000049", `{"customers":[{"order_count":2}]}`)
	byPhone(s, "customers", "0790000054").Want(`{"customers":[{},{}]}`)
	h.Stop()
	mend()
	h.Resume()
	if OnPostgres() {
		h.Replica()
	}

	awaitJoining(t, h)
	counts := s.Owner.Get("/api/customers").Each("customers", "order_count")
	Equal(t, "the customers' orders", counts, slices.Repeat([]string{"2"}, people))
}
