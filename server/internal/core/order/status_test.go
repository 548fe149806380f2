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
			for _, when := range []string{"", OccurredAt(-30), OccurredAt(-17), OccurredAt(-15)} {
				s.Result(StatusEvent(ref, "preparing", when), Stale)
			}
			s.Result(StatusEvent(ref, "preparing", OccurredAt(-10)), Applied)
			s.Result(StatusEvent(ref, "delivered"), Applied)
			s.Result(StatusEvent(ref, "placed", OccurredAt(-5)), Stale)
			s.Storefront.Get("/api/orders/" + ref).Want(`{"status":"delivered","history":[{"status":"placed"},
			{"status":"dispatched","actor":"connector",` + OccurredAt(-20) + `},{"status":"preparing"},{"status":"delivered"}]}`)
			s.Storefront.Post("/api/orders/"+ref+"/cancel", "").Fails("failed_precondition", "delivered")
		},
	},
	{
		Name: "an older event never moves a status back",
		Run: func(_ *testing.T, s *Shop) {
			s.Upsert("A", Stocked)
			skewed, shuffled := s.Place("A", 1), s.Place("A", 1)
			s.Result(StatusEvent(skewed, "delivered", OccurredAt(180)), Applied)
			s.Result(StatusEvent(skewed, "preparing", OccurredAt(120)), Stale)
			s.Storefront.Get("/api/orders/" + skewed).Want(`{"history":[{},{` + OccurredAt(0) + `}]}`)
			s.Result(StatusEvent(shuffled, "preparing", OccurredAt(-10)), Applied)
			s.Result(StatusEvent(shuffled, "dispatched", OccurredAt(-30)), Applied)
			s.Result(StatusEvent(shuffled, "placed", OccurredAt(-20)), Stale)
		},
	},
	{
		Name: "the connector's id is linked once",
		Run: func(_ *testing.T, s *Shop) {
			s.Upsert("A", Stocked)
			first, second := s.Place("A", 1), s.Place("A", 1)
			byExternal := Event("order.status_changed", `{"external_order_id":"SO-1","status":"preparing"}`)
			s.Result(byExternal, `{"status":"skipped","reason":"~Unknown order"}`)
			s.Result(LinkEvent("HKJ-1", "SO-1", "placed"), `{"status":"skipped"}`)
			s.Result(LinkEvent(first, "SO-1", "placed"), Applied)
			s.Result(byExternal, Applied)
			s.Result(LinkEvent(first, "SO-2", "delivered"), Refused("already linked to"))
			s.Result(LinkEvent(second, "SO-1", "delivered"), Refused("already linked to order "+first))
			s.Result(StatusEvent(second, "dispatched", OccurredAt(-1)), Applied)
			s.Result(LinkEvent(second, "SO-2", "placed", OccurredAt(-9)), `{"status":"applied","warnings":["~not the status"]}`)
			s.Storefront.Get("/api/orders").Want(`{"orders":[{"status":"dispatched","external_order_id":"SO-2"},{"status":"preparing","external_order_id":"SO-1"}]}`)
		},
	},
	{
		Name: "refunds, deletion and hours are checked",
		Run: func(_ *testing.T, s *Shop) {
			s.Upsert("A", Stocked)
			path := "/api/orders/" + s.Place("A", 2, `"request_id":"r"`)
			s.Owner.Post(path+"/refunds", `{"refund_id":"a","amount_fils":1500,"status":"requested"}`).OK()
			s.Owner.Post(path+"/refunds", `{"refund_id":"b","amount_fils":501}`).Fails("failed_precondition", "500 fils")
			s.Owner.Post(path+"/refunds", `{"refund_id":"b","amount_fils":1,"items":[{"sku":"A","qty":3}]}`).Fails("invalid_argument", "'items[0].qty'")
			s.Owner.Post(path+"/refunds", `{"refund_id":"b","amount_fils":1,"items":[{"sku":"A","qty":2},{"sku":"A","qty":1}]}`).Fails("invalid_argument", "'items[1].qty'")
			s.Owner.Post(path+"/refunds", `{"refund_id":"a","status":"requested","reason":"Cold","items":[{"sku":"A","qty":1}]}`).OK()
			s.Owner.Post(path+"/refunds", `{"refund_id":"a","status":"rejected"}`).Want(`{"refunds":[{"reason":"Cold","items":[{"qty":1}]}]}`)
			s.Owner.Post(path+"/refunds", `{"refund_id":"b"}`).Want(`{"refunds":[{"status":"rejected","amount_fils":1500},{"status":"approved","amount_fils":2000}]}`)
			s.Owner.Delete(path).Fails("failed_precondition", "Cancel it first")
			s.Owner.Post(path+"/status", `{"status":"delivered"}`).OK()
			s.Owner.Post(path+"/status", `{"status":"preparing"}`).Want(`{"status":"preparing"}`)
			s.Owner.Post(path+"/status", `{"status":"cancelled"}`).OK()
			s.Owner.Delete(path).OK()
			s.Owner.Get(path).Fails("not_found", "")
			s.Owner.Get("/api/orders").Want(`{"orders":[]}`)
			s.Storefront.Post("/api/orders", Order("A", 2, `"request_id":"r"`)).Fails("already_exists", "deleted")

			for body, field := range map[string]string{
				`{"timezone":"Mars"}`: "'timezone'", `{"weekly":[{"day":"monday","from":"9","to":"17:00"}]}`: "'weekly[0]'", `{"special":[{"first_date":"soon"}]}`: "'special[0]'",
			} {
				s.Owner.Do("PATCH", "/api/hours", body).Fails("invalid_argument", field)
			}
			s.Storefront.Get("/api/hours").Want(`{"open":true,"timezone":"UTC","weekly":[]}`)
		},
	},
}
