package inbox_test

import (
	"fmt"
	"slices"
	"strings"
	"sync"
	"testing"

	jisr "github.com/jisr-hub/jisr/client/go"
	jisrv1 "github.com/jisr-hub/jisr/gen/jisr/v1"
	. "github.com/jisr-hub/jisr/server/internal/app/hubtest"
)

var eventScenarios = []Scenario{
	{
		Name: "one envelope gets a result and a summary",
		Run: func(t *testing.T, s *Shop) {
			reply := s.Connector.Post("/api/integration/events", Event("product.upserted", Product("A"), `"event_id":"e1"`, `"shop":"`+s.Key+`"`, OccurredAt(-1)))
			Equal(t, "the reply", strings.TrimSpace(reply.Body),
				`{"results":[{"event_id":"e1","status":"applied"}],"summary":{"received":1,"applied":1,"skipped":0,"duplicate":0,"error":0}}`)
		},
	},
	{
		Name: "a batch is applied in order, each event alone",
		Run: func(_ *testing.T, s *Shop) {
			s.Send(
				Event("stock.changed", `{"sku":"A","stock_qty":1}`, `"event_id":"early"`),
				Event("product.upserted", Product("A"), `"event_id":"make"`),
				Event("product.upserted", `{"sku":"B","title_en":"No Arabic"}`, `"event_id":"bad"`),
				Event("stock.changed", `{"sku":"A","stock_qty":9}`, `"event_id":"foreign"`, `"shop":"pk_live_other"`),
				Event("stock.changed", `{"sku":"A","stock_qty":2}`, `"event_id":"stock"`),
				Event("stock.changed", `{"sku":"A","stock_qty":3}`, `"event_id":"stock"`),
			).Want(`{"results":[
			{"event_id":"early","status":"skipped","reason":"~Unknown product"},
			{"event_id":"make","status":"applied"},
			{"event_id":"bad","status":"error","error":"'title_ar' is required and must be a non-empty string."},
			{"event_id":"foreign","status":"error","error":"~'shop'"},
			{"status":"applied"}, {"status":"duplicate"}],
			"summary":{"received":6,"applied":2,"skipped":1,"duplicate":1,"error":2}}`)
			s.Connector.Get("/api/products").Want(`{"products":[{"sku":"A","stock_qty":2}]}`)
		},
	},
	{
		Name: "applied and skipped ids are remembered, and errors are not",
		Run: func(_ *testing.T, s *Shop) {
			s.Result(Event("stock.changed", `{"sku":"A","stock_qty":1}`, `"event_id":"skipped"`), `{"status":"skipped"}`)
			s.Result(Event("product.upserted", `{"sku":"A"}`, `"event_id":"mended"`), Refused("'title_en'"))
			s.Result(Event("product.upserted", Product("A"), `"event_id":"mended"`), Applied)
			s.Result(Event("product.upserted", Product("A", `"stock_qty":5`), `"event_id":"mended"`), `{"status":"duplicate"}`)
			s.Result(Event("stock.changed", `{"sku":"A","stock_qty":1}`, `"event_id":"skipped"`), `{"status":"duplicate"}`)
			s.Read("A").Want(`{"stock_qty":null}`)
			NewShop(s.Operator, "").Result(Event("product.upserted", Product("A"), `"event_id":"mended"`), Applied)
		},
	},
	{
		Name: "an event with no id gets a new one each time",
		Run: func(t *testing.T, s *Shop) {
			event := Event("product.upserted", Product("A"))
			ids := s.Send(event, event).Want(`{"summary":{"applied":2}}`).Each("results", "event_id")
			Equal(t, "the ids are distinct UUIDs", len(ids[0]) == 36 && ids[0] != ids[1], true)
		},
	},
	{
		Name: "an error names its field and changes nothing",
		Run: func(_ *testing.T, s *Shop) {
			s.Upsert("A", `"price_fils":5,"stock_qty":5`)
			for _, each := range [][3]string{
				{"product.upserted", `{"title_en":"x","title_ar":"س"}`, "'sku' is required"},
				{"product.upserted", Product("A", `"title_en":" "`), "'title_en' is required"},
				{"product.upserted", Product("A", `"price_fils":-1`), "'price_fils' must be greater than or equal to 0"},
				{"product.upserted", Product("A", `"discount_price_jod":"-1"`), "'discount_price_jod' must not be negative"},
				{"product.upserted", Product("A", `"stock_qty":-1`), "'stock_qty'"},
				{"product.upserted", Product("A", `"desc_en":"a\u0000b"`), "'desc_en' must be UTF-8 text with no NUL"},
				{"stock.changed", `{"sku":"A"}`, "'stock_qty' is required"},
				{"stock.changed", `{"sku":"A","stock_qty":-2}`, "'stock_qty'"},
				{"stock.changed", `{"stock_qty":2}`, "Event is missing the match key 'sku'"},
				{"price.changed", `{"sku":"A","price_fils":9,"discount_price_fils":-1}`, "'discount_price_fils'"},
				{"price.changed", `{"sku":"A","price_jod":"five"}`, "'price_jod' is not a number"},
				{"product.deleted", `{}`, "match key"},
				{"order.status_changed", `{"status":"placed"}`, "'order_ref' or 'external_order_id' is required"},
				{"order.status_changed", `{"order_ref":"HKJ-1"}`, "'status' is required"},
			} {
				s.Result(Event(each[0], each[1]), Refused(each[2]))
			}
			s.Result(Event("product.deleted", `{"sku":"A"}`, `"event_id":"`+strings.Repeat("x", 256)+`"`), Refused("'event_id'"))
			s.Read("A").Want(`{"title_en":"Tea","price_fils":5,"stock_qty":5,"is_active":true,"content_version":1}`)
		},
	},
	{
		Name: "a request holds at most 10,000 events",
		Run: func(_ *testing.T, s *Shop) {
			s.Send(slices.Repeat([]string{Event("product.deleted", `{}`)}, 10_001)...).Fails("invalid_argument", "10,000 events")
		},
	},
}

func TestRequestsRacingWithOneIdApplyItOnce(t *testing.T) {
	t.Parallel()
	s := Start(t).NewShop("")
	statuses := make([]string, 24)
	var racers sync.WaitGroup
	for i := range statuses {
		racers.Go(func() {
			statuses[i] = s.Send(Event("product.upserted", Product(fmt.Sprint("P", i)), `"event_id":"one"`)).Text("results.0.status")
		})
	}
	racers.Wait()
	slices.Sort(statuses)
	Equal(t, "the results", statuses, append([]string{"applied"}, slices.Repeat([]string{"duplicate"}, 23)...))
	s.Connector.Get("/api/products").Want(`{"products":[{}]}`)
}

func TestARelayedEnvelopeWithNoIDTakesItsEvents(t *testing.T) {
	t.Parallel()
	h := Start(t)
	client := jisr.New(jisr.Config{URL: h.URL, Key: h.NewShopWithProduct().Connector.Key})
	event := &jisrv1.Event{Data: &jisrv1.Event_EnvelopeJson{EnvelopeJson: `{"event_type":"stock.changed","data":{"sku":"A","stock_qty":1}}`}}
	res, err := client.SendEvents(t.Context(), event, event)
	Must(t, err)
	Equal(t, "applied and duplicate", []int32{res.GetSummary().GetApplied(), res.GetSummary().GetDuplicate()}, []int32{1, 1})
}
