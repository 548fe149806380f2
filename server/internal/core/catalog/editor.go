package catalog

import (
	"github.com/jisr-hub/jisr/server/internal/core/change"
	"github.com/jisr-hub/jisr/server/internal/core/search"
	"github.com/jisr-hub/jisr/server/internal/core/timeline"
)

// Editor writes products within one transaction. A method that refuses has
// written nothing, so its neighbours need no savepoint.
type Editor struct {
	tx *change.Tx
	// isBatch says that it writes a file's rows, which are one change as a whole.
	isBatch bool
	// plan is nil for events, and in a shop that matches on SKU.
	plan *SKUPlan
	// journal is nil unless the writes can be undone.
	journal *journal

	// replacedGuard is nil until it has been read.
	replacedGuard *timeline.Guard
	// categories has those that have been read or created.
	categories map[categoryKey]*category
	// readAhead has what ReadAhead found, by match key in lower case. Each is used once.
	readAhead map[string][]*storedProduct
	// unusedExternalIDs has those that ReadAhead found no product to have. Each is used once.
	unusedExternalIDs map[string]bool
	// numericCodes has the stored codes that ReadAhead found to be the same number as a new one.
	numericCodes map[numericCode][]string

	// The rest is work that is cheaper done once, at the end of the transaction.

	// pendingLinks are the values of new rows of product_categories.
	pendingLinks []any
	// created has the guard of each product that was made, by match key.
	created map[string]timeline.Guard
	// unchanged has what to write of the products that rows left as they were, by id.
	unchanged map[int64]freshness
	// newlyTranslated lists the categories that got their first Arabic name.
	newlyTranslated []int64
	// pendingCounts has what to add to each category's count of active products.
	pendingCounts map[int64]int
	pendingIndex  search.Update
}

// ForEvents returns an editor that records each write as a change.
func ForEvents(tx *change.Tx) *Editor {
	e := &Editor{
		tx:            tx,
		created:       map[string]timeline.Guard{},
		unchanged:     map[int64]freshness{},
		pendingCounts: map[int64]int{},
	}
	tx.AtEnd(e.finish)
	return e
}

// ForBatch returns an editor for a file's rows. plan may be nil.
func ForBatch(tx *change.Tx, plan *SKUPlan) *Editor {
	e := ForEvents(tx)
	e.isBatch = true
	e.plan = plan
	return e
}

// finish does the pending work. The order matters: translations spread along the
// links, and the steps that write products add to the counts and the index.
func (e *Editor) finish() error {
	if err := e.writeUnchanged(); err != nil {
		return err
	}
	if err := e.writeLinks(); err != nil {
		return err
	}
	if err := e.applyEarlyEvents(); err != nil {
		return err
	}
	if err := e.spreadTranslations(); err != nil {
		return err
	}
	if err := e.journal.finish(); err != nil {
		return err
	}
	if err := e.writeCounts(); err != nil {
		return err
	}
	return e.pendingIndex.Write(e.tx.Tx)
}
