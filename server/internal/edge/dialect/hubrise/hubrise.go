// Package hubrise speaks HubRise's callbacks, and serves the routes that go with
// them. A shop is one location, catalog and customer list, each with its public
// key as the id.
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
		"catalog.create", "catalog.delete", "catalog.update", "customer.create", "customer.update", "delivery.create",
		"delivery.update", "inventory.patch", "inventory.update", "location.update", "order.create", "order.update",
	},
	TopicsOf: topicsOf,
	Render:   render,
	// A catalog event has no state, so a receiver can do no more than read the catalog again.
	Sample: func(to *outbox.Subscription, now time.Time) outbox.Message {
		return render(to, dialect.SampleOrder(to, now), "catalog.update")
	},
	Sign: func(message outbox.Message, _ string, secrets []string, _ time.Time) (http.Header, []byte) {
		return http.Header{"X-HubRise-Hmac-SHA256": {sign.Hex(secrets[0], message.Body)}}, message.Body
	},
	Judge: func(status int, body []byte) error {
		if status >= 200 && status < 500 {
			return nil
		}
		return outbox.Accept2xx(status, body)
	},
	Schedule: outbox.Schedule{
		Timeout:  20 * time.Second,
		Retries:  []time.Duration{time.Minute, 2 * time.Minute, 4 * time.Minute, 8 * time.Minute, 16 * time.Minute, 32 * time.Minute},
		InTheEnd: outbox.Drop,
	},
	HasInbox: true,
	Single:   true,
}

var pairs = map[string]string{
	topic.CatalogCreated: "catalog.create", topic.CatalogUpdated: "catalog.update", topic.CatalogDeleted: "catalog.delete",
	topic.ProductCreated: "catalog.update", topic.ProductUpdated: "catalog.update", topic.ProductDeleted: "catalog.update",
	topic.StockChanged:    "inventory.patch",
	topic.CustomerCreated: "customer.create", topic.CustomerUpdated: "customer.update", topic.CustomerErased: "customer.update",
	topic.ShipmentCreated: "delivery.create", topic.ShipmentUpdated: "delivery.update",
	topic.HoursChanged: "location.update", topic.OpenChanged: "location.update",
	topic.OrderPlaced: "order.create", topic.OrderStatusChanged: "order.update", topic.OrderCancelled: "order.update",
	topic.OrderPaid: "order.update", topic.OrderRefunded: "order.update", topic.OrderUpdated: "order.update",
}

func topicsOf(c *jisrv1.Change) (names []string) {
	if pair, ok := pairs[c.GetTopic()]; ok {
		names = append(names, pair)
	}
	if c.GetCurrent().GetCatalog().GetStockChanged() {
		names = append(names, "inventory.update")
	}
	return names
}

func render(to *outbox.Subscription, c *jisrv1.Change, pair string) outbox.Message {
	resource, action, _ := strings.Cut(pair, ".")
	id, current := c.GetId()+"_"+resource, c.GetCurrent()
	event := dialect.Object{
		"id": id, "resource_type": resource, "event_type": action, "created_at": dialect.Time(c.GetOccurredAt()), "location_id": to.ShopKey,
	}
	var state func(*jisrv1.State) dialect.Object
	switch resource {
	case "catalog", "inventory":
		if event["catalog_id"] = to.ShopKey; action == "patch" {
			stock := current.GetStock()
			event["state_change"] = []dialect.Object{stockOf(stock.GetSku(), stock.StockQty, stock.GetTrackStock())}
		}
	case "customer":
		event["customer_id"], event["customer_list_id"] = fmt.Sprint(current.GetCustomer().GetId()), to.ShopKey
		state = func(s *jisrv1.State) dialect.Object { return customerOf(to.ShopKey, to.Currency, s.GetCustomer()) }
	case "delivery":
		event["order_id"], event["delivery_id"] = current.GetOrder().GetOrderRef(), current.GetOrder().GetOrderRef()
		state = func(s *jisrv1.State) dialect.Object { return deliveryOf(to.ShopKey, s.GetOrder()) }
	case "location":
		state = func(s *jisrv1.State) dialect.Object { return locationOf(to.ShopKey, to.ShopName, s.GetHours()) }
	case "order":
		event["order_id"] = current.GetOrder().GetOrderRef()
		state = func(s *jisrv1.State) dialect.Object { return orderOf(to.ShopKey, s.GetOrder()) }
	}
	if state != nil {
		if event["new_state"] = state(current); action == "update" {
			event["previous_state"] = state(c.GetPrevious())
		}
	}
	return outbox.Message{ID: id, Type: pair, Body: api.Encode(event)}
}
