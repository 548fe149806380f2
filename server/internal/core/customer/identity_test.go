package customer_test

import (
	"fmt"
	"net/url"
	"strings"
	"testing"

	. "github.com/jisr-hub/jisr/server/internal/app/hubtest"
)

// orderAs places an order of 1,000 fils with a phone number. more are the customer's other members.
func orderAs(s *Shop, phone string, more ...string) string {
	s.T.Helper()
	members := append([]string{`"phone":"` + phone + `"`}, more...)
	return s.Place("A", 1, `"customer":`+Object(members...))
}

func customerOf(s *Shop, ref string) string {
	s.T.Helper()
	return s.Owner.Get("/api/orders/" + ref).Text("customer_id")
}

func byPhone(s *Shop, list, phone string) *Reply {
	s.T.Helper()
	return s.Owner.Get("/api/" + list + "?phone=" + url.QueryEscape(phone))
}

// keetaOrderFrom is a push of an order in SAR, with the recipient's members.
func keetaOrderFrom(orderID int64, messageID, recipient string) string {
	const usual = `"name":"Guest","phone":"0500000000","interCode":"966"`
	return KeetaPush(1001, messageID, strings.Replace(KeetaOrder(orderID, "SAR"), usual, recipient, 1))
}

var identityScenarios = []Scenario{
	{
		Name: "every spelling of a number is one customer, and finds them all",
		Run: func(t *testing.T, s *Shop) {
			spellings := []string{
				"0790123456", "790123456", "٠٧٩٠١٢٣٤٥٦", "۰۷۹۰۱۲۳۴۵۶", "962790123456", "00962790123456",
				"+962 (0)79-012.3456", "962790123456+", "+962\u00a079\u2011012\u20113456", "+962 79 012 3456",
			}
			s.Upsert("A", `"price_fils":1000`)
			for _, phone := range spellings {
				s.Owner.Get("/api/orders/" + orderAs(s, phone)).Want(`{"customer":{"phone":"` + phone + `"}}`)
			}
			orderAs(s, "079 012 3456")
			// These end alike, and are other people's.
			orderAs(s, "0780123456")
			orderAs(s, "+966 50 012 3456")

			for _, phone := range spellings {
				byPhone(s, "customers", phone).
					Want(`{"customers":[{"phone":"+962 79 012 3456","order_count":11,"total_fils":11000}]}`)
				Equal(t, "orders by "+phone, len(byPhone(s, "orders", phone).Each("orders", "order_ref")), 11)
			}
			byPhone(s, "orders", "966500123456").Want(`{"orders":[{}]}`)
			for _, nobodys := range []string{"0770123456", "123456", ""} {
				byPhone(s, "orders", nobodys).Want(`{"orders":[]}`)
				byPhone(s, "customers", nobodys).Want(`{"customers":[]}`)
			}

			other := "/api/customers/" + byPhone(s, "customers", "0780123456").Text("customers.0.id")
			s.Owner.Patch(other, `{"phone":"٧٩٠١٢٣٤٥٦"}`).Fails("already_exists", "'phone'")
			s.Owner.Patch(other, `{"phone":"+962780123456"}`).OK()
		},
	},
	{
		Name: "what is no one person's number joins nobody",
		Run: func(t *testing.T, s *Shop) {
			s.Upsert("A", `"price_fils":1000`)
			for _, pair := range [][2]string{
				{"none", "none"},
				{"123", "123"},
				{"0000000000", "0000000000"},
				{"+96279***3456", "+96279***3456"},
				{"+96279xxx3456", "+96279xxx3456"},
				{"ENC_0790123456", "ENC_0790123456"},
				{"065123456 ext 1", "065123456 ext 2"},
				{"0790123456", "0790123456 / 0780123456"},
				{"0792223456", "079ABC3456"},
				{"0120123456", "+962120123456"},
			} {
				first := customerOf(s, orderAs(s, pair[0]))
				second := customerOf(s, orderAs(s, pair[1]))
				Equal(t, fmt.Sprint("whether one customer has ", pair), first == second, false)
			}
			byPhone(s, "orders", "+96279***3456").Want(`{"orders":[{},{}]}`)

			orderAs(s, "none")
			const byNone = "/api/customers?phone=none&page_size=2"
			token := s.Owner.Get(byNone).Want(`{"customers":[{},{}]}`).Text("next_page_token")
			s.Owner.Get(byNone + "&page_token=" + token).Want(`{"customers":[{}],"next_page_token":""}`)
		},
	},
	{
		Name: "with no number to go by, the email address tells people apart",
		Run: func(t *testing.T, s *Shop) {
			s.Upsert("A", Stocked)
			one := customerOf(s, orderAs(s, "none", `"email":"one@example.com"`))
			two := customerOf(s, orderAs(s, "none", `"email":"two@example.com"`))
			Equal(t, "the customer", customerOf(s, orderAs(s, "07***", `"email":"ONE@example.com"`)), one)
			s.Owner.Patch("/api/customers/"+two, `{"email":"One@example.com"}`).Fails("already_exists", "'email'")
		},
	},
}

func TestChannelsCustomersAreTheShopsOwn(t *testing.T) {
	t.Parallel()
	s := Start(t).NewKeetaShop()
	s.UseKeysers()

	orderAs(s, "050 123 4567")
	s.FromBot(BotEvent(1, Offer(`"customerPhone":"966501234567"`))).OK()
	for i, phone := range []string{"501234567", "0501234567", "966501234567", "00966501234567"} {
		s.FromKeeta(keetaOrderFrom(int64(i+1), phone, `"phone":"`+phone+`","interCode":"+966"`)).Want(KeetaAccepted)
		s.Owner.Get("/api/orders?page_size=1").Want(`{"orders":[{"customer":{"phone":"+966501234567"}}]}`)
	}
	s.Owner.Get("/api/customers").Want(`{"customers":[{"order_count":5}]}`)

	// Another country's code, and each hidden number, is someone else.
	for i, phone := range []string{"0501234567", "50***4567", "50***4567", "ENC_501234567", "ENC_501234567"} {
		push := keetaOrderFrom(int64(i+10), fmt.Sprint(i), `"phone":"`+phone+`","interCode":"971"`)
		s.FromKeeta(push).Want(KeetaAccepted)
	}
	s.Owner.Get("/api/customers").Want(`{"customers":[{},{},{},{},{},{"order_count":5}]}`)
}
