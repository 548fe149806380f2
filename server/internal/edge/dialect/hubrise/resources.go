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
	"github.com/jisr-hub/jisr/server/internal/edge/dialect"
)

// price has two decimals, and a third only where fils would be lost.
func price(fils int64, currency string) string { return money.Format(fils, 2) + " " + currency }

func stockOf(sku string, qty *int64, tracked bool) dialect.Object {
	entry := dialect.Object{"sku_ref": sku, "stock": nil}
	if qty != nil && tracked {
		entry["stock"] = strconv.FormatInt(*qty, 10)
	}
	return entry
}

func personOf(listID string, id int64, name, phone, email, address, city string) dialect.Object {
	first, last, _ := strings.Cut(strings.TrimSpace(name), " ")
	return dialect.Object{
		"id": strconv.FormatInt(id, 10), "customer_list_id": listID, "first_name": dialect.OrNull(first), "last_name": dialect.OrNull(last),
		"phone": dialect.OrNull(phone), "email": dialect.OrNull(email), "address_1": dialect.OrNull(address), "city": dialect.OrNull(city),
	}
}

func customerOf(listID, currency string, c *jisrv1.Customer) dialect.Object {
	person := personOf(listID, c.GetId(), c.GetName(), c.GetPhone(), c.GetEmail(), c.GetAddress(), c.GetArea())
	person["nb_orders"], person["order_total"], person["anonymised"] = c.GetOrderCount(), price(c.GetTotalFils(), currency), c.GetErased()
	return person
}

var orderStatuses = []string{"", "new", "in_preparation", "in_delivery", "completed", "cancelled"}

func orderOf(locationID string, o *jisrv1.Order) dialect.Object {
	amount := func(fils int64) string { return price(fils, o.GetCurrency()) }
	items, charges, discounts, payments := []dialect.Object{}, []dialect.Object{}, []dialect.Object{}, []dialect.Object{}
	for _, item := range o.GetItems() {
		items = append(items, dialect.Object{
			"product_name": dialect.Title(item), "sku_ref": item.GetSku(), "price": amount(item.GetAgreedPriceFils()),
			"quantity": fmt.Sprint(item.GetQty()), "subtotal": amount(item.GetAgreedPriceFils() * int64(item.GetQty())), "options": []any{},
		})
	}
	if o.GetDeliveryFeeFils() > 0 {
		charges = append(charges, dialect.Object{"name": "Delivery", "price": amount(o.GetDeliveryFeeFils())})
	}
	if o.GetOtherFeesFils() > 0 {
		charges = append(charges, dialect.Object{"name": "Other charges", "price": amount(o.GetOtherFeesFils())})
	}
	if o.GetDiscountFils() > 0 {
		discounts = append(discounts, dialect.Object{"name": "Discount", "price_off": amount(o.GetDiscountFils())})
	}
	if o.GetPaidAt() != nil {
		payments = append(payments, dialect.Object{"name": enum.Name(o.GetPaymentMethod()), "amount": amount(o.GetTotalFils())})
	}
	for _, refund := range o.GetRefunds() {
		if refund.GetStatus() == jisrv1.RefundStatus_REFUND_STATUS_APPROVED {
			payments = append(payments, dialect.Object{"name": "Refund", "amount": amount(-refund.GetAmountFils())})
		}
	}
	who := o.GetCustomer()
	return dialect.Object{
		"id": o.GetOrderRef(), "location_id": locationID, "ref": o.GetOrderRef(), "private_ref": dialect.OrNull(o.GetExternalOrderId()),
		"status": orderStatuses[o.GetStatus()], "service_type": "delivery", "channel": enum.Name(who.GetChannel()), "created_at": dialect.Time(o.GetCreatedAt()),
		"total": amount(o.GetTotalFils()), "items": items, "charges": charges, "discounts": discounts, "payments": payments, "deals": dialect.Object{},
		"customer_notes": dialect.OrNull(o.GetNote()),
		"customer":       personOf(locationID, o.GetCustomerId(), who.GetName(), who.GetPhone(), who.GetEmail(), who.GetAddress(), who.GetArea()),
	}
}

var deliveryStatuses = []string{"", "pending", "pickup_enroute", "pickup_waiting", "dropoff_enroute", "delivered", "cancelled"}

func deliveryOf(locationID string, o *jisrv1.Order) dialect.Object {
	s := o.GetShipment()
	return dialect.Object{
		"id": o.GetOrderRef(), "order_id": o.GetOrderRef(), "location_id": locationID, "carrier": s.GetCarrier(), "ref": dialect.OrNull(s.GetTrackingCode()),
		"status": deliveryStatuses[s.GetStatus()], "tracking_url": dialect.OrNull(s.GetTrackingUrl()),
		"driver_name": dialect.OrNull(s.GetCourierName()), "driver_phone": dialect.OrNull(s.GetCourierPhone()),
	}
}

func locationOf(id, name string, h *jisrv1.Hours) dialect.Object {
	week := map[string][]dialect.Object{}
	for _, day := range enum.Names(jisrv1.Weekday(0).Descriptor()) {
		week[day] = []dialect.Object{}
	}
	for _, period := range h.GetWeekly() {
		day := enum.Name(period.GetDay())
		week[day] = append(week[day], dialect.Object{"from": period.GetFrom(), "to": strings.Replace(period.GetTo(), "24:00", "00:00", 1)})
	}
	mode := "paused"
	if h.GetOpen() {
		mode = "normal"
	}
	return dialect.Object{
		"id": id, "name": name, "timezone": dialect.Object{"name": h.GetTimezone()}, "opening_hours": week, "order_acceptance": dialect.Object{"mode": mode},
	}
}

// productOf is a product with one SKU, in its first category.
func productOf(p *jisrv1.Product, currency string) dialect.Object {
	var category, cost any
	if paths := p.GetCategoryPaths(); len(paths) > 0 {
		category = catalog.PathText(paths[0].GetEn())
	}
	if fils := cmp.Or(p.DiscountPriceFils, p.PriceFils); fils != nil {
		cost = price(*fils, currency)
	}
	barcodes := []string{}
	if p.Barcode != nil {
		barcodes = append(barcodes, p.GetBarcode())
	}
	return dialect.Object{
		"id": p.GetSku(), "ref": cmp.Or(p.GetExternalId(), p.GetSku()), "category_id": category, "category_ref": category,
		"name": p.GetTitleEn(), "description": dialect.OrNull(p.GetDescEn()), "tags": []any{}, "image_ids": []any{},
		"skus": []dialect.Object{{"id": p.GetSku(), "ref": p.GetSku(), "name": nil, "price": cost, "barcodes": barcodes, "option_list_ids": []any{}}},
	}
}

func categoriesOf(nodes []*jisrv1.Category, parent any, into []dialect.Object) []dialect.Object {
	for _, node := range nodes {
		into = append(into, dialect.Object{"id": node.GetPath(), "ref": node.GetPath(), "parent_id": parent, "parent_ref": parent, "name": node.GetNameEn()})
		into = categoriesOf(node.GetChildren(), node.GetPath(), into)
	}
	return into
}
