//go:build linux

package main

import (
	"fmt"
	"sync/atomic"
	"time"
)

const (
	// backlogSize is how many deliveries are drained.
	backlogSize = 20_000

	// The time from one call to the next, where a median or a 99th percentile is measured.
	medianInterval = 20 * time.Millisecond
	p99Interval    = 5 * time.Millisecond
)

// targetSuite is what the measurements of one hub share.
type targetSuite struct {
	report   *report
	noop     endpoint
	bare     bareBaselines
	hub      *hub
	receiver *receiver
	shop     *shop
	catalog  []byte
}

// measureTargets starts a hub on an empty database, and holds it to every target.
// The order matters: each measurement works on what the earlier ones stored.
func (b *bench) measureTargets(database string) {
	h := b.startHub(database)
	time.Sleep(time.Second)
	idleMB := h.memoryMB("VmRSS")
	idleOwnMB := h.memoryMB("RssAnon")

	s := &targetSuite{report: b.report, noop: b.noop, hub: h}
	s.bare = b.measureBareSQLite()
	s.receiver = b.startReceiver()
	s.shop = h.newShop(s.receiver.url)
	s.catalog = catalogFile(0, products)

	s.measureImport()
	noopJSON := measureThroughput(singleClients, func(int64) { s.sendNoopEvent() })
	s.measureEventsAsJSON(noopJSON)
	s.measureEventsOverConnect()
	s.measureEventBatches()
	s.measureDrain(noopJSON)
	s.measureOrderToWebhook()
	s.measureEventsDuringImport()
	s.reportMemory(idleMB, idleOwnMB)
	h.stop()
}

func (s *targetSuite) sendEvent() {
	sendEventsAsJSON(s.shop.connector, products, 1)
}

func (s *targetSuite) sendNoopEvent() {
	sendEventAsProtoJSON(s.noop, products)
}

func (s *targetSuite) measureImport() {
	waitForProfile := s.hub.startProfile("import")
	firstSeconds := s.shop.importFile(s.catalog, "created_rows")
	waitForProfile()

	found := s.shop.storefront.call("GET", "/api/products?page_size=1&q="+productSKU(products-1), "")
	expect("products found", len(found["products"].([]any)), 1)
	s.report.add(result{
		work:     "Import of 50,000 rows",
		unit:     " s",
		figure:   firstSeconds,
		baseline: s.bare.insertSeconds,
		target:   atMost(1.6),
	})

	waitForProfile = s.hub.startProfile("again")
	againSeconds := s.shop.importFile(s.catalog, "unchanged_rows")
	s.report.add(result{
		work:     "The same file again",
		unit:     " s",
		figure:   againSeconds,
		baseline: firstSeconds,
		target:   atMost(0.5),
	})
	waitForProfile()
}

func (s *targetSuite) measureEventsAsJSON(noop throughput) {
	perSecond := s.hub.measureIngest("json", singleClients, 1, s.sendEvent)
	s.report.add(result{
		work:     "Single events, JSON",
		unit:     "/s",
		figure:   perSecond,
		baseline: noop.perSecond,
		target:   atLeast(0.45),
	})
}

func (s *targetSuite) measureEventsOverConnect() {
	noop := measureThroughput(singleClients, func(int64) {
		sendEventOverConnect(s.noop, products)
	})
	perSecond := s.hub.measureIngest("connect", singleClients, 1, func() {
		sendEventOverConnect(s.shop.connector, products)
	})
	s.report.add(result{
		work:     "Single events, Connect",
		unit:     "/s",
		figure:   perSecond,
		baseline: noop.perSecond,
		target:   atLeast(0.45),
	})
}

func (s *targetSuite) measureEventBatches() {
	perSecond := s.hub.measureIngest("batches", batchClients, eventsPerBatch, func() {
		sendEventsAsJSON(s.shop.connector, products, eventsPerBatch)
	})
	s.report.add(result{
		work:     "Batches of 100",
		unit:     "/s",
		figure:   perSecond,
		baseline: s.bare.eventsPerSecond,
		target:   atLeast(0.75),
	})
}

// measureDrain times a backlog from its subscription's resuming until every delivery is recorded as delivered.
func (s *targetSuite) measureDrain(noop throughput) {
	subscription := s.shop.queueDeliveries(s.receiver.url, products, backlogSize)
	waitForProfile := s.hub.startProfile("drain")
	defer waitForProfile()

	began := time.Now()
	s.shop.subscriber.call("POST", subscription+"/resume", "")
	s.receiver.await(backlogSize)
	await("the record of the deliveries", func() bool {
		return s.hub.count("SELECT count(*) FROM deliveries WHERE status = 'delivered'") == backlogSize
	})
	took := time.Since(began)

	s.shop.subscriber.call("DELETE", subscription, "")
	s.report.add(result{
		work:     "Draining deliveries",
		unit:     "/s",
		figure:   backlogSize / took.Seconds(),
		baseline: noop.perSecond,
		target:   atLeast(0.25),
	})
}

func (s *targetSuite) measureOrderToWebhook() {
	orders := timeCalls(150, medianInterval, func() {
		s.shop.placeOrder("1")
		s.receiver.await(1)
	})
	noopCalls := timeCalls(100, medianInterval, s.sendNoopEvent)

	// An order needs at least a call in, a commit and a call out.
	leastMillis := s.bare.commitMillis + 2*noopCalls.medianMillis()
	s.report.add(result{
		work:     "Order to webhook, median",
		unit:     " ms",
		figure:   orders.medianMillis(),
		baseline: leastMillis,
		target:   atMost(4),
	})
}

func (s *targetSuite) measureEventsDuringImport() {
	alone := timeCalls(500, p99Interval, s.sendEvent)

	otherShop := s.hub.newShop("")
	var imported atomic.Bool
	go func() {
		otherShop.importFile(s.catalog, "created_rows")
		imported.Store(true)
	}()
	importing := func(int) bool { return !imported.Load() }
	duringImport := timeCallsWhile(importing, p99Interval, s.sendEvent)

	s.report.add(result{
		work:     "Events during another's import, p99",
		unit:     " ms",
		figure:   duringImport.p99Millis(),
		baseline: alone.p99Millis(),
		target:   atMost(10),
	})
}

// reportMemory has budgets in place of baselines.
func (s *targetSuite) reportMemory(idleMB, idleOwnMB float64) {
	s.report.add(result{
		work:     fmt.Sprintf("Memory, idle (%.0f MB is not the mapped binary)", idleOwnMB),
		unit:     " MB",
		figure:   idleMB,
		baseline: 40,
		target:   atMost(1),
	})
	s.report.add(result{
		work:     "Memory, peak",
		unit:     " MB",
		figure:   s.hub.memoryMB("VmHWM"),
		baseline: 150,
		target:   atMost(1),
	})
}
