package keeta

import (
	"bytes"
	"cmp"
	"encoding/json"
	"fmt"
	"net/http"
	"slices"
	"time"

	"google.golang.org/protobuf/proto"

	jisrv1 "github.com/jisr-hub/jisr/gen/jisr/v1"
	"github.com/jisr-hub/jisr/server/internal/base/money"
	"github.com/jisr-hub/jisr/server/internal/core/order"
	"github.com/jisr-hub/jisr/server/internal/core/outbox"
	"github.com/jisr-hub/jisr/server/internal/core/topic"
	"github.com/jisr-hub/jisr/server/internal/edge/api"
	"github.com/jisr-hub/jisr/server/internal/edge/dialect"
)

// Dialect retries three times, a minute apart, and then goes on without the message.
var Dialect = outbox.Dialect{
	Topics:   EventIDs,
	TopicsOf: topicsOf,
	Render:   render,
	// The heartbeat is empty and unsigned.
	Sample: func(*outbox.Subscription, time.Time) outbox.Message {
		return outbox.Message{ID: "heartbeat", Type: "heartbeat"}
	},
	Sign: func(message outbox.Message, url string, secrets []string, now time.Time) (http.Header, []byte) {
		if len(message.Body) == 0 {
			return nil, nil
		}
		// The timestamp is that of the push, so it joins the stored object only now.
		stamped := fmt.Appendf(slices.Clone(bytes.TrimRight(message.Body, "}\n")), `,"timestamp":%d}`, now.Unix())
		return nil, Signed(url, stamped, secrets[0])
	},
	Judge:    Acknowledged,
	Schedule: outbox.Schedule{Timeout: 20 * time.Second, Retries: slices.Repeat([]time.Duration{time.Minute}, 3), InTheEnd: outbox.Drop},
}

// EventIDs are the events that Keeta's webhook contract lists.
var EventIDs = []string{"1001", "1002", "1003", "1004", "1005", "1006", "1007", "1101", "1102", "1201"}

// identity is the ids by which a receiver knows itself, kept as the subscription's settings.
type identity struct {
	AppID  number `json:"appId"`
	ShopID number `json:"shopId"`
}

func identityOf(to *outbox.Subscription) identity {
	var given identity
	_ = json.Unmarshal([]byte(to.Settings), &given) // One made on the hub's own routes has none.
	return identity{cmp.Or(given.AppID, number(to.GetConnectionId())), cmp.Or(given.ShopID, number(to.ShopID))}
}

func topicsOf(c *jisrv1.Change) (ids []string) {
	previous, current := c.GetPrevious().GetOrder(), c.GetCurrent().GetOrder()
	switch c.GetTopic() {
	case topic.OrderPlaced:
		return []string{"1001"}
	case topic.OrderStatusChanged:
		movedOn := func(entry *jisrv1.OrderStatusEntry) bool {
			return entry.GetStatus() != jisrv1.OrderStatus_ORDER_STATUS_PLACED
		}
		if !slices.ContainsFunc(previous.GetHistory(), movedOn) {
			ids = append(ids, "1002")
		}
		if current.GetStatus() == jisrv1.OrderStatus_ORDER_STATUS_DELIVERED {
			ids = append(ids, "1003")
		}
	case topic.OrderCancelled:
		return []string{"1004"}
	case topic.OrderRefunded:
		if refund := changedRefund(c); len(refund.GetItems()) == 0 && refund.GetAmountFils() >= current.GetTotalFils() {
			return []string{"1005"}
		}
		return []string{"1007"}
	case topic.ShipmentCreated, topic.ShipmentUpdated:
		return []string{"1006"}
	case topic.HoursChanged:
		return []string{"1101"}
	case topic.OpenChanged:
		return []string{"1102"}
	case topic.CatalogCreated, topic.CatalogUpdated:
		return []string{"1201"}
	}
	return ids
}

func changedRefund(c *jisrv1.Change) *jisrv1.Refund {
	refunds := c.GetCurrent().GetOrder().GetRefunds()
	at := slices.IndexFunc(refunds, func(refund *jisrv1.Refund) bool {
		return !slices.ContainsFunc(c.GetPrevious().GetOrder().GetRefunds(), func(old *jisrv1.Refund) bool { return proto.Equal(old, refund) })
	})
	return refunds[max(0, at)]
}

func render(to *outbox.Subscription, c *jisrv1.Change, eventID string) outbox.Message {
	who := identityOf(to)
	message := messageOf(c, eventID, who.ShopID)
	if eventID != "1001" {
		message["shopId"], message["opTime"] = who.ShopID, c.GetOccurredAt().AsTime().UnixMilli()
	}
	id := fmt.Sprintf("%d%010d%s", to.ShopID, c.GetSequence(), eventID)
	return outbox.Message{ID: id, Type: eventID, Body: api.Encode(dialect.Object{
		"eventId": json.Number(eventID), "appId": who.AppID, "messageId": id, "shopId": who.ShopID,
		"message": string(api.Encode(message)),
	})}
}

// logistics has Keeta's code for each ShipmentStatus.
var logistics = []number{0, 0, 20, 25, 30, 50, 99}

// refundCodes has Keeta's code for each RefundStatus.
var refundCodes = []number{0, 1001, 2001, 3001}

func messageOf(c *jisrv1.Change, eventID string, shopID number) dialect.Object {
	o := c.GetCurrent().GetOrder()
	orderID := order.Number(o.GetOrderRef())
	switch eventID {
	case "1001":
		return dialect.Object{"orderInfo": orderInfo(o, shopID)}
	case "1002":
		return dialect.Object{"orderViewId": orderID, "status": 30}
	case "1003":
		return dialect.Object{"orderViewId": orderID, "status": 40}
	case "1004":
		// The one who cancelled is the customer (10) if it came from a storefront, and else the shop (20).
		opType := 20
		if c.GetActor().GetRole() == jisrv1.Role_ROLE_STOREFRONT {
			opType = 10
		}
		return dialect.Object{"orderViewId": orderID, "status": 50, "opType": opType, "cancelReason": o.GetHistory()[len(o.GetHistory())-1].GetReason()}
	case "1005", "1007":
		return refundOf(o, changedRefund(c), eventID == "1007")
	case "1006":
		s := o.GetShipment()
		return dialect.Object{"orderViewId": orderID, "logisticsStatus": logistics[s.GetStatus()], "courierName": s.GetCourierName(), "courierPhone": s.GetCourierPhone()}
	case "1101":
		return hoursOf(c.GetCurrent().GetHours())
	case "1102":
		code := map[bool]int{true: 3, false: 4}
		return dialect.Object{"fromStatus": code[c.GetPrevious().GetHours().GetOpen()], "toStatus": code[c.GetCurrent().GetHours().GetOpen()]}
	}
	refused := []dialect.Object{}
	for _, row := range c.GetCurrent().GetCatalog().GetErrors() {
		refused = append(refused, dialect.Object{"openItemCode": row.GetSku(), "name": row.GetSku(), "message": row.GetError()})
	}
	return dialect.Object{"taskId": c.GetCurrent().GetCatalog().GetBatchId(), "errorList": refused}
}

func orderInfo(o *jisrv1.Order, shopID number) dialect.Object {
	minor := func(fils int64) int64 { return money.ToMinor(fils, o.GetCurrency()) }
	products := []dialect.Object{}
	for _, item := range o.GetItems() {
		products = append(products, dialect.Object{
			"skuId": dialect.Number(item.GetSku()), "skuOpenItemCode": item.GetSku(), "name": dialect.Title(item), "count": item.GetQty(),
			"price": minor(item.GetAgreedPriceFils()), "priceWithGroup": dialect.Object{"unitPrice": minor(item.GetAgreedPriceFils())},
		})
	}
	payType := "Online"
	if method := o.GetPaymentMethod(); method == jisrv1.PaymentMethod_PAYMENT_METHOD_COD || method == jisrv1.PaymentMethod_PAYMENT_METHOD_VISA_POS {
		payType = "Cash"
	}
	who, id := o.GetCustomer(), order.Number(o.GetOrderRef())
	rest := minor(o.GetTotalFils()) - minor(o.GetSubtotalFils()) - minor(o.GetDeliveryFeeFils())
	return dialect.Object{
		"baseOrder":     dialect.Object{"orderViewId": id, "ctime": o.GetCreatedAt().AsTime().UnixMilli(), "payType": payType},
		"merchantOrder": dialect.Object{"orderViewId": id, "shopId": shopID},
		"recipientInfo": dialect.Object{"name": who.GetName(), "phone": who.GetPhone(), "interCode": "", "addressName": cmp.Or(who.GetAddress(), who.GetArea())},
		"feeDtl": dialect.Object{"customerFee": dialect.Object{
			"i18n": dialect.Object{"currency": o.GetCurrency()}, "productPrice": minor(o.GetSubtotalFils()), "shippingFee": minor(o.GetDeliveryFeeFils()),
			"platformFee": max(0, rest), "discounts": max(0, -rest), "tip": 0, "payTotal": minor(o.GetTotalFils()),
		}},
		"products": products,
	}
}

func refundOf(o *jisrv1.Order, refund *jisrv1.Refund, partial bool) dialect.Object {
	message := dialect.Object{
		"orderViewId": order.Number(o.GetOrderRef()), "afterSaleOrderId": dialect.Number(refund.GetRefundId()), "status": refundCodes[refund.GetStatus()],
		"money": money.ToMinor(refund.GetAmountFils(), o.GetCurrency()), "currency": o.GetCurrency(), "applyReason": refund.GetReason(),
	}
	if partial {
		products := []dialect.Object{}
		for _, item := range refund.GetItems() {
			products = append(products, dialect.Object{"skuId": dialect.Number(item.GetSku()), "count": item.GetQty()})
		}
		message["refundProducts"] = products
	}
	return message
}
