package inbox_test

import (
	"testing"

	. "github.com/jisr-hub/jisr/server/internal/app/hubtest"
)

func replayNewestFailure(s *Shop) *Reply {
	s.T.Helper()
	id := s.Owner.Get(s.Admin + "/events?status=error").Text("events.0.id")
	return s.Owner.Post(s.Admin+"/events/"+id+"/replay", "").OK()
}

var repeatScenarios = []Scenario{
	{
		Name: "an id that comes again with other data is warned of, and its body is logged",
		Run: func(_ *testing.T, s *Shop) {
			const id = `"event_id":"same"`
			s.Upsert("A", Stocked)
			s.Apply("stock.changed", `{"sku":"A","stock_qty":1}`, id)

			retry := Event("stock.changed", `{ "stock_qty": 1, "sku": "A" }`, id, OccurredAt(0))
			s.Result(retry, `{"status":"duplicate","warnings":"-"}`)
			other := Event("stock.changed", `{"sku":"A","stock_qty":77}`, id)
			s.Result(other, `{"status":"duplicate","warnings":["~first used for other data"]}`)

			s.Read("A").Want(`{"stock_qty":1}`)
			logged := s.Owner.Get(s.Admin + "/events?event_id=same").Text("events.0.id")
			s.Owner.Get(s.Admin + "/events/" + logged).Want(`{"status":"duplicate"}`).Contains("77")

			const twin = `"event_id":"twin"`
			s.Send(Event("product.deleted", `{"sku":"A"}`, twin), Event("product.deleted", `{"sku":"B"}`, twin)).
				Want(`{"results":[{"status":"applied"},{"status":"duplicate","warnings":["*"]}]}`)
		},
	},
	{
		Name:     "so is a channel's",
		Settings: `"currency":"SAR"`,
		Run: func(_ *testing.T, s *Shop) {
			s.UseKeeta()
			s.FromKeeta(KeetaPush(1001, "m", KeetaOrder(1, "SAR"))).OK()
			s.FromKeeta(KeetaPush(1001, "m", KeetaOrder(1, "SAR"), `"timestamp":1749009999`)).OK()
			s.FromKeeta(KeetaPush(1001, "m", KeetaOrder(2, "SAR"))).OK()
			s.Owner.Get(s.Admin + "/events?status=duplicate").
				Want(`{"events":[{"warnings":["~other data"]},{"warnings":"-"}]}`)
		},
	},
	{
		Name:     "a replay leaves the undated events that came after it",
		Settings: `"match_key":"external_id"`,
		Run: func(_ *testing.T, s *Shop) {
			s.Upsert("A", `"external_id":"1"`)
			s.Upsert("B", `"external_id":"2"`)
			for _, date := range []string{"", OccurredAt(-1)} {
				product := Product("B", `"external_id":"1","price_fils":1,"stock_qty":1`)
				failing := Event("product.upserted", product, date)
				later := Event("stock.changed", `{"external_id":"1","stock_qty":9}`)
				s.Send(failing, later).Want(`{"results":[{"status":"error"},{"status":"applied"}]}`)

				// Failing again makes it no newer.
				replayNewestFailure(s).Want(`{"status":"error"}`)
				s.Upsert("C", `"external_id":"2"`)
				replayNewestFailure(s).Want(`{"status":"applied","warnings":["~stock stayed"]}`)
				s.Read("B").Want(`{"external_id":"1","price_fils":1,"stock_qty":9}`)

				s.Upsert("A", `"external_id":"1"`)
				s.Upsert("B", `"external_id":"2"`)
			}
		},
	},
	{
		Name: "a status that overtakes its link is applied when the link comes",
		Run: func(_ *testing.T, s *Shop) {
			cancelled := func(id string) string {
				return Event("order.status_changed", `{"external_order_id":"`+id+`","status":"cancelled"}`)
			}
			s.Upsert("A", Stocked)
			apart := s.Place("A", 1)
			together := s.Place("A", 1)

			s.Result(cancelled("SO-1"), `{"status":"skipped","reason":"~will be applied then"}`)
			s.Owner.Get(s.Admin + "/events?status=waiting").Want(`{"events":[{}]}`)
			s.Result(LinkEvent(apart, "SO-1", "placed"), Applied)
			s.Send(cancelled("SO-2"), LinkEvent(together, "SO-2", "preparing")).
				Want(`{"summary":{"received":2,"skipped":1,"applied":1}}`)

			s.Owner.Get("/api/orders").Want(`{"orders":[{"status":"cancelled"},{"status":"cancelled"}]}`)
			s.Owner.Get(s.Admin + "/events?status=waiting").Want(`{"events":[]}`)
			s.Read("A").Want(`{"stock_qty":10}`)
		},
	},
}
