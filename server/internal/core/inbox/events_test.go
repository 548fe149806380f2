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
			event := Event("product.upserted", Product("A"), `"event_id":"e1"`, `"shop":"`+s.Key+`"`, OccurredAt(-1))
			reply := s.Connector.Post(EventsPath, event)
			const want = `{"results":[{"event_id":"e1","status":"applied"}],` +
				`"summary":{"received":1,"applied":1,"skipped":0,"duplicate":0,"error":0}}`
			Equal(t, "the reply", strings.TrimSpace(reply.Body), want)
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
			).Want(`{
				"results":[
					{"event_id":"early","status":"skipped","reason":"~Unknown product"},
					{"event_id":"make","status":"applied"},
					{
						"event_id":"bad","status":"error",
						"error":"'title_ar' is required and must be a non-empty string."
					},
					{"event_id":"foreign","status":"error","error":"~'shop'"},
					{"status":"applied"},
					{"status":"duplicate"}
				],
				"summary":{"received":6,"applied":2,"skipped":1,"duplicate":1,"error":2}
			}`)
			s.Connector.Get("/api/products").Want(`{"products":[{"sku":"A","stock_qty":2}]}`)
		},
	},
	{
		Name: "applied and skipped ids are remembered, and errors are not",
		Run: func(_ *testing.T, s *Shop) {
			early := Event("stock.changed", `{"sku":"A","stock_qty":1}`, `"event_id":"skipped"`)
			upsert := func(data string) string { return Event("product.upserted", data, `"event_id":"mended"`) }

			s.Result(early, Skipped)
			s.Result(upsert(`{"sku":"A"}`), Refused("'title_en'"))
			s.Result(upsert(Product("A")), Applied)
			s.Result(upsert(Product("A", `"stock_qty":5`)), Duplicate)
			s.Result(early, Duplicate)
			s.Read("A").Want(`{"stock_qty":null}`)

			other := NewShop(s.Operator, "")
			other.Result(upsert(Product("A")), Applied)
		},
	},
	{
		Name: "an event with no id gets a new one each time",
		Run: func(t *testing.T, s *Shop) {
			event := UpsertEvent("A")
			ids := s.Send(event, event).Want(`{"summary":{"applied":2}}`).Each("results", "event_id")
			Equal(t, "the length of a UUID", len(ids[0]), 36)
			Equal(t, "the ids differ", ids[0] != ids[1], true)
		},
	},
	{
		Name: "an error names its field and changes nothing",
		Run: func(t *testing.T, s *Shop) {
			s.Upsert("A", `"price_fils":5,"stock_qty":5`)
			refuses := func(event, text string) {
				t.Helper()
				s.Result(event, Refused(text))
			}

			refuses(Event("product.upserted", `{"title_en":"x","title_ar":"س"}`), "'sku' is required")
			refuses(UpsertEvent("A", `"title_en":" "`), "'title_en' is required")
			refuses(UpsertEvent("A", `"price_fils":-1`), "'price_fils' must be greater than or equal to 0")
			refuses(UpsertEvent("A", `"discount_price_jod":"-1"`), "'discount_price_jod' must not be negative")
			refuses(UpsertEvent("A", `"stock_qty":-1`), "'stock_qty'")
			refuses(UpsertEvent("A", `"desc_en":"a\u0000b"`), "'desc_en' must be UTF-8 text with no NUL")

			refuses(Event("stock.changed", `{"sku":"A"}`), "'stock_qty' is required")
			refuses(Event("stock.changed", `{"sku":"A","stock_qty":-2}`), "'stock_qty'")
			refuses(Event("stock.changed", `{"stock_qty":2}`), "Event is missing the match key 'sku'")
			refuses(Event("price.changed", `{"sku":"A","price_fils":9,"discount_price_fils":-1}`),
				"'discount_price_fils'")
			refuses(Event("price.changed", `{"sku":"A","price_jod":"five"}`), "'price_jod' is not a number")
			refuses(Event("product.deleted", `{}`), "match key")
			refuses(Event("order.status_changed", `{"status":"placed"}`),
				"'order_ref' or 'external_order_id' is required")
			refuses(Event("order.status_changed", `{"order_ref":"HKJ-1"}`), "'status' is required")

			longID := `"event_id":"` + strings.Repeat("x", 256) + `"`
			refuses(Event("product.deleted", `{"sku":"A"}`, longID), "'event_id'")

			s.Read("A").Want(`{"title_en":"Tea","price_fils":5,"stock_qty":5,"is_active":true,"content_version":1}`)
		},
	},
	{
		Name: "a request holds at most 10,000 events",
		Run: func(_ *testing.T, s *Shop) {
			tooMany := slices.Repeat([]string{Event("product.deleted", `{}`)}, 10_001)
			s.Send(tooMany...).Fails("invalid_argument", "10,000 events")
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
			event := Event("product.upserted", Product(fmt.Sprint("P", i)), `"event_id":"one"`)
			statuses[i] = s.Send(event).Text("results.0.status")
		})
	}
	racers.Wait()

	slices.Sort(statuses)
	Equal(t, "the winner's result", statuses[0], "applied")
	Equal(t, "the other results", statuses[1:], slices.Repeat([]string{"duplicate"}, 23))
	s.Connector.Get("/api/products").Want(`{"products":[{}]}`)
}

func TestARelayedEnvelopeWithNoIDTakesItsEvents(t *testing.T) {
	t.Parallel()
	h := Start(t)
	s := h.NewShopWithProduct()
	client := jisr.New(jisr.Config{URL: h.URL, Key: s.Connector.Key})
	const envelope = `{"event_type":"stock.changed","data":{"sku":"A","stock_qty":1}}`
	event := &jisrv1.Event{Data: &jisrv1.Event_EnvelopeJson{EnvelopeJson: envelope}}

	res, err := client.SendEvents(t.Context(), event, event)
	Must(t, err)
	Equal(t, "the applied", res.GetSummary().GetApplied(), 1)
	Equal(t, "the duplicates", res.GetSummary().GetDuplicate(), 1)
}
