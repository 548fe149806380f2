package customer_test

import (
	"testing"

	. "github.com/jisr-hub/jisr/server/internal/app/hubtest"
)

var customerScenarios = []Scenario{
	{
		Name: "orders with one phone number are one customer's",
		Run: func(_ *testing.T, s *Shop) {
			s.Upsert("A", Stocked)
			first := s.Place("A", 1, `"customer":{"name":"One","phone":"+962 79-000","area":"Zarqa"}`)
			s.Place("A", 2, `"customer":{"phone":"٠٠٩٦٢٧٩٠٠٠"}`)
			s.Place("A", 1, `"customer":{"name":"Two","phone":"2"}`)
			s.Cancel(first)

			// The cancelled order is still theirs, but is not counted.
			found := s.Owner.Get("/api/customers?phone=0096279000")
			found.Want(`{"customers":[{"name":"One","area":"Zarqa","order_count":1,"total_fils":2000}]}`)
			id := found.Text("customers.0.id")
			s.Owner.Get("/api/orders?customer_id=" + id).Want(`{"orders":[{},{}]}`)

			s.Owner.Patch("/api/customers/"+id, `{"phone":"2"}`).Fails("already_exists", "'phone'")
			other := NewShop(s.Operator, "")
			other.Owner.Post("/api/customers/"+id+"/erase", "").Fails("not_found", "customer")
		},
	},
}

func TestAnAgentsOrderReplacesNoDetailOfACustomer(t *testing.T) {
	t.Parallel()
	s := Start(t).NewShopWithProduct()
	s.Place("A", 1, `"customer":{"name":"Known","phone":"+962790000001","address":"Home"}`)

	const other = `"customer":{"name":"Other","phone":"0790000001","address":"Elsewhere","area":"Irbid"}`
	s.NewKey("agent").Post("/api/orders", Order("A", 1, other)).Want(`{"customer":{"address":"Elsewhere"}}`)
	s.Owner.Get("/api/customers").
		Want(`{"customers":[{"name":"Known","address":"Home","area":"Irbid","order_count":2}]}`)
}
