package keeta

import (
	"cmp"
	"fmt"
	"strconv"
	"strings"

	jisrv1 "github.com/jisr-hub/jisr/gen/jisr/v1"
	"github.com/jisr-hub/jisr/server/internal/base/fault"
	"github.com/jisr-hub/jisr/server/internal/base/money"
	"github.com/jisr-hub/jisr/server/internal/base/phone"
	"github.com/jisr-hub/jisr/server/internal/base/valid"
	"github.com/jisr-hub/jisr/server/internal/core/change"
	"github.com/jisr-hub/jisr/server/internal/core/inbox"
	"github.com/jisr-hub/jisr/server/internal/core/order"
)

const (
	maxProducts = 1000
	maxCount    = 1_000_000
)

// The lengths to which texts are clipped.
const (
	maxShortText = 255
	maxLongText  = 2000
	maxSkuID     = 40
	maxPhone     = 240
	maxInterCode = 8
)

// orderInfo is a new order. Its amounts are in minor units.
type orderInfo struct {
	BaseOrder struct {
		ID      text `json:"orderViewId"`
		PayType text `json:"payType"`
	} `json:"baseOrder"`
	MerchantOrder struct {
		ShopID number `json:"shopId"`
	} `json:"merchantOrder"`
	Recipient recipient `json:"recipientInfo"`
	FeeDetail struct {
		CustomerFee customerFee `json:"customerFee"`
	} `json:"feeDtl"`
	Products []product `json:"products"`
}

type recipient struct {
	Name      text `json:"name"`
	Phone     text `json:"phone"`
	InterCode text `json:"interCode"`
	Address   text `json:"addressName"`
}

type customerFee struct {
	I18n struct {
		Currency text `json:"currency"`
	} `json:"i18n"`
	ShippingFee number  `json:"shippingFee"`
	PlatformFee number  `json:"platformFee"`
	Tip         number  `json:"tip"`
	PayTotal    *number `json:"payTotal"`
}

type product struct {
	SkuID          text   `json:"skuId"`
	Code           text   `json:"skuOpenItemCode"`
	Name           text   `json:"name"`
	Count          number `json:"count"`
	Price          number `json:"price"`
	PriceWithGroup struct {
		UnitPrice *number `json:"unitPrice"`
	} `json:"priceWithGroup"`
}

func translateOrder(p push) inbox.Message {
	var info orderInfo
	err := p.decodeOrder(&info)
	p.orderID = string(info.BaseOrder.ID) // The log has the id even of an order that cannot be read.
	if err != nil {
		return p.refuse(err)
	}
	if err := p.checkOrder(&info); err != nil {
		return p.refuse(err)
	}

	message := inbox.Message{Order: p.orderID, SKUs: skusOf(info.Products)}
	sold, err := p.orderOf(&info)
	if err != nil {
		message.Refusal = err
		return message
	}
	message.Apply = func(tx *change.Tx, _ string) (change.Outcome, error) {
		return order.RecordSold(tx, sold)
	}
	return message
}

// decodeOrder reads the message's "orderInfo", or the message itself if it has none.
func (p push) decodeOrder(into *orderInfo) error {
	var wrapper struct {
		Info *orderInfo `json:"orderInfo"`
	}
	err := p.decode(&wrapper)
	if wrapper.Info != nil {
		*into = *wrapper.Info // As much of it as could be read.
		return err
	}
	if err != nil {
		return err
	}
	return p.decode(into)
}

func (p push) checkOrder(info *orderInfo) error {
	if err := p.checkOrderID(); err != nil {
		return err
	}
	if err := p.checkShop(info.MerchantOrder.ShopID); err != nil {
		return err
	}
	if len(info.Products) == 0 || len(info.Products) > maxProducts || info.FeeDetail.CustomerFee.PayTotal == nil {
		return fault.Field("products", "(1 to 1,000) and 'feeDtl.customerFee.payTotal' are required.")
	}
	return nil
}

func (p push) checkOrderID() error {
	if _, err := strconv.ParseUint(p.orderID, 10, 64); err != nil {
		return fault.Field("orderViewId", "is required, in digits.")
	}
	return nil
}

// skusOf returns the SKUs that the products give, up to the first whose count is refused.
func skusOf(products []product) []string {
	var skus []string
	for _, each := range products {
		if !each.hasValidCount() {
			break
		}
		if each.Code != "" {
			skus = append(skus, each.sku())
		}
	}
	return skus
}

func (p push) orderOf(info *orderInfo) (*jisrv1.Order, error) {
	for i, each := range info.Products {
		if !each.hasValidCount() {
			return nil, fault.Field(fmt.Sprintf("products[%d].count", i), "must be from 1 to 1,000,000.")
		}
	}
	amounts, err := p.amountsOf(info.FeeDetail.CustomerFee)
	if err != nil {
		return nil, err
	}
	items, err := p.itemsOf(info.Products)
	if err != nil {
		return nil, err
	}

	method := jisrv1.PaymentMethod_PAYMENT_METHOD_ONLINE
	if strings.EqualFold(string(info.BaseOrder.PayType), "cash") {
		method = jisrv1.PaymentMethod_PAYMENT_METHOD_COD
	}
	return &jisrv1.Order{
		ChannelOrderId:  p.orderID,
		Customer:        info.Recipient.customer(),
		PaymentMethod:   method,
		Items:           items,
		DeliveryFeeFils: amounts.deliveryFee,
		OtherFeesFils:   amounts.otherFees,
		TotalFils:       amounts.total,
	}, nil
}

// orderAmounts are in fils.
type orderAmounts struct {
	deliveryFee int64
	otherFees   int64
	total       int64
}

func (p push) amountsOf(fee customerFee) (orderAmounts, error) {
	if err := p.checkCurrency("i18n.currency", fee.I18n.Currency); err != nil {
		return orderAmounts{}, err
	}
	shipping, err := p.toFils("shippingFee", fee.ShippingFee)
	if err != nil {
		return orderAmounts{}, err
	}
	total, err := p.toFils("payTotal", *fee.PayTotal)
	if err != nil {
		return orderAmounts{}, err
	}
	platform, err := p.toFils("platformFee", fee.PlatformFee)
	if err != nil {
		return orderAmounts{}, err
	}
	tip, err := p.toFils("tip", fee.Tip)
	if err != nil {
		return orderAmounts{}, err
	}
	return orderAmounts{deliveryFee: shipping, otherFees: platform + tip, total: total}, nil
}

func (p push) checkCurrency(field string, given text) error {
	currency := p.from.Shop.GetCurrency()
	if !strings.EqualFold(string(given), currency) {
		return fault.Field(field, "is %s, but the shop's currency is %s.", fault.Quote(string(given)), currency)
	}
	return nil
}

// toFils converts minor units of the shop's currency.
func (p push) toFils(field string, minor number) (int64, error) {
	fils, ok := money.FromMinor(int64(minor), p.from.Shop.GetCurrency())
	if !ok {
		return 0, fault.Field(field, "is negative or too large: %d.", minor)
	}
	return fils, nil
}

func (p push) itemsOf(products []product) ([]*jisrv1.OrderItem, error) {
	var items []*jisrv1.OrderItem
	for _, each := range products {
		price, err := p.toFils("price", each.unitPrice())
		if err != nil {
			return nil, err
		}

		name := each.Name.clip(maxShortText)
		keetaID := each.SkuID.clip(maxSkuID)
		fallbackSKU := "keeta-" + cmp.Or(keetaID, "unknown")
		items = append(items, &jisrv1.OrderItem{
			Sku:             cmp.Or(each.sku(), fallbackSKU),
			ChannelItemId:   keetaID,
			TitleEn:         name,
			TitleAr:         name,
			Qty:             int32(each.Count),
			AgreedPriceFils: price,
		})
	}
	return items, nil
}

func (p product) hasValidCount() bool {
	return p.Count >= 1 && p.Count <= maxCount
}

// sku returns the shop's own code for the product, or "".
func (p product) sku() string {
	return valid.Identifier(p.Code.clip(maxShortText))
}

func (p product) unitPrice() number {
	if p.PriceWithGroup.UnitPrice != nil {
		return *p.PriceWithGroup.UnitPrice
	}
	return p.Price
}

func (r recipient) customer() *jisrv1.OrderCustomer {
	return &jisrv1.OrderCustomer{
		Name:    r.Name.clip(maxShortText),
		Phone:   r.internationalPhone(),
		Area:    r.Address.clip(maxShortText),
		Address: r.Address.clip(maxLongText),
		Channel: jisrv1.Channel_CHANNEL_KEETA,
	}
}

// internationalPhone passes ciphertext on as it is, for a connector that can have Keeta decrypt it.
func (r recipient) internationalPhone() string {
	given := r.Phone.clip(maxPhone)
	countryCode := strings.TrimLeft(r.InterCode.clip(maxInterCode), "+0")
	if countryCode == "" || given == "" || strings.HasPrefix(given, "ENC_") || strings.HasPrefix(given, "+") {
		return given
	}

	digits := strings.TrimLeft(given, "0")
	prefixed := "+" + countryCode + digits
	mayHaveCode := strings.HasPrefix(digits, countryCode) && phone.IsInternational("+"+digits)
	if mayHaveCode && !phone.IsInternational(prefixed) {
		return "+" + digits
	}
	return prefixed
}
