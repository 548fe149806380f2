package api_test

import (
	"regexp"
	"slices"
	"strings"
	"testing"

	jisrv1 "github.com/jisr-hub/jisr/gen/jisr/v1"
	. "github.com/jisr-hub/jisr/server/internal/app/hubtest"
	"github.com/jisr-hub/jisr/server/internal/edge/api"
)

var accessScenarios = []Scenario{
	{
		Name: "a missing or unknown key is refused",
		Run: func(_ *testing.T, s *Shop) {
			s.Connector.WithKey("").Post("/api/integration/events", "[]").Fails("unauthenticated", "X-API-Key")
			s.Connector.WithKey("ik_live_nope").Post("/api/integration/bulk", "[]").Fails("unauthenticated", "not known")
			s.Connector.WithKey(s.Key).Get("/api/products").Fails("unauthenticated", "not known")
		},
	},
	{
		Name: "the operator names a shop to act in",
		Run: func(_ *testing.T, s *Shop) {
			s.Upsert("A")
			s.Operator.Get("/api/products").Fails("invalid_argument", "X-Shop")
			s.Operator.WithHeader("X-Shop", s.Key).Get("/api/products").Want(`{"products":[{"sku":"A"}]}`)
			s.Operator.Get("/api/admin/shops/pk_live_none").Fails("not_found", "shop")
		},
	},
	{
		Name: "no key reaches another shop's data",
		Run: func(_ *testing.T, s *Shop) {
			s.Upsert("A", `"price_fils":1,"stock_qty":5,"category_paths":["Tea"]`)
			ref := s.Place("A", 1)
			batch := s.Import("", "["+Product("B")+"]").Text("batch_id")
			delivery := s.Owner.Get(s.Admin + "/deliveries").Text("deliveries.0.id")
			connection := s.Owner.Get(s.Admin + "/connections").Text("connections.0.id")

			other := NewShop(s.Operator, "")
			other.Owner.Get("/api/products").Want(`{"products":[]}`)
			other.Owner.Get("/api/categories").Want(`{"categories":[]}`)
			other.Owner.Get("/api/orders").Want(`{"orders":[]}`)
			other.Owner.Get("/api/integration/bulk").Want(`{"batches":[]}`)
			other.Owner.Get(other.Admin + "/deliveries").Want(`{"deliveries":[]}`)
			other.Owner.WithHeader("X-Shop", s.Key).Get("/api/products").Fails("not_found", "shop")
			for _, path := range []string{"/api/products/A", "/api/orders/" + ref, "/api/integration/bulk/" + batch, other.Admin + "/deliveries/" + delivery} {
				other.Owner.Get(path).Fails("not_found", "There is no")
			}
			for _, path := range []string{"/api/orders/" + ref + "/cancel", other.Admin + "/batches/" + batch + "/retry", other.Admin + "/deliveries/" + delivery + "/redrive"} {
				other.Owner.Post(path, "").Fails("not_found", "There is no")
			}
			other.Owner.Delete(other.Admin+"/connections/"+connection).Fails("not_found", "There is no")
			other.Storefront.Post("/api/orders", Order("A", 1)).Fails("invalid_argument", "not a product")
			other.Result(Event("stock.changed", `{"sku":"A","stock_qty":0}`), `{"status":"skipped"}`)
			other.Result(Event("order.status_changed", `{"order_ref":"`+ref+`","status":"cancelled"}`), `{"status":"skipped"}`)
			s.Read("A").Want(`{"stock_qty":4}`)
		},
	},
}

var pathParameter = regexp.MustCompile(`\{\w+\}`)

func TestEveryRPCAdmitsOnlyItsRolesAndItsShop(t *testing.T) {
	t.Parallel()
	methods, err := api.Methods()
	Must(t, err)
	h := Start(t)
	for _, protocol := range []Protocol{JSON, Connect} {
		s, other := NewShop(h.Operator(t, protocol), ""), h.NewShop("")
		keys := map[jisrv1.Role]*Client{
			jisrv1.Role_ROLE_CONNECTOR: s.Connector, jisrv1.Role_ROLE_STOREFRONT: s.Storefront,
			jisrv1.Role_ROLE_SUBSCRIBER: s.Subscriber, jisrv1.Role_ROLE_OWNER: s.Owner,
		}
		for _, method := range methods {
			if len(method.Routes) == 0 && !method.IsStreamingServer() {
				t.Errorf("%s has no JSON route", method.Name())
			}
			for _, route := range method.Routes {
				if method.IsStreamingServer() && protocol != JSON {
					continue
				}
				path := pathParameter.ReplaceAllString(strings.ReplaceAll(route.Path, "{shop}", other.Key), "1")
				s.Owner.WithKey("").Do(route.Verb, path, "").Fails("unauthenticated", "")
				for role, client := range keys {
					if !slices.Contains(method.Access.GetRoles(), role) {
						client.Do(route.Verb, path, "").Fails("permission_denied", "role")
					} else if strings.Contains(route.Path, "{shop}") {
						client.Do(route.Verb, path, "").Fails("not_found", "There is no shop")
					}
				}
			}
		}
	}
}
