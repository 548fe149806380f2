package e2e

import (
	"net/http"
	"net/url"
	"regexp"
	"strings"
	"testing"

	. "github.com/jisr-hub/jisr/server/internal/app/hubtest"
)

// otherRoutes are those that the OpenAPI document does not list. A new one is named here too.
const otherRoutes = `
GET /healthz
GET /readyz
GET /metrics
GET /docs
GET /openapi.json
POST /grpc.health.v1.Health/Check
POST /grpc.reflection.v1.ServerReflection/ServerReflectionInfo
POST /grpc.reflection.v1alpha.ServerReflection/ServerReflectionInfo
POST /keeta/{shop}/webhook
POST /keysers/{shop}/api/webhooks/quote-accepted
POST /api/open/base/callback/url/set
GET /v1/webhook
GET /v1/webhook/
POST /v1/webhook
POST /v1/webhook/
GET /v1/webhook/1
DELETE /v1/webhook/1
GET /v1/callback
POST /v1/callback
DELETE /v1/callback
GET /v1/callback/events
GET /v1/callback/events/1
DELETE /v1/callback/events/1
GET /v1/catalogs/{shop}
GET /v1/catalogs/{shop}/location/inventory
GET /v1/catalogs/{shop}/locations/{shop}/inventory
GET /v1/customer_lists/{shop}/customers/1
GET /v1/location
GET /v1/location/catalogs
GET /v1/location/orders/1
GET /v1/locations/{shop}
GET /v1/locations/{shop}/catalogs
GET /v1/locations/{shop}/orders/1
GET /
GET /sign-in
POST /sign-in
GET /shops/{shop}
GET /shops/{shop}/catalog
GET /shops/{shop}/catalog/export
GET /shops/{shop}/deliveries
GET /shops/{shop}/deliveries/1
GET /shops/{shop}/events
GET /shops/{shop}/events/1
GET /shops/{shop}/imports
GET /shops/{shop}/imports/1
GET /shops/{shop}/imports/1/errors
GET /shops/{shop}/integration
GET /shops/{shop}/orders
GET /shops/{shop}/orders/1
GET /shops/{shop}/quotes
GET /shops/{shop}/quotes/1
`

func TestEveryReleasedRouteAndFieldIsStillThere(t *testing.T) {
	OnlyOnce(t)
	t.Parallel()
	hub := serve(t, NewDatabase(t))
	keepsSurface(t, "routes", routeSurface(t, hub))

	document := hub.operator(t).Get("/openapi.json").OK().Body
	for lost, rename := range map[string][]string{
		"GET /api/categories":                                       {`"/api/categories"`, `"/api/tree"`},
		"GET /api/orders takes phone in query":                      {`"phone"`, `"mobile"`},
		"Customer.area is string":                                   {`"area"`, `"district"`},
		"OrderStatus may be dispatched":                             {`"dispatched"`, `"shipped"`},
		"POST /api/orders is for storefront":                        {`call it: storefront`, `call it: owner`},
		"POST /api/orders returns 200 as Order":                     {`schemas/Order"`, `schemas/Sale"`},
		"PlaceOrderRequest requires [items]":                        {`"items"`, `"lines"`},
		"Order always has order_ref":                                {`"order_ref"`, `"ref"`},
		"webhook connector has X-Event-Id":                          {`"X-Event-Id"`, `"X-Id"`},
		"EventInput(stock.changed).event_type may be stock.changed": {`"stock.changed"`, `"stock.set"`},
	} {
		t.Run("a loss is noticed", func(t *testing.T) {
			damaged := strings.NewReplacer(rename...).Replace(document)
			missesFromSurface(t, "routes", documentedSurface(t, damaged), lost)
		})
	}

	t.Run("a route that nothing serves is not taken for one", func(t *testing.T) {
		absent := []string{
			"GET /gone",
			"GET /api/gone",
			"PUT /api/categories",
			"GET /v1/gone",
			"PUT /v1/webhook",
			"GET /keeta/{shop}/webhook",
			"GET /shops/{shop}/gone",
		}
		Equal(t, "those served", servedAmong(t, hub, absent), nil)
	})
}

// routeSurface lists the routes that a hub serves, and what its OpenAPI document says of them.
func routeSurface(t *testing.T, hub *server) []string {
	documented := documentedSurface(t, hub.operator(t).Get("/openapi.json").OK().Body)

	routes := linesOf(otherRoutes)
	var details []string
	for _, line := range documented {
		if strings.Count(line, " ") == 1 {
			routes = append(routes, line)
		} else {
			details = append(details, line)
		}
	}
	return append(servedAmong(t, hub, routes), details...)
}

var pathParameter = regexp.MustCompile(`\{\w+\}`)

// servedAmong calls each route in a new shop, and returns those that something answers.
func servedAmong(t *testing.T, hub *server, routes []string) []string {
	s := hub.newShopFor(t)
	client := s.Owner.WithHeader("Cookie", signIn(t, hub.url, s.Owner.Key))

	var served []string
	for _, route := range routes {
		verb, path, _ := strings.Cut(route, " ")
		path = strings.ReplaceAll(path, "{shop}", s.Key)
		reply, err := client.TrySend(verb, pathParameter.ReplaceAllString(path, "999"), strings.NewReader("{}"))
		Must(t, err)
		unrouted := reply.Status == http.StatusMethodNotAllowed || strings.Contains(reply.Body, "There is no route")
		if !unrouted && reply.Status != http.StatusInternalServerError {
			served = append(served, route)
		}
	}
	return served
}

// signIn returns the Cookie header of a new sign-in to the dashboard.
func signIn(t *testing.T, hubURL, key string) string {
	browser := jsonClient(t, hubURL, "").WithHeader("Content-Type", "application/x-www-form-urlencoded")
	reply := browser.Post("/sign-in", url.Values{"do": {"sign-in"}, "key": {key}}.Encode())
	Equal(t, "the status of signing in", reply.Status, http.StatusSeeOther)
	cookie, _, _ := strings.Cut(reply.Header.Get("Set-Cookie"), ";")
	return cookie
}
