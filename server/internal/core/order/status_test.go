package order_test

import (
	"testing"

	. "github.com/jisr-hub/jisr/server/internal/app/hubtest"
)

var statusScenarios = []Scenario{
	{
		Name: "a connector's cancellation is final and is not echoed",
		Run: func(_ *testing.T, s *Shop) {
			s.Upsert("A", Stocked)
			ref := s.Place("A", 3)

			s.Result(StatusEvent(ref, "cancelled", OccurredAt(-30)), Applied)
			s.Result(StatusEvent(ref, "preparing", OccurredAt(0)), `{"status":"skipped","reason":"~final"}`)
			s.Read("A").Want(`{"stock_qty":10}`)
			s.Owner.Get(s.Admin + "/deliveries").Want(`{"deliveries":[{"event_type":"order.placed"}]}`)
		},
	},
	{
		Name: "a status moves back only with a newer time",
		Run: func(_ *testing.T, s *Shop) {
			s.Upsert("A", Stocked)
			ref := s.Place("A", 1)
			s.Result(StatusEvent(ref, "dispatched", OccurredAt(-20)), Applied)
			s.Result(StatusEvent(ref, "dispatched", OccurredAt(-15)), `{"status":"skipped","reason":"~already"}`)

			for _, notNewer := range []string{"", OccurredAt(-30), OccurredAt(-17), OccurredAt(-15)} {
				s.Result(StatusEvent(ref, "preparing", notNewer), Stale)
			}
			s.Result(StatusEvent(ref, "preparing", OccurredAt(-10)), Applied)
			s.Result(StatusEvent(ref, "delivered"), Applied)
			s.Result(StatusEvent(ref, "placed", OccurredAt(-5)), Stale)

			s.Storefront.Get("/api/orders/" + ref).Want(`{"status":"delivered","history":[
				{"status":"placed"},
				{"status":"dispatched","actor":"connector",` + OccurredAt(-20) + `},
				{"status":"preparing"},
				{"status":"delivered"}
			]}`)
			s.Storefront.Post("/api/orders/"+ref+"/cancel", "").Fails("failed_precondition", "delivered")
		},
	},
	{
		Name: "an older event never moves a status back",
		Run: func(_ *testing.T, s *Shop) {
			s.Upsert("A", Stocked)
			skewed := s.Place("A", 1)
			shuffled := s.Place("A", 1)

			// The connector's clock is hours ahead.
			s.Result(StatusEvent(skewed, "delivered", OccurredAt(180)), Applied)
			s.Result(StatusEvent(skewed, "preparing", OccurredAt(120)), Stale)
			s.Storefront.Get("/api/orders/" + skewed).Want(`{"history":[{},{` + OccurredAt(0) + `}]}`)

			// It is put right, and a real correction is not blocked.
			s.Result(StatusEvent(skewed, "dispatched", `"occurred_at":"2026-06-20T12:00:05Z"`), Applied)

			s.Result(StatusEvent(shuffled, "preparing", OccurredAt(-10)), Applied)
			s.Result(StatusEvent(shuffled, "dispatched", OccurredAt(-30)), Applied)
			s.Result(StatusEvent(shuffled, "placed", OccurredAt(-20)), Stale)
		},
	},
	{
		Name: "the connector's id is linked once",
		Run: func(_ *testing.T, s *Shop) {
			s.Upsert("A", Stocked)
			first := s.Place("A", 1)
			second := s.Place("A", 1)
			byExternalID := Event("order.status_changed", `{"external_order_id":"SO-1","status":"preparing"}`)

			s.Result(byExternalID, `{"status":"skipped","reason":"~Unknown order"}`)
			s.Result(LinkEvent("HKJ-1", "SO-1", "placed"), Skipped)
			s.Result(LinkEvent(first, "SO-1", "placed"), Applied)
			// The first of these waited for the link.
			s.Result(byExternalID, `{"status":"skipped","reason":"~already preparing"}`)

			s.Result(LinkEvent(first, "SO-2", "delivered"), Refused("already linked to"))
			s.Result(LinkEvent(second, "SO-1", "delivered"), Refused("already linked to order "+first))

			// An event that is too late for its status still links.
			s.Result(StatusEvent(second, "dispatched", OccurredAt(-1)), Applied)
			late := LinkEvent(second, "SO-2", "placed", OccurredAt(-9))
			s.Result(late, `{"status":"applied","warnings":["~not the status"]}`)

			s.Storefront.Get("/api/orders").Want(`{"orders":[
				{"status":"dispatched","external_order_id":"SO-2"},
				{"status":"preparing","external_order_id":"SO-1"}
			]}`)
		},
	},
	{
		Name: "refunds and deletion are checked",
		Run: func(_ *testing.T, s *Shop) {
			s.Upsert("A", Stocked)
			order := "/api/orders/" + s.Place("A", 2, `"request_id":"r"`)
			refund := func(body string) *Reply { return s.Owner.Post(order+"/refunds", body) }

			// Refunds come to no more than the order, in money or in items.
			refund(`{"refund_id":"a","amount_fils":1500,"status":"requested"}`).OK()
			refund(`{"refund_id":"b","amount_fils":501}`).Fails("failed_precondition", "500 fils")
			refund(`{"refund_id":"b","amount_fils":1,"items":[{"sku":"A","qty":3}]}`).
				Fails("invalid_argument", "'items[0].qty'")
			refund(`{"refund_id":"b","amount_fils":1,"items":[{"sku":"A","qty":2},{"sku":"A","qty":1}]}`).
				Fails("invalid_argument", "'items[1].qty'")

			// One that is rejected keeps its details, and frees its amount.
			refund(`{"refund_id":"a","status":"requested","reason":"Cold","items":[{"sku":"A","qty":1}]}`).OK()
			refund(`{"refund_id":"a","status":"rejected"}`).Want(`{"refunds":[{"reason":"Cold","items":[{"qty":1}]}]}`)
			refund(`{"refund_id":"b"}`).
				Want(`{"refunds":[{"status":"rejected","amount_fils":1500},{"status":"approved","amount_fils":2000}]}`)

			s.Owner.Delete(order).Fails("failed_precondition", "Cancel it first")
			s.Owner.Post(order+"/status", `{"status":"delivered"}`).OK()
			s.Owner.Post(order+"/status", `{"status":"preparing"}`).Want(`{"status":"preparing"}`)
			s.Owner.Post(order+"/status", `{"status":"cancelled"}`).OK()
			s.Owner.Delete(order).OK()
			s.Owner.Get(order).Fails("not_found", "")
			s.Owner.Get("/api/orders").Want(`{"orders":[]}`)
			s.Storefront.Post("/api/orders", Order("A", 2, `"request_id":"r"`)).Fails("already_exists", "deleted")
		},
	},
}
