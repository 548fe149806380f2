package hubrise

import (
	"cmp"
	"fmt"
	"strconv"
	"strings"

	jisrv1 "github.com/jisr-hub/jisr/gen/jisr/v1"
	"github.com/jisr-hub/jisr/server/internal/base/enum"
	"github.com/jisr-hub/jisr/server/internal/base/money"
	"github.com/jisr-hub/jisr/server/internal/core/catalog"
	"github.com/jisr-hub/jisr/server/internal/core/shop"
	"github.com/jisr-hub/jisr/server/internal/edge/dialect"
)

// price has two decimals, and a third only where fils would be lost.
func price(fils int64, currency string) string {
	return money.Format(fils, 2) + " " + currency
}

// contact is what a customer and an order's customer both have.
type contact interface {
	GetName() string
	GetPhone() string
	GetEmail() string
	GetAddress() string
	GetArea() string
}

func personOf(listID string, id int64, who contact) dialect.Object {
	first, last, _ := strings.Cut(strings.TrimSpace(who.GetName()), " ")
	return dialect.Object{
		"id":               strconv.FormatInt(id, 10),
		"customer_list_id": listID,
		"first_name":       dialect.OrNull(first),
		"last_name":        dialect.OrNull(last),
		"phone":            dialect.OrNull(who.GetPhone()),
		"email":            dialect.OrNull(who.GetEmail()),
		"address_1":        dialect.OrNull(who.GetAddress()),
		"city":             dialect.OrNull(who.GetArea()),
	}
}

func customerOf(listID, currency string, customer *jisrv1.Customer) dialect.Object {
	person := personOf(listID, customer.GetId(), customer)
	person["nb_orders"] = customer.GetOrderCount()
	person["order_total"] = price(customer.GetTotalFils(), currency)
	person["anonymised"] = customer.GetErased()
	return person
}

var orderStatuses = map[jisrv1.OrderStatus]string{
	jisrv1.OrderStatus_ORDER_STATUS_PLACED:     "new",
	jisrv1.OrderStatus_ORDER_STATUS_PREPARING:  "in_preparation",
	jisrv1.OrderStatus_ORDER_STATUS_DISPATCHED: "in_delivery",
	jisrv1.OrderStatus_ORDER_STATUS_DELIVERED:  "completed",
	jisrv1.OrderStatus_ORDER_STATUS_CANCELLED:  "cancelled",
}

func orderOf(locationID string, o *jisrv1.Order) dialect.Object {
	return dialect.Object{
		"id":             o.GetOrderRef(),
		"location_id":    locationID,
		"ref":            o.GetOrderRef(),
		"private_ref":    dialect.OrNull(o.GetExternalOrderId()),
		"status":         orderStatuses[o.GetStatus()],
		"service_type":   "delivery",
		"channel":        enum.Name(o.GetCustomer().GetChannel()),
		"created_at":     dialect.Time(o.GetCreatedAt()),
		"total":          price(o.GetTotalFils(), o.GetCurrency()),
		"items":          itemsOf(o),
		"charges":        chargesOf(o),
		"discounts":      discountsOf(o),
		"payments":       paymentsOf(o),
		"deals":          dialect.Object{},
		"customer_notes": dialect.OrNull(o.GetNote()),
		"customer":       personOf(locationID, o.GetCustomerId(), o.GetCustomer()),
	}
}

func itemsOf(o *jisrv1.Order) []dialect.Object {
	items := []dialect.Object{}
	for _, item := range o.GetItems() {
		items = append(items, dialect.Object{
			"product_name": dialect.Title(item),
			"sku_ref":      item.GetSku(),
			"price":        price(item.GetAgreedPriceFils(), o.GetCurrency()),
			"quantity":     fmt.Sprint(item.GetQty()),
			"subtotal":     price(dialect.LineTotal(item), o.GetCurrency()),
			"options":      []any{},
		})
	}
	return items
}

func chargesOf(o *jisrv1.Order) []dialect.Object {
	charges := []dialect.Object{}
	if fils := o.GetDeliveryFeeFils(); fils > 0 {
		charges = append(charges, dialect.Object{"name": "Delivery", "price": price(fils, o.GetCurrency())})
	}
	if fils := o.GetOtherFeesFils(); fils > 0 {
		charges = append(charges, dialect.Object{"name": "Other charges", "price": price(fils, o.GetCurrency())})
	}
	return charges
}

func discountsOf(o *jisrv1.Order) []dialect.Object {
	if fils := o.GetDiscountFils(); fils > 0 {
		return []dialect.Object{{"name": "Discount", "price_off": price(fils, o.GetCurrency())}}
	}
	return []dialect.Object{}
}

// paymentsOf shows an approved refund as a negative payment.
func paymentsOf(o *jisrv1.Order) []dialect.Object {
	payments := []dialect.Object{}
	if o.GetPaidAt() != nil {
		payments = append(payments, dialect.Object{
			"name":   enum.Name(o.GetPaymentMethod()),
			"amount": price(o.GetTotalFils(), o.GetCurrency()),
		})
	}
	for _, refund := range o.GetRefunds() {
		if refund.GetStatus() == jisrv1.RefundStatus_REFUND_STATUS_APPROVED {
			payments = append(payments, dialect.Object{
				"name":   "Refund",
				"amount": price(-refund.GetAmountFils(), o.GetCurrency()),
			})
		}
	}
	return payments
}

var deliveryStatuses = map[jisrv1.ShipmentStatus]string{
	jisrv1.ShipmentStatus_SHIPMENT_STATUS_PENDING:   "pending",
	jisrv1.ShipmentStatus_SHIPMENT_STATUS_ASSIGNED:  "pickup_enroute",
	jisrv1.ShipmentStatus_SHIPMENT_STATUS_AT_SHOP:   "pickup_waiting",
	jisrv1.ShipmentStatus_SHIPMENT_STATUS_COLLECTED: "dropoff_enroute",
	jisrv1.ShipmentStatus_SHIPMENT_STATUS_DELIVERED: "delivered",
	jisrv1.ShipmentStatus_SHIPMENT_STATUS_CANCELLED: "cancelled",
}

// deliveryOf returns an order's shipment, which HubRise calls a delivery.
func deliveryOf(locationID string, o *jisrv1.Order) dialect.Object {
	shipment := o.GetShipment()
	return dialect.Object{
		"id":           o.GetOrderRef(),
		"order_id":     o.GetOrderRef(),
		"location_id":  locationID,
		"carrier":      shipment.GetCarrier(),
		"ref":          dialect.OrNull(shipment.GetTrackingCode()),
		"status":       deliveryStatuses[shipment.GetStatus()],
		"tracking_url": dialect.OrNull(shipment.GetTrackingUrl()),
		"driver_name":  dialect.OrNull(shipment.GetCourierName()),
		"driver_phone": dialect.OrNull(shipment.GetCourierPhone()),
	}
}

func locationOf(id, name string, h *jisrv1.Hours) dialect.Object {
	mode := "paused"
	if h.GetOpen() {
		mode = "normal"
	}
	return dialect.Object{
		"id":               id,
		"name":             name,
		"timezone":         dialect.Object{"name": h.GetTimezone()},
		"opening_hours":    openingHoursOf(h),
		"order_acceptance": dialect.Object{"mode": mode},
	}
}

// openingHoursOf has every weekday, with no periods if it is closed.
func openingHoursOf(h *jisrv1.Hours) map[string][]dialect.Object {
	week := map[string][]dialect.Object{}
	for _, day := range enum.Names(jisrv1.Weekday(0).Descriptor()) {
		week[day] = []dialect.Object{}
	}
	for _, period := range h.GetWeekly() {
		day := enum.Name(period.GetDay())
		week[day] = append(week[day], dialect.Object{
			"from": period.GetFrom(),
			"to":   strings.Replace(period.GetTo(), "24:00", "00:00", 1),
		})
	}
	return week
}

// catalogOf is a catalog without its data.
func catalogOf(owner shop.Shop) dialect.Object {
	return dialect.Object{
		"id":          owner.GetPublicKey(),
		"location_id": owner.GetPublicKey(),
		"name":        owner.GetName(),
		"created_at":  dialect.Time(owner.GetCreatedAt()),
	}
}

// productOf is a product with one SKU, in its first category.
func productOf(p *jisrv1.Product, currency string) dialect.Object {
	var category any
	if paths := p.GetCategoryPaths(); len(paths) > 0 {
		category = catalog.PathText(paths[0].GetEn())
	}
	return dialect.Object{
		"id":           p.GetSku(),
		"ref":          cmp.Or(p.GetExternalId(), p.GetSku()),
		"category_id":  category,
		"category_ref": category,
		"name":         p.GetTitleEn(),
		"description":  dialect.OrNull(p.GetDescEn()),
		"tags":         []any{},
		"image_ids":    []any{},
		"skus":         []dialect.Object{skuOf(p, currency)},
	}
}

func skuOf(p *jisrv1.Product, currency string) dialect.Object {
	var sellingPrice any
	if fils := cmp.Or(p.DiscountPriceFils, p.PriceFils); fils != nil {
		sellingPrice = price(*fils, currency)
	}
	barcodes := []string{}
	if p.Barcode != nil {
		barcodes = append(barcodes, p.GetBarcode())
	}
	return dialect.Object{
		"id":              p.GetSku(),
		"ref":             p.GetSku(),
		"name":            nil,
		"price":           sellingPrice,
		"barcodes":        barcodes,
		"option_list_ids": []any{},
	}
}

// stocked is a product, or its stock.
type stocked interface {
	GetSku() string
	GetTrackStock() bool
	GetAllowBackorder() bool
}

// stockOf gives null, which is no limit, wherever stock refuses no order.
func stockOf(p stocked, qty *int64) dialect.Object {
	entry := dialect.Object{"sku_ref": p.GetSku(), "stock": nil}
	if qty != nil && p.GetTrackStock() && !p.GetAllowBackorder() {
		entry["stock"] = strconv.FormatInt(*qty, 10)
	}
	return entry
}

// appendCategories flattens a tree, each parent before its children. parentPath is nil at the top.
func appendCategories(flat []dialect.Object, nodes []*jisrv1.Category, parentPath any) []dialect.Object {
	for _, node := range nodes {
		flat = append(flat, dialect.Object{
			"id":         node.GetPath(),
			"ref":        node.GetPath(),
			"parent_id":  parentPath,
			"parent_ref": parentPath,
			"name":       node.GetNameEn(),
		})
		flat = appendCategories(flat, node.GetChildren(), node.GetPath())
	}
	return flat
}
