// Package shopkit speaks Shopkit's webhooks, and serves the routes that manage them.
package shopkit

import (
	"cmp"
	"net/http"
	"slices"
	"strings"
	"time"

	jisrv1 "github.com/jisr-hub/jisr/gen/jisr/v1"
	"github.com/jisr-hub/jisr/server/internal/base/sign"
	"github.com/jisr-hub/jisr/server/internal/core/outbox"
	"github.com/jisr-hub/jisr/server/internal/core/topic"
	"github.com/jisr-hub/jisr/server/internal/edge/api"
	"github.com/jisr-hub/jisr/server/internal/edge/dialect"
)

// Shopkit's events.
const (
	orderCanceled     = "order_canceled"
	orderChangeStatus = "order_change_status"
	orderCreated      = "order_created"
	orderDeleted      = "order_deleted"
	orderDelivered    = "order_delivered"
	orderInvoice      = "order_invoice"
	orderPaid         = "order_paid"
	orderSent         = "order_sent"
	orderShipping     = "order_shipping"
	orderUpdated      = "order_updated"
)

// Dialect retries five times, an hour apart, and then suspends the webhook.
var Dialect = outbox.Dialect{
	Topics: []string{
		orderCanceled, orderChangeStatus, orderCreated, orderDeleted, orderDelivered,
		orderInvoice, orderPaid, orderSent, orderShipping, orderUpdated,
	},
	TopicsOf: topicsOf,
	Render:   render,
	Sample:   sample,
	Sign:     signMessage,
	Judge:    outbox.Accept2xx,
	Schedule: outbox.Schedule{
		Timeout:       20 * time.Second,
		Retries:       slices.Repeat([]time.Duration{time.Hour}, 5),
		OnLastFailure: outbox.Suspend,
	},
}

func topicsOf(c *jisrv1.Change) []string {
	current := c.GetCurrent().GetOrder()
	switch c.GetTopic() {
	case topic.OrderPlaced:
		if current.GetPaidAt() != nil {
			return []string{orderCreated, orderPaid}
		}
		return []string{orderCreated}
	case topic.OrderDeleted:
		return []string{orderDeleted}
	case topic.OrderStatusChanged, topic.OrderCancelled:
		if reached := statuses[current.GetStatus()].event; reached != "" {
			return []string{reached, orderChangeStatus, orderUpdated}
		}
		return []string{orderChangeStatus, orderUpdated}
	case topic.OrderPaid:
		return []string{orderPaid, orderUpdated}
	case topic.OrderInvoiceRequested:
		return []string{orderInvoice, orderUpdated}
	case topic.OrderShippingRequested:
		return []string{orderShipping, orderUpdated}
	}

	if current != nil {
		return []string{orderUpdated}
	}
	return nil
}

func render(_ *outbox.Subscription, c *jisrv1.Change, event string) outbox.Message {
	// A deleted order has only its previous state.
	state := cmp.Or(c.GetCurrent(), c.GetPrevious())
	body := dialect.Object{"order": orderOf(c.GetShop(), state.GetOrder())}
	return outbox.Message{ID: c.GetId() + "_" + event, Type: event, Body: api.Encode(body)}
}

func sample(to *outbox.Subscription, now time.Time) outbox.Message {
	event := to.GetTopics()[0]
	// A webhook made on the hub's own routes may have a pattern in place of an event.
	if strings.Contains(event, "*") {
		event = orderUpdated
	}
	return render(to, dialect.SampleOrder(to, now), event)
}

func signMessage(message outbox.Message, _ string, secrets []string, _ time.Time) (http.Header, []byte) {
	header := http.Header{
		"User-Agent":          {"Shopkit-Webhook"},
		"X-Shopkit-Event":     {message.Type},
		"X-Event-Id":          {message.ID},
		"X-Webhook-Signature": {sign.Hex(secrets[0], message.Body)},
	}
	return header, message.Body
}
