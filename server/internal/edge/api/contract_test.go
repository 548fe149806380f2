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
	s.Anyone().Get("/openapi.json").Want(`{
		"openapi":"3.1.0",
		"paths":{"/api/integration/bulk":{"post":{"requestBody":{"content":{"multipart/form-data":{}}}}}}
	}`)

	// A real webhook fits, and no longer does with any one of these changes.
	s.Place("A", 1)
	hook := s.Hooks.Next().Body
	webhookSchema := []string{"webhooks", "connector", "post", "requestBody"}
	Must(t, Violation([]byte(hook), webhookSchema...))
	for right, wrong := range map[string]string{
		`"qty":1`:        `"qty":"1"`,
		`"qty":1,`:       `"qty":1,"more":1,`,
		`"cod"`:          `"PAYMENT_METHOD_COD"`,
		`"order.placed"`: `"order.cancelled"`,
	} {
		changed := strings.Replace(hook, right, wrong, 1)
		Equal(t, "whether "+wrong+" is refused", Violation([]byte(changed), webhookSchema...) != nil, true)
	}

	// Events fit, alone or in a list.
	price := Event("price.changed", `{"sku":"A","price_jod":"1.5","discount_price_fils":null}`)
	upsert := UpsertEvent("B", `"brand":"X","category_paths":["A > B",{"en":["C"]}],"metadata":{"a":1}`)
	eventsSchema := []string{"paths", EventsPath, "post", "requestBody"}
	Must(t, Violation([]byte(price), eventsSchema...))
	Must(t, Violation([]byte(List(price, upsert)), eventsSchema...))
}

func TestTheReferenceLinksOnlyToItself(t *testing.T) {
	t.Parallel()
	s := Start(t).NewShop("")
	page := s.Anyone().Get("/docs").OK()

	gapOrOutsideLink := regexp.MustCompile(`no value|&lt;nil|src=|href="[^#/]`)
	Equal(t, "gaps and outside links", gapOrOutsideLink.FindAllString(page.Body, -1), nil)

	links := regexp.MustCompile(`href="#([^"]+)"`).FindAllStringSubmatch(page.Body, -1)
	Equal(t, "it has links", len(links) > 100, true)
	for _, link := range links {
		page.Contains(`id="` + link[1] + `"`)
	}
}

// What the codec reads, it writes as JSON that reads back the same.
func FuzzContractJSON(f *testing.F) {
	product := Product("A", `"brand":"x","category_paths":["a > b"],"price_jod":1.5,"metadata":{"a":[1]}`)
	f.Add(Event("product.upserted", product, OccurredAt(0)))
	f.Add(Event("order.status_changed", `{"order_ref":1,"status":"PLACED"}`))

	f.Fuzz(func(t *testing.T, text string) {
		event := &jisrv1.Event{}
		if err := wire.Unmarshal([]byte(text), event); err != nil {
			Equal(t, "it is a refusal", fault.IsRefusal(err), true)
			return
		}
		written := wire.Marshal(event)
		Equal(t, "what is written is JSON", json.Valid(written), true)

		again := &jisrv1.Event{}
		err := wire.Unmarshal(written, again)
		if err == nil && event.GetPriceChanged() == nil {
			Equal(t, "the second writing", string(wire.Marshal(again)), string(written))
		}
	})
}
