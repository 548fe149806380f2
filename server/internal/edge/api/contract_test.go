package api_test

import (
	"encoding/json"
	"regexp"
	"strings"
	"testing"

	jisrv1 "github.com/jisr-hub/jisr/gen/jisr/v1"
	. "github.com/jisr-hub/jisr/server/internal/app/hubtest"
	"github.com/jisr-hub/jisr/server/internal/base/fault"
	"github.com/jisr-hub/jisr/server/internal/base/wire"
)

// Every JSON call in these tests is also held to the document, by the client that makes it.
func TestTheOpenAPIDocumentIsTrueToTheWire(t *testing.T) {
	t.Parallel()
	s := Start(t).NewShopWithProduct()
	s.Anyone().Get("/openapi.json").Want(`{"openapi":"3.1.0","paths":{"/api/integration/bulk":{"post":{"requestBody":{"content":{"multipart/form-data":{}}}}}}}`)
	s.Place("A", 1)
	hook := s.Hooks.Next().Body
	Must(t, Violation([]byte(hook), "webhooks", "connector", "post", "requestBody"))
	for from, to := range map[string]string{`"qty":1`: `"qty":"1"`, `"cod"`: `"PAYMENT_METHOD_COD"`, `"qty":1` + ",": `"qty":1,"more":1,`, `"order.placed"`: `"order.cancelled"`} {
		Equal(t, "whether "+to+" is refused", Violation([]byte(strings.Replace(hook, from, to, 1)), "webhooks", "connector", "post", "requestBody") != nil, true)
	}
	event := Event("price.changed", `{"sku":"A","price_jod":"1.5","discount_price_fils":null}`)
	upsert := Event("product.upserted", Product("B", `"brand":"X","category_paths":["A > B",{"en":["C"]}],"metadata":{"a":1}`))
	for _, body := range []string{event, "[" + event + "," + upsert + "]"} {
		Must(t, Violation([]byte(body), "paths", "/api/integration/events", "post", "requestBody"))
	}
}

func TestTheReferenceLinksOnlyToItself(t *testing.T) {
	t.Parallel()
	page := Start(t).NewShop("").Anyone().Get("/docs").OK().Body
	Equal(t, "gaps", regexp.MustCompile(`no value|&lt;nil|src=|href="[^#/]`).FindAllString(page, -1), nil)
	links := regexp.MustCompile(`href="#([^"]+)"`).FindAllStringSubmatch(page, -1)
	Equal(t, "it has links", len(links) > 100, true)
	for _, link := range links {
		Equal(t, "the target of "+link[1], strings.Contains(page, `id="`+link[1]+`"`), true)
	}
}

// What the codec reads, it writes as JSON that reads back the same.
func FuzzContractJSON(f *testing.F) {
	f.Add(Event("product.upserted", Product("A", `"brand":"x","category_paths":["a > b"],"price_jod":1.5,"metadata":{"a":[1]}`), OccurredAt(0)))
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
