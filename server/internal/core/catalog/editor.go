package catalog

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"time"

	"github.com/jisr-hub/jisr/server/internal/base/enum"
	"github.com/jisr-hub/jisr/server/internal/base/fault"
	"github.com/jisr-hub/jisr/server/internal/base/store"
	"github.com/jisr-hub/jisr/server/internal/base/valid"
	"github.com/jisr-hub/jisr/server/internal/core/change"
	"github.com/jisr-hub/jisr/server/internal/core/search"
)

// Editor writes products within one transaction. A method that refuses has
// written nothing, so its neighbours need no savepoint.
type Editor struct {
	tx *change.Tx
	// batch is the batch whose rows these are, or 0 for events.
	batch int64
	// fence is what a written part's fence becomes.
	fence int64
	// fenceUnchanged writes the fence even of a product that a row leaves as it is.
	fenceUnchanged bool
	categories     map[categoryKey]*category
	// translated lists the categories that got their first Arabic name.
	translated []int64
	index      search.Update
	// created has the match keys of the products that a batch has made.
	created []string
	// ahead has what ReadAhead found, by match key in lower case. Each is used once.
	ahead map[string][]*record
	// links are rows of product_categories that are still to be written.
	links []any
	// counts has what is still to be added to categories' counts of active products.
	counts map[int64]int
}

// ForEvents returns an editor whose writes outrank every file already uploaded.
func ForEvents(tx *change.Tx) (*Editor, error) {
	latest, err := latestBatch(tx)
	return begin(&Editor{tx: tx, fence: latest}), err
}

func latestBatch(tx *change.Tx) (int64, error) {
	latest, _, err := store.One(tx.Tx, store.Column[int64], "SELECT coalesce(max(id), 0) FROM batches WHERE shop_id = ?", tx.Shop.ID)
	return latest, err
}

// ForBatch returns an editor whose writes outrank only earlier files.
// earlierMayRun says that an earlier batch can still be retried.
func ForBatch(tx *change.Tx, batchID int64, earlierMayRun bool) *Editor {
	return begin(&Editor{tx: tx, batch: batchID, fence: batchID - 1, fenceUnchanged: earlierMayRun})
}

func begin(e *Editor) *Editor {
	e.counts = map[int64]int{}
	e.tx.AtEnd(e.writeLinks)
	e.tx.AtEnd(e.applyEarlyEvents)
	e.tx.AtEnd(e.spreadTranslations)
	e.tx.AtEnd(e.writeCounts)
	e.tx.AtEnd(func() error { return e.index.Write(e.tx.Tx) })
	return e
}

// admit reports whether a write of this time may replace a part, and if so
// moves the part's guard. A tie goes to the later arrival.
func (e *Editor) admit(g *guard, at time.Time) bool {
	at = e.tx.NotAfterNow(at)
	if e.batch != 0 && e.batch <= g.fence || !at.IsZero() && at.Before(g.at) {
		return false
	}
	if g.fence = e.fence; !at.IsZero() {
		g.at = at
	}
	return true
}

func (e *Editor) matchKey() string { return enum.Name(e.tx.Shop.GetMatchKey()) }

// ReadAhead fetches, in two queries, most of what upserts of these match keys will look for.
func (e *Editor) ReadAhead(keys []string) error {
	if len(keys) == 0 {
		return nil
	}
	column := e.matchKey()
	e.ahead = make(map[string][]*record, len(keys))
	for _, key := range keys {
		e.ahead[lowerASCII(key)] = nil
	}
	found, err := store.ByKeys(e.tx.Tx, scanWhole, selectWhole+e.tx.IndexedBy("products_by_"+column),
		store.Where("shop_id = ? AND "+column+" IS NOT NULL", e.tx.Shop.ID), "lower("+column+")", slices.Collect(maps.Keys(e.ahead)))
	for _, r := range found {
		key := lowerASCII(r.identifier(column))
		e.ahead[key] = append(e.ahead[key], r)
	}
	return cmp.Or(err, e.readCategories(2*len(keys)))
}

// find returns the product with this identifier, or else a warning if one has it
// in another case.
func (e *Editor) find(query string, scan func(store.Row) (*record, error), column, value string) (*record, []fault.Warning, error) {
	var err error
	lower := lowerASCII(value)
	candidates, known := e.ahead[lower]
	if known && column == e.matchKey() {
		delete(e.ahead, lower)
	} else {
		candidates, err = store.All(e.tx.Tx, scan, query+" WHERE shop_id = ? AND "+keyInAnyCase(column), e.tx.Shop.ID, lower)
	}
	if err != nil || len(candidates) == 0 {
		return nil, nil, err
	}
	for _, candidate := range candidates {
		if candidate.identifier(column) == value {
			return candidate, nil, nil
		}
	}
	return nil, []fault.Warning{fault.Warn("case_twin", "The %s %s differs only by letter case from %s, which is another product.",
		column, fault.Quote(value), fault.Quote(candidates[0].identifier(column)))}, nil
}

func (r *record) identifier(column string) string {
	switch column {
	case "external_id":
		return r.GetExternalId()
	case "barcode":
		return r.GetBarcode()
	}
	return r.GetSku()
}

// match returns the product that data names, or nil, and the match key's value.
func (e *Editor) match(query string, scan func(store.Row) (*record, error), data Keyed) (r *record, key string, twins []fault.Warning, err error) {
	if key, err = Key(e.tx.Shop.Shop, data); err != nil {
		return nil, "", nil, err
	}
	r, twins, err = e.find(query, scan, e.matchKey(), key)
	if r == nil && err == nil && e.matchKey() != "sku" {
		// A product from before the shop chose this key has no value for it yet.
		if r, _, err = e.find(query, scan, "sku", valid.Identifier(data.GetSku())); r != nil && r.identifier(e.matchKey()) != "" {
			r = nil
		}
	}
	return r, key, twins, err
}

// existing returns the product that an event names, or else the outcome to report.
func (e *Editor) existing(query string, scan func(store.Row) (*record, error), data keyedMessage, at time.Time) (*record, change.Outcome, error) {
	r, key, twins, err := e.match(query, scan, data)
	if r != nil || err != nil {
		return r, change.Outcome{}, err
	}
	reason := fmt.Sprintf("Unknown product: none has the %s %s.", e.matchKey(), fault.Quote(key))
	kept, err := e.keepForBatch(key, data, at)
	if kept {
		reason += " If the upload in progress makes it, the event will be applied then."
	}
	return nil, change.Outcome{Skipped: reason, Warnings: twins}, err
}

func stale(part string) change.Outcome {
	return change.Outcome{Skipped: "The event is stale: a newer one has written the product's " + part + "."}
}
