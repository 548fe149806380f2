package catalog

import (
	"github.com/jisr-hub/jisr/server/internal/core/change"
	"github.com/jisr-hub/jisr/server/internal/core/search"
)

// Editor writes products within one transaction. A method that refuses has
// written nothing, so its neighbours need no savepoint.
type Editor struct {
	tx *change.Tx
	// batchID is the batch whose rows these are, or 0 for events.
	batchID int64
	// afterBatch goes into the guard of each part that is written.
	afterBatch int64
	// earlierMayRun says that an earlier batch can still be retried, so that even a
	// product which a row leaves as it is must have its guards written.
	earlierMayRun bool

	// categories has those that have been read or created.
	categories map[categoryKey]*category
	// readAhead has what ReadAhead found, by match key in lower case. Each is used once.
	readAhead map[string][]*storedProduct

	// The rest is work that is cheaper done once, at the end of the transaction.

	// pendingLinks are the values of new rows of product_categories.
	pendingLinks []any
	// createdKeys has the match keys of the products that a batch has made.
	createdKeys []string
	// newlyTranslated lists the categories that got their first Arabic name.
	newlyTranslated []int64
	// pendingCounts has what to add to each category's count of active products.
	pendingCounts map[int64]int
	pendingIndex  search.Update
}

// ForEvents returns an editor whose writes outrank every file already uploaded.
func ForEvents(tx *change.Tx) (*Editor, error) {
	latest, err := latestBatch(tx)
	if err != nil {
		return nil, err
	}
	return newEditor(tx, latest), nil
}

// ForBatch returns an editor whose writes outrank only earlier files.
// earlierMayRun says that an earlier batch can still be retried.
func ForBatch(tx *change.Tx, batchID int64, earlierMayRun bool) *Editor {
	e := newEditor(tx, batchID-1)
	e.batchID = batchID
	e.earlierMayRun = earlierMayRun
	return e
}

func newEditor(tx *change.Tx, afterBatch int64) *Editor {
	e := &Editor{tx: tx, afterBatch: afterBatch, pendingCounts: map[int64]int{}}
	tx.AtEnd(e.finish)
	return e
}

// finish does the pending work. The order matters: translations spread along the
// links, and the steps that write products add to the counts and the index.
func (e *Editor) finish() error {
	if err := e.writeLinks(); err != nil {
		return err
	}
	if err := e.applyEarlyEvents(); err != nil {
		return err
	}
	if err := e.spreadTranslations(); err != nil {
		return err
	}
	if err := e.writeCounts(); err != nil {
		return err
	}
	return e.pendingIndex.Write(e.tx.Tx)
}

func (e *Editor) isBatch() bool { return e.batchID != 0 }
