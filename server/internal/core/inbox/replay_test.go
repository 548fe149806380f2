package inbox_test

import (
	"testing"

	. "github.com/jisr-hub/jisr/server/internal/app/hubtest"
)

var replayScenarios = []Scenario{
	{
		Name:     "the log finds an event, and replays one that failed",
		Settings: `"match_key":"external_id"`,
		Run: func(_ *testing.T, s *Shop) {
			s.Upsert("A", `"external_id":"1","price_fils":5`)
			stock := Event("stock.changed", `{"external_id":"1","stock_qty":3}`, `"event_id":"e1"`)
			s.Result(stock, Applied)
			s.Result(stock, Duplicate)
			s.Result(Event("price.changed", `{"sku":"A","discount_price_fils":4}`), Refused("match key"))
			s.Send(Event("product.deleted", `{"external_id":"2"}`))
			stranger := s.Connector.WithKey("wrong")
			stranger.Post(EventsPath, Event("product.deleted", `{"external_id":"1"}`)).Fails("unauthenticated", "")

			// The log has all but the stranger's, newest first.
			events := s.Admin + "/events"
			s.Owner.Get(events).Want(`{"events":[
				{"status":"skipped","detail":"~Unknown"},
				{},{},{},
				{"received_at":"2026-06-20T12:00:00Z","body":"-"}
			]}`)
			s.Owner.Get(events + "?sku=A").Want(`{"events":[
				{"status":"error"},
				{"status":"duplicate"},
				{"event_type":"stock.changed"},
				{"event_type":"product.upserted"}
			]}`)

			appliedID := s.Owner.Get(events + "?event_id=e1").Want(`{"events":[{},{}]}`).Text("events.1.id")
			s.Owner.Post(events+"/"+appliedID+"/replay", "").Fails("failed_precondition", "applied")

			failed := events + "/" + s.Owner.Get(events+"?status=error").Text("events.0.id")
			s.Owner.Get(failed).Want(`{"body":"~discount_price_fils","detail":"~match key"}`)
			s.Owner.Post(failed+"/replay", "").Want(`{"status":"error"}`)

			s.Owner.Patch(s.Admin, `{"match_key":"sku"}`).OK()
			s.Owner.Post(failed+"/replay", "").Want(Applied)
			s.Owner.Post(failed+"/replay", "").Want(Duplicate)
			s.Read("A").Want(`{"price_fils":5,"discount_price_fils":4}`)
		},
	},
	{
		Name:     "a channel's failed message is replayed once its settings are right",
		Settings: `"currency":"SAR"`,
		Run: func(_ *testing.T, s *Shop) {
			s.UseKeeta(`"app_id":"1"`)
			s.FromKeeta(KeetaPush(1001, "m", KeetaOrder(1, "SAR"))).Want(`{"code":115000200}`)

			s.UseKeeta()
			id := s.Owner.Get(s.Admin + "/events").Text("events.0.id")
			s.Owner.Post(s.Admin+"/events/"+id+"/replay", "").Want(Applied)
			s.Hooks.Next().Want(`{"event_type":"order.placed"}`)

			s.Owner.Delete(s.Admin + "/channels/keeta").OK()
			s.Owner.Get(s.Admin + "/channels").Want(`{"keeta":null,"keysers":null}`)
		},
	},
}
