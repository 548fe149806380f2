package hub_test

import (
	"crypto/sha256"
	"fmt"
	"net/http"
	"regexp"
	"slices"
	"strings"
	"testing"
	"time"

	jisrv1 "github.com/jisr-hub/jisr/gen/jisr/v1"
	"github.com/jisr-hub/jisr/server/internal/app/hub"
	. "github.com/jisr-hub/jisr/server/internal/app/hubtest"
	"github.com/jisr-hub/jisr/server/internal/edge/api"
)

var keyScenarios = []scenario{
	{"a new shop has the contract's defaults", "", func(_ *testing.T, s *Shop) {
		s.Owner.Get(s.Admin).Want(`{"public_key":"~pk_live_","name":"Test shop","currency":"JOD","match_key":"sku",
			"default_format":"json","column_map":{},"surfaced_metadata_keys":[],"order_prefix":"HKJ"}`)
		s.Owner.Get("/api/admin/shops").Want(`{"shops":[{"public_key":"` + s.Key + `"}]}`)
	}},
	{"a patch changes only what it names", `"column_map":{"title_en":"Name"},"surfaced_metadata_keys":["origin"]`, func(_ *testing.T, s *Shop) {
		s.Owner.Do("PATCH", s.Admin, `{"name":"متجر","currency":"sar"}`).
			Want(`{"name":"متجر","currency":"SAR","column_map":{"title_en":"Name"},"surfaced_metadata_keys":["origin"]}`)
		s.Owner.Do("PATCH", s.Admin, `{"column_map":{},"surfaced_metadata_keys":null}`).
			Want(`{"name":"متجر","column_map":{"title_en":"-"},"surfaced_metadata_keys":[]}`)
	}},
	{"bad settings are refused by name", "", func(_ *testing.T, s *Shop) {
		for body, text := range map[string]string{
			`{"name":" "}`: "'name'", `{"currency":"dinar"}`: "'currency'", `{"order_prefix":"A-B"}`: "'order_prefix'",
			`{"column_map":{"Product Name":"title_en"}}`: "not a canonical field", `{"name":"a\u0000"}`: "NUL",
		} {
			s.Owner.Do("PATCH", s.Admin, body).Fails("invalid_argument", text)
		}
		s.Owner.Get(s.Admin).Want(`{"name":"Test shop","currency":"JOD"}`)
	}},
	{"settings cannot change what stored data means", "", func(_ *testing.T, s *Shop) {
		s.Upsert("A", `"price_fils":1,"barcode":"7"`)
		s.Upsert("B", `"barcode":"7"`)
		s.Owner.Do("PATCH", s.Admin, `{"currency":"SAR"}`).Fails("failed_precondition", "relabelled")
		s.Owner.Do("PATCH", s.Admin, `{"match_key":"barcode"}`).Fails("failed_precondition", `barcode "7"`)
	}},
	{"credentials are shown once", "", func(t *testing.T, s *Shop) {
		Equal(t, "the key's prefix", s.Connector.Key[:8], "ik_live_")
		Equal(t, "the secret's prefix", s.Secret[:6], "whsec_")
		hidden := `{"enabled":true,"outbound_url":"` + s.Hooks.URL + `","api_key":"-","signing_secret":"-"}`
		s.Owner.Post(s.Admin+"/integration", `{}`).Want(hidden)
		s.Owner.Get(s.Admin + "/integration").Want(hidden)
		s.Owner.Get(s.Admin + "/connections").Want(`{"connections":[{"api_key":"-","signing_secret":"-"},{},{}]}`)
		s.Upsert("A")
	}},
	{"a missing or unknown key is refused", "", func(_ *testing.T, s *Shop) {
		s.Connector.WithKey("").Post("/api/integration/events", "[]").Fails("unauthenticated", "X-API-Key")
		s.Connector.WithKey("ik_live_nope").Post("/api/integration/bulk", "[]").Fails("unauthenticated", "not known")
		s.Connector.WithKey(s.Key).Get("/api/products").Fails("unauthenticated", "not known")
	}},
	{"the key and the secret rotate apart", "", func(_ *testing.T, s *Shop) {
		s.Owner.Post(s.Admin+"/integration", `{"rotate_secret":true}`).Want(`{"api_key":"-","signing_secret":"~whsec_"}`)
		s.Upsert("A")
		key := s.Owner.Post(s.Admin+"/integration", `{"rotate_key":true}`).Want(`{"signing_secret":"-"}`).Text("api_key")
		s.Send().Fails("unauthenticated", "rotated")
		s.Connector.WithKey(key).Get("/api/products/A").OK()
	}},
	{"disabling is a hard revoke", "", func(t *testing.T, s *Shop) {
		s.Owner.Delete(s.Admin + "/integration").Want(`{"enabled":false}`)
		s.Send().Fails("unauthenticated", "")
		fresh := s.Owner.Post(s.Admin+"/integration", `{}`).Want(`{"enabled":true}`)
		Equal(t, "the old secret came back", fresh.Text("signing_secret") == s.Secret, false)
		s.Send().Fails("unauthenticated", "")
		s.Connector.WithKey(fresh.Text("api_key")).Get("/api/products").OK()
	}},
	{"a connection is rotated and revoked", "", func(_ *testing.T, s *Shop) {
		made := s.Owner.Post(s.Admin+"/connections", `{"name":"bot","role":"storefront"}`).Want(`{"name":"bot","role":"storefront"}`)
		path := s.Admin + "/connections/" + made.Text("id")
		s.Owner.Post(path+"/rotate", `{}`).Fails("invalid_argument", "rotate_key")
		rotated := s.Owner.WithKey(s.Owner.Post(path+"/rotate", `{"rotate_key":true}`).Want(`{"signing_secret":"-"}`).Text("api_key"))
		s.Owner.WithKey(made.Text("api_key")).Get("/api/products").Fails("unauthenticated", "")
		rotated.Get("/api/products").OK()
		s.Owner.Delete(path).OK()
		rotated.Get("/api/products").Fails("unauthenticated", "")
		s.Owner.Post(path+"/rotate", `{"rotate_key":true}`).Fails("not_found", "connection")
	}},
	{"a shop has one connector and no operator", "", func(_ *testing.T, s *Shop) {
		s.Owner.Post(s.Admin+"/connections", `{"name":"x","role":"connector"}`).Fails("invalid_argument", "'role'")
		s.Owner.Post(s.Admin+"/connections", `{"name":"x","role":"operator"}`).Fails("invalid_argument", "'role'")
	}},
	{"the operator names a shop to act in", "", func(_ *testing.T, s *Shop) {
		s.Upsert("A")
		s.Operator.Get("/api/products").Fails("invalid_argument", "X-Shop")
		s.Operator.WithHeader("X-Shop", s.Key).Get("/api/products").Want(`{"products":[{"sku":"A"}]}`)
		s.Operator.Get("/api/admin/shops/pk_live_none").Fails("not_found", "shop")
	}},
	{"no key reaches another shop's data", "", func(_ *testing.T, s *Shop) {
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
	}},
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

func TestOnlyHashesOfKeysAreStoredAndDisablingDeletesTheSecret(t *testing.T) {
	t.Parallel()
	h := Start(t)
	s := h.NewShop("")
	holding := func(text string) int {
		return h.Count("SELECT count(*) FROM connections WHERE '" + text + "' IN (key_hash, key_hint, secret, old_secret)")
	}
	hash := fmt.Sprintf("%x", sha256.Sum256([]byte(s.Connector.Key)))
	Equal(t, "rows with the key, its hash, the secret", []int{holding(s.Connector.Key), holding(hash), holding(s.Secret)}, []int{0, 1, 1})
	s.Owner.Post(s.Admin+"/integration", `{"rotate_secret":true,"secret_overlap_seconds":60}`).OK()
	s.Owner.Delete(s.Admin + "/integration").OK()
	Equal(t, "rows with the hash, the secret", []int{holding(hash), holding(s.Secret)}, []int{0, 0})
}

func TestRatesAreCountedPerKeyAcrossProtocols(t *testing.T) {
	t.Parallel()
	h := Start(t, func(c *hub.Config) { c.EventsPerMinute, c.BulkPerHour = len(Protocols), 1 })
	s, other := h.NewShop(""), h.NewShop("")
	over := func(protocol Protocol) *Client { return h.Operator(t, protocol).WithKey(s.Connector.Key) }
	for _, protocol := range Protocols {
		// A batch is one request.
		over(protocol).Post("/api/integration/events", "["+strings.Repeat(Event("product.upserted", Product("A"))+",", 9)+Event("product.upserted", Product("A"))+"]").OK()
		h.Clock.Advance(10 * time.Second)
	}
	for _, protocol := range Protocols {
		reply := over(protocol).Post("/api/integration/events", "[]").Fails("resource_exhausted", "4 requests per minute")
		Equal(t, string(protocol)+" Retry-After", reply.Header.Get("Retry-After"), "20")
	}
	other.Send().OK()
	h.Clock.Advance(20 * time.Second)
	s.Send().OK()
	s.Send().Fails("resource_exhausted", "")

	s.Import("", "["+Product("B")+"]").Want(`{"status":"done"}`)
	s.Connector.Post("/api/integration/bulk", "[]").Fails("resource_exhausted", "per hour")
	h.Clock.Advance(time.Hour)
	s.Connector.Post("/api/integration/bulk", "["+Product("B")+"]").Is(http.StatusAccepted, `{"status":"pending"}`)
}
