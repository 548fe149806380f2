package hub_test

import (
	"fmt"
	"net/http"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	jisr "github.com/jisr-hub/jisr/client/go"
	jisrv1 "github.com/jisr-hub/jisr/gen/jisr/v1"
	. "github.com/jisr-hub/jisr/server/internal/app/hubtest"
)

var eventScenarios = []scenario{
	{"one envelope gets a result and a summary", "", func(t *testing.T, s *Shop) {
		reply := s.Connector.Post("/api/integration/events", Event("product.upserted", Product("A"), `"event_id":"e1"`, `"shop":"`+s.Key+`"`, at(-1)))
		Equal(t, "the reply", strings.TrimSpace(reply.Body),
			`{"results":[{"event_id":"e1","status":"applied"}],"summary":{"received":1,"applied":1,"skipped":0,"duplicate":0,"error":0}}`)
	}},
	{"a batch is applied in order, each event alone", "", func(_ *testing.T, s *Shop) {
		s.Send(
			Event("stock.changed", `{"sku":"A","stock_qty":1}`, `"event_id":"early"`),
			Event("product.upserted", Product("A"), `"event_id":"make"`),
			Event("product.upserted", `{"sku":"B","title_en":"No Arabic"}`, `"event_id":"bad"`),
			Event("stock.changed", `{"sku":"A","stock_qty":9}`, `"event_id":"foreign"`, `"shop":"pk_live_other"`),
			Event("stock.changed", `{"sku":"A","stock_qty":2}`, `"event_id":"stock"`),
			Event("stock.changed", `{"sku":"A","stock_qty":3}`, `"event_id":"stock"`),
		).Want(`{"results":[
			{"event_id":"early","status":"skipped","reason":"~Unknown product"},
			{"event_id":"make","status":"applied"},
			{"event_id":"bad","status":"error","error":"'title_ar' is required and must be a non-empty string."},
			{"event_id":"foreign","status":"error","error":"~'shop'"},
			{"status":"applied"}, {"status":"duplicate"}],
			"summary":{"received":6,"applied":2,"skipped":1,"duplicate":1,"error":2}}`)
		s.Connector.Get("/api/products").Want(`{"products":[{"sku":"A","stock_qty":2}]}`)
	}},
	{"applied and skipped ids are remembered, and errors are not", "", func(_ *testing.T, s *Shop) {
		s.Result(Event("stock.changed", `{"sku":"A","stock_qty":1}`, `"event_id":"skipped"`), `{"status":"skipped"}`)
		s.Result(Event("product.upserted", `{"sku":"A"}`, `"event_id":"mended"`), refused("'title_en'"))
		s.Result(Event("product.upserted", Product("A"), `"event_id":"mended"`), applied)
		s.Result(Event("product.upserted", Product("A", `"stock_qty":5`), `"event_id":"mended"`), `{"status":"duplicate"}`)
		s.Result(Event("stock.changed", `{"sku":"A","stock_qty":1}`, `"event_id":"skipped"`), `{"status":"duplicate"}`)
		s.Read("A").Want(`{"stock_qty":null}`)
		NewShop(s.Operator, "").Result(Event("product.upserted", Product("A"), `"event_id":"mended"`), applied)
	}},
	{"an event with no id gets a new one each time", "", func(t *testing.T, s *Shop) {
		event := Event("product.upserted", Product("A"))
		ids := s.Send(event, event).Want(`{"summary":{"applied":2}}`).Each("results", "event_id")
		Equal(t, "the ids are distinct UUIDs", len(ids[0]) == 36 && ids[0] != ids[1], true)
	}},
	{"an error names its field and changes nothing", "", func(_ *testing.T, s *Shop) {
		s.Upsert("A", `"price_fils":5,"stock_qty":5`)
		for _, each := range [][3]string{
			{"product.upserted", `{"title_en":"x","title_ar":"س"}`, "'sku' is required"},
			{"product.upserted", Product("A", `"title_en":" "`), "'title_en' is required"},
			{"product.upserted", Product("A", `"price_fils":-1`), "'price_fils' must be greater than or equal to 0"},
			{"product.upserted", Product("A", `"discount_price_jod":"-1"`), "'discount_price_jod' must not be negative"},
			{"product.upserted", Product("A", `"stock_qty":-1`), "'stock_qty'"},
			{"product.upserted", Product("A", `"desc_en":"a\u0000b"`), "'desc_en' must be UTF-8 text with no NUL"},
			{"stock.changed", `{"sku":"A"}`, "'stock_qty' is required"},
			{"stock.changed", `{"sku":"A","stock_qty":-2}`, "'stock_qty'"},
			{"stock.changed", `{"stock_qty":2}`, "Event is missing the match key 'sku'"},
			{"price.changed", `{"sku":"A","price_fils":9,"discount_price_fils":-1}`, "'discount_price_fils'"},
			{"price.changed", `{"sku":"A","price_jod":"five"}`, "'price_jod' is not a number"},
			{"product.deleted", `{}`, "match key"},
			{"order.status_changed", `{"status":"placed"}`, "'order_ref' or 'external_order_id' is required"},
			{"order.status_changed", `{"order_ref":"HKJ-1"}`, "'status' is required"},
		} {
			s.Result(Event(each[0], each[1]), refused(each[2]))
		}
		s.Result(Event("product.deleted", `{"sku":"A"}`, `"event_id":"`+strings.Repeat("x", 256)+`"`), refused("'event_id'"))
		s.Read("A").Want(`{"title_en":"Tea","price_fils":5,"stock_qty":5,"is_active":true,"content_version":1}`)
	}},
	{"a request holds at most 10,000 events", "", func(_ *testing.T, s *Shop) {
		s.Send(slices.Repeat([]string{Event("product.deleted", `{}`)}, 10_001)...).Fails("invalid_argument", "10,000 events")
	}},
}

func TestAnEventThatCannotBeReadFailsAlone(t *testing.T) {
	t.Parallel()
	s := Start(t).NewShop("")
	good := Event("product.upserted", Product("A"))
	for envelope, text := range map[string]string{
		`7`: "JSON object", `null`: "JSON object", `"x"`: "JSON object", `[]`: "JSON object", `{}`: "'event_type' is required",
		`{"event_type":"product.exploded","data":{}}`:                        "'event_type' must be one of product.upserted",
		`{"data":` + strings.Repeat("[", 70) + strings.Repeat("]", 70) + `}`: "64 levels",
		`{"event_type":"product.upserted"}`:                                  "'data' is required",
		`{"event_type":"product.upserted","data":[1]}`:                       "'data' must be an object",
		Event("stock.changed", `{"sku":"A","stock_qty":"many"}`):             "'stock_qty' must be a whole number",
		Event("stock.changed", `{"sku":"A","stock_qty":1.5}`):                "'stock_qty' must be a whole number",
		Event("stock.changed", `{"sku":"A","stock_qty":true}`):               "'stock_qty' must be a whole number",
		Event("stock.changed", `{"sku":"A","stock_qty":1e30}`):               "'stock_qty' must be a whole number",
		Event("stock.changed", `{"sku":{},"stock_qty":1}`):                   "'sku' must be a string",
		Event("stock.changed", `{"sku":6.29e+12,"stock_qty":1}`):             "'sku' must be a string",
		Event("product.upserted", Product("B", `"img_urls":"a.jpg"`)):        "'img_urls' must be a list",
		Event("product.upserted", Product("B", `"is_active":2`)):             "'is_active' must be true or false",
		Event("product.upserted", Product("B", `"metadata":[1]`)):            "'metadata' must be an object",
		Event("product.upserted", Product("B", `"brand":{"en":[1]}`)):        "'brand.en' must be a string",
		Event("product.upserted", Product("B", "\"desc_ar\":\"\xc7\"")):      "'desc_ar' is not valid UTF-8",
		Event("product.upserted", Product("B"), `"occurred_at":"today"`):     "'occurred_at' must be an ISO 8601",
		Event("order.status_changed", `{"order_ref":"x","status":"sent"}`):   "'status' must be one of placed, preparing, dispatched, delivered, cancelled",
	} {
		s.Send(good, envelope, good).Want(`{"results":[` + applied + `,` + refused(text) + `,` + applied + `]}`)
	}
	s.Result(`{"data":{"stock_qty":"x"},"event_type":"stock.changed","event_id":"last"}`, `{"event_id":"last","status":"error"}`)
	s.Connector.Post("/api/integration/events", "7").Want(`{"summary":{"received":1,"error":1}}`)
	s.Send().Want(`{"results":[],"summary":{"received":0}}`)
	s.Read("B").Fails("not_found", "")
}

func TestInvalidJSONIsRefusedWhole(t *testing.T) {
	t.Parallel()
	s := Start(t).NewShop("")
	good := Event("product.upserted", Product("A"))
	for body, text := range map[string]string{
		"": "empty", "[" + good + ",\n{]": "line 2", "[" + good: "ends too soon", good + good: "more follows",
		Event("product.upserted", Product("A", `"metadata":`+strings.Repeat(`{"a":`, 63)+"1"+strings.Repeat("}", 63))): "64 levels",
	} {
		s.Connector.Post("/api/integration/events", body).Fails("invalid_argument", text)
	}
	s.Read("A").Fails("not_found", "")
	s.Connector.Post("/api/integration/events", Event("product.upserted", Product("A", `"metadata":`+strings.Repeat(`{"a":`, 62)+"1"+strings.Repeat("}", 62)))).
		Want(`{"summary":{"applied":1}}`)
}

func TestLooseFormsFromPHPAreRead(t *testing.T) {
	t.Parallel()
	s := Start(t).NewShop("")
	s.Result(`{"event_id":17,"event_type":"product.upserted","occurred_at":"","shop":null,"data":{
		"sku":1042,"external_id":9007199254740993,"barcode":null,"title_en":"Tea","title_ar":"\u0634\u0627\u064a","price_fils":"5000",
		"discount_price_fils":"","discount_price_jod":"","stock_qty":"12.0000","track_stock":0,"is_active":"1","metadata":[],"brand":[],
		"category_paths":{},"img_urls":null}}`, `{"event_id":"17","status":"applied","warnings":"-"}`)
	s.Read("1042").Want(`{"external_id":"9007199254740993","barcode":null,"title_ar":"شاي","price_fils":5000,"discount_price_fils":null,
		"stock_qty":12,"track_stock":false,"is_active":true,"metadata":{},"brand":null}`)
	s.Apply("price.changed", `{"sku":1042,"price_fils":"","discount_price_jod":4.5}`)
	s.Read("1042").Want(`{"price_fils":5000,"discount_price_fils":4500}`)
	s.Result(Event("stock.changed", `{"sku":1042,"stock_qty":1,"colour":"red"}`), `{"status":"applied","warnings":["~\"colour\" is not a field"]}`)

	// Each of these is 11:00 UTC, so each ties with the others and beats 10:59:59.
	for i, moment := range []string{"2026-06-20T14:00:00+03:00", "2026-06-20T14:00:00+0300", "2026-06-20T09:00-02", "2026-06-20 11:00:00", "20260620T110000Z", "2026-06-20T11:00:00.000000"} {
		s.Apply("stock.changed", fmt.Sprintf(`{"sku":1042,"stock_qty":%d}`, i), `"occurred_at":"`+moment+`"`)
		s.Result(Event("stock.changed", `{"sku":1042,"stock_qty":99}`, `"occurred_at":"2026-06-20T10:59:59Z"`), stale)
		s.Apply("stock.changed", `{"sku":1042,"stock_qty":50}`, at(-60))
	}
	// curl -d says that it sends a form, and Windows tools add a byte-order mark.
	s.Connector.WithHeader("Content-Type", "application/x-www-form-urlencoded").
		Post("/api/integration/events", "\ufeff"+Event("product.deleted", `{"sku":1042}`)).Want(`{"summary":{"applied":1}}`)
}

func TestRequestsRacingWithOneIdApplyItOnce(t *testing.T) {
	t.Parallel()
	s := Start(t).NewShop("")
	statuses := make([]string, 24)
	var racers sync.WaitGroup
	for i := range statuses {
		racers.Go(func() {
			statuses[i] = s.Send(Event("product.upserted", Product(fmt.Sprint("P", i)), `"event_id":"one"`)).Text("results.0.status")
		})
	}
	racers.Wait()
	slices.Sort(statuses)
	Equal(t, "the results", statuses, append([]string{"applied"}, slices.Repeat([]string{"duplicate"}, 23)...))
	s.Connector.Get("/api/products").Want(`{"products":[{}]}`)
}

func TestIdsAreRememberedForThirtyDays(t *testing.T) {
	t.Parallel()
	h := Start(t)
	s := h.NewShop("")
	old, recent := Event("product.upserted", Product("A"), `"event_id":"old"`), Event("product.upserted", Product("A"), `"event_id":"recent"`)
	s.Result(old, applied)
	h.Clock.Advance(time.Hour)
	s.Result(recent, applied)
	h.Stop()
	h.Clock.Advance(30*24*time.Hour - time.Minute)
	h.Resume()
	Eventually(t, func() string { return s.Send(old).Differs(`{"results":[` + applied + `]}`) })
	s.Result(recent, `{"status":"duplicate"}`)
}

func TestAnInternalErrorIsLoggedNotShownAndLeavesNothing(t *testing.T) {
	t.Parallel()
	h := Start(t)
	for _, protocol := range Protocols {
		s := NewShop(h.Operator(t, protocol), "")
		event := Event("product.upserted", Product("A"), `"event_id":"e1"`)
		mend := h.Break("INSERT ON events", "TRUE")
		reply := s.Send(event).Fails("internal", "safe to try again")
		Equal(t, "the cause is shown, is logged", []bool{strings.Contains(reply.Body, "injected"), strings.Contains(h.Log(), "injected")}, []bool{false, true})
		s.Read("A").Fails("not_found", "")
		mend()
		s.Result(event, applied)
	}
}

func TestRoutesAnswerMistakesInJSON(t *testing.T) {
	t.Parallel()
	s := Start(t).NewShop("")
	Equal(t, "Allow", s.Connector.Get("/api/integration/events").Fails("method_not_allowed", "takes POST").Header.Get("Allow"), http.MethodPost)
	s.Connector.Get("/api/nothing").Fails("not_found", "/api/nothing")
	s.Connector.Get("/nothing").Fails("not_found", "/nothing")
	s.Connector.Get("/api/integration/bulk/abc").Fails("invalid_argument", "'batch_id'")
	s.Connector.Get("/api/products?skuu=A").Fails("invalid_argument", `"skuu" is not a parameter`)
	s.Connector.Get("/api/products?page_size=1001").Fails("invalid_argument", "'page_size'")
	s.Connector.Get("/api/products?page_token=zzz").Fails("invalid_argument", "'page_token'")
	s.Connector.Get("/api/products?sku=%ff").Fails("invalid_argument", "'sku'")
	s.Connector.Get("/api/orders?status=lost").Fails("invalid_argument", "'status' must be one of")
	s.Storefront.Post("/api/orders", Order("A", 1, `"requestId":"r"`)).Fails("invalid_argument", "write 'request_id'")
	s.Owner.Post(s.Admin+"/integration", `{"rotateKey":true}`).Fails("invalid_argument", `"rotateKey" is not a field`)
	s.Connector.WithKey("").WithHeader("Authorization", "Bearer "+s.Connector.Key).Get("/api/products").OK()
	s.Connector.WithKey("").Get("/healthz").OK()
	s.Connector.WithKey("").Get("/readyz").OK()
}

func TestARelayedEnvelopeWithNoIDTakesItsEvents(t *testing.T) {
	t.Parallel()
	h := Start(t)
	client := jisr.New(jisr.Config{URL: h.URL, Key: stockedShop(h).Connector.Key})
	event := &jisrv1.Event{Data: &jisrv1.Event_EnvelopeJson{EnvelopeJson: `{"event_type":"stock.changed","data":{"sku":"A","stock_qty":1}}`}}
	res, err := client.SendEvents(t.Context(), event, event)
	Must(t, err)
	Equal(t, "applied and duplicate", []int32{res.GetSummary().GetApplied(), res.GetSummary().GetDuplicate()}, []int32{1, 1})
}
