package api_test

import (
	"encoding/base64"
	"net/http"
	"net/url"
	"strconv"
	"strings"
	"testing"
	"time"

	"google.golang.org/protobuf/encoding/protowire"
	"google.golang.org/protobuf/proto"

	jisrv1 "github.com/jisr-hub/jisr/gen/jisr/v1"
	. "github.com/jisr-hub/jisr/server/internal/app/hubtest"
)

func TestADeleteThatSaysMoreDeletesNothing(t *testing.T) {
	t.Parallel()
	s := Start(t).NewShopWithProduct()
	s.Owner.Delete("/api/catalog?dry_run=true").Fails(invalid, `"dry_run" is not a parameter`)
	s.Owner.Do(http.MethodDelete, "/api/catalog", `{"dry_run":true}`).Fails(invalid, "takes no body")
	s.Owner.Send(http.MethodDelete, "/api/catalog", chunked(`{"sku":"B"}`)).Fails(invalid, "takes no body")
	s.Read("A").Want(`{"is_active":true}`)

	// A body that says nothing, or only what the path does, is no mistake.
	ref := s.Place("A", 1)
	s.Cancel(ref)
	s.Owner.Do(http.MethodDelete, "/api/orders/"+ref, `{"order_ref":"other"}`).Fails(invalid, "takes no body")
	s.Owner.Do(http.MethodDelete, "/api/orders/"+ref, `{"order_ref":"`+ref+`"}`).OK()
	for _, empty := range []string{"{}", "[]", "null", " \n"} {
		s.Owner.Do(http.MethodDelete, "/api/catalog", empty).OK()
	}
	s.Read("A").Want(`{"is_active":false}`)
}

func TestAParameterThatNamesAFieldIsObeyed(t *testing.T) {
	t.Parallel()
	s := Start(t).NewShopWithProduct()

	rotated := s.Owner.Post(s.Admin+"/integration?rotate_key=true", "").OK()
	s.Connector.Get("/api/products").Fails("unauthenticated", "")
	s.Connector.WithKey(rotated.Text("api_key")).Get("/api/products").OK()

	const placing = "/api/orders?source=erp&request_id=r1&payment_method=cliq&note=Ring"
	ref := s.Storefront.Post(placing, Order("A", 1)).Want(`{"payment_method":"cliq","note":"Ring"}`).Text("order_ref")
	s.Storefront.Post(placing, Order("A", 1, `"note":"Ring"`)).Want(`{"order_ref":"` + ref + `"}`)

	// A list that both give is not doubled.
	s.Subscriber.Post("/api/subscriptions?topics=order.*", `{"topics":["order.*"]}`).Want(`{"topics":["order.*"]}`)
}

func TestRedrivingSinceATimeInTheQuerySendsNothingOlder(t *testing.T) {
	t.Parallel()
	s := Start(t).NewShopWithProduct()
	s.Owner.Post(s.Admin+"/integration", `{"outbound_url":""}`).OK()
	s.Place("A", 1)
	s.Owner.Await(s.Admin+"/deliveries", `{"deliveries":[{"status":"failed"}]}`)
	s.Owner.Post(s.Admin+"/integration", `{"outbound_url":"`+s.Hooks.URL+`"}`).OK()

	redriveSince := func(moment time.Time) *Reply {
		return s.Owner.Post(s.Admin+"/deliveries/redrive?since="+moment.Format(time.RFC3339), "")
	}
	redriveSince(Epoch.Add(time.Hour)).Want(`{"redriven":0}`)
	redriveSince(Epoch.Add(-time.Hour)).Want(`{"redriven":1}`)
}

func TestWhatOnlyLooksLikeAStrayIsRefused(t *testing.T) {
	t.Parallel()
	s := Start(t).NewShopWithProduct()
	for _, query := range []string{"delivery_fee_jod=1", "deliveryFee=1", "customer.name=A", "items%5B0%5D=A"} {
		s.Storefront.Post("/api/orders?"+query, Order("A", 1)).Fails(invalid, "is not a parameter")
	}
	s.Storefront.Post("/api/orders", Order("A", 1, `"deliveryFeeJod":1`)).Fails(invalid, "write 'delivery_fee_jod'")
	s.Storefront.Post("/api/orders", Order("A", 1, `"dry_run":true`)).Fails(invalid, `"dry_run" is not a field`)
	s.Owner.Get("/api/orders").Want(`{"orders":[]}`)
	s.Storefront.Post("/api/orders", Order("A", 1, `"dry_run":false,"source":"erp"`)).OK()

	s.Owner.Patch("/api/hours?clear_weekly=true", "").Fails(invalid, "is not a parameter")
	s.Connector.Post(EventsPath+"?event_id=e1", UpsertEvent("B")).Fails(invalid, `"event_id" is not a parameter`)
	s.Connector.Post(EventsPath+"?source=erp", UpsertEvent("B")).Want(`{"summary":{"applied":1}}`)
}

func TestAKeyWithTwoValuesIsRefused(t *testing.T) {
	t.Parallel()
	s := Start(t).NewShop("")
	const twice = "is given twice"
	s.Owner.Post(s.Admin+"/integration", `{"rotate_key":false,"rotate_key":true}`).Fails(invalid, twice)
	s.Owner.Post(s.Admin+"/integration", `{"rotate_key":false,"rotate_key":false}`).OK()
	columns := url.QueryEscape(`{"sku":"A","sku":"B"}`)
	s.Connector.Post(BulkPath+"?column_map="+columns, "A,B").Fails(invalid, "'column_map.sku' "+twice)
	s.Owner.Get("/api/products?page_size=5&page_size=5&page_size=").OK()

	// Where nothing is destroyed or sent, a program may still put its own values after its defaults.
	s.Owner.Patch(s.Admin, `{"name":"Default","name":"Own"}`).Want(`{"name":"Own"}`)

	order := Order("A", 1, `"requestId":"a","request_id":"b"`)
	jsonTransports[0].call(s.Storefront, methodNamed(t, "PlaceOrder"), order).Fails(invalid, twice)
}

func TestANumberInAPathIsDecimal(t *testing.T) {
	t.Parallel()
	s := Start(t).NewShop("")
	s.Owner.Get(BulkPath+"/010").Fails("not_found", "batch 10")
	s.Owner.Get(BulkPath+"/0x10").Fails(invalid, "'batch_id' in the path")
}

func TestAnUploadsOptionsAreReadWhole(t *testing.T) {
	t.Parallel()
	s := Start(t).NewShop("")
	file := ProductsCSV(1, 1)

	long := `{"sku":"sku"}` + strings.Repeat(" ", 64<<10)
	postForm(s.Connector, "", map[string]string{"file": file, "column_map": long}).Fails("too_large", `"column_map"`)
	dryRun := map[string]string{"file": file, "dry_run": "true"}
	postForm(s.Connector, "?dry_run=false", dryRun).Fails(invalid, "'dry_run' is given twice")
	s.Connector.Get(BulkPath).Want(`{"batches":[]}`)

	postForm(s.Connector, "?dry_run=true", dryRun).Want(`{"dry_run":true}`)
}

func TestAsOfMayHaveAnOffset(t *testing.T) {
	t.Parallel()
	s := Start(t).NewShop("")
	file := ProductsCSV(1, 1)
	inAmman := Epoch.Add(-time.Hour).In(time.FixedZone("", 3*60*60)).Format(time.RFC3339)
	form := map[string]string{"file": file, "as_of": inAmman}

	for name, upload := range map[string]func() *Reply{
		"a bare plus":     func() *Reply { return s.Connector.Post(BulkPath+"?as_of="+inAmman, file) },
		"an escaped plus": func() *Reply { return s.Connector.Post(BulkPath+"?as_of="+url.QueryEscape(inAmman), file) },
		"the form":        func() *Reply { return postForm(s.Connector, "", form) },
	} {
		t.Log(name)
		s = NewShop(s.Operator, "")
		s.Finished(upload().OK().Text("batch_id"))
		s.Result(Event("stock.changed", `{"sku":"P0","stock_qty":5}`, OccurredAt(-61)), Stale)
		s.Apply("stock.changed", `{"sku":"P0","stock_qty":5}`, OccurredAt(-59))
	}
}

func TestTheManualsSpellingsInAnRPCsJSON(t *testing.T) {
	t.Parallel()
	h := Start(t)
	for _, via := range jsonTransports {
		s := h.NewShopWithProduct()

		order := Order("A", 1, `"payment_method":"cliq","delivery_fee_jod":"1.5"`,
			`"delivery_fee_decimal":{},"source":"erp"`)
		placed := via.call(s.Storefront, methodNamed(t, "PlaceOrder"), order)
		placed.Want(`{"order":{"payment_method":"cliq","delivery_fee_fils":1500}}`)

		file := base64.StdEncoding.EncodeToString([]byte(ProductsCSV(1, 1)))
		upload := via.call(s.Connector, methodNamed(t, "UploadBatch"), `{"mode":"merge","file":"`+file+`"}`)
		upload.Want(`{"batch":{"mode":"merge"}}`)

		listOrders := methodNamed(t, "ListOrders")
		via.call(s.Owner, listOrders, `{"status":"cancelled"}`).Want(`{"orders":[]}`)
		via.call(s.Owner, listOrders, `{"status":"ORDER_STATUS_PLACED"}`).Want(`{"orders":[{}]}`)
	}
}

func TestClearingInAnRPCsJSONIsNeverGuessed(t *testing.T) {
	t.Parallel()
	s := Start(t).NewShop("")
	s.Owner.Patch("/api/hours", `{"weekly":[{"day":"monday","from":"09:00","to":"17:00"}]}`).OK()
	update := func(message string) *Reply {
		return jsonTransports[0].call(s.Owner, methodNamed(t, "UpdateHours"), message)
	}

	update(`{"weekly":null}`).Fails(invalid, "set 'clear_weekly' to true")
	update(`{"weekly":[]}`).Fails(invalid, "set 'clear_weekly' to true")
	update(`{"weekly":[],"clearWeekly":false}`).Want(`{"hours":{"weekly":[{"day":"monday"}]}}`)
	update(`{"clear_weekly":true}`).Want(`{"hours":{"weekly":[]}}`)
}

func TestEventsInAnRPCsJSON(t *testing.T) {
	t.Parallel()
	h := Start(t)
	sendEvents := methodNamed(t, "SendEvents")
	for _, via := range jsonTransports {
		s := h.NewShop("")
		result := func(event, pattern string) {
			t.Helper()
			good := `{"productDeleted":{"sku":"none"}}`
			reply := via.call(s.Connector, sendEvents, `{"source":"erp","events":`+List(good, event)+`}`)
			reply.Want(`{"results":` + List(Skipped, pattern) + `}`)
		}
		const clean = `{"status":"applied","warnings":"-"}`

		product := Product("A", `"price_jod":"2.5","discountPriceFils":"2000","brand":"Leaf"`,
			`"category_paths":["Drinks > Tea"],"metadata":{"n":9007199254740993}`)
		result(`{"productUpserted":`+product+`}`, clean)
		s.Read("A").Want(`{
			"price_fils":2500,"discount_price_fils":2000,"brand":{"en":"Leaf"},
			"category_paths":[{"en":["Drinks","Tea"]}],"metadata":{"n":9007199254740993}
		}`)

		// A null is left out in protojson, and clears in the manual's envelope.
		result(`{"priceChanged":{"sku":"A","priceFils":3000,"discountPriceFils":null}}`, clean)
		result(`{"price_changed":{"sku":"A","discount_price_fils":null}}`, Refused("set 'clear_discount_price'"))
		s.Read("A").Want(`{"price_fils":3000,"discount_price_fils":2000}`)
		result(Event("price.changed", `{"sku":"A","discount_price_fils":null}`), clean)
		s.Read("A").Want(`{"price_fils":3000,"discount_price_fils":null}`)

		extra := `{"eventId":"e1","stockChanged":{"sku":"A","stockQty":"7","colour":"red"}}`
		result(extra, `{"event_id":"e1","status":"applied","warnings":["~colour"]}`)
		result(`{"eventId":"e1","stockChanged":{"sku":"A","stockQty":7}}`, `{"status":"duplicate","warnings":"-"}`)
		s.Read("A").Want(`{"stock_qty":7}`)
		result(`{"envelopeJson":`+strconv.Quote(UpsertEvent("B"))+`,"colour":"red"}`, Applied)

		result(`{"orderStatusChanged":{"orderRef":"x","status":"sent"},"eventId":"e2"}`,
			`{"event_id":"e2","status":"error","error":"~must be one of placed"}`)
		result(`{"eventId":"e3","productExploded":{}}`, `{"event_id":"e3","status":"error"}`)
		result(`{"stockChanged":{"sku":"A","stockQty":1},"productDeleted":{"sku":"A"}}`, Refused("together with"))
		result(`{"stockChanged":`+strings.Repeat("[", 70)+strings.Repeat("]", 70)+`}`, Refused("64 levels"))

		for _, noList := range []string{UpsertEvent("C"), List(UpsertEvent("C")), `{"events":{}}`} {
			via.call(s.Connector, sendEvents, noList).Fails(invalid, "events go in one list")
		}
		via.call(s.Connector, sendEvents, `{"events":[],"dryRun":true}`).Fails(invalid, `"dryRun" is not a field`)
		via.call(s.Connector, sendEvents, `{}`).Want(`{"results":[]}`)
	}
}

func TestUnknownFieldsInBinary(t *testing.T) {
	t.Parallel()
	s := Start(t).NewShopWithProduct()
	via := binaryTransports[0]

	stock := &jisrv1.StockChanged{Sku: "A", StockQty: proto.Int64(7)}
	stock.ProtoReflect().SetUnknown([]byte(unknownField))
	unknownStatus := &jisrv1.OrderStatusChanged{OrderRef: "x", Status: 99}
	events := &jisrv1.SendEventsRequest{Events: []*jisrv1.Event{
		{Data: &jisrv1.Event_OrderStatusChanged{OrderStatusChanged: unknownStatus}},
		{Data: &jisrv1.Event_StockChanged{StockChanged: stock}},
	}}
	sendEvents := methodNamed(t, "SendEvents")
	warned := `{"status":"applied","warnings":["~stock_changed.#999"]}`
	reply := via.call(s.Connector, sendEvents, encoded(t, events)+unknownField)
	reply.Want(`{"results":` + List(Refused("'status'"), warned) + `}`)
	via.call(s.Connector, sendEvents, unknownField).Fails(invalid, `"#999" is not a field`)

	order := &jisrv1.PlaceOrderRequest{
		Customer: &jisrv1.OrderCustomer{Name: "Shopper"},
		Items:    []*jisrv1.PlaceOrderItem{{Sku: "A", Qty: 1}},
	}
	order.GetCustomer().ProtoReflect().SetUnknown([]byte(unknownField))
	placeOrder := methodNamed(t, "PlaceOrder")
	via.call(s.Storefront, placeOrder, encoded(t, order)).Want(`{"order":{"total_fils":1000}}`)

	// A field's own number with another type is no stray.
	number := placeOrder.Input().Fields().ByName("payment_method").Number()
	asText := protowire.AppendString(protowire.AppendTag(nil, number, protowire.BytesType), "cliq")
	via.call(s.Storefront, placeOrder, encoded(t, order)+string(asText)).Fails(invalid, "'payment_method'")
}
