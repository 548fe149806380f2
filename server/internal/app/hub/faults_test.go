package hub_test

import (
	"bufio"
	"bytes"
	"compress/gzip"
	"fmt"
	"io"
	"net"
	"net/http"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/jisr-hub/jisr/server/internal/app/hub"
	. "github.com/jisr-hub/jisr/server/internal/app/hubtest"
)

func TestEachWriteFailsInTurnAndNothingIsHalfDone(t *testing.T) {
	t.Parallel()
	h := Start(t)
	s := keetaShop(h)
	s.UseKeysers()
	// With nowhere to send deliveries, nothing writes in the background.
	s.Owner.Post(s.Admin+"/integration", `{"outbound_url":""}`).OK()
	subscribe(s, "", `["*"]`)
	s.Upsert("B", `"price_fils":1,"stock_qty":1000`)
	const changed = "INSERT:changes INSERT:deliveries "
	for _, each := range []struct {
		writes string
		ready  func(n int) func() *Reply
	}{
		{changed + "INSERT:events INSERT:activity INSERT:products INSERT:categories INSERT:product_categories UPDATE:products", func(n int) func() *Reply {
			return func() *Reply {
				return s.Send(Event("stock.changed", fmt.Sprintf(`{"sku":"A","stock_qty":%d}`, 100+n)), Event("product.upserted", Product(fmt.Sprint("P", n), fmt.Sprintf(`"category_paths":["C%d"]`, n))))
			}
		}},
		{changed + "INSERT:orders UPDATE:orders INSERT:customers UPDATE:customers INSERT:stock_holds UPDATE:products", func(n int) func() *Reply {
			return func() *Reply {
				return s.Storefront.Post("/api/orders", Order("B", 1, fmt.Sprintf(`"customer":{"phone":"%d"}`, n)))
			}
		}},
		{changed + "UPDATE:orders UPDATE:products UPDATE:customers", func(int) func() *Reply {
			ref := s.Place("B", 1)
			return func() *Reply { return s.Storefront.Post("/api/orders/"+ref+"/cancel", "") }
		}},
		{changed + "INSERT:events INSERT:event_products INSERT:orders UPDATE:products", func(n int) func() *Reply {
			return func() *Reply { return s.FromKeeta(KeetaPush(1001, fmt.Sprint(n), keetaOrder(int64(n), "SAR"))) }
		}},
		{changed + "INSERT:events INSERT:quotes UPDATE:quotes", func(n int) func() *Reply { return func() *Reply { return s.FromBot(BotEvent(n, Offer())) } }},
		{"INSERT:shops INSERT:connections INSERT:subscriptions", func(int) func() *Reply {
			return func() *Reply { return s.Operator.Post("/api/admin/shops", `{"name":"New"}`) }
		}},
		{"UPDATE:changes UPDATE:deliveries UPDATE:orders UPDATE:customers", func(n int) func() *Reply {
			id := s.Owner.Get("/api/orders/" + s.Place("B", 1, fmt.Sprintf(`"customer":{"phone":"9%d"}`, n))).Text("customer_id")
			return func() *Reply { return s.Owner.Post("/api/customers/"+id+"/erase", "") }
		}},
	} {
		for n, write := range strings.Fields(each.writes) {
			call := each.ready(n + 1)
			before, mend := h.Dump(), h.Break(strings.Replace(write, ":", " ON ", 1), "TRUE")
			failed := call()
			mend()
			Equal(t, failed.Call+" without "+write, failed.Status, 500)
			Equal(t, failed.Call+" without "+write+" left the database as it was", h.Dump() == before, true)
			call().OK()
		}
	}
}

// The model: each of a product's title, price and stock is that of the newest event to give it.
func TestShuffledAndRepeatedHistoriesEndAsTheModelDoes(t *testing.T) {
	t.Parallel()
	s, random := Start(t).NewShop(""), Seeded(t)
	for history := range Knob("JISR_TEST_HISTORIES", 30) {
		sku := fmt.Sprint("H", history)
		s.Apply("product.upserted", Product(sku, `"title_en":"T0","price_fils":0,"stock_qty":0`), at(-100))
		var events []string
		var title, price, stock int
		active := true
		for n := 1; n <= 12; n++ {
			kind, data := "stock.changed", fmt.Sprintf(`{"sku":%q,"stock_qty":%d}`, sku, n)
			switch random.IntN(4) {
			case 0:
				stock = n
			case 1:
				kind, data, price = "price.changed", fmt.Sprintf(`{"sku":%q,"price_fils":%d}`, sku, n), n
			case 2:
				kind, data = "product.upserted", Product(sku, fmt.Sprintf(`"title_en":"T%d","price_fils":%[1]d,"stock_qty":%[1]d`, n))
				title, price, stock, active = n, n, n, true
			case 3:
				kind, data, active = "product.deleted", fmt.Sprintf(`{"sku":%q}`, sku), false
			}
			event := Event(kind, data, at(n-100), fmt.Sprintf(`"event_id":"%s-%d"`, sku, n))
			events = append(events, slices.Repeat([]string{event}, 1+random.IntN(3))...)
		}
		random.Shuffle(len(events), func(i, j int) { events[i], events[j] = events[j], events[i] })
		var sending sync.WaitGroup
		for request := range slices.Chunk(events, 1+random.IntN(8)) {
			sending.Go(func() { s.Send(request...).Want(`{"summary":{"error":0}}`) })
		}
		sending.Wait()
		// A deletion outranks older text that comes after it, so only an active product's title is settled.
		if got := s.Read(sku).Want(fmt.Sprintf(`{"price_fils":%d,"stock_qty":%d,"is_active":%t}`, price, stock, active)); active {
			got.Want(fmt.Sprintf(`{"title_en":"T%d"}`, title))
		}
	}
}

// stall sends the start of a request whose body is a megabyte longer, and no more.
func stall(t *testing.T, h *Hub, s *Shop, path string, sent int) (status func() int) {
	conn, err := net.Dial("tcp", strings.TrimPrefix(h.URL, "http://"))
	Must(t, err)
	t.Cleanup(func() { _ = conn.Close() })
	go fmt.Fprintf(conn, "POST %s HTTP/1.1\r\nHost: hub\r\nX-API-Key: %s\r\nContent-Length: %d\r\n\r\n%s", path, s.Connector.Key, sent+1<<20, strings.Repeat(" ", sent))
	return func() int {
		res, err := http.ReadResponse(bufio.NewReader(conn), nil)
		Must(t, err)
		defer res.Body.Close()
		return res.StatusCode
	}
}

func TestAClientThatStopsSendingIsRefused(t *testing.T) {
	t.Parallel()
	h := Start(t, func(c *hub.Config) { c.ClientPatience = 2 * time.Second })
	s := h.NewShop("")
	events, upload := stall(t, h, s, "/api/integration/events", 10), stall(t, h, s, "/api/integration/bulk", 10)
	Equal(t, "the statuses", []int{events(), upload()}, []int{400, 400})
}

func TestOneUploadTooManyIsToldToComeBack(t *testing.T) {
	t.Parallel()
	h := Start(t, func(c *hub.Config) { c.ClientPatience = time.Hour })
	s := h.NewShop("")
	for path, room := range map[string]int{"/api/integration/bulk": 16, "/api/integration/events": 8} {
		for range room {
			stall(t, h, s, path, 2<<20)
		}
		Eventually(t, func() string {
			// The hub may close the connection on a body that it has not read.
			reply, err := s.Connector.TrySend("POST", path, io.MultiReader(strings.NewReader(strings.Repeat(" ", 1<<20+50_000))))
			return map[bool]string{false: "there is still room"}[err == nil && reply.Status == 503 && reply.Header.Get("Retry-After") != ""]
		})
	}
	var packed bytes.Buffer
	packer := gzip.NewWriter(&packed)
	_, _ = packer.Write(bytes.Repeat([]byte(" "), 20<<20))
	Must(t, packer.Close())
	s.Connector.WithHeader("Content-Encoding", "gzip").WithHeader("Content-Type", "application/json").
		Post("/jisr.v1.EventService/SendEvents", packed.String()).Is(503, `{"code":"unavailable"}`)
	s.Upsert("SMALL")
}

func TestRetentionEmptiesWhatIsDoneAndKeepsWhatIsNot(t *testing.T) {
	t.Parallel()
	h := Start(t, func(c *hub.Config) { c.KeepOrders = 60 * 24 * time.Hour })
	s := stockedShop(h)
	s.UseKeysers()
	s.FromBot(BotEvent(1, Offer())).OK()
	s.FromBot(BotEvent(2, Offer())).OK()
	s.Owner.Post("/api/quotes/1/reject", "").OK()
	s.Import("", "["+Product("B")+`,{"sku":"bad"}]`)
	s.Anyone().Post("/sign-in", "do=sign-in&key="+AdminToken)
	s.Owner.Post("/api/orders/"+s.Place("A", 1)+"/status", `{"status":"delivered"}`).OK()
	s.Owner.Await(latest(s), `{"status":"delivered"}`)
	s.Owner.Post(s.Admin+"/integration", `{"outbound_url":""}`).OK()
	undelivered := s.Place("A", 1)
	s.Owner.Post("/api/orders/"+undelivered+"/cancel", "").OK()

	h.Clock.Advance(100 * 24 * time.Hour)
	Eventually(t, func() (wrong string) {
		h.Clock.Advance(time.Minute)
		for table := range strings.FieldsSeq("events changes attempts batches batch_errors uploads upload_pieces sessions activity orders quotes deliveries") {
			if got := h.Count("SELECT count(*) FROM " + table); got != map[string]int{"orders": 1, "quotes": 1, "deliveries": 2}[table] {
				wrong += fmt.Sprintf("%s has %d rows. ", table, got)
			}
		}
		return wrong
	})
	s.Owner.Post(s.Admin+"/integration", `{"outbound_url":"`+s.Hooks.URL+`"}`).OK()
	s.Owner.Post(s.Admin+"/deliveries/redrive", "").OK()
	s.Hooks.Next()
	s.Hooks.Next().Want(`{"event_type":"order.placed","data":{"order_ref":"` + undelivered + `"}}`)
}

func TestAnOrderOutlivesTheEventsThatErasureFindsByIt(t *testing.T) {
	t.Parallel()
	h := Start(t, func(c *hub.Config) { c.KeepOrders = hub.DefaultKeep })
	s := stockedShop(h)
	quiet, late := s.Place("A", 1), s.Place("A", 1)
	s.Owner.Await(s.Admin+"/deliveries", `{"deliveries":[{"status":"delivered"},{"status":"delivered"}]}`)
	h.Clock.Advance(hub.DefaultKeep + time.Hour)
	s.Apply("order.status_changed", `{"order_ref":"`+late+`","status":"cancelled","reason":"Z~moved"}`)
	s.Owner.Post("/api/orders/"+quiet+"/status", `{"status":"delivered"}`).OK()
	Eventually(t, func() string {
		h.Clock.Advance(time.Minute)
		return s.Owner.Get("/api/orders").Differs(`{"orders":[{"order_ref":"` + late + `"}]}`)
	})
	s.Owner.Post("/api/customers/1/erase", "").OK()
	Equal(t, "tables that still hold it", h.TablesHolding("Z~"), nil)
}
