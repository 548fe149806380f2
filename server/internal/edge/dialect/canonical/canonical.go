// Package canonical is the dialect of the contract's own order webhooks.
package canonical

import (
	"crypto/rand"
	"fmt"
	"net/http"
	"strings"
	"time"

	"google.golang.org/protobuf/types/known/timestamppb"

	jisrv1 "github.com/jisr-hub/jisr/gen/jisr/v1"
	"github.com/jisr-hub/jisr/server/internal/base/sign"
	"github.com/jisr-hub/jisr/server/internal/base/wire"
	"github.com/jisr-hub/jisr/server/internal/core/order"
	"github.com/jisr-hub/jisr/server/internal/core/outbox"
	"github.com/jisr-hub/jisr/server/internal/core/topic"
)

// Dialect tells the connector of orders to make and to cancel.
var Dialect = outbox.Dialect{
	Topics:   []string{topic.OrderPlaced, topic.OrderCancelled},
	TopicsOf: topicsOf,
	Render:   render,
	Sample:   sample,
	Sign:     Sign,
	Judge:    outbox.Accept2xx,
	Schedule: Schedule,
}

// Schedule retries for about three days, so that an order outlasts a weekend outage.
var Schedule = outbox.Schedule{
	Timeout: 20 * time.Second,
	Retries: []time.Duration{
		5 * time.Second, 15 * time.Second, time.Minute, 5 * time.Minute, 15 * time.Minute, 30 * time.Minute,
		time.Hour, 2 * time.Hour, 4 * time.Hour, 8 * time.Hour, 12 * time.Hour, 20 * time.Hour, 24 * time.Hour,
	},
	Flexible: true,
}

// Sign adds the contract's signature and that of Standard Webhooks.
func Sign(message outbox.Message, _ string, secrets []string, now time.Time) (http.Header, []byte) {
	return sign.Headers(secrets, message.ID, now, message.Body), message.Body
}

func topicsOf(c *jisrv1.Change) []string {
	if c.GetTopic() == topic.OrderPlaced || c.GetTopic() == topic.OrderCancelled {
		return []string{c.GetTopic()}
	}
	return nil
}

func sample(to *outbox.Subscription, now time.Time) outbox.Message {
	return messageOf(&jisrv1.Webhook{
		EventId:    "ping:" + rand.Text(),
		OccurredAt: timestamppb.New(now),
		Shop:       to.ShopKey,
		Data:       &jisrv1.Webhook_Ping{Ping: &jisrv1.Ping{}},
	})
}

func render(_ *outbox.Subscription, c *jisrv1.Change, topicName string) outbox.Message {
	o := c.GetCurrent().GetOrder()
	hook := &jisrv1.Webhook{
		EventId:    eventID(topicName, o),
		OccurredAt: c.GetOccurredAt(),
		Shop:       c.GetShop(),
	}
	if topicName == topic.OrderPlaced {
		hook.Data = &jisrv1.Webhook_OrderPlaced{OrderPlaced: orderPlacedOf(o)}
	} else {
		hook.Data = &jisrv1.Webhook_OrderCancelled{OrderCancelled: orderCancelledOf(o)}
	}
	return messageOf(hook)
}

// eventID returns an id such as "order_placed:42".
func eventID(topicName string, o *jisrv1.Order) string {
	prefix := strings.Replace(topicName, ".", "_", 1)
	return fmt.Sprint(prefix, ":", order.Number(o.GetOrderRef()))
}

func messageOf(hook *jisrv1.Webhook) outbox.Message {
	return outbox.Message{ID: hook.GetEventId(), Type: wire.EventType(hook), Body: wire.Marshal(hook)}
}

func orderPlacedOf(o *jisrv1.Order) *jisrv1.OrderPlaced {
	placed := &jisrv1.OrderPlaced{
		OrderRef:        o.GetOrderRef(),
		Customer:        o.GetCustomer(),
		SubtotalFils:    o.GetSubtotalFils(),
		DeliveryFeeFils: o.GetDeliveryFeeFils(),
		TotalFils:       o.GetTotalFils(),
		PaymentMethod:   o.GetPaymentMethod(),
		Note:            o.GetNote(),
		ChannelOrderId:  o.GetChannelOrderId(),
		OtherFeesFils:   o.GetOtherFeesFils(),
		DiscountFils:    o.GetDiscountFils(),
	}
	for _, item := range o.GetItems() {
		sent := &jisrv1.OrderItem{
			Sku:             item.GetSku(),
			ExternalId:      item.ExternalId,
			Qty:             item.GetQty(),
			AgreedPriceFils: item.GetAgreedPriceFils(),
		}
		if o.GetChannelOrderId() != "" {
			// The connector may not know the SKU.
			sent.TitleEn = item.GetTitleEn()
		}
		placed.Items = append(placed.Items, sent)
	}
	return placed
}

func orderCancelledOf(o *jisrv1.Order) *jisrv1.OrderCancelled {
	return &jisrv1.OrderCancelled{OrderRef: o.GetOrderRef(), ExternalOrderId: o.ExternalOrderId}
}
