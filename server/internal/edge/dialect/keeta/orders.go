package keeta

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"google.golang.org/protobuf/types/known/timestamppb"

	jisrv1 "github.com/jisr-hub/jisr/gen/jisr/v1"
	"github.com/jisr-hub/jisr/server/internal/base/fault"
	"github.com/jisr-hub/jisr/server/internal/base/money"
	"github.com/jisr-hub/jisr/server/internal/base/valid"
	"github.com/jisr-hub/jisr/server/internal/core/change"
	"github.com/jisr-hub/jisr/server/internal/core/order"
)

type orderMessage struct {
	BaseOrder struct {
		ID      text `json:"orderViewId"`
		PayType text `json:"payType"`
	} `json:"baseOrder"`
	MerchantOrder struct {
		ShopID number `json:"shopId"`
	} `json:"merchantOrder"`
	Recipient struct {
		Name      text `json:"name"`
		Phone     text `json:"phone"`
		InterCode text `json:"interCode"`
		Address   text `json:"addressName"`
	} `json:"recipientInfo"`
	FeeDtl struct {
		CustomerFee struct {
			I18n struct {
				Currency text `json:"currency"`
			} `json:"i18n"`
			ShippingFee number  `json:"shippingFee"`
			PlatformFee number  `json:"platformFee"`
			Tip         number  `json:"tip"`
			PayTotal    *number `json:"payTotal"`
		} `json:"customerFee"`
	} `json:"feeDtl"`
	Products []struct {
		SkuID          text   `json:"skuId"`
		Code           text   `json:"skuOpenItemCode"`
		Name           text   `json:"name"`
		Count          number `json:"count"`
		Price          number `json:"price"`
		PriceWithGroup struct {
			UnitPrice *number `json:"unitPrice"`
		} `json:"priceWithGroup"`
	} `json:"products"`
}

// amounts converts minor units to fils, and remembers the first that it could not.
type amounts struct {
	currency string
	err      error
}

func (p *push) amountsIn(field string, currency text) *amounts {
	a := &amounts{currency: p.from.Shop.GetCurrency()}
	if !strings.EqualFold(string(currency), a.currency) {
		a.err = fault.Field(field, "is %s, but the shop's currency is %s.", fault.Quote(string(currency)), a.currency)
	}
	return a
}

func (a *amounts) fils(field string, minor number) int64 {
	fils, ok := money.FromMinor(int64(minor), a.currency)
	if !ok && a.err == nil {
		a.err = fault.Field(field, "is negative or too large: %d.", minor)
	}
	return fils
}

func (p *push) orderPlaced() error {
	var wrapped struct {
		Info *orderMessage `json:"orderInfo"`
	}
	err := p.decode(&wrapped)
	m := cmp.Or(wrapped.Info, &orderMessage{})
	if wrapped.Info == nil && err == nil {
		err = p.decode(m)
	}
	fee := m.FeeDtl.CustomerFee
	p.Order = string(m.BaseOrder.ID)
	if err := cmp.Or(err, p.checkOrderID(), p.checkShop(m.MerchantOrder.ShopID)); err != nil {
		return err
	}
	if len(m.Products) == 0 || len(m.Products) > 1000 || fee.PayTotal == nil {
		return fault.Field("products", "(1 to 1,000) and 'feeDtl.customerFee.payTotal' are required.")
	}
	in := p.amountsIn("i18n.currency", fee.I18n.Currency)
	o := &jisrv1.Order{
		ChannelOrderId: p.Order, Customer: m.customer(), PaymentMethod: jisrv1.PaymentMethod_PAYMENT_METHOD_ONLINE,
		DeliveryFeeFils: in.fils("shippingFee", fee.ShippingFee), TotalFils: in.fils("payTotal", *fee.PayTotal),
		OtherFeesFils: in.fils("platformFee", fee.PlatformFee) + in.fils("tip", fee.Tip),
	}
	if strings.EqualFold(string(m.BaseOrder.PayType), "cash") {
		o.PaymentMethod = jisrv1.PaymentMethod_PAYMENT_METHOD_COD
	}
	for i, product := range m.Products {
		if product.Count < 1 || product.Count > 1_000_000 {
			return fault.Field(fmt.Sprintf("products[%d].count", i), "must be from 1 to 1,000,000.")
		}
		name := product.Name.clip(255)
		if product.Code != "" {
			p.SKUs = append(p.SKUs, valid.Identifier(product.Code.clip(255)))
		}
		o.Items = append(o.Items, &jisrv1.OrderItem{
			Sku: cmp.Or(valid.Identifier(product.Code.clip(255)), "keeta-"+cmp.Or(product.SkuID.clip(40), "unknown")), ChannelItemId: product.SkuID.clip(40),
			Qty: int32(product.Count), AgreedPriceFils: in.fils("price", *cmp.Or(product.PriceWithGroup.UnitPrice, &product.Price)), TitleEn: name, TitleAr: name,
		})
	}
	p.Apply = func(tx *change.Tx, _ string) (change.Outcome, error) { return order.TakeSold(tx, o) }
	return in.err
}

// customer passes ciphertext on as it is, for a connector that can have Keeta decrypt it.
func (m *orderMessage) customer() *jisrv1.OrderCustomer {
	phone, code := m.Recipient.Phone.clip(240), strings.TrimLeft(m.Recipient.InterCode.clip(8), "+0")
	if code != "" && phone != "" && !strings.HasPrefix(phone, "ENC_") && !strings.HasPrefix(phone, "+") {
		phone = "+" + code + strings.TrimLeft(phone, "0")
	}
	return &jisrv1.OrderCustomer{
		Name: m.Recipient.Name.clip(255), Phone: phone, Area: m.Recipient.Address.clip(255), Address: m.Recipient.Address.clip(2000),
		Channel: jisrv1.Channel_CHANNEL_KEETA,
	}
}

func (p *push) checkOrderID() error {
	if _, err := strconv.ParseUint(p.Order, 10, 64); err != nil {
		return fault.Field("orderViewId", "is required, in digits.")
	}
	return nil
}

// onOrder decodes the message, and makes it one that waits for its order if need be.
func (p *push) onOrder(message any, apply func(order.Sold) (change.Outcome, error)) error {
	p.Apply = func(tx *change.Tx, _ string) (change.Outcome, error) { return order.OnSold(tx, p.Order, apply) }
	return cmp.Or(p.decode(message), p.checkOrderID())
}

func moves(status jisrv1.OrderStatus) func(*push) error {
	return func(p *push) error {
		var m struct {
			Reason text `json:"cancelReason"`
		}
		return p.onOrder(&m, func(o order.Sold) (change.Outcome, error) { return o.Move(status, p.at, m.Reason.clip(2000)) })
	}
}

func (p *push) refunded() error {
	var m struct {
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
	refund := &jisrv1.Refund{Status: jisrv1.RefundStatus_REFUND_STATUS_REQUESTED, UpdatedAt: timestamppb.New(p.at)}
	if err := p.onOrder(&m, func(o order.Sold) (change.Outcome, error) { return o.Refund(refund) }); err != nil {
		return err
	}
	if refund.RefundId = m.ID.clip(255); refund.GetRefundId() == "" {
		return valid.Required("afterSaleOrderId")
	}
	in := p.amountsIn("currency", cmp.Or(m.Currency, text(p.from.Shop.GetCurrency())))
	refund.AmountFils, refund.Reason, refund.ChannelStatus = in.fils("money", *cmp.Or(m.Money, new(number))), m.Reason.clip(2000), int64(m.Status)
	if at := slices.IndexFunc(refundCodes, func(code number) bool { return code/1000 == m.Status/1000 }); at > 0 {
		refund.Status = jisrv1.RefundStatus(at)
	}
	for _, product := range m.Products {
		refund.Items = append(refund.Items, &jisrv1.RefundItem{Sku: product.SkuID.clip(40), Qty: int32(min(max(product.Count, 0), 1_000_000))})
	}
	if in.err == nil && m.Money == nil {
		return fault.Field("money", "is required.")
	}
	return in.err
}

func (p *push) shipped() error {
	var m struct {
		Status *number `json:"logisticsStatus"`
		Name   text    `json:"courierName"`
		Phone  text    `json:"courierPhone"`
	}
	report := &jisrv1.Shipment{Carrier: "Keeta", Status: jisrv1.ShipmentStatus_SHIPMENT_STATUS_PENDING, UpdatedAt: timestamppb.New(p.at)}
	if err := p.onOrder(&m, func(o order.Sold) (change.Outcome, error) { return o.Ship(report) }); err != nil {
		return err
	}
	if m.Status == nil {
		return fault.Field("logisticsStatus", "is required.")
	}
	// A code that is not listed counts as the step before it.
	for status, code := range logistics {
		if status > 0 && code <= *m.Status {
			report.Status = jisrv1.ShipmentStatus(status)
		}
	}
	report.CourierName, report.CourierPhone = m.Name.clip(255), m.Phone.clip(255)
	return nil
}
