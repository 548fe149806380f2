package hubtest

import (
	"fmt"
	"net/url"
	"strings"
	"testing"
)

// Shop is a provisioned shop, with a client for each role.
type Shop struct {
	T testing.TB
	// Key is the public key, and Admin the root of the shop's admin routes.
	Key, Admin string
	// Secret signs what is sent to Hooks, the connector's endpoint.
	Secret string
	Hooks  *Receiver

	Operator, Owner, Connector, Storefront, Subscriber *Client
	// SubscriberSecret signs what is sent to the subscriber.
	SubscriberSecret string
}

// NewShop makes a shop. settings are members of a JSON object, or "".
func NewShop(operator *Client, settings string) *Shop {
	operator.T.Helper()
	s := &Shop{T: operator.T, Operator: operator, Hooks: NewReceiver(operator.T)}
	s.Key = operator.Post("/api/admin/shops", Object(`"name":"Test shop"`, settings)).OK().Text("public_key")
	s.Admin = "/api/admin/shops/" + s.Key
	keys := operator.Post(s.Admin+"/integration", `{"outbound_url":"`+s.Hooks.URL+`"}`).OK()
	s.Connector, s.Secret = operator.WithKey(keys.Text("api_key")), keys.Text("signing_secret")
	s.Owner, _ = s.Connect("owner")
	s.Storefront, _ = s.Connect("storefront")
	s.Subscriber, s.SubscriberSecret = s.Connect("subscriber")
	return s
}

// Connect makes one more connection, and returns its client and secret.
func (s *Shop) Connect(role string) (*Client, string) {
	s.T.Helper()
	made := s.Operator.Post(s.Admin+"/connections", fmt.Sprintf(`{"name":%q,"role":%[1]q}`, role)).OK()
	return s.Operator.WithKey(made.Text("api_key")), made.Text("signing_secret")
}

// Object joins members into a JSON object, passing over empty ones.
func Object(members ...string) string {
	var kept []string
	for _, member := range members {
		if member != "" {
			kept = append(kept, member)
		}
	}
	return "{" + strings.Join(kept, ",") + "}"
}

// Event returns an envelope. more are further members of it.
func Event(eventType, data string, more ...string) string {
	return Object(append([]string{`"event_type":"` + eventType + `"`, `"data":` + data}, more...)...)
}

// Product returns a valid product with more members, which win over its own.
func Product(sku string, more ...string) string {
	return Object(append([]string{fmt.Sprintf(`"sku":%q,"title_en":"Tea","title_ar":"شاي"`, sku)}, more...)...)
}

// Send posts envelopes as a batch.
func (s *Shop) Send(envelopes ...string) *Reply {
	s.T.Helper()
	return s.Connector.Post("/api/integration/events", "["+strings.Join(envelopes, ",")+"]")
}

// Result sends one event and checks its result against a pattern.
func (s *Shop) Result(envelope, pattern string) {
	s.T.Helper()
	s.Send(envelope).Want(`{"results":[` + pattern + `]}`)
}

// Apply sends one event that must be applied.
func (s *Shop) Apply(eventType, data string, more ...string) {
	s.T.Helper()
	s.Result(Event(eventType, data, more...), `{"status":"applied"}`)
}

// Upsert stores a Product.
func (s *Shop) Upsert(sku string, more ...string) {
	s.T.Helper()
	s.Apply("product.upserted", Product(sku, more...))
}

// Read returns a product as the connector sees it.
func (s *Shop) Read(sku string) *Reply {
	s.T.Helper()
	return s.Connector.Get("/api/products/" + url.PathEscape(sku))
}

// Order returns an order of one item, with more members.
func Order(sku string, qty int, more ...string) string {
	return Object(append([]string{
		`"customer":{"name":"Shopper","phone":"+962700000001"}`, fmt.Sprintf(`"items":[{"sku":%q,"qty":%d}]`, sku, qty),
	}, more...)...)
}

// Place places an Order and returns its reference.
func (s *Shop) Place(sku string, qty int, more ...string) string {
	s.T.Helper()
	return s.Storefront.Post("/api/orders", Order(sku, qty, more...)).OK().Text("order_ref")
}

// Import uploads a file and waits for its batch to end. query is "" or starts with "?".
func (s *Shop) Import(query, file string) *Reply {
	s.T.Helper()
	return s.Finished(s.Connector.Post("/api/integration/bulk"+query, file).OK().Text("batch_id"))
}

// Finished waits for a batch to end.
func (s *Shop) Finished(batchID string) *Reply {
	s.T.Helper()
	return s.Connector.Await("/api/integration/bulk/"+batchID, `{"finished_at":"*"}`)
}

// NewShopWithProduct makes a shop with one product, A, which has a price and never runs out.
func (h *Hub) NewShopWithProduct() *Shop {
	s := h.NewShop("")
	s.Upsert("A", `"price_fils":1000`)
	return s
}
