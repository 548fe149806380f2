package api_test

import (
	"fmt"
	"testing"

	. "github.com/jisr-hub/jisr/server/internal/app/hubtest"
)

func TestWhatTheNarrowRolesSee(t *testing.T) { RunScenarios(t, narrowRoleScenarios) }

// narrowRoleScenarios are what an agent and a catalog key see through the calls that they may make.
var narrowRoleScenarios = []Scenario{
	{
		Name:     "an agent and a catalog key see only what is on sale",
		Settings: `"surfaced_metadata_keys":["origin"]`,
		Run: func(t *testing.T, s *Shop) {
			s.Upsert("A", Stocked, `"metadata":{"origin":"Ajloun","supplier":"Confidential"}`)
			s.Upsert("OFF", Stocked, `"is_active":false,"title_en":"Withdrawn","external_id":"9","barcode":"123"`,
				`"brand":"Gone","category_paths":["Hidden"]`)
			s.Place("A", 3)
			s.Owner.Get("/api/products/A").Want(`{"reported_stock_qty":10,"held_qty":3}`)

			const shown = `{"sku":"A","stock_qty":7,"reported_stock_qty":"-","held_qty":"-",
				"metadata":{"origin":"Ajloun","supplier":"-"}}`
			hiding := []string{
				"is_active=false", "sku=OFF", "external_id=9", "barcode=123", "brand=Gone", "category=Hidden",
				"q=Withdrawn", "q=OFF", "q=Confidential",
			}
			for _, role := range []string{"agent", "catalog"} {
				key := s.NewKey(role)
				key.Get("/api/products/A").Want(shown)
				key.Get("/api/products").Want(`{"products":[` + shown + `]}`)
				key.Get("/api/products?q=tea").Want(`{"products":[` + shown + `]}`)
				key.Get("/api/products/OFF").Fails("not_found", "There is no product")
				key.Get("/api/categories").Want(`{"categories":[]}`)
				for _, query := range hiding {
					Equal(t, "what "+role+" finds by "+query, key.SKUs(query), nil)
				}
			}
		},
	},
	{
		Name: "an agent and a catalog key reach no other shop",
		Run: func(_ *testing.T, s *Shop) {
			s.Upsert("A", Stocked)
			ref := s.Place("A", 1)
			other := NewShop(s.Operator, "")
			agent := other.NewKey("agent")
			catalog := other.NewKey("catalog")

			for _, key := range []*Client{agent, catalog} {
				key.Get("/api/products").Want(`{"products":[]}`)
				key.Get("/api/products/A").Fails("not_found", "There is no product")
				key.WithHeader("X-Shop", s.Key).Get("/api/products").Fails("not_found", "There is no shop")
			}
			agent.Get("/api/orders/"+ref).Fails("not_found", "There is no order")
			agent.Post("/api/orders", Order("A", 1)).Fails("invalid_argument", "not a product")
		},
	},
	{
		Name: "an agent reaches only its own orders",
		Run: func(t *testing.T, s *Shop) {
			s.Upsert("A", Stocked)
			agent := s.NewKey("agent")
			rival := s.NewKey("agent")
			order := Order("A", 1, `"request_id":"r1"`)

			for i, seller := range []*Client{s.Storefront, rival} {
				theirs := seller.Post("/api/orders", order).OK()
				ref := theirs.Text("order_ref")
				externalID := fmt.Sprint("ERP-", i)
				s.Result(LinkEvent(ref, externalID, "preparing"), Applied)

				agent.Get("/api/orders/"+ref).Fails("not_found", "There is no order")
				agent.Get("/api/orders/"+externalID).Fails("not_found", "There is no order")
				agent.Post("/api/orders/"+ref+"/cancel", "").Fails("not_found", "There is no order")
				for _, query := range []string{
					"", "page_size=1", "status=preparing", "phone=%2B962700000001",
					"external_order_id=" + externalID, "customer_id=" + theirs.Text("customer_id"),
				} {
					agent.Get("/api/orders?" + query).Want(`{"orders":[]}`)
				}
			}

			// The others' request id places an order of its own.
			own := agent.Post("/api/orders", order).Want(`{"status":"placed"}`).Text("order_ref")
			Equal(t, "its orders", agent.Get("/api/orders").Each("orders", "order_ref"), []string{own})
			agent.Get("/api/orders/" + own).OK()
			agent.Post("/api/orders/"+own+"/cancel", "").Want(`{"status":"cancelled"}`)
			s.Read("A").Want(`{"stock_qty":8}`)
		},
	},
	{
		Name: "an agent learns nothing of a customer by ordering in their name",
		Run: func(_ *testing.T, s *Shop) {
			s.Upsert("A", Stocked)
			s.Place("A", 1, `"customer":{"name":"Private","phone":"+962700000001","address":"Private street"}`)
			agent := s.NewKey("agent")
			agent.Post("/api/orders", Order("A", 1, `"customer":{"phone":"+962700000001"}`)).OK().Lacks("Private")
		},
	},
	{
		Name: "an agent names no price of its own",
		Run: func(_ *testing.T, s *Shop) {
			s.Upsert("A", Stocked, `"discount_price_fils":800`)
			s.Upsert("UNPRICED")
			s.Upsert("OFF", Stocked, `"is_active":false`)
			agent := s.NewKey("agent")
			order := func(sku, price string) *Reply {
				item := Object(`"sku":"`+sku+`","qty":1`, price)
				return agent.Post("/api/orders", Order(sku, 1, `"items":`+List(item)))
			}

			ownPrices := []string{`"agreed_price_fils":0`, `"agreed_price_fils":1000`, `"agreed_price_jod":0.5`}
			for _, price := range ownPrices {
				order("A", price).Fails("permission_denied", "the shop's prices")
			}
			order("UNPRICED", `"agreed_price_fils":1`).Fails("failed_precondition", "no price")
			order("OFF", `"agreed_price_fils":1`).Fails("invalid_argument", "not a product")
			s.Read("A").Want(`{"stock_qty":10}`)

			order("A", "").Want(`{"total_fils":800}`)
			order("A", `"agreed_price_fils":800`).Want(`{"total_fils":800}`)
		},
	},
	{
		Name: "an agent and a catalog key have no signing secret",
		Run: func(_ *testing.T, s *Shop) {
			for _, role := range []string{"agent", "catalog"} {
				made := s.Owner.Post(s.Admin+"/connections", `{"name":"x","role":"`+role+`"}`)
				rotate := s.Admin + "/connections/" + made.Want(`{"signing_secret":"-"}`).Text("id") + "/rotate"

				s.Owner.Post(rotate, `{"rotate_secret":true}`).Fails("invalid_argument", "no signing secret")
				rotated := s.Owner.Post(rotate, `{"rotate_key":true}`).Want(`{"signing_secret":"-"}`)
				s.Owner.WithKey(rotated.Text("api_key")).Get("/api/products").OK()
			}
		},
	},
}
