package hubtest

import (
	"fmt"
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
	Applied = `{"status":"applied"}`
	Stale   = `{"status":"skipped","reason":"~stale"}`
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
