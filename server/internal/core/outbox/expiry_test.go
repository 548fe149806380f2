package outbox_test

import (
	"net/http"
	"testing"
	"time"

	"github.com/jisr-hub/jisr/server/internal/app/hub"
	. "github.com/jisr-hub/jisr/server/internal/app/hubtest"
)

const day = 24 * time.Hour

// restartAfter lets time pass with the hub stopped. It looks for expired deliveries as it starts.
func restartAfter(h *Hub, wait time.Duration) {
	h.Stop()
	h.Clock.Advance(wait)
	h.Resume()
}

func TestWhatASubscriberDoesNotTakeExpiresAndIsCounted(t *testing.T) {
	t.Parallel()
	h := Start(t, func(c *hub.Config) { c.KeepUndelivered = 90 * day })
	s := h.NewShopWithProduct()
	s.SetOutboundURL("")
	s.Cancel(s.Place("A", 1))

	hooks := NewReceiver(t)
	hooks.AnswerWith(http.StatusGone, "")
	suspended := s.Subscribe(hooks.URL, `["stock.changed"]`)
	inbox := s.Subscribe("", `["stock.changed"]`)
	s.CountStockUp("A", 150)
	s.Subscriber.Await(suspended, `{"suspended":true}`)
	hooks.Next()

	restartAfter(h, 89*day)
	s.SetStock("A", 1000)
	s.Subscriber.Get(inbox).Want(`{"expired_deliveries":"-"}`)

	restartAfter(h, 2*day)
	s.Subscriber.Await(inbox, `{"expired_deliveries":150}`)
	s.Subscriber.Await(suspended, `{"expired_deliveries":150}`)
	const latest = `{"current":{"stock":{"stock_qty":1000}}}`
	s.Subscriber.Get(inbox + "/inbox").Want(`{"changes":[` + latest + `]}`)
	Equal(t, "the connector's deliveries", h.CountDeliveries("subscription_id = 1"), 2)
	Equal(t, "what waited behind them and goes on", h.CountDeliveries("status = 'pending'"), 1)

	hooks.AnswerWith(http.StatusOK, "")
	s.Subscriber.Post(suspended+"/resume", "").OK()
	hooks.Next().Want(latest)
}

func TestRepeatedReplaysKeepOneCopy(t *testing.T) {
	t.Parallel()
	h := Start(t)
	s := h.NewShopWithProduct()
	hooks := NewReceiver(t)
	pushed := s.Subscribe(hooks.URL, `["stock.changed"]`)
	inbox := s.Subscribe("", `["stock.changed"]`)
	s.CountStockUp("A", 3)

	for range 4 {
		h.AwaitDeliveries(t, "status IN ('pending', 'waiting')", 0)
		for _, path := range []string{pushed, inbox} {
			s.Subscriber.Post(path+"/replay", `{"since":"2026-06-20T12:00:00Z"}`).Want(`{"queued":3}`)
		}
	}
	for range 5 {
		wantStocksUpTo(hooks, 3)
	}
	Equal(t, "the originals and copies", h.CountDeliveries("TRUE"), 2*(3+3))

	// Copies that are still queued are replaced too, and the queue goes on.
	h.AwaitDeliveries(t, "status IN ('pending', 'waiting')", 0)
	s.Subscriber.Post(pushed+"/suspend", "").OK()
	for range 2 {
		s.Subscriber.Post(pushed+"/replay", `{"since":"2026-06-20T12:00:00Z"}`).OK()
	}
	Equal(t, "the copies queued", h.CountDeliveries("status IN ('pending', 'waiting')"), 3)
	Equal(t, "their heads", h.CountDeliveries("status = 'pending'"), 1)
}
