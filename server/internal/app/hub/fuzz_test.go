package hub_test

import (
	"encoding/json"
	"net/url"
	"strings"
	"testing"

	jisrv1 "github.com/jisr-hub/jisr/gen/jisr/v1"
	. "github.com/jisr-hub/jisr/server/internal/app/hubtest"
	"github.com/jisr-hub/jisr/server/internal/base/fault"
	"github.com/jisr-hub/jisr/server/internal/base/wire"
	"github.com/jisr-hub/jisr/server/internal/edge/dialect/keeta"
)

// What the codec reads, it writes as JSON that reads back the same.
func FuzzContractJSON(f *testing.F) {
	f.Add(Event("product.upserted", Product("A", `"brand":"x","category_paths":["a > b"],"price_jod":1.5,"metadata":{"a":[1]}`), at(0)))
	f.Add(Event("order.status_changed", `{"order_ref":1,"status":"PLACED"}`))
	f.Fuzz(func(t *testing.T, text string) {
		event, again := &jisrv1.Event{}, &jisrv1.Event{}
		if err := wire.Unmarshal([]byte(text), event); err != nil {
			Equal(t, "it is a refusal", fault.IsRefusal(err), true)
			return
		}
		written := wire.Marshal(event)
		Equal(t, "what is written is JSON", json.Valid(written), true)
		if wire.Unmarshal(written, again) == nil && event.GetPriceChanged() == nil {
			Equal(t, "the second writing", string(wire.Marshal(again)), string(written))
		}
	})
}

// fuzzRoute holds a running hub to this: no input is the hub's fault.
func fuzzRoute(f *testing.F, send func(*Shop, string) *Reply, seeds ...string) {
	s := keetaShop(Start(f))
	s.UseKeysers()
	for _, seed := range seeds {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, text string) {
		inside, connector := *s, *s.Connector
		inside.T, inside.Connector, connector.T = t, &connector, t
		if reply := send(&inside, text); reply.Status >= 500 {
			t.Fatal(reply.Status, reply.Body)
		}
	})
}

func FuzzEvents(f *testing.F) {
	fuzzRoute(f, func(s *Shop, text string) *Reply { return s.Connector.Post("/api/integration/events", text) },
		"["+Event("product.upserted", Product("A", `"price_sar":"1.5"`), at(0))+"]", Event("price.changed", `{"sku":"A","price_fils":null}`))
}

func FuzzSearchAndFilters(f *testing.F) {
	fuzzRoute(f, func(s *Shop, text string) *Reply {
		name, value, _ := strings.Cut(text, "=")
		return s.Connector.Get("/api/products?" + url.Values{name: {value}}.Encode())
	}, `q=الشاي "tea"* OR`, "category=a > b", "page_token=cDE", "min_price_fils=1")
}

func FuzzKeeta(f *testing.F) {
	fuzzRoute(f, func(s *Shop, text string) *Reply {
		keeta.Sig("", []byte(text), "")
		event := []int{1001, 1005, 1006, 1101, 1102, 1201}[len(text)%6]
		return s.FromKeeta(KeetaPush(event, text[:min(len(text), 20)], text))
	}, keetaOrder(1, "SAR"), about(1, 0, `"afterSaleOrderId":1,"money":1,"logisticsStatus":20,"businessHourOfTheWeek":{"mon":[{"startTime":1,"endTime":2}]}`))
}

func FuzzQuotes(f *testing.F) { fuzzRoute(f, (*Shop).FromBot, BotEvent(1, Offer()), Offer()) }
