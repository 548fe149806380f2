package order_test

import (
	"strings"
	"testing"

	. "github.com/jisr-hub/jisr/server/internal/app/hubtest"
)

var placingScenarios = []Scenario{
	{
		Name: "an order reaches the connector in the contract's shape",
		Run: func(t *testing.T, s *Shop) {
			s.Upsert("A", `"external_id":"ERP-1","price_fils":6000,"discount_price_fils":5000,"stock_qty":5`)
			s.Upsert("B", `"price_fils":700`)
			const customer = `"customer":{"name":"ليلى <b>","phone":"+962700000002",` +
				`"area":"Irbid","channel":"telegram"}`
			// The webhook must have these very bytes.
			const priced = customer + `,"items":[` +
				`{"sku":"A","external_id":"ERP-1","qty":2,"agreed_price_fils":5000},` +
				`{"sku":"B","external_id":null,"qty":1,"agreed_price_fils":700},` +
				`{"sku":"B","external_id":null,"qty":3,"agreed_price_fils":0}],` +
				`"subtotal_fils":10700,"delivery_fee_fils":1500,"total_fils":12200,"payment_method":"visa_pos"`

			placed := s.Storefront.Post("/api/orders", Object(
				customer,
				`"delivery_fee_fils":1500,"payment_method":"visa_pos","total_fils":1`,
				`"items":[{"sku":"A","qty":2},{"sku":"B","qty":1},{"sku":"B","qty":3,"agreed_price_fils":0}]`,
			))
			placed.Want(Object(
				priced,
				`"status":"placed","external_order_id":null,"history":[{"status":"placed","actor":"storefront"}]`,
			))
			number := strings.TrimPrefix(placed.Text("order_ref"), "HKJ-")

			hook := s.Hooks.Next()
			Equal(t, "the webhook", hook.Body, Object(
				`"event_id":"order_placed:`+number+`"`,
				`"event_type":"order.placed"`,
				`"data":`+Object(`"order_ref":"HKJ-`+number+`"`, priced),
				`"occurred_at":"2026-06-20T12:00:00Z"`,
				`"shop":"`+s.Key+`"`,
			))
			hook.WantHeader("X-Event-Id", "order_placed:"+number)
			hook.WantHeader("Content-Type", "application/json")
			hook.WantHeader("X-Signature", HexHMAC(s.Secret, hook.Body))
			s.Read("A").Want(`{"stock_qty":3}`)
		},
	},
	{
		Name:     "the prefix is the shop's",
		Settings: `"order_prefix":"AMM"`,
		Run: func(_ *testing.T, s *Shop) {
			s.Upsert("A", Stocked)
			ref := s.Place("A", 1)

			s.Owner.Patch(s.Admin, `{"order_prefix":"X"}`).OK()
			s.Subscriber.Get("/api/orders/" + ref).
				Want(`{"order_ref":"~AMM-1","payment_method":"cod","customer":{"channel":"web"}}`)
			s.Subscriber.Get("/api/orders/"+strings.Replace(ref, "AMM", "X", 1)).Fails("not_found", "no order")
		},
	},
	{
		Name: "placing is idempotent on the request id",
		Run: func(t *testing.T, s *Shop) {
			s.Upsert("A", `"price_fils":1,"stock_qty":2`)
			ref := s.Place("A", 2, `"request_id":"r1"`)

			Equal(t, "the retry's order", s.Place("A", 2, `"request_id":"r1"`), ref)
			s.Storefront.Post("/api/orders", Order("A", 1, `"request_id":"r1"`)).Fails("already_exists", ref)
			s.Read("A").Want(`{"stock_qty":0}`)
			s.Owner.Get(s.Admin + "/deliveries").Want(`{"deliveries":[{}]}`)
		},
	},
	{
		Name: "a refused order changes nothing",
		Run: func(_ *testing.T, s *Shop) {
			s.Upsert("A", Stocked)
			s.Upsert("unpriced")
			s.Upsert("off", `"price_fils":1,"is_active":false`)
			place := func(member string) *Reply { return s.Storefront.Post("/api/orders", Order("A", 1, member)) }
			// The first item is good, and must not be taken from stock.
			placeWith := func(item string) *Reply { return place(`"items":[{"sku":"A","qty":6},` + item + `]`) }

			const invalid = "invalid_argument"
			placeWith(`{"sku":"none","qty":1}`).Fails(invalid, "'items[1].sku'")
			placeWith(`{"sku":"off","qty":1}`).Fails(invalid, "'items[1].sku'")
			placeWith(`{"qty":1}`).Fails(invalid, "'items[1].sku' is required")
			placeWith(`{"sku":"A","qty":0}`).Fails(invalid, "'items[1].qty'")
			placeWith(`{"sku":"unpriced","qty":1}`).Fails(invalid, "'items[1].agreed_price_fils' is required")
			placeWith(`{"sku":"A","qty":1,"agreed_price_fils":-1}`).Fails(invalid, "'items[1].agreed_price_fils'")
			placeWith(`{"sku":"unpriced","qty":1000000,"agreed_price_fils":999999999999999}`).Fails(invalid, "limit")
			placeWith(`{"sku":"A","qty":5}`).Fails("failed_precondition", `not enough stock of "A"`)
			place(`"items":[]`).Fails(invalid, "'items'")
			place(`"customer":null`).Fails(invalid, "'customer'")
			place(`"delivery_fee_fils":-1`).Fails(invalid, "'delivery_fee_fils'")

			s.Read("A").Want(`{"stock_qty":10}`)
			s.Owner.Get("/api/orders").Want(`{"orders":[]}`)
			s.Owner.Get(s.Admin + "/deliveries").Want(`{"deliveries":[]}`)
		},
	},
	{
		Name: "an order takes decimal amounts",
		Run: func(_ *testing.T, s *Shop) {
			s.Upsert("A", Stocked)
			inDinars := Order("", 0, `"delivery_fee_jod":1.5,"items":[{"sku":"A","qty":2,"agreed_price_jod":"4.005"}]`)
			s.Storefront.Post("/api/orders", inDinars).Want(`{"total_fils":9510}`)

			inDollars := Order("A", 1, `"delivery_fee_usd":1`)
			s.Storefront.Post("/api/orders", inDollars).Fails("invalid_argument", "'delivery_fee_usd'")
		},
	},
	{
		Name: "orders are listed newest first and filtered",
		Run: func(t *testing.T, s *Shop) {
			s.Upsert("A", Stocked)
			first := s.Place("A", 1)
			second := s.Place("A", 1, `"customer":{"phone":"079"}`)
			third := s.Place("A", 1)
			s.Result(LinkEvent(first, "SO-1", "delivered"), Applied)

			token := s.Owner.Get("/api/orders?page_size=2").Text("next_page_token")
			for query, want := range map[string][]string{
				"page_size=2":            {third, second},
				"page_token=" + token:    {first},
				"status=placed":          {third, second},
				"phone=079":              {second},
				"phone=":                 nil,
				"external_order_id=SO-1": {first},
			} {
				Equal(t, query, s.Owner.Get("/api/orders?"+query).Each("orders", "order_ref"), want)
			}
		},
	},
}

func TestAnOrderAndItsDeliveryCommitTogether(t *testing.T) {
	t.Parallel()
	h := Start(t)
	s := h.NewShop("")
	s.Upsert("A", Stocked)

	mend := h.Break("INSERT ON deliveries", "TRUE")
	s.Storefront.Post("/api/orders", Order("A", 1, `"request_id":"r"`)).Fails("internal", "")
	s.Owner.Get("/api/orders").Want(`{"orders":[]}`)
	s.Read("A").Want(`{"stock_qty":10}`)

	mend()
	ref := s.Place("A", 1, `"request_id":"r"`)
	s.Hooks.Next().Want(`{"data":{"order_ref":"` + ref + `"}}`)
}
