//go:build linux

package main

import (
	"fmt"
	"math/rand/v2"
	"sync/atomic"

	"google.golang.org/protobuf/proto"

	jisrv1 "github.com/jisr-hub/jisr/gen/jisr/v1"
	"github.com/jisr-hub/jisr/gen/jisr/v1/jisrv1connect"
)

const eventsPath = "/api/integration/events"

// stockEvent is a stock.changed event, before it is encoded.
type stockEvent struct {
	id  string
	sku string
	qty int64
}

var eventsMade atomic.Int64

// newStockEvent has a random id, as clients make them, and a quantity that is always a change.
func newStockEvent(catalogSize int) stockEvent {
	return stockEvent{
		id:  fmt.Sprintf("%016x%016x", rand.Uint64(), rand.Uint64()),
		sku: productSKU(rand.IntN(catalogSize)),
		qty: 2_000_000 + eventsMade.Add(1),
	}
}

// sendEventsAsJSON sends count events in one request.
func sendEventsAsJSON(to endpoint, catalogSize, count int) {
	const envelope = `{"event_id":"%s","event_type":"stock.changed","data":{"sku":"%s","stock_qty":%d}},`

	body := []byte("[")
	for range count {
		event := newStockEvent(catalogSize)
		body = fmt.Appendf(body, envelope, event.id, event.sku, event.qty)
	}
	body[len(body)-1] = ']' // In place of the last comma.
	to.do("POST", eventsPath, "application/json", body)
}

// sendEventAsProtoJSON sends one event in the form that the generated gateway reads without the hub's codec.
func sendEventAsProtoJSON(to endpoint, catalogSize int) {
	const request = `{"events":[{"event_id":"%s","stock_changed":{"sku":"%s","stock_qty":%d}}]}`

	event := newStockEvent(catalogSize)
	body := fmt.Appendf(nil, request, event.id, event.sku, event.qty)
	to.do("POST", eventsPath, "application/json", body)
}

func sendEventOverConnect(to endpoint, catalogSize int) {
	event := newStockEvent(catalogSize)
	qty := event.qty
	message := &jisrv1.Event{
		EventId: event.id,
		Data: &jisrv1.Event_StockChanged{
			StockChanged: &jisrv1.StockChanged{Sku: event.sku, StockQty: &qty},
		},
	}
	body := must(proto.Marshal(&jisrv1.SendEventsRequest{Events: []*jisrv1.Event{message}}))
	to.do("POST", jisrv1connect.EventServiceSendEventsProcedure, "application/proto", body)
}
