package hubrise_test

import (
	"fmt"
	"net/http"
	"testing"
	"time"

	. "github.com/jisr-hub/jisr/server/internal/app/hubtest"
	"github.com/jisr-hub/jisr/server/internal/edge/dialect/hubrise"
)

// asHubRise sends a client's key as HubRise's clients do.
func asHubRise(c *Client) *Client { return c.WithKey("").WithHeader("X-Access-Token", c.Key) }

func TestEveryHubRiseEventIsSentWithItsStates(t *testing.T) {
	t.Parallel()
	s := Start(t).NewShop("")
	hooks := NewReceiver(t)
	const events = `"events":{
		"catalog":["create","delete","update"],
		"customer":["create","update"],
		"delivery":["create","update"],
		"inventory":["patch","update"],
		"location":["update"],
		"order":["create","update"]
	}`
	asHubRise(s.Subscriber).Post("/v1/callback", Object(`"url":"`+hooks.URL+`"`, events)).Want(Object(events))
	Equal(t, "the pairs", len(hubrise.Dialect.Topics), 12)

	eventsOf := func(cause Cause) string { return cause.HubRise }
	heard := s.HearEveryCause(hooks, hubrise.Dialect.Topics, eventsOf, func(hook *Reply) string {
		hook.WantHeader("X-HubRise-Hmac-SHA256", HexHMAC(s.SubscriberSecret, hook.Body))

		resource := hook.Text("resource_type")
		action := hook.Text("event_type")
		name := resource + "." + action
		hasState := resource != "catalog" && resource != "inventory"
		Equal(t, name+" has new_state", hook.At("new_state") != nil, hasState)
		Equal(t, name+" has previous_state", hook.At("previous_state") != nil, hasState && action == "update")
		Equal(t, name+" has state_change", hook.At("state_change") != nil, action == "patch")
		return name
	})

	heard["order.create"].Want(`{"order_id":"HKJ-10002","location_id":"` + s.Key + `","new_state":{
		"status":"new","total":"2.505 JOD",
		"items":[{"sku_ref":"P0","price":"1.00 JOD","quantity":"2"}],
		"charges":[{"price":"0.505 JOD"}],
		"customer":{"first_name":"Shopper"}
	}}`)
	heard["inventory.patch"].Want(`{"catalog_id":"` + s.Key + `","state_change":[{"sku_ref":"P0","stock":"7"}]}`)
	heard["delivery.update"].Want(`{
		"previous_state":{"status":"pending"},
		"new_state":{"status":"dropoff_enroute","carrier":"Bike","driver_name":"Courier"}
	}`)
	heard["location.update"].Want(`{"new_state":{
		"timezone":{"name":"Asia/Amman"},
		"opening_hours":{"monday":[],"friday":[{"from":"14:30","to":"00:00"}]}
	}}`)
	heard["customer.create"].Want(`{"customer_id":"2","customer_list_id":"*","new_state":{"first_name":"Seller"}}`)
	heard["customer.update"].Want(`{"new_state":{"first_name":null,"nb_orders":1,"order_total":"2.505 JOD"}}`)
}

func TestAPassiveCallbackIsPolledAndItsEventsLeadToReads(t *testing.T) {
	t.Parallel()
	h := Start(t)
	s := h.NewShop("")
	app := asHubRise(s.Subscriber)
	const notFound = `{"error_type":"not_found"}`

	app.Get("/v1/callback").Want(`{"url":null,"events":{}}`)
	app.Post("/v1/callback", `{"events":{"order":["delete"]}}`).
		Is(422, `{"error_type":"unprocessable_entity","errors":[{"field":"events"}]}`)
	app.Post("/v1/callback", `{"url":"https://127.0.0.2","events":{}}`).Is(422, `{"errors":[{"field":"url"}]}`)
	asHubRise(s.Subscriber.WithKey("none")).Get("/v1/callback").Is(401, `{"error_type":"unauthorized"}`)

	// A connection has one callback, and a new one replaces it.
	app.Post("/v1/callback", `{"events":{"order":["create"]}}`).OK()
	app.Post("/v1/callback", `{"url":null,"events":{"inventory":["patch"]}}`).
		Want(`{"url":null,"events":{"order":"-"}}`)
	s.Subscriber.Post("/api/subscriptions", `{"dialect":"hubrise","topics":["*"]}`).Fails("already_exists", "")

	// Its events are listed, read and deleted.
	s.Upsert("A", Stocked, `"category_paths":["Hot > Tea"]`)
	s.Upsert("B", `"stock_qty":0,"track_stock":false`)
	s.Upsert("off", `"is_active":false`)
	page := app.Get("/v1/callback/events?count=1").Want(`[{"resource_type":"inventory","state_change":"-"}]`)
	app.Get("/v1/callback/events?cursor=" + page.Header.Get("X-Cursor-Next")).Want(`[{}]`)
	eventPath := "/v1/callback/events/" + page.Text("0.id")
	event := app.Get(eventPath).Want(`{"state_change":[{"stock":"10"}]}`)
	asHubRise(s.Storefront).Delete(eventPath).Is(404, notFound)
	app.Do(http.MethodDelete, eventPath, "{}").Is(200, `{"id":"*"}`)
	app.Get(eventPath).Is(404, notFound)

	// What they name can be read, in this shop alone.
	catalog := "/v1/catalogs/" + event.Text("catalog_id")
	app.Get(catalog + "/location/inventory").Want(`[{"sku_ref":"A","stock":"10"},{"sku_ref":"B","stock":null}]`)
	app.Get(catalog).Want(`{"name":"Test shop","data":{
		"categories":[{"name":"Hot"},{"parent_ref":"Hot"}],
		"products":[{"name":"Tea","category_ref":"Hot > Tea","skus":[{"ref":"A","price":"1.00 JOD"}]},{}]
	}}`)
	ref := s.Place("A", 1)
	app.Get("/v1/location/orders/" + ref).Want(`{"status":"new"}`)
	other := h.NewShop("")
	asHubRise(other.Subscriber).Get(catalog).Is(404, notFound)

	app.Delete("/v1/callback").Is(200, `{}`)
	app.Get("/v1/callback/events").Want(`[]`)
}

func TestHubRiseRetriesSixTimesAndThenGoesOn(t *testing.T) {
	t.Parallel()
	h := Start(t)
	s := h.NewShopWithProduct()
	hooks := NewReceiver(t)
	app := asHubRise(s.Subscriber)
	app.Post("/v1/callback", `{"url":"`+hooks.URL+`","events":{"inventory":["patch"]}}`).OK()

	// A client error counts as delivered.
	hooks.AnswerWith(499, "")
	s.SetStock("A", 1)
	s.Owner.Await(s.LatestDelivery(), `{"status":"delivered"}`)
	hooks.Next()

	// A receiver has 20 seconds.
	hooks.Hang()
	s.SetStock("A", 2)
	failing := s.LatestDelivery()
	hooks.Next()
	h.Clock.Advance(19 * time.Second)
	s.Owner.Get(failing).Want(`{"attempt_count":0}`)
	hooks.AnswerWith(http.StatusInternalServerError, "")
	h.Clock.Advance(time.Second)
	s.Owner.Await(failing, `{"last_error":"~no reply in time"}`)

	s.SetStock("A", 3)
	next := s.LatestDelivery()
	app.Get("/v1/callback/events").Want(`[{},{}]`)
	Equal(t, "the waits", fmt.Sprint(h.RetryWaits(s, failing)), "[1m0s 2m0s 4m0s 8m0s 16m0s 32m0s]")

	// The next one then has its turn, and the one that failed can still be redriven.
	s.Owner.Await(next, `{"attempt_count":1}`)
	hooks.AnswerWith(http.StatusOK, "")
	waiting := app.Get("/v1/callback/events").Want(`[{}]`)
	app.Delete("/v1/callback/events/" + waiting.Text("0.id")).OK()
	s.Owner.Get(failing).Want(`{"status":"failed"}`)
	s.Owner.Post(failing+"/redrive", "").OK()
	s.Owner.Await(failing, `{"status":"delivered"}`)
}
