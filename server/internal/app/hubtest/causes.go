package hubtest

import (
	"fmt"
	"slices"
)

// Cause is a call to the public API, and what each dialect should say of it.
type Cause struct {
	Name string
	Do   func()
	// Each has the names of a dialect's events, with spaces between them.
	Native, Shopkit, HubRise, Keeta string
}

// Causes has a real cause for every event of every dialect. They are one story, to be done in order in a new shop.
func Causes(s *Shop) []Cause {
	st := &story{Shop: s}
	return slices.Concat(
		st.catalogCauses(),
		st.orderCauses(),
		st.fulfilmentCauses(),
		st.cancellationCauses(),
		st.shopCauses(),
		st.quoteCauses(),
		[]Cause{{
			Name:    "the catalog is deleted",
			Do:      func() { s.Owner.Delete("/api/catalog").OK() },
			Native:  "catalog.deleted",
			HubRise: "catalog.delete",
		}},
	)
}

// story remembers the latest order and quote, which the causes after them act on.
type story struct {
	*Shop
	orderRef, quoteID string
}

func (s *story) catalogCauses() []Cause {
	return []Cause{
		{
			Name:    "the first file is imported",
			Do:      func() { s.importFile(ProductsCSV(300, 9) + "bad,Tea,,1,1\n") },
			Native:  "catalog.created",
			HubRise: "catalog.create inventory.update",
			Keeta:   "1201",
		},
		{
			Name: "a file changes nothing",
			Do:   func() { s.importFile(ProductsCSV(300, 9)) },
		},
		{
			Name:    "a file changes a product",
			Do:      func() { s.importFile("sku,title_en,title_ar\nP1,Jam,مربى\n") },
			Native:  "catalog.updated",
			HubRise: "catalog.update",
			Keeta:   "1201",
		},
		{
			Name:    "a product is made",
			Do:      func() { s.Upsert("N", Stocked) },
			Native:  "product.created stock.changed",
			HubRise: "catalog.update inventory.patch",
		},
		{
			Name: "an upsert changes nothing",
			Do:   func() { s.Upsert("N", Stocked) },
		},
		{
			Name:    "a price changes",
			Do:      func() { s.Apply("price.changed", `{"sku":"N","price_fils":1}`) },
			Native:  "product.updated",
			HubRise: "catalog.update",
		},
		{
			Name:    "a stock changes",
			Do:      func() { s.Apply("stock.changed", `{"sku":"N","stock_qty":0}`) },
			Native:  "stock.changed",
			HubRise: "inventory.patch",
		},
		{
			Name:    "a product is deleted",
			Do:      func() { s.Apply("product.deleted", `{"sku":"N"}`) },
			Native:  "product.deleted",
			HubRise: "catalog.update",
		},
	}
}

func (s *story) orderCauses() []Cause {
	return []Cause{
		{
			Name:    "a new customer orders",
			Do:      s.placeOrder,
			Native:  "stock.changed customer.created order.placed",
			Shopkit: "order_created",
			HubRise: "inventory.patch customer.create order.create",
			Keeta:   "1001",
		},
		{
			Name:    "the connector links the order",
			Do:      func() { s.Result(LinkEvent(s.orderRef, "SO-1", "placed"), Applied) },
			Native:  "order.updated",
			Shopkit: "order_updated",
			HubRise: "order.update",
		},
		{
			Name:    "the order is being prepared",
			Do:      func() { s.reportStatus("preparing") },
			Native:  "order.status_changed",
			Shopkit: "order_change_status order_updated",
			HubRise: "order.update",
			Keeta:   "1002",
		},
		{
			Name:    "the order is paid",
			Do:      func() { s.postToOrder("/pay", "") },
			Native:  "order.paid",
			Shopkit: "order_paid order_updated",
			HubRise: "order.update",
		},
		{
			Name: "the order is paid again",
			Do:   func() { s.postToOrder("/pay", "") },
		},
		{
			Name:    "an invoice is requested",
			Do:      func() { s.postToOrder("/request-invoice", "") },
			Native:  "order.invoice_requested",
			Shopkit: "order_invoice order_updated",
		},
		{
			Name:    "shipping is requested",
			Do:      func() { s.postToOrder("/request-shipping", "") },
			Native:  "order.shipping_requested",
			Shopkit: "order_shipping order_updated",
		},
	}
}

func (s *story) fulfilmentCauses() []Cause {
	return []Cause{
		{
			Name:    "a shipment is made",
			Do:      func() { s.patchShipment(`{"carrier":"Bike","tracking_code":"T1"}`) },
			Native:  "shipment.created",
			Shopkit: "order_updated",
			HubRise: "delivery.create",
			Keeta:   "1006",
		},
		{
			Name:    "the shipment is collected",
			Do:      func() { s.patchShipment(`{"status":"collected","courier_name":"Courier"}`) },
			Native:  "shipment.updated",
			Shopkit: "order_updated",
			HubRise: "delivery.update",
			Keeta:   "1006",
		},
		{
			Name:    "the order is dispatched",
			Do:      func() { s.reportStatus("dispatched") },
			Native:  "order.status_changed",
			Shopkit: "order_sent order_change_status order_updated",
			HubRise: "order.update",
		},
		{
			Name:    "the order is delivered",
			Do:      func() { s.reportStatus("delivered") },
			Native:  "order.status_changed",
			Shopkit: "order_delivered order_change_status order_updated",
			HubRise: "order.update",
			Keeta:   "1003",
		},
		{
			Name: "part of the order is refunded",
			Do: func() {
				s.postToOrder("/refunds", `{"refund_id":"7","amount_fils":1000,"items":[{"sku":"P0","qty":1}]}`)
			},
			Native:  "order.refunded",
			Shopkit: "order_updated",
			HubRise: "order.update",
			Keeta:   "1007",
		},
		{
			Name:    "the order is deleted",
			Do:      func() { s.Owner.Delete(s.orderPath()).OK() },
			Native:  "order.deleted",
			Shopkit: "order_deleted",
		},
	}
}

func (s *story) cancellationCauses() []Cause {
	return []Cause{
		{
			Name:    "the customer orders again",
			Do:      s.placeOrder,
			Native:  "stock.changed customer.updated order.placed",
			Shopkit: "order_created",
			HubRise: "inventory.patch customer.update order.create",
			Keeta:   "1001",
		},
		{
			Name:    "the order is cancelled",
			Do:      func() { s.postToOrder("/cancel", `{"reason":"Closed"}`) },
			Native:  "order.cancelled customer.updated stock.changed",
			Shopkit: "order_canceled order_change_status order_updated",
			HubRise: "order.update customer.update inventory.patch",
			Keeta:   "1004",
		},
		{
			Name:    "all of the order is refunded",
			Do:      func() { s.postToOrder("/refunds", `{"refund_id":"8"}`) },
			Native:  "order.refunded",
			Shopkit: "order_updated",
			HubRise: "order.update",
			Keeta:   "1005",
		},
	}
}

func (s *story) shopCauses() []Cause {
	const hours = `{"timezone":"Asia/Amman","weekly":[{"day":"friday","from":"14:30","to":"24:00"}]}`
	return []Cause{
		{
			Name:    "the customer is renamed",
			Do:      func() { s.Owner.Patch(s.customerPath(), `{"name":"New Name"}`).OK() },
			Native:  "customer.updated",
			HubRise: "customer.update",
		},
		{
			Name:    "the hours change",
			Do:      func() { s.Owner.Patch("/api/hours", hours).OK() },
			Native:  "shop.hours_changed",
			HubRise: "location.update",
			Keeta:   "1101",
		},
		{
			Name:    "the shop closes",
			Do:      func() { s.Owner.Patch("/api/hours", `{"open":false}`).OK() },
			Native:  "shop.open_changed",
			HubRise: "location.update",
			Keeta:   "1102",
		},
		{
			Name:    "the customer is erased",
			Do:      func() { s.Owner.Post(s.customerPath()+"/erase", "").OK() },
			Native:  "customer.erased",
			HubRise: "customer.update",
		},
	}
}

func (s *story) quoteCauses() []Cause {
	return []Cause{
		{
			Name:    "a new seller accepts a quote",
			Do:      func() { s.sendQuote(BotEvent(1, Offer())) },
			Native:  "customer.created quote.accepted",
			HubRise: "customer.create",
		},
		{
			Name:   "the quote is repriced",
			Do:     func() { s.postToQuote("/reprice", `{"items":[{"index":0,"proposed_price_fils":1}]}`) },
			Native: "quote.repriced",
		},
		{
			Name:   "the quote is approved",
			Do:     func() { s.postToQuote("/approve", "") },
			Native: "quote.approved",
		},
		{
			Name:   "the seller declines a quote",
			Do:     func() { s.sendQuote(BotEvent(2, Offer(), `"event_type":"quote_declined"`)) },
			Native: "quote.declined",
		},
		{
			Name:   "the seller accepts another quote",
			Do:     func() { s.sendQuote(BotEvent(3, Offer())) },
			Native: "quote.accepted",
		},
		{
			Name:   "the quote is rejected",
			Do:     func() { s.postToQuote("/reject", "") },
			Native: "quote.rejected",
		},
	}
}

func (s *story) importFile(file string) { s.Import("", file).Want(`{"status":"done"}`) }

func (s *story) placeOrder() { s.orderRef = s.Place("P0", 2, `"delivery_fee_fils":505`) }

func (s *story) reportStatus(status string) { s.Result(StatusEvent(s.orderRef, status), Applied) }

func (s *story) orderPath() string { return "/api/orders/" + s.orderRef }

func (s *story) postToOrder(action, body string) { s.Owner.Post(s.orderPath()+action, body).OK() }

func (s *story) patchShipment(body string) { s.Owner.Patch(s.orderPath()+"/shipment", body).OK() }

func (s *story) customerPath() string {
	return "/api/customers/" + s.Owner.Get("/api/customers").Text("customers.0.id")
}

func (s *story) sendQuote(event string) {
	s.UseKeysers()
	// A declined quote has no id.
	s.quoteID = fmt.Sprint(s.FromBot(event).OK().At("purchaseId"))
}

func (s *story) postToQuote(action, body string) {
	s.Owner.Post("/api/quotes/"+s.quoteID+action, body).OK()
}
