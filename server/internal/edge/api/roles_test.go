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
			s.Connector.WithKey("").Post(EventsPath, "[]").Fails("unauthenticated", "X-API-Key")
			s.Connector.WithKey("ik_live_nope").Post(BulkPath, "[]").Fails("unauthenticated", "not known")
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
			batchID := s.Import("", List(Product("B"))).Text("batch_id")
			deliveryID := s.Owner.Get(s.Admin + "/deliveries").Text("deliveries.0.id")
			connectionID := s.Owner.Get(s.Admin + "/connections").Text("connections.0.id")

			// Another shop lists none of it.
			other := NewShop(s.Operator, "")
			other.Owner.Get("/api/products").Want(`{"products":[]}`)
			other.Owner.Get("/api/categories").Want(`{"categories":[]}`)
			other.Owner.Get("/api/orders").Want(`{"orders":[]}`)
			other.Owner.Get(BulkPath).Want(`{"batches":[]}`)
			other.Owner.Get(other.Admin + "/deliveries").Want(`{"deliveries":[]}`)
			other.Owner.WithHeader("X-Shop", s.Key).Get("/api/products").Fails("not_found", "shop")

			// It reads none of it.
			other.Owner.Get("/api/products/A").Fails("not_found", "There is no")
			other.Owner.Get("/api/orders/"+ref).Fails("not_found", "There is no")
			other.Owner.Get(BulkPath+"/"+batchID).Fails("not_found", "There is no")
			other.Owner.Get(other.Admin+"/deliveries/"+deliveryID).Fails("not_found", "There is no")

			// It changes none of it.
			other.Owner.Post("/api/orders/"+ref+"/cancel", "").Fails("not_found", "There is no")
			other.Owner.Post(other.Admin+"/batches/"+batchID+"/retry", "").Fails("not_found", "There is no")
			other.Owner.Post(other.Admin+"/deliveries/"+deliveryID+"/redrive", "").Fails("not_found", "There is no")
			other.Owner.Delete(other.Admin+"/connections/"+connectionID).Fails("not_found", "There is no")
			other.Storefront.Post("/api/orders", Order("A", 1)).Fails("invalid_argument", "not a product")
			other.Result(Event("stock.changed", `{"sku":"A","stock_qty":0}`), Skipped)
			other.Result(StatusEvent(ref, "cancelled"), Skipped)
			s.Read("A").Want(`{"stock_qty":4}`)
		},
	},
}

func TestEveryRPCAdmitsOnlyItsRolesAndItsShop(t *testing.T) {
	t.Parallel()
	methods, err := api.Methods()
	Must(t, err)
	h := Start(t)
	overJSON := h.NewShop("")
	overRPC := NewShop(h.Operator(t, Connect), "")
	other := h.NewShop("")

	for _, method := range methods {
		if len(method.Routes) == 0 && !method.IsStreamingServer() {
			t.Errorf("%s has no JSON route", method.Name())
		}
		for _, route := range method.Routes {
			checkAccess(overJSON, other, method, route)
			if !method.IsStreamingServer() {
				checkAccess(overRPC, other, method, route)
			}
		}
	}
}

var pathParameter = regexp.MustCompile(`\{\w+\}`)

// checkAccess calls a route with no key, and with each of a shop's. Where the route names a shop, it is the other one.
func checkAccess(s, other *Shop, method *api.Method, route api.Route) {
	namesShop := strings.Contains(route.Path, "{shop}")
	path := strings.ReplaceAll(route.Path, "{shop}", other.Key)
	path = pathParameter.ReplaceAllString(path, "1")

	s.Owner.WithKey("").Do(route.Verb, path, "").Fails("unauthenticated", "")
	for role, client := range map[jisrv1.Role]*Client{
		jisrv1.Role_ROLE_CONNECTOR:  s.Connector,
		jisrv1.Role_ROLE_STOREFRONT: s.Storefront,
		jisrv1.Role_ROLE_SUBSCRIBER: s.Subscriber,
		jisrv1.Role_ROLE_OWNER:      s.Owner,
	} {
		admitted := slices.Contains(method.Access.GetRoles(), role)
		if !admitted {
			client.Do(route.Verb, path, "").Fails("permission_denied", "role")
		} else if namesShop {
			client.Do(route.Verb, path, "").Fails("not_found", "There is no shop")
		}
	}
}
