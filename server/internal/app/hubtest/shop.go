package hubtest

import (
	"fmt"
	"net/url"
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

	integration := operator.Post(s.Admin+"/integration", `{"outbound_url":"`+s.Hooks.URL+`"}`).OK()
	s.Connector = operator.WithKey(integration.Text("api_key"))
	s.Secret = integration.Text("signing_secret")

	s.Owner, _ = s.Connect("owner")
	s.Storefront, _ = s.Connect("storefront")
	s.Subscriber, s.SubscriberSecret = s.Connect("subscriber")
	return s
}

// NewShop makes a shop that speaks plain JSON.
func (h *Hub) NewShop(settings string) *Shop { return NewShop(h.Operator(h.t, JSON), settings) }

// NewShopWithProduct makes a shop with one product, A, which has a price and never runs out.
func (h *Hub) NewShopWithProduct() *Shop {
	s := h.NewShop("")
	s.Upsert("A", `"price_fils":1000`)
	return s
}

// Connect makes one more connection, and returns its client and secret.
func (s *Shop) Connect(role string) (*Client, string) {
	s.T.Helper()
	made := s.Operator.Post(s.Admin+"/connections", fmt.Sprintf(`{"name":%q,"role":%q}`, role, role)).OK()
	return s.Operator.WithKey(made.Text("api_key")), made.Text("signing_secret")
}

// SubscriberID returns the id of the Subscriber's connection.
func (s *Shop) SubscriberID() string {
	s.T.Helper()
	// It comes after the owner's and the storefront's.
	return s.Owner.Get(s.Admin + "/connections").Text("connections.2.id")
}

// Anyone returns a client with no key, which speaks plain HTTP.
func (s *Shop) Anyone() *Client { return &Client{T: s.T, URL: s.Owner.URL, Protocol: JSON} }

// Send posts envelopes as a list.
func (s *Shop) Send(envelopes ...string) *Reply {
	s.T.Helper()
	return s.Connector.Post(EventsPath, List(envelopes...))
}

// Result sends one event and checks its result against a pattern.
func (s *Shop) Result(envelope, pattern string) {
	s.T.Helper()
	s.Send(envelope).Want(`{"results":[` + pattern + `]}`)
}

// Apply sends one event that must be applied.
func (s *Shop) Apply(eventType, data string, more ...string) {
	s.T.Helper()
	s.Result(Event(eventType, data, more...), Applied)
}

// Upsert stores a Product.
func (s *Shop) Upsert(sku string, more ...string) {
	s.T.Helper()
	s.Apply("product.upserted", Product(sku, more...))
}

// SetStock changes a product's stock by an event.
func (s *Shop) SetStock(sku string, qty int) {
	s.T.Helper()
	s.Apply("stock.changed", fmt.Sprintf(`{"sku":%q,"stock_qty":%d}`, sku, qty))
}

// Read returns a product as the connector sees it.
func (s *Shop) Read(sku string) *Reply {
	s.T.Helper()
	return s.Connector.Get("/api/products/" + url.PathEscape(sku))
}

// Place places an Order and returns its reference.
func (s *Shop) Place(sku string, qty int, more ...string) string {
	s.T.Helper()
	return s.Storefront.Post("/api/orders", Order(sku, qty, more...)).OK().Text("order_ref")
}

// MoveOrder sets an order's status as the owner.
func (s *Shop) MoveOrder(ref, status string) {
	s.T.Helper()
	s.Owner.Post("/api/orders/"+ref+"/status", `{"status":"`+status+`"}`).OK()
}

// Cancel cancels an order as the storefront.
func (s *Shop) Cancel(ref string) {
	s.T.Helper()
	s.Storefront.Post("/api/orders/"+ref+"/cancel", "").OK()
}

// Import uploads a file and waits for its batch to end. query is "" or starts with "?".
func (s *Shop) Import(query, file string) *Reply {
	s.T.Helper()
	batchID := s.Connector.Post(BulkPath+query, file).OK().Text("batch_id")
	return s.Finished(batchID)
}

// Finished waits for a batch to end, for as long as it makes progress.
func (s *Shop) Finished(batchID string) *Reply {
	s.T.Helper()
	var batch *Reply
	for batch == nil || batch.At("finished_at") == nil {
		before := batch
		Eventually(s.T, func() string {
			batch = s.Connector.Get(BulkPath + "/" + batchID).OK()
			if before != nil && batch.Body == before.Body {
				return "the batch stands still: " + batch.Body
			}
			return ""
		})
	}
	return batch
}
