package hubrise_test

import (
	"fmt"
	"testing"
	"time"

	. "github.com/jisr-hub/jisr/server/internal/app/hubtest"
	"github.com/jisr-hub/jisr/server/internal/edge/dialect/hubrise"
)

func asHubRise(c *Client) *Client { return c.WithKey("").WithHeader("X-Access-Token", c.Key) }

func TestEveryHubRiseEventIsSentWithItsStates(t *testing.T) {
	t.Parallel()
	s, hooks := Start(t).NewShop(""), NewReceiver(t)
	const events = `{"catalog":["create","delete","update"],"customer":["create","update"],"delivery":["create","update"],
		"inventory":["patch","update"],"location":["update"],"order":["create","update"]}`
	asHubRise(s.Subscriber).Post("/v1/callback", `{"url":"`+hooks.URL+`","events":`+events+`}`).Want(`{"events":` + events + `}`)
	Equal(t, "the pairs", len(hubrise.Dialect.Topics), 12)
	heard := s.HearEveryCause(hooks, hubrise.Dialect.Topics, func(c Cause) string { return c.HubRise }, func(hook *Reply) string {
		resource, action := hook.Text("resource_type"), hook.Text("event_type")
		stateful := resource != "catalog" && resource != "inventory"
		Equal(t, resource+"."+action, []any{hook.Header.Get("X-HubRise-Hmac-SHA256"), hook.At("new_state") != nil, hook.At("previous_state") != nil, hook.At("state_change") != nil},
			[]any{HexHMAC(s.SubscriberSecret, hook.Body), stateful, stateful && action == "update", action == "patch"})
		return resource + "." + action
	})
	heard["order.create"].Want(`{"order_id":"HKJ-10002","location_id":"` + s.Key + `","new_state":{"status":"new","total":"2.505 JOD",
		"items":[{"sku_ref":"P0","price":"1.00 JOD","quantity":"2"}],"charges":[{"price":"0.505 JOD"}],"customer":{"first_name":"Shopper"}}}`)
	heard["inventory.patch"].Want(`{"catalog_id":"` + s.Key + `","state_change":[{"sku_ref":"P0","stock":"7"}]}`)
	heard["delivery.update"].Want(`{"previous_state":{"status":"pending"},"new_state":{"status":"dropoff_enroute","carrier":"Bike","driver_name":"Courier"}}`)
	heard["location.update"].Want(`{"new_state":{"timezone":{"name":"Asia/Amman"},"opening_hours":{"monday":[],"friday":[{"from":"14:30","to":"00:00"}]}}}`)
	heard["customer.create"].Want(`{"customer_id":"2","customer_list_id":"*","new_state":{"first_name":"Seller"}}`)
	heard["customer.update"].Want(`{"new_state":{"first_name":null,"nb_orders":1,"order_total":"2.505 JOD"}}`)
}

func TestAPassiveCallbackIsPolledAndItsEventsLeadToReads(t *testing.T) {
	t.Parallel()
	h := Start(t)
	s := h.NewShop("")
	c := asHubRise(s.Subscriber)
	c.Get("/v1/callback").Want(`{"url":null,"events":{}}`)
	c.Post("/v1/callback", `{"events":{"order":["delete"]}}`).Is(422, `{"error_type":"unprocessable_entity","errors":[{"field":"events"}]}`)
	c.Post("/v1/callback", `{"url":"https://127.0.0.2","events":{}}`).Is(422, `{"errors":[{"field":"url"}]}`)
	asHubRise(s.Subscriber.WithKey("none")).Get("/v1/callback").Is(401, `{"error_type":"unauthorized"}`)
	c.Post("/v1/callback", `{"events":{"order":["create"]}}`).OK()
	c.Post("/v1/callback", `{"url":null,"events":{"inventory":["patch"]}}`).Want(`{"url":null,"events":{"order":"-"}}`)
	s.Subscriber.Post("/api/subscriptions", `{"dialect":"hubrise","topics":["*"]}`).Fails("already_exists", "")

	s.Upsert("A", Stocked, `"category_paths":["Hot > Tea"]`)
	s.Upsert("B", `"stock_qty":0,"track_stock":false`)
	s.Upsert("off", `"is_active":false`)
	page := c.Get("/v1/callback/events?count=1").Want(`[{"resource_type":"inventory","state_change":"-"}]`)
	c.Get("/v1/callback/events?cursor=" + page.Header.Get("X-Cursor-Next")).Want(`[{}]`)
	event := "/v1/callback/events/" + page.Text("0.id")
	catalog := "/v1/catalogs/" + c.Get(event).Want(`{"state_change":[{"stock":"10"}]}`).Text("catalog_id")
	asHubRise(s.Storefront).Delete(event).Is(404, `{"error_type":"not_found"}`)
	c.Do("DELETE", event, "{}").Is(200, `{"id":"*"}`)
	c.Get(event).Is(404, `{"error_type":"not_found"}`)

	c.Get(catalog + "/location/inventory").Want(`[{"sku_ref":"A","stock":"10"},{"sku_ref":"B","stock":null}]`)
	c.Get(catalog).Want(`{"name":"Test shop","data":{"categories":[{"name":"Hot"},{"parent_ref":"Hot"}],
		"products":[{"name":"Tea","category_ref":"Hot > Tea","skus":[{"ref":"A","price":"1.00 JOD"}]},{}]}}`)
	c.Get("/v1/location/orders/" + s.Place("A", 1)).Want(`{"status":"new"}`)
	asHubRise(h.NewShop("").Subscriber).Get(catalog).Is(404, `{"error_type":"not_found"}`)
	c.Delete("/v1/callback").Is(200, `{}`)
	c.Get("/v1/callback/events").Want(`[]`)
}

func TestHubRiseRetriesSixTimesAndThenGoesOn(t *testing.T) {
	t.Parallel()
	h := Start(t)
	s, hooks := h.NewShopWithProduct(), NewReceiver(t)
	c := asHubRise(s.Subscriber)
	c.Post("/v1/callback", `{"url":"`+hooks.URL+`","events":{"inventory":["patch"]}}`).OK()
	setStock := func(qty int) string {
		s.Apply("stock.changed", fmt.Sprintf(`{"sku":"A","stock_qty":%d}`, qty))
		return s.LatestDelivery()
	}
	hooks.AnswerWith(499, "")
	s.Owner.Await(setStock(1), `{"status":"delivered"}`)
	hooks.Next()

	hooks.Hang()
	slow := setStock(2)
	hooks.Next()
	h.Clock.Advance(19 * time.Second)
	s.Owner.Get(slow).Want(`{"attempt_count":0}`)
	hooks.AnswerWith(500, "")
	h.Clock.Advance(time.Second)
	s.Owner.Await(slow, `{"last_error":"~no reply in time"}`)
	next := setStock(3)
	c.Get("/v1/callback/events").Want(`[{},{}]`)
	Equal(t, "the waits", fmt.Sprint(h.RetryWaits(s, slow)), "[1m0s 2m0s 4m0s 8m0s 16m0s 32m0s]")

	s.Owner.Await(next, `{"attempt_count":1}`)
	hooks.AnswerWith(200, "")
	c.Delete("/v1/callback/events/" + c.Get("/v1/callback/events").Want(`[{}]`).Text("0.id")).OK()
	s.Owner.Get(slow).Want(`{"status":"failed"}`)
	s.Owner.Post(slow+"/redrive", "").OK()
	s.Owner.Await(slow, `{"status":"delivered"}`)
}
