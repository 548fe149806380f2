package shopkit

import (
	"cmp"
	"crypto/sha1"
	"encoding/json"
	"fmt"

	"google.golang.org/protobuf/types/known/timestamppb"

	jisrv1 "github.com/jisr-hub/jisr/gen/jisr/v1"
	"github.com/jisr-hub/jisr/server/internal/base/enum"
	"github.com/jisr-hub/jisr/server/internal/base/money"
	"github.com/jisr-hub/jisr/server/internal/core/order"
	"github.com/jisr-hub/jisr/server/internal/edge/dialect"
)

// orderStatus is Shopkit's name for one of the hub's statuses.
type orderStatus struct {
	code        int
	alias       string
	description string
	// event is sent when an order reaches it.
	event string
}

var statuses = map[jisrv1.OrderStatus]orderStatus{
	jisrv1.OrderStatus_ORDER_STATUS_PLACED: {
		code: 1, alias: "pending", description: "Pending",
	},
	jisrv1.OrderStatus_ORDER_STATUS_PREPARING: {
		code: 2, alias: "processing", description: "Processing",
	},
	jisrv1.OrderStatus_ORDER_STATUS_DISPATCHED: {
		code: 3, alias: "sent", description: "Sent", event: orderSent,
	},
	jisrv1.OrderStatus_ORDER_STATUS_CANCELLED: {
		code: 4, alias: "canceled", description: "Canceled", event: orderCanceled,
	},
	jisrv1.OrderStatus_ORDER_STATUS_DELIVERED: {
		code: 8, alias: "delivered", description: "Delivered", event: orderDelivered,
	},
}

// orderOf has every key of Shopkit's order. Those with no counterpart are 0, "" or null.
func orderOf(shopKey string, o *jisrv1.Order) dialect.Object {
	status := statuses[o.GetStatus()]
	method := enum.Name(o.GetPaymentMethod())
	shipment := o.GetShipment()
	discountFils := max(0, o.GetSubtotalFils()+o.GetDeliveryFeeFils()-o.GetTotalFils())

	return dialect.Object{
		"id":           order.Number(o.GetOrderRef()),
		"hash":         fmt.Sprintf("%x", sha1.Sum([]byte(shopKey+o.GetOrderRef()))),
		"client":       clientOf(o.GetCustomer()),
		"products":     productsOf(o.GetItems()),
		"observations": dialect.OrNull(o.GetNote()),

		"currency": o.GetCurrency(),
		"subtotal": amount(o.GetSubtotalFils()),
		"shipping": shippingOf(o.GetDeliveryFeeFils()),
		"discount": amount(discountFils),
		"total":    amount(o.GetTotalFils()),
		"payment":  dialect.Object{"type": method, "data": nil, "description": method},
		"paid":     o.GetPaidAt() != nil,

		"status":             status.code,
		"status_alias":       status.alias,
		"status_description": status.description,
		"is_new":             len(o.GetHistory()) <= 1,

		"created_at": dialect.Time(o.GetCreatedAt()),
		"update_at":  dialect.Time(o.GetUpdatedAt()),
		"sent_at":    dialect.Time(dispatchedAt(o)),
		"paid_at":    dialect.Time(o.GetPaidAt()),

		"shipment_method": dialect.OrNull(shipment.GetCarrier()),
		"tracking_code":   dialect.OrNull(shipment.GetTrackingCode()),
		"tracking_url":    shipment.GetTrackingUrl(),

		"product_tax":  0,
		"total_tax":    0,
		"weight":       0,
		"permalink":    "",
		"invoice_url":  nil,
		"shipping_url": nil,
		"note":         nil,
		"client_note":  nil,
		"custom_field": nil,
		"coupon":       nil,
	}
}

func clientOf(customer *jisrv1.OrderCustomer) dialect.Object {
	address := dialect.Object{
		"name":          customer.GetName(),
		"phone":         customer.GetPhone(),
		"address":       customer.GetAddress(),
		"city":          customer.GetArea(),
		"address_extra": "",
		"country":       "",
		"country_code":  "",
		"zip_code":      "",
	}
	return dialect.Object{
		"name":          customer.GetName(),
		"email":         customer.GetEmail(),
		"delivery":      address,
		"billing":       address,
		"fiscal_id":     "",
		"company":       "",
		"is_registered": false,
	}
}

func productsOf(items []*jisrv1.OrderItem) []dialect.Object {
	products := []dialect.Object{}
	for _, item := range items {
		products = append(products, dialect.Object{
			"id":        dialect.Number(cmp.Or(item.GetExternalId(), item.GetSku())),
			"title":     dialect.Title(item),
			"reference": item.GetSku(),
			"price":     amount(item.GetAgreedPriceFils()),
			"quantity":  item.GetQty(),
			"subtotal":  amount(dialect.LineTotal(item)),

			"option":            nil,
			"tax":               0,
			"discount":          0,
			"discount_percent":  0,
			"weight":            0,
			"url":               "",
			"description_short": "",
			"image":             dialect.Object{"thumb": "", "square": "", "full": ""},
		})
	}
	return products
}

func shippingOf(feeFils int64) dialect.Object {
	return dialect.Object{
		"value":            amount(feeFils),
		"tax":              0,
		"tax_percent":      nil,
		"discount":         0,
		"discount_percent": 0,
	}
}

// dispatchedAt returns when the order was last dispatched, or nil.
func dispatchedAt(o *jisrv1.Order) *timestamppb.Timestamp {
	var last *timestamppb.Timestamp
	for _, entry := range o.GetHistory() {
		if entry.GetStatus() == jisrv1.OrderStatus_ORDER_STATUS_DISPATCHED {
			last = entry.GetOccurredAt()
		}
	}
	return last
}

func amount(fils int64) json.Number {
	return json.Number(money.Format(fils, 0))
}
