package keeta

import (
	"cmp"

	jisrv1 "github.com/jisr-hub/jisr/gen/jisr/v1"
	"github.com/jisr-hub/jisr/server/internal/base/money"
	"github.com/jisr-hub/jisr/server/internal/core/order"
	"github.com/jisr-hub/jisr/server/internal/edge/dialect"
)

// messageOf returns a change as the "message" of one of the events that it causes.
func messageOf(c *jisrv1.Change, eventID string, shopID number) dialect.Object {
	o := c.GetCurrent().GetOrder()
	switch eventID {
	case eventOrderPlaced:
		return dialect.Object{"orderInfo": orderInfoOf(o, shopID)}
	case eventOrderAccepted:
		return dialect.Object{"orderViewId": viewIDOf(o), "status": orderAccepted}
	case eventOrderCompleted:
		return dialect.Object{"orderViewId": viewIDOf(o), "status": orderCompleted}
	case eventOrderCancelled:
		return cancellationOf(o, c.GetActor().GetRole())
	case eventRefund:
		return refundOf(o, changedRefund(c))
	case eventPartialRefund:
		return partialRefundOf(o, changedRefund(c))
	case eventShipment:
		return shipmentOf(o)
	case eventHoursChanged:
		return hoursOf(c.GetCurrent().GetHours())
	case eventOpenChanged:
		return dialect.Object{
			"fromStatus": shopStatusOf(c.GetPrevious().GetHours()),
			"toStatus":   shopStatusOf(c.GetCurrent().GetHours()),
		}
	default:
		return batchResultOf(c)
	}
}

func viewIDOf(o *jisrv1.Order) int64 {
	return order.Number(o.GetOrderRef())
}

func orderInfoOf(o *jisrv1.Order, shopID number) dialect.Object {
	customer := o.GetCustomer()
	return dialect.Object{
		"baseOrder": dialect.Object{
			"orderViewId": viewIDOf(o),
			"ctime":       o.GetCreatedAt().AsTime().UnixMilli(),
			"payType":     payTypeOf(o.GetPaymentMethod()),
		},
		"merchantOrder": dialect.Object{"orderViewId": viewIDOf(o), "shopId": shopID},
		"recipientInfo": dialect.Object{
			"name":        customer.GetName(),
			"phone":       customer.GetPhone(),
			"interCode":   "",
			"addressName": cmp.Or(customer.GetAddress(), customer.GetArea()),
		},
		"feeDtl":   dialect.Object{"customerFee": customerFeeOf(o)},
		"products": productsOf(o),
	}
}

func payTypeOf(method jisrv1.PaymentMethod) string {
	if method == jisrv1.PaymentMethod_PAYMENT_METHOD_COD || method == jisrv1.PaymentMethod_PAYMENT_METHOD_VISA_POS {
		return "Cash"
	}
	return "Online"
}

// customerFeeOf adds up: what the products and the shipping do not explain is a fee or a discount.
func customerFeeOf(o *jisrv1.Order) dialect.Object {
	currency := o.GetCurrency()
	total := money.ToMinor(o.GetTotalFils(), currency)
	products := money.ToMinor(o.GetSubtotalFils(), currency)
	shipping := money.ToMinor(o.GetDeliveryFeeFils(), currency)
	rest := total - products - shipping

	return dialect.Object{
		"i18n":         dialect.Object{"currency": currency},
		"productPrice": products,
		"shippingFee":  shipping,
		"platformFee":  max(0, rest),
		"discounts":    max(0, -rest),
		"tip":          0,
		"payTotal":     total,
	}
}

func productsOf(o *jisrv1.Order) []dialect.Object {
	products := []dialect.Object{}
	for _, item := range o.GetItems() {
		price := money.ToMinor(item.GetAgreedPriceFils(), o.GetCurrency())
		products = append(products, dialect.Object{
			"skuId":           dialect.Number(item.GetSku()),
			"skuOpenItemCode": item.GetSku(),
			"name":            dialect.Title(item),
			"count":           item.GetQty(),
			"price":           price,
			"priceWithGroup":  dialect.Object{"unitPrice": price},
		})
	}
	return products
}

// cancellationOf takes a storefront to act for the customer, and anyone else for the shop.
func cancellationOf(o *jisrv1.Order, by jisrv1.Role) dialect.Object {
	opType := cancelledByShop
	if by == jisrv1.Role_ROLE_STOREFRONT || by == jisrv1.Role_ROLE_AGENT {
		opType = cancelledByCustomer
	}
	history := o.GetHistory()
	return dialect.Object{
		"orderViewId":  viewIDOf(o),
		"status":       orderCancelled,
		"opType":       opType,
		"cancelReason": history[len(history)-1].GetReason(),
	}
}

func refundOf(o *jisrv1.Order, refund *jisrv1.Refund) dialect.Object {
	return dialect.Object{
		"orderViewId":      viewIDOf(o),
		"afterSaleOrderId": dialect.Number(refund.GetRefundId()),
		"status":           refundCodes[refund.GetStatus()],
		"money":            money.ToMinor(refund.GetAmountFils(), o.GetCurrency()),
		"currency":         o.GetCurrency(),
		"applyReason":      refund.GetReason(),
	}
}

func partialRefundOf(o *jisrv1.Order, refund *jisrv1.Refund) dialect.Object {
	products := []dialect.Object{}
	for _, item := range refund.GetItems() {
		products = append(products, dialect.Object{"skuId": dialect.Number(item.GetSku()), "count": item.GetQty()})
	}
	message := refundOf(o, refund)
	message["refundProducts"] = products
	return message
}

func shipmentOf(o *jisrv1.Order) dialect.Object {
	shipment := o.GetShipment()
	return dialect.Object{
		"orderViewId":     viewIDOf(o),
		"logisticsStatus": shipmentCodes[shipment.GetStatus()],
		"courierName":     shipment.GetCourierName(),
		"courierPhone":    shipment.GetCourierPhone(),
	}
}

func hoursOf(h *jisrv1.Hours) dialect.Object {
	week := map[string][]businessHour{}
	for _, day := range weekdays {
		week[day] = []businessHour{}
	}
	for _, period := range h.GetWeekly() {
		day := weekdays[period.GetDay()-1]
		week[day] = append(week[day], businessHourOf(period.GetFrom(), period.GetTo()))
	}

	special := []dialect.Object{}
	for _, days := range h.GetSpecial() {
		periods := []businessHour{}
		for _, period := range days.GetPeriods() {
			periods = append(periods, businessHourOf(period.GetFrom(), period.GetTo()))
		}
		special = append(special, dialect.Object{
			"startDate":    days.GetFirstDate(),
			"endDate":      days.GetLastDate(),
			"businessHour": periods,
		})
	}
	return dialect.Object{"businessHourOfTheWeek": week, "specialBusinessHour": special}
}

func shopStatusOf(h *jisrv1.Hours) int {
	if h.GetOpen() {
		return shopOpen
	}
	return shopSuspended
}

// batchResultOf lists a batch's refused rows, where Keeta lists the images that it could not bind.
func batchResultOf(c *jisrv1.Change) dialect.Object {
	result := c.GetCurrent().GetCatalog()
	refused := []dialect.Object{}
	for _, row := range result.GetErrors() {
		refused = append(refused, dialect.Object{
			"openItemCode": row.GetSku(),
			"name":         row.GetSku(),
			"message":      row.GetError(),
		})
	}
	return dialect.Object{"taskId": result.GetBatchId(), "errorList": refused}
}
