// Package dialect has what the foreign dialects, each in a package below it, share.
package dialect

import (
	"cmp"
	"hash/crc32"
	"strconv"
	"time"

	"google.golang.org/protobuf/types/known/timestamppb"

	jisrv1 "github.com/jisr-hub/jisr/gen/jisr/v1"
	"github.com/jisr-hub/jisr/server/internal/core/outbox"
	"github.com/jisr-hub/jisr/server/internal/core/topic"
)

// Object is a JSON object in another product's shape. Its keys are encoded in sorted order.
type Object = map[string]any

// OrNull writes empty text as null.
func OrNull(text string) any {
	if text == "" {
		return nil
	}
	return text
}

// Time writes a time to the second with a numeric offset, or null if it is unset.
func Time(moment *timestamppb.Timestamp) any {
	if moment == nil {
		return nil
	}
	return moment.AsTime().Format("2006-01-02T15:04:05-07:00")
}

// Number gives text the same positive integer each time, for a format whose ids
// are integers: the text itself if it is one.
func Number(text string) int64 {
	if number, err := strconv.ParseInt(text, 10, 64); err == nil && number > 0 {
		return number
	}
	hash31 := crc32.ChecksumIEEE([]byte(text)) >> 1
	return int64(hash31) + 1
}

// Title returns the name of an order's item.
func Title(item *jisrv1.OrderItem) string {
	return cmp.Or(item.GetTitleEn(), item.GetTitleAr(), item.GetSku())
}

// LineTotal returns the price of an order's item times its quantity, in fils.
func LineTotal(item *jisrv1.OrderItem) int64 {
	return item.GetAgreedPriceFils() * int64(item.GetQty())
}

// SampleOrder returns the placing of an order that no shop has: its number is 0.
func SampleOrder(to *outbox.Subscription, now time.Time) *jisrv1.Change {
	const priceFils = 1000
	at := timestamppb.New(now)
	item := &jisrv1.OrderItem{
		Sku:             "TEST",
		TitleEn:         "Test product",
		TitleAr:         "منتج تجريبي",
		Qty:             1,
		AgreedPriceFils: priceFils,
	}
	order := &jisrv1.Order{
		OrderRef:      "TEST-0",
		Status:        jisrv1.OrderStatus_ORDER_STATUS_PLACED,
		Currency:      to.Currency,
		CreatedAt:     at,
		UpdatedAt:     at,
		Customer:      &jisrv1.OrderCustomer{Name: "Test order", Channel: jisrv1.Channel_CHANNEL_WEB},
		Items:         []*jisrv1.OrderItem{item},
		PaymentMethod: jisrv1.PaymentMethod_PAYMENT_METHOD_COD,
		SubtotalFils:  priceFils,
		TotalFils:     priceFils,
	}
	return &jisrv1.Change{
		Id:         "test_" + strconv.FormatInt(now.UnixNano(), 36),
		Topic:      topic.OrderPlaced,
		Subject:    topic.OrderSubject(order.GetOrderRef()),
		OccurredAt: at,
		Shop:       to.ShopKey,
		Current:    &jisrv1.State{Resource: &jisrv1.State_Order{Order: order}},
	}
}
