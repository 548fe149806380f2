package catalog

import (
	"time"

	"github.com/jisr-hub/jisr/server/internal/base/store"
)

// A file that repeats what is stored is the usual re-sync. It still says that each value is
// true as of now, so the guards must move. Most products of a file end with the same guards,
// and those are written together.

// freshness is all that an unchanged row writes.
type freshness struct {
	guards      guards
	stockTrueAt time.Time
}

var updateFreshness = "UPDATE products SET " + guardSet.assignments() + ", stock_true_at = ?"

// noteUnchanged puts off the write of a product that a row has left as it was.
func (e *Editor) noteUnchanged(p *storedProduct) {
	e.unchanged[p.id] = freshness{guards: p.guards, stockTrueAt: p.stock.trueAt}
}

func (e *Editor) writeUnchanged() error {
	groups := map[freshness][]int64{}
	for id, fresh := range e.unchanged {
		groups[fresh] = append(groups[fresh], id)
	}
	clear(e.unchanged)

	for fresh, ids := range groups {
		filter := store.In(new(store.Filter), "id", ids)
		values := append(guardSet.values(&storedProduct{guards: fresh.guards}), fresh.stockTrueAt)
		if err := e.tx.Exec(updateFreshness+filter.SQL(), append(values, filter.Args...)...); err != nil {
			return err
		}
	}
	return nil
}
