package hub_test

import (
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/jisr-hub/jisr/server/internal/app/hub"
	. "github.com/jisr-hub/jisr/server/internal/app/hubtest"
)

func through(h *Hub, c *Client) *Client {
	other := *c
	other.URL = &h.URL
	return &other
}

func TestThePromisesHoldAcrossReplicas(t *testing.T) {
	OnlyOnPostgres(t)
	t.Parallel()
	first := Start(t, func(c *hub.Config) { c.BulkPerHour = 3 })
	replicas := []*Hub{first, first.Replica()}
	s := first.NewShop("")
	s.Upsert("A", `"price_fils":1,"stock_qty":1`)
	s.Upsert("B")
	var applied, sold, admitted atomic.Int32
	var racing sync.WaitGroup
	for i := range 16 {
		racing.Go(func() {
			h := replicas[i%2]
			for count, won := range map[*atomic.Int32]bool{
				&applied:  strings.Contains(through(h, s.Connector).Post("/api/integration/events", Event("stock.changed", `{"sku":"B","stock_qty":1}`, `"event_id":"e"`)).Body, `"status":"applied"`),
				&sold:     through(h, s.Storefront).Post("/api/orders", Order("A", 1)).Status == 200,
				&admitted: through(h, s.Connector).Post("/api/integration/bulk", "[]").Status != 429,
			} {
				if won {
					count.Add(1)
				}
			}
		})
	}
	racing.Wait()
	Equal(t, "applied, sold and admitted", []int32{applied.Load(), sold.Load(), admitted.Load()}, []int32{1, 1, 3})

	through(replicas[1], s.Connector).Get("/api/orders").OK()
	s.Owner.Post(s.Admin+"/integration", `{"rotate_key":true}`).OK()
	through(replicas[1], s.Connector).Get("/api/orders").Fails("unauthenticated", "")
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
	_, err := h.SQL().Exec("UPDATE deliveries SET status = 'pending', sending = TRUE, in_line = TRUE, due_at = $1", Epoch.Add(30*time.Second).UnixMicro())
	Must(t, err)
	h.Stop()
	h.Resume()
	second := s.Place("A", 1)
	s.Hooks.Next().Want(`{"data":{"order_ref":"` + second + `"}}`)
	s.Owner.Await(s.LatestDelivery(), `{"status":"delivered"}`)
	Equal(t, "requests while the lease lasts", s.Hooks.Unread(), 0)
	h.Clock.Advance(30 * time.Second)
	Equal(t, "the request after it", s.Hooks.Next().Body, first.Body)
}
