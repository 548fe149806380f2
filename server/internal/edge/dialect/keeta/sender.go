package keeta

import (
	"bytes"
	"cmp"
	"encoding/json"
	"fmt"
	"net/http"
	"slices"
	"time"

	"google.golang.org/protobuf/proto"

	jisrv1 "github.com/jisr-hub/jisr/gen/jisr/v1"
	"github.com/jisr-hub/jisr/server/internal/core/outbox"
	"github.com/jisr-hub/jisr/server/internal/core/topic"
	"github.com/jisr-hub/jisr/server/internal/edge/api"
	"github.com/jisr-hub/jisr/server/internal/edge/dialect"
)

// Dialect retries three times, a minute apart, and then goes on without the message.
var Dialect = outbox.Dialect{
	Topics:   EventIDs,
	TopicsOf: topicsOf,
	Render:   render,
	Sample:   heartbeat,
	Sign:     signMessage,
	Judge:    Acknowledged,
	Schedule: outbox.Schedule{
		Timeout:       20 * time.Second,
		Retries:       slices.Repeat([]time.Duration{time.Minute}, 3),
		OnLastFailure: outbox.Drop,
	},
}

func topicsOf(c *jisrv1.Change) []string {
	switch c.GetTopic() {
	case topic.OrderPlaced:
		return []string{eventOrderPlaced}
	case topic.OrderStatusChanged:
		return statusEventsOf(c)
	case topic.OrderCancelled:
		return []string{eventOrderCancelled}
	case topic.OrderRefunded:
		if isFullRefund(c.GetCurrent().GetOrder(), changedRefund(c)) {
			return []string{eventRefund}
		}
		return []string{eventPartialRefund}
	case topic.ShipmentCreated, topic.ShipmentUpdated:
		return []string{eventShipment}
	case topic.HoursChanged:
		return []string{eventHoursChanged}
	case topic.OpenChanged:
		return []string{eventOpenChanged}
	case topic.CatalogCreated, topic.CatalogUpdated:
		return []string{eventImagesBound}
	}
	return nil
}

// statusEventsOf takes an order's first move, to whatever status, for its acceptance.
func statusEventsOf(c *jisrv1.Change) []string {
	var events []string
	if !hasMoved(c.GetPrevious().GetOrder()) {
		events = append(events, eventOrderAccepted)
	}
	if c.GetCurrent().GetOrder().GetStatus() == jisrv1.OrderStatus_ORDER_STATUS_DELIVERED {
		events = append(events, eventOrderCompleted)
	}
	return events
}

func hasMoved(o *jisrv1.Order) bool {
	return slices.ContainsFunc(o.GetHistory(), func(entry *jisrv1.OrderStatusEntry) bool {
		return entry.GetStatus() != jisrv1.OrderStatus_ORDER_STATUS_PLACED
	})
}

func isFullRefund(o *jisrv1.Order, refund *jisrv1.Refund) bool {
	return len(refund.GetItems()) == 0 && refund.GetAmountFils() >= o.GetTotalFils()
}

// changedRefund returns the refund that a change added or altered, or else the order's first.
func changedRefund(c *jisrv1.Change) *jisrv1.Refund {
	previous := c.GetPrevious().GetOrder().GetRefunds()
	current := c.GetCurrent().GetOrder().GetRefunds()
	for _, refund := range current {
		same := func(old *jisrv1.Refund) bool { return proto.Equal(old, refund) }
		if !slices.ContainsFunc(previous, same) {
			return refund
		}
	}
	return current[0]
}

func render(to *outbox.Subscription, c *jisrv1.Change, eventID string) outbox.Message {
	receiver := identityOf(to)
	message := messageOf(c, eventID, receiver.ShopID)
	if eventID != eventOrderPlaced {
		message["shopId"] = receiver.ShopID
		message["opTime"] = c.GetOccurredAt().AsTime().UnixMilli()
	}

	id := fmt.Sprintf("%d%010d%s", to.ShopID, c.GetSequence(), eventID)
	body := api.Encode(dialect.Object{
		"eventId":   json.Number(eventID),
		"appId":     receiver.AppID,
		"shopId":    receiver.ShopID,
		"messageId": id,
		"message":   string(api.Encode(message)),
	})
	return outbox.Message{ID: id, Type: eventID, Body: body}
}

// identityOf returns the ids that the receiver gave, which are kept as the subscription's
// settings. The hub's own stand in for any that it did not give.
func identityOf(to *outbox.Subscription) identity {
	var given identity
	_ = json.Unmarshal([]byte(to.Settings), &given) // One made on the hub's own routes has none.
	return identity{
		AppID:  cmp.Or(given.AppID, number(to.GetConnectionId())),
		ShopID: cmp.Or(given.ShopID, number(to.ShopID)),
	}
}

// heartbeat is empty and unsigned.
func heartbeat(*outbox.Subscription, time.Time) outbox.Message {
	return outbox.Message{ID: "heartbeat", Type: "heartbeat"}
}

func signMessage(message outbox.Message, url string, secrets []string, now time.Time) (http.Header, []byte) {
	if len(message.Body) == 0 {
		return nil, nil
	}
	// The timestamp is that of the push, so it joins the stored object only now.
	unclosed := slices.Clone(bytes.TrimRight(message.Body, "}\n"))
	stamped := fmt.Appendf(unclosed, `,"timestamp":%d}`, now.Unix())
	return nil, Signed(url, stamped, secrets[0])
}
