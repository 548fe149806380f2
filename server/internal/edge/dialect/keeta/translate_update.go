package keeta

import (
	"google.golang.org/protobuf/types/known/timestamppb"

	jisrv1 "github.com/jisr-hub/jisr/gen/jisr/v1"
	"github.com/jisr-hub/jisr/server/internal/base/fault"
	"github.com/jisr-hub/jisr/server/internal/base/valid"
	"github.com/jisr-hub/jisr/server/internal/core/change"
	"github.com/jisr-hub/jisr/server/internal/core/inbox"
	"github.com/jisr-hub/jisr/server/internal/core/order"
)

// decodeUpdate reads a message about an order that another message places.
func (p push) decodeUpdate(into any) error {
	if err := p.decode(into); err != nil {
		return err
	}
	return p.checkOrderID()
}

// acceptUpdate returns a message that waits for its order if need be.
func (p push) acceptUpdate(apply func(order.Sold) (change.Outcome, error)) inbox.Message {
	return p.accept(func(tx *change.Tx, _ string) (change.Outcome, error) {
		return order.EditSold(tx, p.orderID, apply)
	})
}

// translateStatus returns the translator of an event that moves an order to this status.
func translateStatus(status jisrv1.OrderStatus) func(push) inbox.Message {
	return func(p push) inbox.Message {
		var m struct {
			Reason text `json:"cancelReason"`
		}
		if err := p.decodeUpdate(&m); err != nil {
			return p.refuse(err)
		}
		return p.acceptUpdate(func(o order.Sold) (change.Outcome, error) {
			return o.Move(status, p.at, m.Reason.clip(maxLongText))
		})
	}
}

type refundMessage struct {
	ID       text    `json:"afterSaleOrderId"`
	Status   number  `json:"status"`
	Money    *number `json:"money"`
	Currency text    `json:"currency"`
	Reason   text    `json:"applyReason"`
	Products []struct {
		SkuID text   `json:"skuId"`
		Count number `json:"count"`
	} `json:"refundProducts"`
}

func translateRefund(p push) inbox.Message {
	var m refundMessage
	if err := p.decodeUpdate(&m); err != nil {
		return p.refuse(err)
	}
	id := m.ID.clip(maxShortText)
	if id == "" {
		return p.refuse(valid.Required("afterSaleOrderId"))
	}
	amount, err := p.refundAmountOf(&m)
	if err != nil {
		return p.refuse(err)
	}

	refund := &jisrv1.Refund{
		RefundId:      id,
		Status:        refundStatusOf(m.Status),
		ChannelStatus: int64(m.Status),
		AmountFils:    amount,
		Reason:        m.Reason.clip(maxLongText),
		UpdatedAt:     timestamppb.New(p.at),
	}
	for _, each := range m.Products {
		qty := min(max(each.Count, 0), maxCount)
		refund.Items = append(refund.Items, &jisrv1.RefundItem{Sku: each.SkuID.clip(maxSkuID), Qty: int32(qty)})
	}
	return p.acceptUpdate(func(o order.Sold) (change.Outcome, error) {
		return o.Refund(refund)
	})
}

// refundAmountOf returns fils. A refund that names no currency is in the shop's.
func (p push) refundAmountOf(m *refundMessage) (int64, error) {
	if m.Currency != "" {
		if err := p.checkCurrency("currency", m.Currency); err != nil {
			return 0, err
		}
	}
	if m.Money == nil {
		return 0, fault.Field("money", "is required.")
	}
	return p.toFils("money", *m.Money)
}

func translateShipment(p push) inbox.Message {
	var m struct {
		Status *number `json:"logisticsStatus"`
		Name   text    `json:"courierName"`
		Phone  text    `json:"courierPhone"`
	}
	if err := p.decodeUpdate(&m); err != nil {
		return p.refuse(err)
	}
	if m.Status == nil {
		return p.refuse(fault.Field("logisticsStatus", "is required."))
	}

	shipment := &jisrv1.Shipment{
		Carrier:      "Keeta",
		Status:       shipmentStatusOf(*m.Status),
		CourierName:  m.Name.clip(maxShortText),
		CourierPhone: m.Phone.clip(maxShortText),
		UpdatedAt:    timestamppb.New(p.at),
	}
	return p.acceptUpdate(func(o order.Sold) (change.Outcome, error) {
		return o.Ship(shipment)
	})
}
