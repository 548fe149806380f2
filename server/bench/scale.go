//go:build linux

package main

import (
	"database/sql"
	"fmt"
	"maps"
	"slices"
	"strconv"
	"time"
)

// What a hub holds for each unit of its size. All but the shops are one shop's, and the other shops are idle.
const (
	shopsPerUnit      = 100
	productsPerUnit   = products
	ordersPerUnit     = 100
	deliveriesPerUnit = 10_000
	eventIDsPerUnit   = 500_000
)

const readClients = 4

// measureScale measures a hub, and one with ten times as much of everything.
func (b *bench) measureScale() {
	small := b.measureAtSize(1)
	large := b.measureAtSize(10)
	for _, work := range slices.Sorted(maps.Keys(small)) {
		b.report.add(result{
			work:     work,
			unit:     "/s",
			figure:   large[work],
			baseline: small[work],
			target:   atLeast(0.5),
		})
	}
}

// measureAtSize returns the rate of each kind of work, by its name in the report.
func (b *bench) measureAtSize(size int) map[string]float64 {
	database := fmt.Sprintf("%s/size%d.db", b.folder, size)
	s := b.seedDatabase(database, size)

	h := b.startHub(database)
	defer h.stop()
	// The shop was made by a hub at another address.
	s.connector.url = h.url
	s.owner.url = h.url
	s.owner.cookie = h.signIn()

	catalogSize := size * productsPerUnit
	rates := map[string]float64{}
	rates["Single events"] = h.measureIngest(fmt.Sprint("single", size), singleClients, 1, func() {
		sendEventsAsJSON(s.connector, catalogSize, 1)
	})
	rates["Batches of 100"] = h.measureIngest(fmt.Sprint("batches", size), batchClients, eventsPerBatch, func() {
		sendEventsAsJSON(s.connector, catalogSize, eventsPerBatch)
	})
	rates["Search"] = h.measureReads(fmt.Sprint("Search", size), s.owner, []string{
		"/api/products?q=olive+tea",
		"/api/products?q=%D8%B4%D8%A7%D9%8A", // Tea, in Arabic.
		"/api/products?q=carda",
		"/api/products?q=" + productSKU(4321),
	})
	rates["Lists"] = h.measureReads(fmt.Sprint("Lists", size), s.owner, []string{
		"/api/products",
		"/api/products?category=oil",
		"/api/orders",
		s.admin + "/events",
		s.admin + "/deliveries?status=pending",
	})
	home := "/shops/" + s.key
	rates["Dashboard pages"] = h.measureReads(fmt.Sprint("Dashboard", size), s.owner, []string{
		home,
		home + "/catalog",
		home + "/orders",
		home + "/deliveries",
		home + "/events",
	})
	return rates
}

// measureReads returns the pages a second that are read, taking the paths in turn.
func (h *hub) measureReads(profileName string, reader endpoint, paths []string) float64 {
	waitForProfile := h.startProfile(profileName)
	reads := measureThroughput(readClients, func(n int64) {
		page := reader.get(paths[int(n)%len(paths)])
		expect("a page has something on it", len(page) > 200, true)
	})
	waitForProfile()
	return reads.perSecond
}

// seedDatabase fills a new database to a size, and returns its one busy shop. It leaves no hub running.
func (b *bench) seedDatabase(database string, size int) *shop {
	h := b.startHub(database)
	webhookURL := b.startReceiver().url

	s := h.newShop(webhookURL)
	for range size*shopsPerUnit - 1 {
		h.call("POST", "/api/admin/shops", `{"name":"Idle"}`)
	}
	for unit := range size {
		s.importFile(catalogFile(unit*productsPerUnit, productsPerUnit), "created_rows")
	}

	subscription := s.queueDeliveries(webhookURL, size*productsPerUnit, size*deliveriesPerUnit)
	// With another topic, the events that are measured add nothing to its backlog.
	s.subscriber.call("PATCH", subscription, `{"topics":["quote.*"]}`)

	for n := range size * ordersPerUnit {
		s.placeOrder(strconv.Itoa(n))
	}

	h.stop()
	seedEventIDs(database, size*eventIDsPerUnit)
	return s
}

// seedEventIDs writes the ids straight into the log: sending millions would take most of the run.
// They are spread evenly over the range that random ids fall in.
func seedEventIDs(database string, count int) {
	const pragmas = "?_pragma=journal_mode(OFF)&_pragma=synchronous(OFF)&_pragma=cache_size(-200000)"
	db := must(sql.Open("sqlite", database+pragmas))
	defer db.Close()

	// An id's first 8 hex digits are n's place between 0 and 2^32 - 1, and the other 24 are n.
	const insert = `
		WITH RECURSIVE numbers (n) AS (
			SELECT 0
			UNION ALL
			SELECT n + 1 FROM numbers WHERE n + 1 < ?1
		)
		INSERT INTO events (shop_id, source, event_id, event_type, subject, status, received_at, typed)
		SELECT
			1,
			'canonical',
			printf('%08x%024x', n * 4294967295 / ?1, n),
			'stock.changed',
			printf('product/SKU-%06d', n / 10),
			'applied',
			?2,
			FALSE
		FROM numbers`
	must(db.Exec(insert, count, time.Now().UnixMicro()))
}
