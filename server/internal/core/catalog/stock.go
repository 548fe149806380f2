package catalog

import (
	"time"

	"github.com/jisr-hub/jisr/server/internal/base/fault"
	"github.com/jisr-hub/jisr/server/internal/base/store"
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
	// held adds up the holds that became known after trueAt.
	held int64
}

// forSale returns nil if the figure is unknown.
func (s stock) forSale() *int64 {
	if s.reported == nil {
		return nil
	}
	return new(max(0, *s.reported-s.held))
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
	next := stock{reported: figure, trueAt: figureTime(p, figure, place)}

	// Holds that did not count against the old figure do not count against a newer one.
	if p.isNew() || (p.stock.held == 0 && !next.trueAt.Before(p.stock.trueAt)) {
		return next, nil
	}
	var err error
	next.held, _, err = store.One(e.tx.Tx, store.Column[int64], `
		SELECT CAST(coalesce(sum(qty), 0) AS BIGINT) FROM stock_holds
		WHERE product_id = ? AND known_at > ? AND NOT cancelled`,
		p.id, next.trueAt)
	if err != nil {
		return stock{}, err
	}

	// "In stock", with no figure, cannot know of those sales either.
	if figure == nil && next.held > 0 {
		return p.stock, nil
	}
	return next, nil
}

// figureTime returns when a figure was true.
//
// A date in whole seconds stands for any moment of that second, in which the system may have
// taken an order and then reported it. A figure that has gone down is read as the last such
// moment, or that sale would be taken twice. Any other is read as the first.
func figureTime(p *storedProduct, figure *int64, place timeline.Place) time.Time {
	trueAt := p.guards.stock.TrueAt(place)
	wentDown := figure != nil && p.stock.reported != nil && *figure < *p.stock.reported
	if !wentDown {
		return trueAt
	}

	last := trueAt.Add(precisionOf(place.Dated) - time.Microsecond)
	if last.After(place.Arrived) {
		return place.Arrived
	}
	return last
}

func precisionOf(date time.Time) time.Duration {
	for _, unit := range []time.Duration{time.Second, time.Millisecond} {
		if date.Equal(date.Truncate(unit)) {
			return unit
		}
	}
	return time.Microsecond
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
