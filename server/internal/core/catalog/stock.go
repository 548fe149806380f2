package catalog

import (
	"time"

	"github.com/jisr-hub/jisr/server/internal/base/fault"
	"github.com/jisr-hub/jisr/server/internal/core/change"
	"github.com/jisr-hub/jisr/server/internal/core/timeline"
	"github.com/jisr-hub/jisr/server/internal/core/topic"
)

// stock is the two sides of the sum in the package comment.
type stock struct {
	// reported is the system's figure, or nil if that is unknown.
	reported *int64
	// trueAt is when the figure was read.
	trueAt time.Time
	// held is the units sold that the figure is taken not to allow for.
	held int64
	// heldAtLeast is what held would be if every sale that the figure has fallen by were allowed for.
	heldAtLeast int64
}

// forSale returns nil if the figure is unknown.
func (s stock) forSale() *int64 {
	if s.reported == nil {
		return nil
	}
	return new(max(0, *s.reported-s.held))
}

// trueUntil is the last moment that trueAt may stand for: a date in whole seconds means any in that second.
func (s stock) trueUntil() time.Time {
	for _, unit := range []time.Duration{time.Second, time.Millisecond} {
		if s.trueAt.Equal(s.trueAt.Truncate(unit)) {
			return s.trueAt.Add(unit - time.Microsecond)
		}
	}
	return s.trueAt
}

// plus returns the stock with qty more held, of a sale that the figure certainly does not allow for.
func (s stock) plus(qty int64) stock {
	s.held += qty
	s.heldAtLeast = max(0, s.heldAtLeast+qty)
	return s
}

// settled returns the stock with what is held worked out from the product's holds.
func (s stock) settled(sold sales) stock {
	s.heldAtLeast = min(s.heldAtLeast, sold.total)
	s.held = max(s.heldAtLeast, sold.total-sold.doubtful)
	return s
}

func (p *storedProduct) setStock(s stock) {
	p.stock = s
	p.StockQty = s.forSale()
}

// checkFigure refuses a negative one, and says what that leaves on sale.
func checkFigure(qty *int64) error {
	if qty == nil || *qty >= 0 {
		return nil
	}
	return fault.Field("stock_qty",
		"is %d, and cannot be negative. Send 0 for a product that has run out: until then its old figure is on sale.",
		*qty)
}

// stockWith returns a product's stock under a new figure, which is not late.
func (e *Editor) stockWith(p *storedProduct, figure *int64, place timeline.Place) (stock, error) {
	old := p.stock
	next := stock{reported: figure, trueAt: p.guards.stock.TrueAt(place)}

	// With nothing held, every sale was known in time for the old figure, or is evident in it.
	if p.isNew() || (old.held == 0 && !next.trueAt.Before(old.trueAt)) {
		return next, nil
	}
	sold, err := salesAfter(e.tx.Tx, p.id, next)
	if err != nil {
		return stock{}, err
	}
	// "In stock", with no figure, cannot know of those sales either.
	if figure == nil && sold.total > 0 {
		return old, nil
	}

	next.heldAtLeast = sold.total
	if figure != nil && old.reported != nil {
		fall := *old.reported - *figure
		unexplained := old.heldAtLeast - fall
		next.heldAtLeast = max(unexplained, sold.total-sold.doubtful-sold.inFlight)
	}
	return next.settled(sold), nil
}

// saveStock writes a product's next stock and its guard, and records the change.
func saveStock(tx *change.Tx, old *storedProduct, next stock) error {
	forSale := next.forSale()
	if !sameValue(old.StockQty, forSale) {
		current := old.stockState()
		current.GetStock().StockQty = forSale
		tx.Record(topic.StockChanged, old.subject(), old.stockState(), current)
	}

	values := stockSet.values(&storedProduct{stock: next, guards: old.guards})
	return tx.Exec(updateStock, append(values, tx.Now, old.id)...)
}
