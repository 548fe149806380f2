// Package shopkit speaks Shopkit's webhooks, and serves the routes that manage them.
package shopkit

import (
	"cmp"
	"crypto/sha1"
	"encoding/json"
	"fmt"
	"net/http"
	"slices"
	"strings"
	"time"

	"google.golang.org/protobuf/types/known/timestamppb"

	jisrv1 "github.com/jisr-hub/jisr/gen/jisr/v1"
	"github.com/jisr-hub/jisr/server/internal/base/enum"
	"github.com/jisr-hub/jisr/server/internal/base/money"
	"github.com/jisr-hub/jisr/server/internal/base/sign"
	"github.com/jisr-hub/jisr/server/internal/core/order"
	"github.com/jisr-hub/jisr/server/internal/core/outbox"
	"github.com/jisr-hub/jisr/server/internal/core/topic"
	"github.com/jisr-hub/jisr/server/internal/edge/api"
	"github.com/jisr-hub/jisr/server/internal/edge/dialect"
)

// Dialect retries five times, an hour apart, and then suspends the webhook.
var Dialect = outbox.Dialect{
	Topics: []string{
		"order_canceled", "order_change_status", "order_created", "order_deleted", "order_delivered",
		"order_invoice", "order_paid", "order_sent", "order_shipping", "order_updated",
	},
	TopicsOf: topicsOf,
	Render:   render,
	Sample: func(to *outbox.Subscription, now time.Time) outbox.Message {
		return render(to, dialect.SampleOrder(to, now), eventOf(to))
	},
	Sign: func(message outbox.Message, _ string, secrets []string, _ time.Time) (http.Header, []byte) {
		return http.Header{
			"User-Agent": {"Shopkit-Webhook"}, "X-Shopkit-Event": {message.Type}, "X-Event-Id": {message.ID},
			"X-Webhook-Signature": {sign.Hex(secrets[0], message.Body)},
		}, message.Body
	},
	Judge:    outbox.Accept2xx,
	Schedule: outbox.Schedule{Timeout: 20 * time.Second, Retries: slices.Repeat([]time.Duration{time.Hour}, 5), InTheEnd: outbox.Suspend},
}

// eventOf returns a webhook's event. One made on the hub's own routes may have a pattern.
func eventOf(to *outbox.Subscription) string {
	if name := to.GetTopics()[0]; !strings.Contains(name, "*") {
		return name
	}
	return "order_updated"
}

type status struct {
	code               int
	alias, description string
	// event is sent when an order reaches it.
	event string
}

var statuses = map[jisrv1.OrderStatus]status{
	jisrv1.OrderStatus_ORDER_STATUS_PLACED:     {1, "pending", "Pending", ""},
	jisrv1.OrderStatus_ORDER_STATUS_PREPARING:  {2, "processing", "Processing", ""},
	jisrv1.OrderStatus_ORDER_STATUS_DISPATCHED: {3, "sent", "Sent", "order_sent"},
	jisrv1.OrderStatus_ORDER_STATUS_CANCELLED:  {4, "canceled", "Canceled", "order_canceled"},
	jisrv1.OrderStatus_ORDER_STATUS_DELIVERED:  {8, "delivered", "Delivered", "order_delivered"},
}

func topicsOf(c *jisrv1.Change) []string {
	switch c.GetTopic() {
	case topic.OrderPlaced:
		if c.GetCurrent().GetOrder().GetPaidAt() != nil {
			return []string{"order_created", "order_paid"}
		}
		return []string{"order_created"}
	case topic.OrderDeleted:
		return []string{"order_deleted"}
	case topic.OrderStatusChanged, topic.OrderCancelled:
		if reached := statuses[c.GetCurrent().GetOrder().GetStatus()].event; reached != "" {
			return []string{reached, "order_change_status", "order_updated"}
		}
		return []string{"order_change_status", "order_updated"}
	case topic.OrderPaid:
		return []string{"order_paid", "order_updated"}
	case topic.OrderInvoiceRequested:
		return []string{"order_invoice", "order_updated"}
	case topic.OrderShippingRequested:
		return []string{"order_shipping", "order_updated"}
	}
	if c.GetCurrent().GetOrder() != nil {
		return []string{"order_updated"}
	}
	return nil
}

func render(_ *outbox.Subscription, c *jisrv1.Change, event string) outbox.Message {
	body := dialect.Object{"order": orderOf(c.GetShop(), cmp.Or(c.GetCurrent(), c.GetPrevious()).GetOrder())}
	return outbox.Message{ID: c.GetId() + "_" + event, Type: event, Body: api.Encode(body)}
}

func amount(fils int64) json.Number { return json.Number(money.Format(fils, 0)) }

// orderOf has every key of Shopkit's order. Those with no counterpart are 0, "" or null.
func orderOf(shopKey string, o *jisrv1.Order) dialect.Object {
	var sentAt *timestamppb.Timestamp
	for _, entry := range o.GetHistory() {
		if entry.GetStatus() == jisrv1.OrderStatus_ORDER_STATUS_DISPATCHED {
			sentAt = entry.GetOccurredAt()
		}
	}
	who, now, method := o.GetCustomer(), statuses[o.GetStatus()], enum.Name(o.GetPaymentMethod())
	address := dialect.Object{
		"name": who.GetName(), "phone": who.GetPhone(), "address": who.GetAddress(), "address_extra": "",
		"country": "", "country_code": "", "zip_code": "", "city": who.GetArea(),
	}
	products := []dialect.Object{}
	for _, item := range o.GetItems() {
		products = append(products, dialect.Object{
			"id": dialect.Number(cmp.Or(item.GetExternalId(), item.GetSku())), "title": dialect.Title(item), "option": nil, "reference": item.GetSku(),
			"price": amount(item.GetAgreedPriceFils()), "quantity": item.GetQty(), "subtotal": amount(item.GetAgreedPriceFils() * int64(item.GetQty())),
			"tax": 0, "discount": 0, "discount_percent": 0, "weight": 0, "url": "", "description_short": "",
			"image": dialect.Object{"thumb": "", "square": "", "full": ""},
		})
	}
	return dialect.Object{
		"id": order.Number(o.GetOrderRef()), "hash": fmt.Sprintf("%x", sha1.Sum([]byte(shopKey+o.GetOrderRef()))),
		"total": amount(o.GetTotalFils()), "subtotal": amount(o.GetSubtotalFils()), "product_tax": 0, "total_tax": 0,
		"discount":   amount(max(0, o.GetSubtotalFils()+o.GetDeliveryFeeFils()-o.GetTotalFils())),
		"shipping":   dialect.Object{"value": amount(o.GetDeliveryFeeFils()), "tax": 0, "tax_percent": nil, "discount": 0, "discount_percent": 0},
		"created_at": dialect.Time(o.GetCreatedAt()), "update_at": dialect.Time(o.GetUpdatedAt()), "sent_at": dialect.Time(sentAt), "paid_at": dialect.Time(o.GetPaidAt()),
		"currency": o.GetCurrency(), "payment": dialect.Object{"type": method, "data": nil, "description": method},
		"status": now.code, "status_alias": now.alias, "status_description": now.description, "paid": o.GetPaidAt() != nil, "is_new": len(o.GetHistory()) <= 1,
		"invoice_url": nil, "weight": 0, "observations": dialect.OrNull(o.GetNote()), "note": nil, "client_note": nil, "custom_field": nil,
		"tracking_code": dialect.OrNull(o.GetShipment().GetTrackingCode()), "tracking_url": o.GetShipment().GetTrackingUrl(), "shipping_url": nil,
		"coupon": nil, "shipment_method": dialect.OrNull(o.GetShipment().GetCarrier()), "permalink": "", "products": products,
		"client": dialect.Object{
			"name": who.GetName(), "email": who.GetEmail(), "fiscal_id": "", "company": "", "is_registered": false, "delivery": address, "billing": address,
		},
	}
}
