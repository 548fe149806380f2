package hub_test

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"sync"
	"testing"

	. "github.com/jisr-hub/jisr/server/internal/app/hubtest"
)

// model is what a product must end as: each of its title, price and stock is that of the newest event to give it.
// Event number n gives the title "Tn", and n as the price or the stock.
type model struct {
	sku     string
	title   int
	price   int
	stock   int
	deleted bool
}

// nextEvent returns event number n, of any type, and applies it to the model. A higher number is newer.
func (m *model) nextEvent(random *rand.Rand, n int) string {
	event := func(eventType, data string) string {
		return Event(eventType, data, OccurredAt(n-100), fmt.Sprintf(`"event_id":"%s-%d"`, m.sku, n))
	}
	switch random.IntN(4) {
	case 0:
		m.stock = n
		return event("stock.changed", fmt.Sprintf(`{"sku":%q,"stock_qty":%d}`, m.sku, n))
	case 1:
		m.price = n
		return event("price.changed", fmt.Sprintf(`{"sku":%q,"price_fils":%d}`, m.sku, n))
	case 2:
		*m = model{sku: m.sku, title: n, price: n, stock: n}
		return event("product.upserted", m.product())
	default:
		m.deleted = true
		return event("product.deleted", fmt.Sprintf(`{"sku":%q}`, m.sku))
	}
}

func (m *model) product() string {
	return Product(m.sku, fmt.Sprintf(`"title_en":"T%d","price_fils":%d,"stock_qty":%d`, m.title, m.price, m.stock))
}

func TestShuffledAndRepeatedHistoriesEndAsTheModelDoes(t *testing.T) {
	t.Parallel()
	s := Start(t).NewShop("")
	random := Seeded(t)
	for history := range Knob("JISR_TEST_HISTORIES", 30) {
		want := &model{sku: fmt.Sprint("H", history)}
		s.Apply("product.upserted", want.product(), OccurredAt(-100))

		// Twelve events come up to three times each, in any order, in requests that race.
		var events []string
		for n := 1; n <= 12; n++ {
			event := want.nextEvent(random, n)
			for range 1 + random.IntN(3) {
				events = append(events, event)
			}
		}
		random.Shuffle(len(events), func(i, j int) { events[i], events[j] = events[j], events[i] })
		var sending sync.WaitGroup
		for request := range slices.Chunk(events, 1+random.IntN(8)) {
			sending.Go(func() { s.Send(request...).Want(`{"summary":{"error":0}}`) })
		}
		sending.Wait()

		got := s.Read(want.sku)
		got.Want(fmt.Sprintf(`{"price_fils":%d,"stock_qty":%d,"is_active":%t}`, want.price, want.stock, !want.deleted))
		// A deletion outranks older text that comes after it, so only an active product's title is settled.
		if !want.deleted {
			got.Want(fmt.Sprintf(`{"title_en":"T%d"}`, want.title))
		}
	}
}
