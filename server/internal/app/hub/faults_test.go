package hub_test

import (
	"fmt"
	"slices"
	"strings"
	"sync"
	"testing"

	. "github.com/jisr-hub/jisr/server/internal/app/hubtest"
)

func TestEachWriteFailsInTurnAndNothingIsHalfDone(t *testing.T) {
	t.Parallel()
	h := Start(t)
	s := h.NewKeetaShop()
	s.UseKeysers()
	// With nowhere to send deliveries, nothing writes in the background.
	s.Owner.Post(s.Admin+"/integration", `{"outbound_url":""}`).OK()
	s.Subscribe("", `["*"]`)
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
			return func() *Reply { return s.FromKeeta(KeetaPush(1001, fmt.Sprint(n), KeetaOrder(int64(n), "SAR"))) }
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
		s.Apply("product.upserted", Product(sku, `"title_en":"T0","price_fils":0,"stock_qty":0`), OccurredAt(-100))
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
			event := Event(kind, data, OccurredAt(n-100), fmt.Sprintf(`"event_id":"%s-%d"`, sku, n))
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
