package hub_test

import (
	"fmt"
	"slices"
	"strings"
	"sync"
	"testing"

	. "github.com/jisr-hub/jisr/server/internal/app/hubtest"
)

func status(ref, name string, more ...string) string {
	return Event("order.status_changed", fmt.Sprintf(`{"order_ref":%q,"status":%q}`, ref, name), more...)
}

func link(ref, external, name string, more ...string) string {
	return Event("order.status_changed", fmt.Sprintf(`{"order_ref":%q,"external_order_id":%q,"status":%q}`, ref, external, name), more...)
}

const stocked = `"price_fils":1000,"stock_qty":10`

var orderScenarios = []scenario{
	{"an order reaches the connector in the contract's shape", "", func(t *testing.T, s *Shop) {
		s.Upsert("A", `"external_id":"ERP-1","price_fils":6000,"discount_price_fils":5000,"stock_qty":5`)
		s.Upsert("B", `"price_fils":700`)
		const customer = `"customer":{"name":"ليلى <b>","phone":"+962700000002","area":"Irbid","channel":"telegram"}`
		const data = customer + `,"items":[{"sku":"A","external_id":"ERP-1","qty":2,"agreed_price_fils":5000},` +
			`{"sku":"B","external_id":null,"qty":1,"agreed_price_fils":700},{"sku":"B","external_id":null,"qty":3,"agreed_price_fils":0}],` +
			`"subtotal_fils":10700,"delivery_fee_fils":1500,"total_fils":12200,"payment_method":"visa_pos"`
		ref := s.Storefront.Post("/api/orders", `{`+customer+`,"delivery_fee_fils":1500,"payment_method":"visa_pos","total_fils":1,
			"items":[{"sku":"A","qty":2},{"sku":"B","qty":1},{"sku":"B","qty":3,"agreed_price_fils":0}]}`).
			Want(Object(data, `"status":"placed","external_order_id":null,"history":[{"status":"placed","actor":"storefront"}]`)).Text("order_ref")
		number, _ := strings.CutPrefix(ref, "HKJ-")
		hook := s.Hooks.Next()
		Equal(t, "the webhook", hook.Body, `{"event_id":"order_placed:`+number+`","event_type":"order.placed","data":{"order_ref":"HKJ-`+number+`",`+
			data+`},"occurred_at":"2026-06-20T12:00:00Z","shop":"`+s.Key+`"}`)
		Equal(t, "the headers", []string{hook.Header.Get("X-Event-Id"), hook.Header.Get("Content-Type"), hook.Header.Get("X-Signature")},
			[]string{"order_placed:" + number, "application/json", hmacHex(s.Secret, hook.Body)})
		s.Read("A").Want(`{"stock_qty":3}`)
	}},
	{"the prefix is the shop's", `"order_prefix":"AMM"`, func(_ *testing.T, s *Shop) {
		s.Upsert("A", stocked)
		ref := s.Place("A", 1)
		s.Owner.Do("PATCH", s.Admin, `{"order_prefix":"X"}`).OK()
		s.Subscriber.Get("/api/orders/" + ref).Want(`{"order_ref":"~AMM-1","payment_method":"cod","customer":{"channel":"web"}}`)
		s.Subscriber.Get("/api/orders/"+strings.Replace(ref, "AMM", "X", 1)).Fails("not_found", "no order")
	}},
	{"placing is idempotent on the request id", "", func(t *testing.T, s *Shop) {
		s.Upsert("A", `"price_fils":1,"stock_qty":2`)
		ref := s.Place("A", 2, `"request_id":"r1"`)
		Equal(t, "the retry's order", s.Place("A", 2, `"request_id":"r1"`), ref)
		s.Storefront.Post("/api/orders", Order("A", 1, `"request_id":"r1"`)).Fails("already_exists", ref)
		s.Read("A").Want(`{"stock_qty":0}`)
		s.Owner.Get(s.Admin + "/deliveries").Want(`{"deliveries":[{}]}`)
	}},
	{"a refused order changes nothing", "", func(_ *testing.T, s *Shop) {
		s.Upsert("A", stocked)
		s.Upsert("unpriced")
		s.Upsert("off", `"price_fils":1,"is_active":false`)
		for items, text := range map[string]string{
			`{"sku":"none","qty":1}`: "'items[1].sku'", `{"sku":"off","qty":1}`: "'items[1].sku'", `{"qty":1}`: "'items[1].sku' is required",
			`{"sku":"A","qty":0}`: "'items[1].qty'", `{"sku":"unpriced","qty":1}`: "'items[1].agreed_price_fils' is required",
			`{"sku":"A","qty":1,"agreed_price_fils":-1}`:                           "'items[1].agreed_price_fils'",
			`{"sku":"unpriced","qty":1000000,"agreed_price_fils":999999999999999}`: "limit",
		} {
			s.Storefront.Post("/api/orders", Order("", 0, `"items":[{"sku":"A","qty":6},`+items+`]`)).Fails("invalid_argument", text)
		}
		s.Storefront.Post("/api/orders", Order("", 0, `"items":[{"sku":"A","qty":6},{"sku":"A","qty":5}]`)).Fails("failed_precondition", `not enough stock of "A"`)
		s.Storefront.Post("/api/orders", Order("A", 1, `"items":[]`)).Fails("invalid_argument", "'items'")
		s.Storefront.Post("/api/orders", Order("A", 1, `"customer":null`)).Fails("invalid_argument", "'customer'")
		s.Storefront.Post("/api/orders", Order("A", 1, `"delivery_fee_fils":-1`)).Fails("invalid_argument", "'delivery_fee_fils'")
		s.Read("A").Want(`{"stock_qty":10}`)
		s.Owner.Get("/api/orders").Want(`{"orders":[]}`)
		s.Owner.Get(s.Admin + "/deliveries").Want(`{"deliveries":[]}`)
	}},
	{"untracked or unknown stock never refuses", "", func(_ *testing.T, s *Shop) {
		s.Upsert("untracked", `"price_fils":1,"stock_qty":0,"track_stock":false`)
		s.Upsert("unknown", `"price_fils":1`)
		s.Storefront.Post("/api/orders/"+s.Place("untracked", 99)+"/cancel", "").OK()
		s.Place("unknown", 99)
		s.Connector.Get("/api/products").Want(`{"products":[{"stock_qty":0},{"stock_qty":null}]}`)
	}},
	{"of many buyers of the last unit one wins", "", func(t *testing.T, s *Shop) {
		s.Upsert("A", `"price_fils":1,"stock_qty":1`)
		codes := make([]string, 16)
		var buyers sync.WaitGroup
		for i := range codes {
			buyers.Go(func() { codes[i] = fmt.Sprint(s.Storefront.Post("/api/orders", Order("A", 1)).At("code")) })
		}
		buyers.Wait()
		slices.Sort(codes)
		Equal(t, "the error codes", codes, append([]string{"<nil>"}, slices.Repeat([]string{"failed_precondition"}, 15)...))
		s.Read("A").Want(`{"stock_qty":0}`)
	}},
	{"cancelling gives stock back once and tells the connector", "", func(_ *testing.T, s *Shop) {
		s.Upsert("A", stocked)
		ref := s.Place("A", 3)
		s.Hooks.Next()
		s.Result(link(ref, "SO-1", "placed"), applied)
		s.Apply("price.changed", `{"sku":"A","price_fils":2}`)
		s.Upsert("A", `"desc_en":"A write that has no stock"`)
		for range 2 {
			s.Storefront.Post("/api/orders/"+ref+"/cancel", `{"reason":"Too slow"}`).
				Want(`{"status":"cancelled","history":[{"status":"placed"},{"status":"cancelled","reason":"Too slow"}]}`)
		}
		s.Read("A").Want(`{"stock_qty":10}`)
		s.Hooks.Next().Want(`{"event_id":"order_cancelled:` + ref[4:] + `","event_type":"order.cancelled","data":{"order_ref":"` + ref + `","external_order_id":"SO-1"}}`)
		s.Owner.Get(s.Admin + "/deliveries").Want(`{"deliveries":[{},{}]}`)
	}},
	{"stock that the connector has written since is not given back", "", func(_ *testing.T, s *Shop) {
		for i, write := range []func(sku string){
			func(sku string) { s.Apply("stock.changed", `{"sku":"`+sku+`","stock_qty":7}`) },
			func(sku string) { s.Upsert(sku, `"price_fils":1000,"stock_qty":7`) },
			func(sku string) { s.Import("", "["+Product(sku, `"price_fils":1000,"stock_qty":7`)+"]") },
		} {
			sku := fmt.Sprint("P", i)
			s.Upsert(sku, stocked)
			before := s.Place(sku, 3)
			write(sku)
			after := s.Place(sku, 2)
			s.Storefront.Post("/api/orders/"+before+"/cancel", "").OK()
			s.Read(sku).Want(`{"stock_qty":5}`)
			s.Storefront.Post("/api/orders/"+after+"/cancel", "").OK()
			s.Read(sku).Want(`{"stock_qty":7}`)
		}
	}},
	{"a connector's cancellation is final and is not echoed", "", func(_ *testing.T, s *Shop) {
		s.Upsert("A", stocked)
		ref := s.Place("A", 3)
		s.Result(status(ref, "cancelled", at(-30)), applied)
		s.Result(status(ref, "preparing", at(0)), `{"status":"skipped","reason":"~final"}`)
		s.Read("A").Want(`{"stock_qty":10}`)
		s.Owner.Get(s.Admin + "/deliveries").Want(`{"deliveries":[{"event_type":"order.placed"}]}`)
	}},
	{"a status moves back only with a newer time", "", func(_ *testing.T, s *Shop) {
		s.Upsert("A", stocked)
		ref := s.Place("A", 1)
		s.Result(status(ref, "dispatched", at(-20)), applied)
		s.Result(status(ref, "dispatched", at(-15)), `{"status":"skipped","reason":"~already"}`)
		for _, when := range []string{"", at(-30), at(-17), at(-15)} {
			s.Result(status(ref, "preparing", when), stale)
		}
		s.Result(status(ref, "preparing", at(-10)), applied)
		s.Result(status(ref, "delivered"), applied)
		s.Result(status(ref, "placed", at(-5)), stale)
		s.Storefront.Get("/api/orders/" + ref).Want(`{"status":"delivered","history":[{"status":"placed"},
			{"status":"dispatched","actor":"connector",` + at(-20) + `},{"status":"preparing"},{"status":"delivered"}]}`)
		s.Storefront.Post("/api/orders/"+ref+"/cancel", "").Fails("failed_precondition", "delivered")
	}},
	{"an older event never moves a status back", "", func(_ *testing.T, s *Shop) {
		s.Upsert("A", stocked)
		skewed, shuffled := s.Place("A", 1), s.Place("A", 1)
		s.Result(status(skewed, "delivered", at(180)), applied)
		s.Result(status(skewed, "preparing", at(120)), stale)
		s.Storefront.Get("/api/orders/" + skewed).Want(`{"history":[{},{` + at(0) + `}]}`)
		s.Result(status(shuffled, "preparing", at(-10)), applied)
		s.Result(status(shuffled, "dispatched", at(-30)), applied)
		s.Result(status(shuffled, "placed", at(-20)), stale)
	}},
	{"an order takes decimal amounts", "", func(_ *testing.T, s *Shop) {
		s.Upsert("A", stocked)
		s.Storefront.Post("/api/orders", Order("", 0, `"delivery_fee_jod":1.5,"items":[{"sku":"A","qty":2,"agreed_price_jod":"4.005"}]`)).Want(`{"total_fils":9510}`)
		s.Storefront.Post("/api/orders", Order("A", 1, `"delivery_fee_usd":1`)).Fails("invalid_argument", "'delivery_fee_usd'")
	}},
	{"the connector's id is linked once", "", func(_ *testing.T, s *Shop) {
		s.Upsert("A", stocked)
		first, second := s.Place("A", 1), s.Place("A", 1)
		byExternal := Event("order.status_changed", `{"external_order_id":"SO-1","status":"preparing"}`)
		s.Result(byExternal, `{"status":"skipped","reason":"~Unknown order"}`)
		s.Result(link("HKJ-1", "SO-1", "placed"), `{"status":"skipped"}`)
		s.Result(link(first, "SO-1", "placed"), applied)
		s.Result(byExternal, applied)
		s.Result(link(first, "SO-2", "delivered"), refused("already linked to"))
		s.Result(link(second, "SO-1", "delivered"), refused("already linked to order "+first))
		s.Result(status(second, "dispatched", at(-1)), applied)
		s.Result(link(second, "SO-2", "placed", at(-9)), `{"status":"applied","warnings":["~not the status"]}`)
		s.Storefront.Get("/api/orders").Want(`{"orders":[{"status":"dispatched","external_order_id":"SO-2"},{"status":"preparing","external_order_id":"SO-1"}]}`)
	}},
	{"orders are listed newest first and filtered", "", func(t *testing.T, s *Shop) {
		s.Upsert("A", stocked)
		a, b, c := s.Place("A", 1), s.Place("A", 1, `"customer":{"phone":"079"}`), s.Place("A", 1)
		s.Result(link(a, "SO-1", "delivered"), applied)
		token := s.Owner.Get("/api/orders?page_size=2").Text("next_page_token")
		for query, want := range map[string][]string{
			"page_size=2": {c, b}, "page_token=" + token: {a}, "status=placed": {c, b}, "phone=079": {b}, "phone=": nil, "external_order_id=SO-1": {a},
		} {
			Equal(t, query, s.Owner.Get("/api/orders?"+query).Each("orders", "order_ref"), want)
		}
	}},
}

func TestAnOrderAndItsDeliveryCommitTogether(t *testing.T) {
	t.Parallel()
	h := Start(t)
	s := h.NewShop("")
	s.Upsert("A", stocked)
	mend := h.Break("INSERT ON deliveries", "TRUE")
	s.Storefront.Post("/api/orders", Order("A", 1, `"request_id":"r"`)).Fails("internal", "")
	s.Owner.Get("/api/orders").Want(`{"orders":[]}`)
	s.Read("A").Want(`{"stock_qty":10}`)
	mend()
	ref := s.Place("A", 1, `"request_id":"r"`)
	s.Hooks.Next().Want(`{"data":{"order_ref":"` + ref + `"}}`)
}
