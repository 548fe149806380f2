package hub_test

import (
	"fmt"
	"net/http"
	"strings"
	"sync"
	"testing"
	"time"

	"connectrpc.com/connect"

	jisr "github.com/jisr-hub/jisr/client/go"
	jisrv1 "github.com/jisr-hub/jisr/gen/jisr/v1"
	. "github.com/jisr-hub/jisr/server/internal/app/hubtest"
)

// feed returns a function that gives the changes since it was last called.
func feed(c *Client, query string) func() *Reply {
	cursor := c.Get("/api/changes?cursor=now").Want(`{"changes":[]}`).Text("next_cursor")
	return func() *Reply {
		c.T.Helper()
		page := c.Get("/api/changes?cursor=" + cursor + query).OK()
		cursor = page.Text("next_cursor")
		return page
	}
}

func topics(page *Reply) string { return strings.Join(page.Each("changes", "topic"), " ") }

// cause is a call to the public API, and what each dialect should say of it.
type cause struct {
	do                              func(s *Shop, ref *string)
	native, shopkit, hubrise, keeta string
}

func onOrder(verb, path, body string) func(*Shop, *string) {
	return func(s *Shop, ref *string) { s.Owner.Do(verb, "/api/orders/"+*ref+path, body).OK() }
}

func moved(name string) func(*Shop, *string) {
	return func(s *Shop, ref *string) { s.Result(status(*ref, name), applied) }
}

func onShop(verb, path, body string) func(*Shop, *string) {
	return func(s *Shop, _ *string) {
		s.Owner.Do(verb, strings.Replace(path, "{customer}", fmt.Sprint(s.Owner.Get("/api/customers").At("customers.0.id")), 1), body).OK()
	}
}

func imported(file string) func(*Shop, *string) {
	return func(s *Shop, _ *string) { s.Import("", file).Want(`{"status":"done"}`) }
}

func quoted(number int, more string) func(*Shop, *string) {
	return func(s *Shop, id *string) {
		s.UseKeysers()
		*id = fmt.Sprint(s.FromBot(BotEvent(number, Offer(), more)).OK().At("purchaseId"))
	}
}

func onQuote(path, body string) func(*Shop, *string) {
	return func(s *Shop, id *string) { s.Owner.Post("/api/quotes/"+*id+path, body).OK() }
}

func placed(s *Shop, ref *string) { *ref = s.Place("P0", 2, `"delivery_fee_fils":505`) }

// causes has a real cause for every event of every dialect.
var causes = []cause{
	{imported(rows(300, 9) + "bad,Tea,,1,1\n"), "catalog.created", "", "catalog.create inventory.update", "1201"},
	{imported(rows(300, 9)), "", "", "", ""},
	{imported("sku,title_en,title_ar\nP1,Jam,مربى\n"), "catalog.updated", "", "catalog.update", "1201"},
	{func(s *Shop, _ *string) { s.Upsert("N", stocked) }, "product.created stock.changed", "", "catalog.update inventory.patch", ""},
	{func(s *Shop, _ *string) { s.Upsert("N", stocked) }, "", "", "", ""},
	{func(s *Shop, _ *string) { s.Apply("price.changed", `{"sku":"N","price_fils":1}`) }, "product.updated", "", "catalog.update", ""},
	{func(s *Shop, _ *string) { s.Apply("stock.changed", `{"sku":"N","stock_qty":0}`) }, "stock.changed", "", "inventory.patch", ""},
	{func(s *Shop, _ *string) { s.Apply("product.deleted", `{"sku":"N"}`) }, "product.deleted", "", "catalog.update", ""},
	{placed, "stock.changed customer.created order.placed", "order_created", "inventory.patch customer.create order.create", "1001"},
	{func(s *Shop, ref *string) { s.Result(link(*ref, "SO-1", "placed"), applied) }, "order.updated", "order_updated", "order.update", ""},
	{moved("preparing"), "order.status_changed", "order_change_status order_updated", "order.update", "1002"},
	{onOrder("POST", "/pay", ""), "order.paid", "order_paid order_updated", "order.update", ""},
	{onOrder("POST", "/pay", ""), "", "", "", ""},
	{onOrder("POST", "/request-invoice", ""), "order.invoice_requested", "order_invoice order_updated", "", ""},
	{onOrder("POST", "/request-shipping", ""), "order.shipping_requested", "order_shipping order_updated", "", ""},
	{onOrder("PATCH", "/shipment", `{"carrier":"Bike","tracking_code":"T1"}`), "shipment.created", "order_updated", "delivery.create", "1006"},
	{onOrder("PATCH", "/shipment", `{"status":"collected","courier_name":"Courier"}`), "shipment.updated", "order_updated", "delivery.update", "1006"},
	{moved("dispatched"), "order.status_changed", "order_sent order_change_status order_updated", "order.update", ""},
	{moved("delivered"), "order.status_changed", "order_delivered order_change_status order_updated", "order.update", "1003"},
	{onOrder("POST", "/refunds", `{"refund_id":"7","amount_fils":1000,"items":[{"sku":"P0","qty":1}]}`), "order.refunded", "order_updated", "order.update", "1007"},
	{onOrder("DELETE", "", ""), "order.deleted", "order_deleted", "", ""},
	{placed, "stock.changed customer.updated order.placed", "order_created", "inventory.patch customer.update order.create", "1001"},
	{onOrder("POST", "/cancel", `{"reason":"Closed"}`), "order.cancelled customer.updated stock.changed",
		"order_canceled order_change_status order_updated", "order.update customer.update inventory.patch", "1004"},
	{onOrder("POST", "/refunds", `{"refund_id":"8"}`), "order.refunded", "order_updated", "order.update", "1005"},
	{onShop("PATCH", "/api/customers/{customer}", `{"name":"New Name"}`), "customer.updated", "", "customer.update", ""},
	{onShop("PATCH", "/api/hours", `{"timezone":"Asia/Amman","weekly":[{"day":"friday","from":"14:30","to":"24:00"}]}`), "shop.hours_changed", "", "location.update", "1101"},
	{onShop("PATCH", "/api/hours", `{"open":false}`), "shop.open_changed", "", "location.update", "1102"},
	{onShop("POST", "/api/customers/{customer}/erase", ""), "customer.erased", "", "customer.update", ""},
	{quoted(1, ""), "customer.created quote.accepted", "", "customer.create", ""},
	{onQuote("/reprice", `{"items":[{"index":0,"proposed_price_fils":1}]}`), "quote.repriced", "", "", ""},
	{onQuote("/approve", ""), "quote.approved", "", "", ""},
	{quoted(2, `"event_type":"quote_declined"`), "quote.declined", "", "", ""},
	{quoted(3, ""), "quote.accepted", "", "", ""},
	{onQuote("/reject", ""), "quote.rejected", "", "", ""},
	{onShop("DELETE", "/api/catalog", ""), "catalog.deleted", "", "catalog.delete", ""},
}

var changeScenarios = []scenario{
	{"every topic has a cause, and nothing else is logged", "", func(t *testing.T, s *Shop) {
		next, ref := feed(s.Subscriber, ""), ""
		for i, each := range causes {
			each.do(s, &ref)
			Equal(t, fmt.Sprint("the topics of cause ", i), topics(next()), each.native)
		}
	}},
	{"a change has both states and its author, who is not told", "", func(_ *testing.T, s *Shop) {
		s.Upsert("A", stocked)
		others, own, all := feed(s.Subscriber, ""), feed(s.Connector, ""), feed(s.Connector, "&include_own=true&topics=stock.*")
		s.Upsert("A", `"title_en":"Jam","stock_qty":4`)
		others().Want(`{"changes":[
			{"topic":"product.updated","actor":{"role":"connector"},"shop":"` + s.Key + `","sequence":3,
				"previous":{"product":{"title_en":"Tea","price_fils":1000}},"current":{"product":{"title_en":"Jam","price_fils":null}}},
			{"topic":"stock.changed","previous":{"stock":{"stock_qty":10}},"current":{"stock":{"sku":"A","stock_qty":4}}}]}`)
		own().Want(`{"changes":[]}`)
		all().Want(`{"changes":[{"topic":"stock.changed"}]}`)
		NewShop(s.Operator, "").Owner.Get("/api/changes").Want(`{"changes":[]}`)
		s.Subscriber.Get("/api/changes?topics=orders").Fails("invalid_argument", "Choose from product.created")
		s.Subscriber.Get("/api/changes?cursor=x").Fails("invalid_argument", "'cursor'")
		token := s.Subscriber.Get("/api/changes?page_size=3").Want(`{"changes":[{},{},{}]}`).Text("next_page_token")
		s.Subscriber.Get("/api/changes?cursor=" + token).Want(`{"changes":[{"sequence":4}],"next_page_token":""}`)
	}},
	{"a storefront's changes show no more than its reads", `"surfaced_metadata_keys":["origin"]`, func(_ *testing.T, s *Shop) {
		next := feed(s.Storefront, "")
		s.Upsert("hidden", stocked, `"is_active":false`)
		s.Upsert("A", `"metadata":{"origin":"Salt","cost":1}`)
		s.Upsert("A", `"title_en":"Secret","is_active":false`)
		next().Want(`{"changes":[{"current":{"product":{"metadata":{"origin":"Salt","cost":"-"}}}},
			{"topic":"product.deleted","previous":{"product":{"metadata":{"cost":"-"}}},"current":{"product":{"sku":"A","title_en":""}}}]}`)
	}},
	{"orders with one phone number are one customer's", "", func(_ *testing.T, s *Shop) {
		s.Upsert("A", stocked)
		first := s.Place("A", 1, `"customer":{"name":"One","phone":"+962 79-000","area":"Zarqa"}`)
		s.Place("A", 2, `"customer":{"phone":"٠٠٩٦٢٧٩٠٠٠"}`)
		s.Place("A", 1, `"customer":{"name":"Two","phone":"2"}`)
		s.Storefront.Post("/api/orders/"+first+"/cancel", "").OK()
		id := s.Owner.Get("/api/customers?phone=0096279000").Want(`{"customers":[{"name":"One","area":"Zarqa","order_count":1,"total_fils":2000}]}`).Text("customers.0.id")
		s.Owner.Get("/api/orders?customer_id=" + id).Want(`{"orders":[{},{}]}`)
		s.Owner.Do("PATCH", "/api/customers/"+id, `{"phone":"2"}`).Fails("already_exists", "'phone'")
		NewShop(s.Operator, "").Owner.Post("/api/customers/"+id+"/erase", "").Fails("not_found", "customer")
	}},
	{"refunds, deletion and hours are checked", "", func(_ *testing.T, s *Shop) {
		s.Upsert("A", stocked)
		path := "/api/orders/" + s.Place("A", 2, `"request_id":"r"`)
		s.Owner.Post(path+"/refunds", `{"refund_id":"a","amount_fils":1500,"status":"requested"}`).OK()
		s.Owner.Post(path+"/refunds", `{"refund_id":"b","amount_fils":501}`).Fails("failed_precondition", "500 fils")
		s.Owner.Post(path+"/refunds", `{"refund_id":"b","amount_fils":1,"items":[{"sku":"A","qty":3}]}`).Fails("invalid_argument", "'items[0].qty'")
		s.Owner.Post(path+"/refunds", `{"refund_id":"b","amount_fils":1,"items":[{"sku":"A","qty":2},{"sku":"A","qty":1}]}`).Fails("invalid_argument", "'items[1].qty'")
		s.Owner.Post(path+"/refunds", `{"refund_id":"a","status":"requested","reason":"Cold","items":[{"sku":"A","qty":1}]}`).OK()
		s.Owner.Post(path+"/refunds", `{"refund_id":"a","status":"rejected"}`).Want(`{"refunds":[{"reason":"Cold","items":[{"qty":1}]}]}`)
		s.Owner.Post(path+"/refunds", `{"refund_id":"b"}`).Want(`{"refunds":[{"status":"rejected","amount_fils":1500},{"status":"approved","amount_fils":2000}]}`)
		s.Owner.Delete(path).Fails("failed_precondition", "Cancel it first")
		s.Owner.Post(path+"/status", `{"status":"delivered"}`).OK()
		s.Owner.Post(path+"/status", `{"status":"preparing"}`).Want(`{"status":"preparing"}`)
		s.Owner.Post(path+"/status", `{"status":"cancelled"}`).OK()
		s.Owner.Delete(path).OK()
		s.Owner.Get(path).Fails("not_found", "")
		s.Owner.Get("/api/orders").Want(`{"orders":[]}`)
		s.Storefront.Post("/api/orders", Order("A", 2, `"request_id":"r"`)).Fails("already_exists", "deleted")

		for body, field := range map[string]string{
			`{"timezone":"Mars"}`: "'timezone'", `{"weekly":[{"day":"monday","from":"9","to":"17:00"}]}`: "'weekly[0]'", `{"special":[{"first_date":"soon"}]}`: "'special[0]'",
		} {
			s.Owner.Do("PATCH", "/api/hours", body).Fails("invalid_argument", field)
		}
		s.Storefront.Get("/api/hours").Want(`{"open":true,"timezone":"UTC","weekly":[]}`)
	}},
	{"an inbox is listed, read and acknowledged by its owner alone", "", func(_ *testing.T, s *Shop) {
		path := "/api/subscriptions/" + s.Subscriber.Post("/api/subscriptions", `{"topics":["product.*"]}`).Want(`{"dialect":"native","url":null}`).Text("id")
		s.Upsert("A", stocked)
		s.Upsert("B")
		s.Subscriber.Post(path+"/test", "").Want(`{"attempt":null}`)
		id := s.Subscriber.Get(path + "/inbox").Want(`{"changes":[{"topic":"product.created"},{},{"topic":"ping"}]}`).Text("changes.0.id")
		s.Subscriber.Get(path + "/inbox/" + id).Want(`{"current":{"product":{"sku":"A"}}}`)

		other, _ := s.Connect("subscriber")
		other.Get("/api/subscriptions").Want(`{"subscriptions":[]}`)
		other.Get(path+"/inbox").Fails("not_found", "subscription")
		other.Post(path+"/inbox/acknowledge", `{"change_ids":["`+id+`"]}`).Fails("not_found", "subscription")
		other.Delete(path).Fails("not_found", "subscription")
		s.Owner.Get("/api/subscriptions").Want(`{"subscriptions":[{"topics":["product.*"]}]}`)

		s.Subscriber.Post(path+"/inbox/acknowledge", `{"change_ids":["`+id+`","none"]}`).Want(`{"acknowledged":1}`)
		s.Subscriber.Get(path+"/inbox/"+id).Fails("not_found", "")
		s.Subscriber.Do("PATCH", path, `{"url":"`+s.Hooks.URL+`"}`).OK()
		s.Subscriber.Await(path+"/inbox", `{"changes":[]}`)
		s.Subscriber.Delete(path).OK()
		s.Owner.Get(s.Admin + "/deliveries").Want(`{"deliveries":[]}`)
	}},
	{"a bad subscription is refused by name", "", func(_ *testing.T, s *Shop) {
		for body, text := range map[string]string{
			`{}`: "'topics' is required", `{"topics":["order.lost"]}`: `"order.lost", which is not known`, `{"topics":["*"],"url":"https://127.0.0.2"}`: "'url' leads to a loopback",
			`{"topics":["*"],"dialect":"canonical"}`: "'dialect'", `{"topics":["order.*"],"dialect":"keeta"}`: "Choose from 1001", `{"topics":["*"],"dialect":"shopkit"}`: "'url'",
		} {
			s.Subscriber.Post("/api/subscriptions", body).Fails("invalid_argument", text)
		}
		s.Subscriber.Post("/api/subscriptions", `{"topics":["*"]}`).OK()
		s.Subscriber.Post("/api/subscriptions", `{"topics":["*"]}`).Fails("already_exists", "already")
	}},
}

func TestACursorOlderThanWhatIsKeptSaysSo(t *testing.T) {
	t.Parallel()
	h := Start(t)
	s := h.NewShop("")
	before := s.Subscriber.Get("/api/changes").Text("next_cursor")
	s.Upsert("A")
	after := s.Subscriber.Get("/api/changes").Text("next_cursor")
	subscription := "/api/subscriptions/" + s.Subscriber.Post("/api/subscriptions", `{"topics":["*"]}`).Text("id")
	h.Clock.Advance(31 * 24 * time.Hour)
	Eventually(t, func() string {
		h.Clock.Advance(time.Minute)
		return s.Subscriber.Get("/api/changes").Differs(`{"changes":[]}`)
	})
	s.Upsert("B")
	s.Subscriber.Get("/api/changes?cursor="+before).Fails("failed_precondition", "older than the changes that are kept")
	s.Subscriber.Get("/api/changes?cursor=" + after).Want(`{"changes":[{"sequence":2}]}`)
	s.Subscriber.Post(subscription+"/replay", `{"since":"2026-06-20T12:00:00Z"}`).Fails("failed_precondition", "older")
	s.Subscriber.Post(subscription+"/replay", `{"since":"2026-06-20T12:00:01Z"}`).Want(`{"queued":1}`)
	h.NewShop("").Subscriber.Get("/api/changes?cursor="+after).Fails("failed_precondition", "ahead")
}

func TestAStreamResumesWithNoGapAndEndsWithItsKey(t *testing.T) {
	t.Parallel()
	h := Start(t)
	s := h.NewShop("")
	watch := func(cursor string) *connect.ServerStreamForClient[jisrv1.WatchChangesResponse] {
		stream, err := jisr.New(jisr.Config{URL: h.URL, Key: s.Subscriber.Key}).Changes.WatchChanges(t.Context(), &jisrv1.WatchChangesRequest{Cursor: cursor})
		Must(t, err)
		t.Cleanup(func() { _ = stream.Close() })
		return stream
	}
	stream := watch("")
	Equal(t, "the first message is a cursor", stream.Receive() && stream.Msg().GetChange() == nil, true)
	cursor := stream.Msg().GetCursor()
	var writers sync.WaitGroup
	for writer := range 4 {
		writers.Go(func() {
			for i := range 50 {
				s.Upsert(fmt.Sprint(writer, "-", i))
			}
		})
	}
	for sequence := int64(1); sequence <= 200; {
		Equal(t, "the stream is open", stream.Receive(), true)
		if cursor = stream.Msg().GetCursor(); stream.Msg().GetChange() != nil {
			Equal(t, "the sequence", stream.Msg().GetChange().GetSequence(), sequence)
			if sequence++; sequence%30 == 0 {
				stream = watch(cursor)
			}
		}
	}
	writers.Wait()

	h.Stop()
	Equal(t, "a stream at shutdown", []any{stream.Receive(), connect.CodeOf(stream.Err())}, []any{false, connect.CodeUnavailable})
	h.Resume()
	stream = watch(cursor)
	Equal(t, "the stream is open", stream.Receive(), true)
	s.Owner.Delete(s.Admin + "/connections/" + s.Owner.Get(s.Admin+"/connections").Text("connections.2.id")).OK()
	s.Upsert("after")
	Equal(t, "a revoked key's stream", []any{stream.Receive(), connect.CodeOf(stream.Err())}, []any{false, connect.CodeUnauthenticated})
}

func TestErasureReachesEveryCopy(t *testing.T) {
	t.Parallel()
	h := Start(t)
	s := stockedShop(h)
	s.Hooks.Answer(func(w http.ResponseWriter, _ *http.Request, got *Reply) {
		http.Error(w, got.Body, http.StatusInternalServerError)
	})
	for _, dialect := range []string{"native", "shopkit", "hubrise", "keeta"} {
		s.Subscriber.Post("/api/subscriptions", `{"topics":["*"],"dialect":"`+dialect+`","url":"`+s.Hooks.URL+`"}`).OK()
	}
	s.Place("A", 1, `"customer":{"name":"Kept","phone":"1"}`)
	const who = `"customer":{"name":"Z~name Z~last","phone":"Z~phone","email":"Z~mail","area":"Z~area","address":"Z~street"},"note":"Z~note"`
	s.Place("A", 1, who)
	gone := "/api/orders/" + s.Place("A", 1, who)
	s.Owner.Post(gone+"/cancel", `{"reason":"Z~reason"}`).OK()
	s.Owner.Delete(gone).OK()
	Eventually(t, func() string {
		return strings.Repeat("a delivery has not been tried", h.Count("SELECT count(*) FROM deliveries WHERE status = 'pending' AND attempt_count = 0"))
	})
	Equal(t, "the data is there", len(h.TablesHolding("Z~")) > 4, true)

	id := s.Owner.Get("/api/customers?phone=Z~phone").Text("customers.0.id")
	s.Owner.Post("/api/customers/"+id+"/erase", "").Want(`{"erased":true,"name":"","order_count":1}`)
	Equal(t, "tables that still hold it", h.TablesHolding("Z~"), nil)
	s.Owner.Get("/api/orders").Want(`{"orders":[{"total_fils":1000,"customer":{"name":""}},{"customer":{"name":"Kept"}}]}`)
	s.Owner.Get(s.Admin + "/deliveries?order_ref=" + gone[len("/api/orders/"):] + "&status=pending&page_size=1").Want(`{"deliveries":[{"attempts":[{"reply_excerpt":"-"}]}]}`)
}
