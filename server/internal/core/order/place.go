package order

import (
	"cmp"
	"context"
	"fmt"

	"google.golang.org/protobuf/types/known/timestamppb"

	jisrv1 "github.com/jisr-hub/jisr/gen/jisr/v1"
	"github.com/jisr-hub/jisr/server/internal/base/fault"
	"github.com/jisr-hub/jisr/server/internal/base/money"
	"github.com/jisr-hub/jisr/server/internal/base/store"
	"github.com/jisr-hub/jisr/server/internal/base/valid"
	"github.com/jisr-hub/jisr/server/internal/core/catalog"
	"github.com/jisr-hub/jisr/server/internal/core/change"
	"github.com/jisr-hub/jisr/server/internal/core/customer"
	"github.com/jisr-hub/jisr/server/internal/core/shop"
	"github.com/jisr-hub/jisr/server/internal/core/topic"
)

var errTotalTooLarge = fault.Field("items", "add up to more than the limit of %d fils.", money.Max)

// Place checks and takes stock and writes the order, all in one write. A repeat
// of an earlier request returns that request's order.
func (s *Service) Place(
	ctx context.Context,
	caller *shop.Caller,
	req *jisrv1.PlaceOrderRequest,
) (*jisrv1.PlaceOrderResponse, error) {
	if err := normalize(caller.Shop.Shop, req); err != nil {
		return nil, err
	}
	hash := fingerprint(req)

	res := &jisrv1.PlaceOrderResponse{}
	err := s.Changes.Write(ctx, caller, func(tx *change.Tx) error {
		r, err := placeOnce(tx, req, hash)
		if err != nil {
			return err
		}
		res.Order = r.Order
		return nil
	})
	if err != nil {
		return nil, err
	}
	return res, nil
}

// normalize checks a request, fills in its defaults and turns its prices into fils,
// so that two spellings of one order have one fingerprint.
func normalize(shop *jisrv1.Shop, req *jisrv1.PlaceOrderRequest) error {
	who := req.GetCustomer()
	if valid.Blank(who.GetName()) && valid.Blank(who.GetPhone()) {
		return fault.Field("customer", "is required, with a 'name' or a 'phone'.")
	}
	if who.GetChannel() == jisrv1.Channel_CHANNEL_KEETA {
		return fault.Field("customer.channel", "must be whatsapp, telegram or web.")
	}
	if req.GetPaymentMethod() == jisrv1.PaymentMethod_PAYMENT_METHOD_ONLINE {
		return fault.Field("payment_method", "must be cod, visa_pos or cliq.")
	}

	who.Phone = valid.Identifier(who.GetPhone())
	who.Channel = cmp.Or(who.GetChannel(), jisrv1.Channel_CHANNEL_WEB)
	req.RequestId = valid.Identifier(req.GetRequestId())
	req.PaymentMethod = cmp.Or(req.GetPaymentMethod(), jisrv1.PaymentMethod_PAYMENT_METHOD_COD)

	for i, item := range req.GetItems() {
		if err := normalizeItem(shop, i, item); err != nil {
			return err
		}
	}

	fee, err := priceInFils(shop, "delivery_fee", req.DeliveryFeeFils, req.GetDeliveryFeeDecimal())
	if err != nil {
		return err
	}
	if fee == nil {
		fee = new(int64(0))
	}
	req.DeliveryFeeFils = fee
	req.DeliveryFeeDecimal = nil
	return nil
}

func normalizeItem(shop *jisrv1.Shop, index int, item *jisrv1.PlaceOrderItem) error {
	item.Sku = valid.Identifier(item.GetSku())
	if item.GetSku() == "" {
		return valid.Required(itemField(index, "sku"))
	}

	field := itemField(index, "agreed_price")
	price, err := priceInFils(shop, field, item.AgreedPriceFils, item.GetAgreedPriceDecimal())
	if err != nil {
		return err
	}
	item.AgreedPriceFils = price
	item.AgreedPriceDecimal = nil
	return nil
}

// priceInFils returns a price that was given in either form, or nil.
func priceInFils(shop *jisrv1.Shop, field string, fils *int64, decimals map[string]string) (*int64, error) {
	var ignored []fault.Warning // The reply to an order has no warnings.
	return catalog.SettlePrice(shop, field, fils, decimals, &ignored)
}

func itemField(index int, name string) string {
	return fmt.Sprintf("items[%d].%s", index, name)
}

// placeOnce returns the order that this request has placed before, or else places it.
func placeOnce(tx *change.Tx, req *jisrv1.PlaceOrderRequest, hash string) (*storedOrder, error) {
	earlier, err := findByRequestID(tx, req.GetRequestId())
	if err != nil {
		return nil, err
	}
	if earlier == nil {
		return place(tx, req, hash)
	}

	if earlier.requestHash != hash && earlier.requestHash != firstFingerprint(req) {
		return nil, fault.New(fault.Exists,
			"'request_id' %s has already placed a different order, %s. Use a new id for a new order.",
			fault.Quote(req.GetRequestId()), earlier.GetOrderRef())
	}
	if earlier.deleted {
		return nil, fault.New(fault.Exists,
			"'request_id' %s placed order %s, which has been deleted.",
			fault.Quote(req.GetRequestId()), earlier.GetOrderRef())
	}
	return earlier, nil
}

func place(tx *change.Tx, req *jisrv1.PlaceOrderRequest, hash string) (*storedOrder, error) {
	r, err := insert(tx, req.GetRequestId(), hash, &jisrv1.Order{
		Customer:        req.GetCustomer(),
		DeliveryFeeFils: req.GetDeliveryFeeFils(),
		PaymentMethod:   req.GetPaymentMethod(),
		Note:            req.GetNote(),
	})
	if err != nil {
		return nil, err
	}

	sale, err := catalog.StartSale(tx, r.id)
	if err != nil {
		return nil, err
	}

	// The sum starts from the fee, so that the limit covers that too.
	r.TotalFils = r.GetDeliveryFeeFils()
	for i, wanted := range req.GetItems() {
		item, err := sellItem(sale, tx.Actor.GetRole(), i, wanted)
		if err != nil {
			return nil, err
		}
		total, fits := money.AddLine(r.GetTotalFils(), item.GetAgreedPriceFils(), int64(item.GetQty()))
		if !fits {
			return nil, errTotalTooLarge
		}
		r.TotalFils = total
		r.Items = append(r.Items, item)
	}
	r.SubtotalFils = r.GetTotalFils() - r.GetDeliveryFeeFils()

	if err := r.saveNew(tx); err != nil {
		return nil, err
	}
	return r, nil
}

// sellItem takes the stock for one item of a request, and prices it.
func sellItem(
	sale *catalog.Sale,
	seller jisrv1.Role,
	index int,
	wanted *jisrv1.PlaceOrderItem,
) (*jisrv1.OrderItem, error) {
	product, enough, err := sale.Take(wanted.GetSku(), int64(wanted.GetQty()))
	if err != nil {
		return nil, err
	}

	sku := fault.Quote(wanted.GetSku())
	if product == nil || !product.GetIsActive() {
		return nil, fault.Field(itemField(index, "sku"), "%s is not a product that the shop has for sale.", sku)
	}
	if !enough {
		return nil, fault.New(fault.Conflict, "There is not enough stock of %s: '%s' is %d, and %d left.",
			sku, itemField(index, "qty"), wanted.GetQty(), product.GetStockQty())
	}

	if seller == jisrv1.Role_ROLE_AGENT {
		if err := checkShopsPrice(index, wanted, product); err != nil {
			return nil, err
		}
	}
	price := cmp.Or(wanted.AgreedPriceFils, product.DiscountPriceFils, product.PriceFils)
	if price == nil {
		return nil, fault.Field(itemField(index, "agreed_price_fils"), "is required, since %s has no price.", sku)
	}
	return &jisrv1.OrderItem{
		Sku:             product.GetSku(),
		ExternalId:      product.ExternalId,
		Qty:             wanted.GetQty(),
		AgreedPriceFils: *price,
		TitleEn:         product.GetTitleEn(),
		TitleAr:         product.GetTitleAr(),
	}, nil
}

// checkShopsPrice refuses an item at any other. Naming the shop's price makes sure that it has not changed.
func checkShopsPrice(index int, wanted *jisrv1.PlaceOrderItem, product *jisrv1.Product) error {
	sku := fault.Quote(product.GetSku())
	price := cmp.Or(product.DiscountPriceFils, product.PriceFils)
	if price == nil {
		return fault.New(fault.Conflict, "%s has no price, and an agent may not name one.", sku)
	}
	if wanted.AgreedPriceFils != nil && wanted.GetAgreedPriceFils() != *price {
		return fault.New(fault.Forbidden, "An agent sells at the shop's prices: %s costs %d fils, and '%s' is %d.",
			sku, *price, itemField(index, "agreed_price_fils"), wanted.GetAgreedPriceFils())
	}
	return nil
}

// insert gives a new order its row and its reference. saveNew stores the rest.
func insert(tx *change.Tx, requestID, hash string, order *jisrv1.Order) (*storedOrder, error) {
	id, err := tx.Insert(`
		INSERT INTO orders (shop_id, connection_id, request_id, request_hash, phone, status, created_at, state)
		VALUES (?, ?, ?, ?, '', 'placed', ?, ?)`,
		tx.Shop.ID, tx.Actor.GetConnectionId(), store.NullIfZero(requestID), hash, tx.Now, []byte{})
	if err != nil {
		return nil, err
	}

	order.OrderRef = refOf(tx.Shop.GetOrderPrefix(), id)
	order.Currency = tx.Shop.GetCurrency()
	order.CreatedAt = timestamppb.New(tx.Now)

	r := &storedOrder{id: id, connectionID: tx.Actor.GetConnectionId(), Order: order}
	r.setStatus(tx, placed, tx.Now, "")
	return r, nil
}

// saveNew gives a new order its customer, and saves it.
func (r *storedOrder) saveNew(tx *change.Tx) error {
	customerID, err := customer.AddOrder(tx, r.GetCustomer(), r.GetTotalFils())
	if err != nil {
		return err
	}
	r.CustomerId = customerID
	return r.save(tx, topic.OrderPlaced)
}
