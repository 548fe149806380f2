package inbox_test

import (
	"fmt"
	"strings"
	"testing"

	. "github.com/jisr-hub/jisr/server/internal/app/hubtest"
)

func TestAnEventThatCannotBeReadFailsAlone(t *testing.T) {
	t.Parallel()
	s := Start(t).NewShop("")
	good := UpsertEvent("A")
	failsAlone := func(envelope, text string) {
		t.Helper()
		s.Send(good, envelope, good).Want(`{"results":` + List(Applied, Refused(text), Applied) + `}`)
	}

	for _, notAnObject := range []string{`7`, `null`, `"x"`, `[]`} {
		failsAlone(notAnObject, "JSON object")
	}
	failsAlone(`{}`, "'event_type' is required")
	failsAlone(`{"event_type":"product.exploded","data":{}}`, "'event_type' must be one of product.upserted")
	failsAlone(`{"data":`+strings.Repeat("[", 70)+strings.Repeat("]", 70)+`}`, "64 levels")
	failsAlone(`{"event_type":"product.upserted"}`, "'data' is required")
	failsAlone(`{"event_type":"product.upserted","data":[1]}`, "'data' must be an object")

	for _, qty := range []string{`"many"`, `1.5`, `true`, `1e30`} {
		failsAlone(Event("stock.changed", `{"sku":"A","stock_qty":`+qty+`}`), "'stock_qty' must be a whole number")
	}
	failsAlone(Event("stock.changed", `{"sku":{},"stock_qty":1}`), "'sku' must be a string")
	failsAlone(Event("stock.changed", `{"sku":6.29e+12,"stock_qty":1}`), "'sku' must be a string")
	failsAlone(UpsertEvent("B", `"img_urls":"a.jpg"`), "'img_urls' must be a list")
	failsAlone(UpsertEvent("B", `"is_active":2`), "'is_active' must be true or false")
	failsAlone(UpsertEvent("B", `"metadata":[1]`), "'metadata' must be an object")
	failsAlone(UpsertEvent("B", `"brand":{"en":[1]}`), "'brand.en' must be a string")
	failsAlone(UpsertEvent("B", "\"desc_ar\":\"\xc7\""), "'desc_ar' is not valid UTF-8")
	failsAlone(Event("product.upserted", Product("B"), `"occurred_at":"today"`), "'occurred_at' must be an ISO 8601")
	failsAlone(StatusEvent("x", "sent"), "'status' must be one of placed, preparing, dispatched, delivered, cancelled")

	// The result has the id even if that comes after the mistake.
	idLast := `{"data":{"stock_qty":"x"},"event_type":"stock.changed","event_id":"last"}`
	s.Result(idLast, `{"event_id":"last","status":"error"}`)

	s.Connector.Post(EventsPath, "7").Want(`{"summary":{"received":1,"error":1}}`)
	s.Send().Want(`{"results":[],"summary":{"received":0}}`)
	s.Read("B").Fails("not_found", "")
}

func TestInvalidJSONIsRefusedWhole(t *testing.T) {
	t.Parallel()
	s := Start(t).NewShop("")
	good := UpsertEvent("A")
	// The envelope and its data are two levels more.
	withNestedMetadata := func(levels int) string {
		return UpsertEvent("A", `"metadata":`+strings.Repeat(`{"a":`, levels)+"1"+strings.Repeat("}", levels))
	}

	s.Connector.Post(EventsPath, "").Fails("invalid_argument", "empty")
	s.Connector.Post(EventsPath, "["+good+",\n{]").Fails("invalid_argument", "line 2")
	s.Connector.Post(EventsPath, "["+good).Fails("invalid_argument", "ends too soon")
	s.Connector.Post(EventsPath, good+good).Fails("invalid_argument", "more follows")
	s.Connector.Post(EventsPath, withNestedMetadata(63)).Fails("invalid_argument", "64 levels")
	s.Read("A").Fails("not_found", "")

	s.Connector.Post(EventsPath, withNestedMetadata(62)).Want(`{"summary":{"applied":1}}`)
}

func TestLooseFormsFromPHPAreRead(t *testing.T) {
	t.Parallel()
	s := Start(t).NewShop("")
	const loose = `{"event_id":17,"event_type":"product.upserted","occurred_at":"","shop":null,"data":{
		"sku":1042,"external_id":9007199254740993,"barcode":null,
		"title_en":"Tea","title_ar":"\u0634\u0627\u064a",
		"price_fils":"5000","discount_price_fils":"","discount_price_jod":"",
		"stock_qty":"12.0000","track_stock":0,"is_active":"1",
		"metadata":[],"brand":[],"category_paths":{},"img_urls":null
	}}`
	s.Result(loose, `{"event_id":"17","status":"applied","warnings":"-"}`)
	s.Read("1042").Want(`{
		"external_id":"9007199254740993","barcode":null,"title_ar":"شاي",
		"price_fils":5000,"discount_price_fils":null,
		"stock_qty":12,"track_stock":false,"is_active":true,
		"metadata":{},"brand":null
	}`)

	s.Apply("price.changed", `{"sku":1042,"price_fils":"","discount_price_jod":4.5}`)
	s.Read("1042").Want(`{"price_fils":5000,"discount_price_fils":4500}`)

	unknownField := Event("stock.changed", `{"sku":1042,"stock_qty":1,"colour":"red"}`)
	s.Result(unknownField, `{"status":"applied","warnings":["~\"colour\" is not a field"]}`)

	// Each of these is 11:00 UTC, so each ties with the others and beats 10:59:59.
	for i, moment := range []string{
		"2026-06-20T14:00:00+03:00",
		"2026-06-20T14:00:00+0300",
		"2026-06-20T09:00-02",
		"2026-06-20 11:00:00",
		"20260620T110000Z",
		"2026-06-20T11:00:00.000000",
	} {
		s.Apply("stock.changed", fmt.Sprintf(`{"sku":1042,"stock_qty":%d}`, i), `"occurred_at":"`+moment+`"`)
		s.Result(Event("stock.changed", `{"sku":1042,"stock_qty":99}`, `"occurred_at":"2026-06-20T10:59:59Z"`), Stale)
		s.Apply("stock.changed", `{"sku":1042,"stock_qty":50}`, OccurredAt(-60))
	}

	// curl -d says that it sends a form, and Windows tools add a byte-order mark.
	curl := s.Connector.WithHeader("Content-Type", "application/x-www-form-urlencoded")
	curl.Post(EventsPath, "\ufeff"+Event("product.deleted", `{"sku":1042}`)).Want(`{"summary":{"applied":1}}`)
}

func FuzzEvents(f *testing.F) {
	send := func(s *Shop, body string) *Reply { return s.Connector.Post(EventsPath, body) }
	FuzzRoute(f, send,
		List(Event("product.upserted", Product("A", `"price_sar":"1.5"`), OccurredAt(0))),
		Event("price.changed", `{"sku":"A","price_fils":null}`),
	)
}
