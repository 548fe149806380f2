package outbox_test

import (
	"fmt"
	"net/http"
	"strings"
	"testing"

	. "github.com/jisr-hub/jisr/server/internal/app/hubtest"
)

// These tests make the write fail that reaches the last delivery of a backlog. What is then
// left undone is the size of that write, and the rest must be done once the fault has gone.
const (
	backlog      = 200
	rowsPerWrite = 128
)

var isLast = fmt.Sprint("NEW.id = ", backlog)

func wantStocksUpTo(hooks *Receiver, last int) {
	for qty := 1; qty <= last; qty++ {
		hooks.Next().Want(fmt.Sprintf(`{"current":{"stock":{"stock_qty":%d}}}`, qty))
	}
}

func TestABacklogMovesBetweenAnInboxAndAURLInStepsThatOutliveTheHub(t *testing.T) {
	t.Parallel()
	h := Start(t)
	s := h.NewShopWithProduct()
	hooks := NewReceiver(t)
	path := s.Subscribe(hooks.URL, `["stock.changed"]`)
	s.Subscriber.Post(path+"/suspend", "").OK()
	s.CountStockUp("A", backlog)

	mend := h.Break("UPDATE ON deliveries", isLast)
	s.Subscriber.Patch(path, `{"url":""}`).OK()
	Equal(t, "moved to the inbox by one write", h.CountDeliveries("status = 'inbox'"), rowsPerWrite)
	h.Stop()
	mend()
	h.Resume()
	h.AwaitDeliveries(t, "status = 'inbox'", backlog)
	s.Subscriber.Post(path+"/resume", "").OK()

	// A change that comes in the meantime stays behind them all.
	mend = h.Break("UPDATE ON deliveries", isLast)
	s.Subscriber.Patch(path, `{"url":"`+hooks.URL+`"}`).OK()
	Equal(t, "left in the inbox by one write", h.CountDeliveries("status = 'inbox'"), backlog-rowsPerWrite)
	s.SetStock("A", backlog+1)
	h.Stop()
	mend()
	h.Resume()
	wantStocksUpTo(hooks, backlog+1)
}

func TestAFailingBacklogIsResumedAndRedrivenInSteps(t *testing.T) {
	t.Parallel()
	h := Start(t)
	s := h.NewShop("")
	hooks := NewReceiver(t)
	hooks.AnswerWith(http.StatusServiceUnavailable, "")
	path := s.Subscribe(hooks.URL, `["*"]`)
	s.UpsertMany(backlog)
	h.AwaitDeliveries(t, "failures = 1", backlog)

	mend := h.Break("UPDATE ON deliveries", isLast)
	s.Subscriber.Post(path+"/resume", "").OK()
	Equal(t, "resumed by one write", h.CountDeliveries("failures = 0"), rowsPerWrite)
	h.Stop()
	mend()
	h.Resume()
	h.AwaitDeliveries(t, "failures = 1 AND attempt_count = 2", backlog)

	hooks.Hang()
	mend = h.Break("UPDATE ON deliveries", isLast)
	s.Owner.Post(s.Admin+"/deliveries/redrive", "").Fails("internal", "")
	left := h.CountDeliveries("failures = 1")
	Equal(t, "the failed write had only some", left > 0 && left <= rowsPerWrite, true)
	mend()
	s.Owner.Post(s.Admin+"/deliveries/redrive", "").Want(fmt.Sprintf(`{"redriven":%d,"retrying":%d}`, left, left))
	hooks.AnswerWith(http.StatusOK, "")
}

func TestWhatFollowedARedrivenDeliveryIsQueuedInSteps(t *testing.T) {
	t.Parallel()
	h := Start(t)
	s := h.NewShopWithProduct()
	path := s.Subscribe("", `["stock.changed"]`)
	s.CountStockUp("A", backlog)
	ids := s.Subscriber.Get(path+"/inbox?page_size=1000").Each("changes", "id")
	s.Subscriber.Post(path+"/inbox/acknowledge", `{"change_ids":["`+strings.Join(ids, `","`)+`"]}`).OK()

	mend := h.Break("UPDATE ON deliveries", isLast)
	s.Owner.Post(s.Admin+"/deliveries/1/redrive", "").OK()
	Equal(t, "queued again by one write", h.CountDeliveries("status = 'inbox'"), 1+rowsPerWrite)
	h.Stop()
	mend()
	h.Resume()
	h.AwaitDeliveries(t, "status = 'inbox'", backlog)
}
