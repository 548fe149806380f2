package hub_test

import (
	"net/http"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/jisr-hub/jisr/server/internal/app/hub"
	. "github.com/jisr-hub/jisr/server/internal/app/hubtest"
)

// through returns the client calling another replica.
func through(replica *Hub, c *Client) *Client {
	other := *c
	other.URL = &replica.URL
	return &other
}

func TestThePromisesHoldAcrossReplicas(t *testing.T) {
	OnlyOnPostgres(t)
	t.Parallel()
	first := Start(t, func(c *hub.Config) { c.BulkPerHour = 3 })
	second := first.Replica()
	s := first.NewShop("")
	s.Upsert("A", `"price_fils":1,"stock_qty":1`)
	s.Upsert("B")

	// Eight callers on each replica race for one event id, the last unit, and three uploads an hour.
	event := Event("stock.changed", `{"sku":"B","stock_qty":1}`, `"event_id":"e"`)
	var applied, sold, admitted atomic.Int32
	race := func(replica *Hub) {
		result := through(replica, s.Connector).Post(EventsPath, event)
		if strings.Contains(result.Body, `"status":"applied"`) {
			applied.Add(1)
		}
		order := through(replica, s.Storefront).Post("/api/orders", Order("A", 1))
		if order.Status == http.StatusOK {
			sold.Add(1)
		}
		upload := through(replica, s.Connector).Post(BulkPath, "[]")
		if upload.Status != http.StatusTooManyRequests {
			admitted.Add(1)
		}
	}
	var callers sync.WaitGroup
	for range 8 {
		callers.Go(func() { race(first) })
		callers.Go(func() { race(second) })
	}
	callers.Wait()
	Equal(t, "the events applied", applied.Load(), 1)
	Equal(t, "the units sold", sold.Load(), 1)
	Equal(t, "the uploads admitted", admitted.Load(), 3)

	// A key that one replica rotates stops working on the other at once.
	through(second, s.Connector).Get("/api/orders").OK()
	s.Owner.Post(s.Admin+"/integration", `{"rotate_key":true}`).OK()
	through(second, s.Connector).Get("/api/orders").Fails("unauthenticated", "")
}

func TestAReplicaLeavesALiveLeaseAloneAndTakesADeadOne(t *testing.T) {
	OnlyOnPostgres(t)
	t.Parallel()
	h := Start(t)
	s := h.NewShopWithProduct()
	s.Place("A", 1)
	first := s.Hooks.Next()
	s.Owner.Await(s.LatestDelivery(), `{"status":"delivered"}`)

	// This is the row that a replica leaves if it dies while sending.
	const lease = 30 * time.Second
	const abandon = "UPDATE deliveries SET status = 'pending', sending = TRUE, in_line = TRUE, due_at = $1"
	_, err := h.SQL().Exec(abandon, Epoch.Add(lease).UnixMicro())
	Must(t, err)
	h.Stop()
	h.Resume()

	ref := s.Place("A", 1)
	s.Hooks.Next().Want(`{"data":{"order_ref":"` + ref + `"}}`)
	s.Owner.Await(s.LatestDelivery(), `{"status":"delivered"}`)
	Equal(t, "requests while the lease lasts", s.Hooks.Unread(), 0)

	h.Clock.Advance(lease)
	Equal(t, "the request after it", s.Hooks.Next().Body, first.Body)
}
