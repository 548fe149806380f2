package hub_test

import (
	"fmt"
	"math/rand/v2"
	"net/http"
	"net/url"
	"slices"
	"sync"
	"testing"
	"time"

	. "github.com/jisr-hub/jisr/server/internal/app/hubtest"
)

const stepsPerStory = 150

var modelSKUs = []string{"A", "B"}

// A shop's system, the hub and three buyers run together, over a network that delays, repeats
// and reorders. After every step the hub offers no unit that the shop does not have.
func TestNoUnitIsSoldThatTheShopDoesNotHave(t *testing.T) {
	t.Parallel()
	h := Start(t)
	random := Seeded(t)
	sales := 0
	for range Knob("JISR_TEST_HISTORIES", 30) / 10 {
		m := newMarket(t, h, random)
		for range stepsPerStory {
			m.step()
			m.checkOffer()
		}
		m.becomeQuiet()
		m.checkAgreement()
		sales += len(m.sold)
	}
	if sales < stepsPerStory/10 {
		t.Fatalf("only %d orders were placed, which shows little", sales)
	}
}

// market is one story. Its steps run one at a time, and the hub finishes its deliveries between them.
type market struct {
	t      *testing.T
	hub    *Hub
	shop   *Shop
	random *rand.Rand
	system *shopSystem
	buyers []*Client

	// free is the truth: the units of each SKU that are in the shop and promised to nobody.
	free map[string]int
	sold []*sale
	// delayed are uploads and confirmations that are still to be made.
	delayed []func()
	log     []string
}

type sale struct {
	ref, sku  string
	qty       int
	buyer     *Client
	cancelled bool
}

func newMarket(t *testing.T, h *Hub, random *rand.Rand) *market {
	s := h.NewShop("")
	agent := s.NewKey("agent")
	m := &market{
		t:      t,
		hub:    h,
		shop:   s,
		random: random,
		system: &shopSystem{clock: h.Clock, onHand: map[string]int{}, orders: map[string]*systemOrder{}},
		buyers: []*Client{s.Storefront, s.Storefront, agent},
		free:   map[string]int{},
	}
	for _, sku := range modelSKUs {
		m.system.onHand[sku] = 3
		m.free[sku] = 3
	}
	s.Import("", m.system.file()).Want(`{"status":"done"}`)
	s.Hooks.Answer(m.system.answer)
	return m
}

func (m *market) step() {
	steps := []func(){
		m.buy, m.buy, m.buy, m.sendSome, m.sendSome, m.sendSome, m.restock, m.restock, m.changeLink, m.wait,
		m.buyerCancels, m.systemCancels, m.ship, m.sellOverTheCounter, m.exportFile, m.runDelayed,
	}
	m.hub.Clock.Advance(time.Duration(1+m.random.IntN(3000)) * time.Millisecond)
	m.awaitDeliveries()
	pick(m.random, steps)()
	m.awaitDeliveries()
}

func pick[T any](random *rand.Rand, among []T) T {
	return among[random.IntN(len(among))]
}

func shuffle(random *rand.Rand, events []string) {
	random.Shuffle(len(events), func(i, j int) { events[i], events[j] = events[j], events[i] })
}

func (m *market) note(format string, args ...any) {
	m.log = append(m.log, m.hub.Clock.Now().Format(time.TimeOnly)+" "+fmt.Sprintf(format, args...))
}

// inSystem runs fn while no webhook is being handled.
func (m *market) inSystem(fn func(*shopSystem)) {
	m.system.mu.Lock()
	defer m.system.mu.Unlock()
	fn(m.system)
}

func (m *market) awaitDeliveries() {
	Eventually(m.t, func() string {
		due := m.hub.Count(fmt.Sprint(
			"SELECT count(*) FROM deliveries WHERE status = 'pending' AND (sending OR due_at <= ",
			m.hub.Clock.Now().UnixMicro(), ")"))
		if due > 0 {
			// The clock may have passed the dispatcher's timer just as that was being set.
			m.hub.Clock.Advance(10 * time.Millisecond)
			return fmt.Sprint(due, " deliveries are due")
		}
		return ""
	})
}

// buy has all the buyers race for one product.
func (m *market) buy() {
	sku := pick(m.random, modelSKUs)
	qty := 1 + m.random.IntN(2)
	replies := make([]*Reply, len(m.buyers))
	var racing sync.WaitGroup
	for i, buyer := range m.buyers {
		racing.Go(func() { replies[i] = buyer.Post("/api/orders", Order(sku, qty)) })
	}
	racing.Wait()

	for i, reply := range replies {
		if reply.Status == http.StatusConflict {
			continue
		}
		m.sold = append(m.sold, &sale{ref: reply.OK().Text("order_ref"), sku: sku, qty: qty, buyer: m.buyers[i]})
		m.free[sku] -= qty
		m.note("%d of %s sold, as %s", qty, sku, reply.Text("order_ref"))
	}
}

// sendSome lets some of what the system has said arrive, and may keep it to arrive again.
func (m *market) sendSome() {
	var events []string
	m.inSystem(func(sys *shopSystem) {
		shuffle(m.random, sys.outbox)
		count := min(len(sys.outbox), 1+m.random.IntN(4))
		events = slices.Clone(sys.outbox[:count])
		if m.random.IntN(4) > 0 {
			sys.outbox = sys.outbox[count:]
		}
	})
	m.send(events...)
}

func (m *market) send(events ...string) {
	m.note("the hub gets %s", events)
	m.shop.Send(events...).Want(`{"summary":{"error":0}}`)
}

func (m *market) restock() {
	sku := pick(m.random, modelSKUs)
	qty := 1 + m.random.IntN(2)
	m.free[sku] += qty
	m.note("%d of %s come in", qty, sku)
	m.inSystem(func(sys *shopSystem) { sys.outbox = append(sys.outbox, sys.change(sku, qty, sys.now())) })
}

// sellOverTheCounter is reported at once: no hub can allow for a sale that it has not heard of.
func (m *market) sellOverTheCounter() {
	sku := pick(m.random, modelSKUs)
	if m.free[sku] == 0 {
		return
	}
	m.free[sku]--
	var event string
	m.inSystem(func(sys *shopSystem) { event = sys.change(sku, -1, sys.now()) })
	m.send(event)
}

func (m *market) changeLink() {
	state := pick(m.random, []linkState{linkUp, linkUp, linkDown, linkDown, linkLosesReplies})
	m.note("the link's state is %d", state)
	m.inSystem(func(sys *shopSystem) { sys.link = state })
}

// wait lets retries come due, and may restart the hub.
func (m *market) wait() {
	m.hub.Clock.Advance(time.Minute)
	if m.random.IntN(4) == 0 {
		m.awaitDeliveries()
		m.hub.Stop()
		m.hub.Resume()
	}
}

// recentSale returns one of the latest that is not cancelled, or nil, and how the system has it, or nil.
func (m *market) recentSale() (*sale, *systemOrder) {
	if len(m.sold) == 0 {
		return nil, nil
	}
	sold := pick(m.random, m.sold[max(0, len(m.sold)-4):])
	if sold.cancelled {
		return nil, nil
	}
	var order *systemOrder
	m.inSystem(func(sys *shopSystem) { order = sys.orders[sold.ref] })
	return sold, order
}

func (m *market) buyerCancels() {
	sold, order := m.recentSale()
	if sold == nil {
		return
	}
	shipped := order != nil && order.shipped
	// Until the hub hears that goods have left, it cannot know that they will not come back.
	if shipped && sold.buyer.Get("/api/orders/"+sold.ref).Text("status") != "dispatched" {
		return
	}

	sold.cancelled = true
	if !shipped {
		m.free[sold.sku] += sold.qty
	}
	m.note("the buyer cancels %s", sold.ref)
	sold.buyer.Post("/api/orders/"+sold.ref+"/cancel", "").OK()
}

func (m *market) systemCancels() {
	sold, order := m.recentSale()
	if order == nil || order.shipped {
		return
	}
	sold.cancelled = true
	m.free[sold.sku] += sold.qty
	m.note("the system cancels %s", sold.ref)
	m.inSystem(func(sys *shopSystem) {
		sys.cancel(sold.ref)
		sys.report(sold.ref, "cancelled", sys.now())
	})
}

func (m *market) ship() {
	sold, order := m.recentSale()
	if order == nil {
		return
	}
	m.note("the system ships %s", sold.ref)
	m.inSystem(func(sys *shopSystem) {
		order.shipped = true
		sys.report(sold.ref, "dispatched", sys.now())
	})
}

// exportFile makes a file, which is uploaded later with its date, or previewed now and confirmed later.
func (m *market) exportFile() {
	var file, asOf string
	m.inSystem(func(sys *shopSystem) {
		asOf = sys.now()
		file = sys.file()
	})
	m.note("a file is made: %s", file)

	if m.random.IntN(2) == 0 {
		m.delayed = append(m.delayed, func() {
			m.note("the file of %s is uploaded", asOf)
			m.shop.Import("?as_of="+url.QueryEscape(asOf), file).Want(`{"status":"done"}`)
		})
		return
	}
	preview := m.shop.Import("?dry_run=true&as_of="+url.QueryEscape(asOf), file).Text("batch_id")
	m.delayed = append(m.delayed, func() {
		m.note("the file of %s is confirmed", asOf)
		confirmed := m.shop.Owner.Post(BulkPath+"/"+preview+"/confirm", "").OK()
		m.shop.Finished(confirmed.Text("batch_id")).Want(`{"status":"done"}`)
	})
}

func (m *market) runDelayed() {
	if len(m.delayed) == 0 {
		return
	}
	i := m.random.IntN(len(m.delayed))
	m.delayed[i]()
	m.delayed = slices.Delete(m.delayed, i, i+1)
}

func (m *market) checkOffer() {
	products := m.shop.Storefront.Get("/api/products")
	for i, sku := range products.Each("products", "sku") {
		var offered int
		_, _ = fmt.Sscan(products.Text(fmt.Sprint("products.", i, ".stock_qty")), &offered)
		if m.free[sku] < 0 || offered > m.free[sku] {
			m.fail("the hub offers %d of %s, and the shop has %d", offered, sku, m.free[sku])
		}
	}
}

func (m *market) becomeQuiet() {
	m.inSystem(func(sys *shopSystem) { sys.link = linkUp })
	for len(m.delayed) > 0 {
		m.runDelayed()
	}
	m.hub.Clock.Advance(48 * time.Hour)
	m.shop.Owner.Post(m.shop.Admin+"/deliveries/redrive", "{}").OK()
	m.awaitDeliveries()

	var rest []string
	m.inSystem(func(sys *shopSystem) { rest = sys.outbox })
	shuffle(m.random, rest)
	m.send(rest...)
}

func (m *market) checkAgreement() {
	for _, sku := range modelSKUs {
		var onHand int
		m.inSystem(func(sys *shopSystem) { onHand = sys.onHand[sku] })
		Equal(m.t, "what the model's own system has of "+sku, onHand, m.free[sku])

		agreed := fmt.Sprintf(`{"stock_qty":%d,"reported_stock_qty":%[1]d,"held_qty":0}`, onHand)
		if difference := m.shop.Read(sku).Differs(agreed); difference != "" {
			m.fail("%s", difference)
		}
	}
}

func (m *market) fail(format string, args ...any) {
	for _, line := range m.log[max(0, len(m.log)-40):] {
		m.t.Log(line)
	}
	m.t.Fatalf(format, args...)
}
