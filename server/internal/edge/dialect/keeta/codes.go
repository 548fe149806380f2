package keeta

import (
	jisrv1 "github.com/jisr-hub/jisr/gen/jisr/v1"
)

// Keeta's events. Each id is also a topic.
const (
	eventOrderPlaced    = "1001"
	eventOrderAccepted  = "1002"
	eventOrderCompleted = "1003"
	eventOrderCancelled = "1004"
	eventRefund         = "1005"
	eventShipment       = "1006"
	eventPartialRefund  = "1007"
	eventHoursChanged   = "1101"
	eventOpenChanged    = "1102"
	eventImagesBound    = "1201"
)

// EventIDs are the events that Keeta's webhook contract lists.
var EventIDs = []string{
	eventOrderPlaced, eventOrderAccepted, eventOrderCompleted, eventOrderCancelled,
	eventRefund, eventShipment, eventPartialRefund,
	eventHoursChanged, eventOpenChanged, eventImagesBound,
}

// An order's status.
const (
	orderAccepted  = 30
	orderCompleted = 40
	orderCancelled = 50
)

// Who cancelled an order.
const (
	cancelledByCustomer = 10
	cancelledByShop     = 20
)

// A shop's status.
const (
	shopOpen      = 3
	shopSuspended = 4
)

// shipmentCodes has Keeta's code for each ShipmentStatus. They rise with it.
var shipmentCodes = []number{
	jisrv1.ShipmentStatus_SHIPMENT_STATUS_PENDING:   0,
	jisrv1.ShipmentStatus_SHIPMENT_STATUS_ASSIGNED:  20,
	jisrv1.ShipmentStatus_SHIPMENT_STATUS_AT_SHOP:   25,
	jisrv1.ShipmentStatus_SHIPMENT_STATUS_COLLECTED: 30,
	jisrv1.ShipmentStatus_SHIPMENT_STATUS_DELIVERED: 50,
	jisrv1.ShipmentStatus_SHIPMENT_STATUS_CANCELLED: 99,
}

// shipmentStatusOf counts a code that is not listed as the step before it.
func shipmentStatusOf(code number) jisrv1.ShipmentStatus {
	status := jisrv1.ShipmentStatus_SHIPMENT_STATUS_PENDING
	for int(status+1) < len(shipmentCodes) && shipmentCodes[status+1] <= code {
		status++
	}
	return status
}

// refundCodes has Keeta's code for each RefundStatus.
var refundCodes = map[jisrv1.RefundStatus]number{
	jisrv1.RefundStatus_REFUND_STATUS_REQUESTED: 1001,
	jisrv1.RefundStatus_REFUND_STATUS_APPROVED:  2001,
	jisrv1.RefundStatus_REFUND_STATUS_REJECTED:  3001,
}

// refundStatusOf goes by a code's thousands, and takes one that it does not know for a request.
func refundStatusOf(code number) jisrv1.RefundStatus {
	for status, listed := range refundCodes {
		if listed/1000 == code/1000 {
			return status
		}
	}
	return jisrv1.RefundStatus_REFUND_STATUS_REQUESTED
}
