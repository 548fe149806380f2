//go:build linux

package main

import (
	"fmt"
	"sync/atomic"

	"github.com/jisr-hub/jisr/server/internal/core/topic"
)

const (
	// The flood is floodRequests of floodEvents each, to a shop with floodInboxes.
	floodRequests = 4
	floodEvents   = 128
	floodInboxes  = 100

	smallCatalog = 1000
)

// measureNeighbours times one shop's orders while another's events fan out to many inboxes.
func (b *bench) measureNeighbours(database string) {
	h := b.startHub(database)
	quiet := h.newShop("")
	flooded := h.newShop("")
	quiet.importFile(catalogFile(0, smallCatalog), "created_rows")
	flooded.importFile(catalogFile(0, smallCatalog), "created_rows")
	flooded.openInboxes(floodInboxes)

	order := func() { quiet.placeOrder("1") }
	alone := timeCalls(500, p99Interval, order)

	var done atomic.Bool
	go func() {
		for range floodRequests {
			sendEventsAsJSON(flooded.connector, smallCatalog, floodEvents)
		}
		done.Store(true)
	}()
	flooding := func(int) bool { return !done.Load() }
	duringFlood := timeCallsWhile(flooding, p99Interval, order)

	queued := h.count("SELECT count(*) FROM deliveries WHERE status = 'inbox'")
	expect("the deliveries queued", queued, floodRequests*floodEvents*floodInboxes)
	b.report.add(result{
		work:     "An order during another's fan-out, p99",
		unit:     " ms",
		figure:   duringFlood.p99Millis(),
		baseline: alone.p99Millis(),
		target:   atMost(10),
	})
	h.stop()
}

// openInboxes makes inboxes that hear of stock. Twins are refused, so each has two more topics of its own.
func (s *shop) openInboxes(count int) {
	const perGroup = 10
	others := topic.All[len(topic.All)-2*perGroup:]
	for i := range count {
		body := fmt.Sprintf(`{"topics":["stock.changed",%q,%q]}`, others[i%perGroup], others[perGroup+i/perGroup])
		s.subscriber.call("POST", "/api/subscriptions", body)
	}
}
