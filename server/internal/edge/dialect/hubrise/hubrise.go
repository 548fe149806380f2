// Package hubrise speaks HubRise's callbacks, and serves the routes that go with
// them. A shop is one location, catalog and customer list, each with its public
// key as the id.
//
// HubRise names an event by a resource and an action. Here the two make a topic,
// such as "order.create".
package hubrise

import (
	"fmt"
	"net/http"
	"strings"
	"time"

	jisrv1 "github.com/jisr-hub/jisr/gen/jisr/v1"
	"github.com/jisr-hub/jisr/server/internal/base/sign"
	"github.com/jisr-hub/jisr/server/internal/core/outbox"
	"github.com/jisr-hub/jisr/server/internal/core/topic"
	"github.com/jisr-hub/jisr/server/internal/edge/api"
	"github.com/jisr-hub/jisr/server/internal/edge/dialect"
)

// Dialect retries six times, from a minute and doubling, and then goes on without the event.
var Dialect = outbox.Dialect{
	Topics: []string{
		"catalog.create", "catalog.delete", "catalog.update",
		"customer.create", "customer.update",
		"delivery.create", "delivery.update",
		"inventory.patch", "inventory.update",
		"location.update",
		"order.create", "order.update",
	},
	TopicsOf: topicsOf,
	Render:   render,
	Sample:   sample,
	Sign:     signMessage,
	Judge:    judge,
	Schedule: outbox.Schedule{
		Timeout: 20 * time.Second,
		Retries: []time.Duration{
			time.Minute, 2 * time.Minute, 4 * time.Minute, 8 * time.Minute, 16 * time.Minute, 32 * time.Minute,
		},
		OnLastFailure: outbox.Drop,
	},
	HasInbox: true,
	Single:   true,
}

// topicFor has HubRise's topic for each of the hub's.
var topicFor = map[string]string{
	topic.CatalogCreated:     "catalog.create",
	topic.CatalogUpdated:     "catalog.update",
	topic.CatalogDeleted:     "catalog.delete",
	topic.ProductCreated:     "catalog.update",
	topic.ProductUpdated:     "catalog.update",
	topic.ProductDeleted:     "catalog.update",
	topic.StockChanged:       "inventory.patch",
	topic.CustomerCreated:    "customer.create",
	topic.CustomerUpdated:    "customer.update",
	topic.CustomerErased:     "customer.update",
	topic.ShipmentCreated:    "delivery.create",
	topic.ShipmentUpdated:    "delivery.update",
	topic.HoursChanged:       "location.update",
	topic.OpenChanged:        "location.update",
	topic.OrderPlaced:        "order.create",
	topic.OrderStatusChanged: "order.update",
	topic.OrderCancelled:     "order.update",
	topic.OrderPaid:          "order.update",
	topic.OrderRefunded:      "order.update",
	topic.OrderUpdated:       "order.update",
}

func topicsOf(c *jisrv1.Change) []string {
	var names []string
	if name, ok := topicFor[c.GetTopic()]; ok {
		names = append(names, name)
	}
	if c.GetCurrent().GetCatalog().GetStockChanged() {
		names = append(names, "inventory.update")
	}
	return names
}

func render(to *outbox.Subscription, c *jisrv1.Change, topicName string) outbox.Message {
	resource, action, _ := strings.Cut(topicName, ".")
	id := c.GetId() + "_" + resource
	current := c.GetCurrent()
	event := dialect.Object{
		"id":            id,
		"resource_type": resource,
		"event_type":    action,
		"created_at":    dialect.Time(c.GetOccurredAt()),
		"location_id":   to.ShopKey,
	}

	switch resource {
	case "catalog", "inventory":
		event["catalog_id"] = to.ShopKey
	case "customer":
		event["customer_id"] = fmt.Sprint(current.GetCustomer().GetId())
		event["customer_list_id"] = to.ShopKey
	case "delivery":
		event["order_id"] = current.GetOrder().GetOrderRef()
		event["delivery_id"] = current.GetOrder().GetOrderRef()
	case "order":
		event["order_id"] = current.GetOrder().GetOrderRef()
	}

	if topicName == "inventory.patch" {
		stock := current.GetStock()
		event["state_change"] = []dialect.Object{stockOf(stock, stock.StockQty)}
	}
	if newState := stateOf(to, resource, current); newState != nil {
		event["new_state"] = newState
		if action == "update" {
			event["previous_state"] = stateOf(to, resource, c.GetPrevious())
		}
	}
	return outbox.Message{ID: id, Type: topicName, Body: api.Encode(event)}
}

// stateOf returns nil for a catalog or an inventory, whose events have no state.
func stateOf(to *outbox.Subscription, resource string, state *jisrv1.State) dialect.Object {
	switch resource {
	case "customer":
		return customerOf(to.ShopKey, to.Currency, state.GetCustomer())
	case "delivery":
		return deliveryOf(to.ShopKey, state.GetOrder())
	case "location":
		return locationOf(to.ShopKey, to.ShopName, state.GetHours())
	case "order":
		return orderOf(to.ShopKey, state.GetOrder())
	}
	return nil
}

// sample is a catalog event. That has no state, so a receiver can do no more than read the catalog again.
func sample(to *outbox.Subscription, now time.Time) outbox.Message {
	return render(to, dialect.SampleOrder(to, now), "catalog.update")
}

func signMessage(message outbox.Message, _ string, secrets []string, _ time.Time) (http.Header, []byte) {
	header := http.Header{"X-HubRise-Hmac-SHA256": {sign.Hex(secrets[0], message.Body)}}
	return header, message.Body
}

// judge takes a redirect or a client error, too, for an acknowledgement.
func judge(status int, body []byte) error {
	if status >= http.StatusOK && status < http.StatusInternalServerError {
		return nil
	}
	return outbox.Accept2xx(status, body)
}
