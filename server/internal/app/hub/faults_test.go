package hub_test

import (
	"fmt"
	"net/http"
	"strconv"
	"testing"

	. "github.com/jisr-hub/jisr/server/internal/app/hubtest"
)

// operation is a call that makes several writes, all or none of which must last.
type operation struct {
	// writes are statements for Hub.Break.
	writes []string
	// prepare does what must come before the call. Each number gives a call that is new to the hub.
	prepare func(number int) (call func() *Reply)
}

func TestEachWriteFailsInTurnAndNothingIsHalfDone(t *testing.T) {
	t.Parallel()
	h := Start(t)
	s := h.NewKeetaShop()
	s.UseKeysers()
	// With nowhere to send deliveries, nothing writes in the background.
	s.SetOutboundURL("")
	s.Subscribe("", `["*"]`)
	s.Upsert("B", `"price_fils":1,"stock_qty":1000`)

	for _, op := range []operation{
		sendingEvents(s),
		placingAnOrder(s),
		cancellingAnOrder(s),
		takingAKeetaOrder(s),
		takingAQuote(s),
		makingAShop(s),
		erasingACustomer(s),
	} {
		for i, write := range op.writes {
			call := op.prepare(i + 1)
			before := h.Dump()

			mend := h.Break(write, "TRUE")
			failed := call()
			mend()

			what := failed.Call + " without " + write
			Equal(t, what, failed.Status, http.StatusInternalServerError)
			Equal(t, what+" left the database as it was", h.Dump() == before, true)
			call().OK()
		}
	}
}

// withChange adds the writes that log a change and queue its deliveries.
func withChange(writes ...string) []string {
	return append([]string{"INSERT ON changes", "INSERT ON deliveries"}, writes...)
}

func sendingEvents(s *Shop) operation {
	return operation{
		writes: withChange(
			"INSERT ON events", "INSERT ON activity", "INSERT ON products",
			"INSERT ON categories", "INSERT ON product_categories", "UPDATE ON products",
		),
		prepare: func(number int) func() *Reply {
			stock := Event("stock.changed", fmt.Sprintf(`{"sku":"A","stock_qty":%d}`, 100+number))
			upsert := UpsertEvent(fmt.Sprint("P", number), fmt.Sprintf(`"category_paths":["C%d"]`, number))
			return func() *Reply { return s.Send(stock, upsert) }
		},
	}
}

func placingAnOrder(s *Shop) operation {
	return operation{
		writes: withChange(
			"INSERT ON orders", "UPDATE ON orders", "INSERT ON customers",
			"UPDATE ON customers", "INSERT ON stock_holds", "UPDATE ON products",
		),
		prepare: func(number int) func() *Reply {
			order := Order("B", 1, fmt.Sprintf(`"customer":{"phone":"%d"}`, number))
			return func() *Reply { return s.Storefront.Post("/api/orders", order) }
		},
	}
}

func cancellingAnOrder(s *Shop) operation {
	return operation{
		writes: withChange("UPDATE ON orders", "UPDATE ON products", "UPDATE ON customers"),
		prepare: func(int) func() *Reply {
			ref := s.Place("B", 1)
			return func() *Reply { return s.Storefront.Post("/api/orders/"+ref+"/cancel", "") }
		},
	}
}

func takingAKeetaOrder(s *Shop) operation {
	return operation{
		writes: withChange("INSERT ON events", "INSERT ON event_products", "INSERT ON orders", "UPDATE ON products"),
		prepare: func(number int) func() *Reply {
			push := KeetaPush(1001, strconv.Itoa(number), KeetaOrder(int64(number), "SAR"))
			return func() *Reply { return s.FromKeeta(push) }
		},
	}
}

func takingAQuote(s *Shop) operation {
	return operation{
		writes: withChange("INSERT ON events", "INSERT ON quotes", "UPDATE ON quotes"),
		prepare: func(number int) func() *Reply {
			return func() *Reply { return s.FromBot(BotEvent(number, Offer())) }
		},
	}
}

func makingAShop(s *Shop) operation {
	return operation{
		writes: []string{"INSERT ON shops", "INSERT ON connections", "INSERT ON subscriptions"},
		prepare: func(int) func() *Reply {
			return func() *Reply { return s.Operator.Post("/api/admin/shops", `{"name":"New"}`) }
		},
	}
}

func erasingACustomer(s *Shop) operation {
	return operation{
		writes: []string{"UPDATE ON changes", "UPDATE ON deliveries", "UPDATE ON orders", "UPDATE ON customers"},
		prepare: func(number int) func() *Reply {
			ref := s.Place("B", 1, fmt.Sprintf(`"customer":{"phone":"9%d"}`, number))
			id := s.Owner.Get("/api/orders/" + ref).Text("customer_id")
			return func() *Reply { return s.Owner.Post("/api/customers/"+id+"/erase", "") }
		},
	}
}
