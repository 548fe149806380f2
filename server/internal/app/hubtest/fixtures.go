package hubtest

import (
	"fmt"
	"slices"
	"strings"
	"time"
)

// The connector's two ways in.
const (
	EventsPath = "/api/integration/events"
	BulkPath   = "/api/integration/bulk"
)

// Patterns for an event's result.
const (
	Applied   = `{"status":"applied"}`
	Skipped   = `{"status":"skipped"}`
	Duplicate = `{"status":"duplicate"}`
	Stale     = `{"status":"skipped","reason":"~stale"}`
)

// Refused is the pattern for the result of an event whose error holds the text.
func Refused(text string) string { return `{"status":"error","error":"~` + text + `"}` }

// Members for a Product.
const (
	// Stocked makes a product that can be ordered.
	Stocked = `"price_fils":1000,"stock_qty":10`
	// EveryField gives each optional field a value that is not its default.
	EveryField = `
		"external_id":"ERP-1","barcode":"0012345678905",
		"desc_en":"Loose leaf","desc_ar":"ورق",
		"price_fils":5000,"discount_price_fils":4500,
		"stock_qty":12,"track_stock":false,"is_active":false,
		"brand":{"en":"Leaf","ar":"ورقة"},
		"category_paths":[{"en":["Drinks","Tea"],"ar":["مشروبات","شاي"]}],
		"img_urls":["https://cdn.example/a.jpg"],
		"metadata":{"origin":"Ajloun"}`
)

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

// List joins JSON values into a list.
func List(values ...string) string { return "[" + strings.Join(values, ",") + "]" }

// extend returns an object of the usual members and then more. The hub reads the last of a repeated key.
func extend(more []string, usual ...string) string { return Object(slices.Concat(usual, more)...) }

// Product returns a valid product with more members, which win over its own.
func Product(sku string, more ...string) string {
	return extend(more, fmt.Sprintf(`"sku":%q`, sku), `"title_en":"Tea","title_ar":"شاي"`)
}

// Order returns an order of one item, with more members.
func Order(sku string, qty int, more ...string) string {
	return extend(more,
		`"customer":{"name":"Shopper","phone":"+962700000001"}`,
		fmt.Sprintf(`"items":[{"sku":%q,"qty":%d}]`, sku, qty),
	)
}

// Event returns an envelope. more are further members of it.
func Event(eventType, data string, more ...string) string {
	return extend(more, `"event_type":"`+eventType+`"`, `"data":`+data)
}

// UpsertEvent returns the Event that stores a Product.
func UpsertEvent(sku string, more ...string) string {
	return Event("product.upserted", Product(sku, more...))
}

// OccurredAt is the member that dates an Event, some minutes from the Epoch.
func OccurredAt(minutes int) string {
	moment := Epoch.Add(time.Duration(minutes) * time.Minute)
	return `"occurred_at":"` + moment.Format(time.RFC3339) + `"`
}

// StatusEvent returns an Event that moves an order to a status.
func StatusEvent(ref, status string, more ...string) string {
	data := fmt.Sprintf(`{"order_ref":%q,"status":%q}`, ref, status)
	return Event("order.status_changed", data, more...)
}

// LinkEvent is a StatusEvent that also gives the connector's id for the order.
func LinkEvent(ref, externalID, status string, more ...string) string {
	data := fmt.Sprintf(`{"order_ref":%q,"external_order_id":%q,"status":%q}`, ref, externalID, status)
	return Event("order.status_changed", data, more...)
}

// ProductsCSV returns a file of products P0, P1 and so on, all with one stock.
func ProductsCSV(count, stock int) string {
	var file strings.Builder
	file.WriteString("sku,title_en,title_ar,price_fils,stock_qty\n")
	for i := range count {
		fmt.Fprintf(&file, "P%d,Tea,شاي,1000,%d\n", i, stock)
	}
	return file.String()
}
