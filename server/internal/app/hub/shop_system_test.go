package hub_test

import (
	"fmt"
	"net/http"
	"sync"
	"time"

	"github.com/jonboulle/clockwork"

	. "github.com/jisr-hub/jisr/server/internal/app/hubtest"
)

// shopSystem models an ERP that dates its figures. What it says goes into outbox, from which
// the test sends it late, twice or out of order.
type shopSystem struct {
	mu    sync.Mutex
	clock *clockwork.FakeClock

	// onHand is by SKU. It goes below 0 for as long as a cancellation is on its way.
	onHand map[string]int
	orders map[string]*systemOrder
	outbox []string
	sent   int
	link   linkState
}

// linkState is how webhooks fare.
type linkState int

const (
	linkUp linkState = iota
	linkDown
	// linkLosesReplies has the system take an order, and the hub see a failure.
	linkLosesReplies
)

type systemOrder struct {
	sku                string
	qty                int
	shipped, cancelled bool
}

// now lets a moment pass, as one does between any two things that happen.
func (sys *shopSystem) now() string {
	sys.clock.Advance(1500 * time.Microsecond)
	return sys.clock.Now().Format(time.RFC3339Nano)
}

func (sys *shopSystem) event(eventType, data, at string) string {
	sys.sent++
	return Event(eventType, data, fmt.Sprintf(`"event_id":"e%d","occurred_at":%q`, sys.sent, at))
}

// change moves a product's stock, and returns the event that says so.
func (sys *shopSystem) change(sku string, by int, at string) string {
	sys.onHand[sku] += by
	return sys.event("stock.changed", fmt.Sprintf(`{"sku":%q,"stock_qty":%d}`, sku, max(0, sys.onHand[sku])), at)
}

func (sys *shopSystem) report(ref, status, at string) {
	data := fmt.Sprintf(`{"order_ref":%q,"external_order_id":"SO-%s","status":%q}`, ref, ref, status)
	sys.outbox = append(sys.outbox, sys.event("order.status_changed", data, at))
}

// file returns the whole catalog as it now is.
func (sys *shopSystem) file() string {
	var products []string
	for sku, qty := range sys.onHand {
		products = append(products, Product(sku, fmt.Sprintf(`"price_fils":1,"stock_qty":%d`, max(0, qty))))
	}
	return List(products...)
}

func (sys *shopSystem) answer(w http.ResponseWriter, _ *http.Request, hook *Reply) {
	sys.mu.Lock()
	defer sys.mu.Unlock()

	if sys.link != linkDown {
		sys.take(hook)
	}
	if sys.link != linkUp {
		w.WriteHeader(http.StatusBadGateway)
	}
}

func (sys *shopSystem) take(hook *Reply) {
	ref := hook.Text("data.order_ref")
	if hook.Text("event_type") == "order.cancelled" {
		sys.cancel(ref)
		return
	}
	if sys.orders[ref] != nil {
		return
	}

	order := &systemOrder{sku: hook.Text("data.items.0.sku")}
	_, _ = fmt.Sscan(hook.Text("data.items.0.qty"), &order.qty)
	sys.orders[ref] = order
	at := sys.now()
	sys.outbox = append(sys.outbox, sys.change(order.sku, -order.qty, at))
	sys.report(ref, "placed", at)
}

// cancel puts an order's goods back, unless they have left.
func (sys *shopSystem) cancel(ref string) {
	order := sys.orders[ref]
	if order.shipped || order.cancelled {
		return
	}
	order.cancelled = true
	sys.outbox = append(sys.outbox, sys.change(order.sku, order.qty, sys.now()))
}
