package order

import (
	"cmp"
	"context"
	"crypto/sha256"
	"encoding/hex"
	"fmt"
	"strconv"

	"google.golang.org/protobuf/proto"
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

// Place checks and takes stock and writes the order, all in one write. A repeat
// of an earlier request returns that request's order.
func (s *Service) Place(ctx context.Context, caller *shop.Caller, req *jisrv1.PlaceOrderRequest) (*jisrv1.PlaceOrderResponse, error) {
	if err := normalize(caller.Shop.Shop, req); err != nil {
		return nil, err
	}
	hash, err := fingerprint(req)
	if err != nil {
		return nil, err
	}
	res := &jisrv1.PlaceOrderResponse{}
	return res, s.Changes.Write(ctx, caller, func(tx *change.Tx) error {
		r, err := findRequest(tx, req.GetRequestId())
		switch {
		case err != nil:
			return err
		case r != nil && r.requestHash != hash:
			return fault.New(fault.Exists, "'request_id' %s has already placed a different order, %s. Use a new id for a new order.",
				fault.Quote(req.GetRequestId()), r.GetOrderRef())
		case r != nil && r.deleted:
			return fault.New(fault.Exists, "'request_id' %s placed order %s, which has been deleted.", fault.Quote(req.GetRequestId()), r.GetOrderRef())
		case r == nil:
			if r, err = place(tx, req, hash); err != nil {
				return err
			}
		}
		res.Order = r.Order
		return nil
	})
}

func normalize(shop *jisrv1.Shop, req *jisrv1.PlaceOrderRequest) (err error) {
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
		if item.Sku = valid.Identifier(item.GetSku()); item.GetSku() == "" {
			return valid.Required(itemField(i, "sku"))
		}
		item.AgreedPriceFils, err = catalog.SettlePrice(shop, itemField(i, "agreed_price"), item.AgreedPriceFils, item.GetAgreedPriceDecimal(), new([]fault.Warning))
		if item.AgreedPriceDecimal = nil; err != nil {
			return err
		}
	}
	fee, err := catalog.SettlePrice(shop, "delivery_fee", req.DeliveryFeeFils, req.GetDeliveryFeeDecimal(), new([]fault.Warning))
	req.DeliveryFeeFils, req.DeliveryFeeDecimal = cmp.Or(fee, new(int64(0))), nil
	return err
}

// fingerprint tells a retry from another order under the same request id. Fields
// added to the request later leave it as it is while they are unset.
func fingerprint(req *jisrv1.PlaceOrderRequest) (string, error) {
	encoded, err := proto.MarshalOptions{Deterministic: true}.Marshal(req)
	sum := sha256.Sum256(encoded)
	return hex.EncodeToString(sum[:16]), err
}

func findRequest(tx *change.Tx, requestID string) (*record, error) {
	return find(tx.Tx, tx.Shop.ID, "connection_id = ? AND request_id = ?", tx.Actor.GetConnectionId(), requestID)
}

var errTooMuch = fault.Field("items", "add up to more than the limit of %d fils.", money.Max)

func itemField(index int, name string) string { return fmt.Sprintf("items[%d].%s", index, name) }

// begin gives a new order its row and its reference. complete stores the rest.
func begin(tx *change.Tx, requestID, hash string, order *jisrv1.Order) (*record, error) {
	id, err := tx.Insert(`
		INSERT INTO orders (shop_id, connection_id, request_id, request_hash, phone, status, created_at, state)
		VALUES (?, ?, ?, ?, '', 'placed', ?, ?)`,
		tx.Shop.ID, tx.Actor.GetConnectionId(), store.NullIfZero(requestID), hash, tx.Now, []byte{})
	order.OrderRef = tx.Shop.GetOrderPrefix() + "-" + strconv.FormatInt(numberBase+id, 10)
	order.Currency, order.CreatedAt = tx.Shop.GetCurrency(), timestamppb.New(tx.Now)
	r := &record{id: id, Order: order}
	r.setStatus(tx, placed, tx.Now, "")
	return r, err
}

func place(tx *change.Tx, req *jisrv1.PlaceOrderRequest, hash string) (*record, error) {
	r, err := begin(tx, req.GetRequestId(), hash, &jisrv1.Order{
		Customer: req.GetCustomer(), DeliveryFeeFils: req.GetDeliveryFeeFils(), PaymentMethod: req.GetPaymentMethod(), Note: req.GetNote(),
	})
	if err != nil {
		return nil, err
	}
	r.TotalFils = r.GetDeliveryFeeFils()
	for i, wanted := range req.GetItems() {
		item, err := sell(tx, r.id, i, wanted)
		if err != nil {
			return nil, err
		}
		var fits bool
		if r.TotalFils, fits = money.AddLine(r.GetTotalFils(), item.GetAgreedPriceFils(), int64(item.GetQty())); !fits {
			return nil, errTooMuch
		}
		r.Items = append(r.Items, item)
	}
	r.SubtotalFils = r.GetTotalFils() - r.GetDeliveryFeeFils()
	return r, r.complete(tx)
}

// complete gives a new order its customer, and saves it.
func (r *record) complete(tx *change.Tx) (err error) {
	if r.CustomerId, err = customer.AddOrder(tx, r.GetCustomer(), r.GetTotalFils()); err != nil {
		return err
	}
	return r.save(tx, topic.OrderPlaced)
}

func sell(tx *change.Tx, orderID int64, index int, wanted *jisrv1.PlaceOrderItem) (*jisrv1.OrderItem, error) {
	product, enough, err := catalog.Take(tx, orderID, wanted.GetSku(), int64(wanted.GetQty()))
	sku := fault.Quote(wanted.GetSku())
	switch {
	case err != nil:
		return nil, err
	case !product.GetIsActive():
		return nil, fault.Field(itemField(index, "sku"), "%s is not a product that the shop has for sale.", sku)
	case !enough:
		return nil, fault.New(fault.Conflict, "There is not enough stock of %s: '%s' is %d, and %d left.",
			sku, itemField(index, "qty"), wanted.GetQty(), product.GetStockQty())
	}
	price := cmp.Or(wanted.AgreedPriceFils, product.DiscountPriceFils, product.PriceFils)
	if price == nil {
		return nil, fault.Field(itemField(index, "agreed_price_fils"), "is required, since %s has no price.", sku)
	}
	return &jisrv1.OrderItem{
		Sku: product.GetSku(), ExternalId: product.ExternalId, Qty: wanted.GetQty(), AgreedPriceFils: *price,
		TitleEn: product.GetTitleEn(), TitleAr: product.GetTitleAr(),
	}, nil
}
