package catalog

import (
	"bytes"
	"cmp"
	"compress/flate"
	"encoding/gob"
	"sync"
	"time"

	"github.com/jisr-hub/jisr/server/internal/base/store"
	"github.com/jisr-hub/jisr/server/internal/core/timeline"
)

// undoPage is a row of undo_pages: some of what an import did. It is stored as a compressed gob,
// so a field of these types may be added, but never renamed.
type undoPage struct {
	// Products are in the order in which they were written. A page that has them has nothing of the rest.
	Products []productStep
	// LastOrderID is the newest order from before those writes.
	LastOrderID int64

	// CreatedCategories has each parent before its children.
	CreatedCategories []int64
	Translations      []translationStep
	// Replaced is the shop's guard from before the import replaced its catalog.
	Replaced *timeline.Guard
}

// productStep is one write of a product. One that made it has nothing more than that.
type productStep struct {
	ID      int64
	Created bool
	// Fields names what changed, apart from the stock. Before and After are products with only those.
	Fields []string
	Before []byte
	After  []byte
	// Stock is nil if the write gave none.
	Stock *stockStep
	// Guards are as they were before. Most steps have the same, so a repeat is stored as nil.
	Guards *storedGuards
}

type storedGuards struct {
	Content  timeline.Guard
	Price    timeline.Guard
	Discount timeline.Guard
	Stock    timeline.Guard
}

func storedGuardsOf(g guards) storedGuards {
	return storedGuards{Content: g.content, Price: g.price, Discount: g.discount, Stock: g.stock}
}

type stockStep struct {
	Before storedStock
	After  storedStock
	// Cancelled is the units of the sales that only the new figure knows of, and that were cancelled by then.
	Cancelled int64
}

// storedStock has no pointer, since a gob does not tell a pointer to 0 from nil.
type storedStock struct {
	HasFigure   bool
	Figure      int64
	TrueAt      time.Time
	Held        int64
	HeldAtLeast int64
}

type translationStep struct {
	ID     int64
	Before string
	After  string
}

// compressors are pooled because each has a megabyte of tables.
var compressors = sync.Pool{New: func() any {
	compressor, _ := flate.NewWriter(nil, flate.BestSpeed) // The level is valid.
	return compressor
}}

func (page *undoPage) save(tx *store.Tx, batchID int64) error {
	page.dropRepeatedGuards()

	compressor, _ := compressors.Get().(*flate.Writer)
	defer compressors.Put(compressor)

	var data bytes.Buffer
	compressor.Reset(&data)
	if err := gob.NewEncoder(compressor).Encode(page); err != nil {
		return err
	}
	if err := compressor.Close(); err != nil {
		return err
	}
	return tx.Exec("INSERT INTO undo_pages (batch_id, of_products, products, data) VALUES (?, ?, ?, ?)",
		batchID, len(page.Products) > 0, len(page.Products), data.Bytes())
}

func (page *undoPage) dropRepeatedGuards() {
	var last *storedGuards
	for i, step := range page.Products {
		switch {
		case step.Guards == nil:
			continue
		case last != nil && *step.Guards == *last:
			page.Products[i].Guards = nil
		default:
			last = step.Guards
		}
	}
}

func scanUndoPage(row store.Row) (*undoPage, error) {
	var data []byte
	if err := row.Scan(&data); err != nil {
		return nil, err
	}
	page := &undoPage{}
	if err := gob.NewDecoder(flate.NewReader(bytes.NewReader(data))).Decode(page); err != nil {
		return nil, err
	}

	var last *storedGuards
	for i := range page.Products {
		last = cmp.Or(page.Products[i].Guards, last)
		page.Products[i].Guards = last
	}
	return page, nil
}

// takeUndoPage deletes and returns the page to undo next: the products' from the newest, and then the rest.
func takeUndoPage(tx *store.Tx, batchID int64) (page *undoPage, found bool, err error) {
	id, found, err := store.One(tx, store.Column[int64],
		"SELECT id FROM undo_pages WHERE batch_id = ? ORDER BY of_products DESC, id DESC LIMIT 1", batchID)
	if err != nil || !found {
		return nil, false, err
	}
	page, found, err = store.One(tx, scanUndoPage, "SELECT data FROM undo_pages WHERE id = ?", id)
	if err != nil {
		return nil, false, err
	}
	return page, found, tx.Exec("DELETE FROM undo_pages WHERE id = ?", id)
}

// CountUndoSteps returns how many writes of products an import's undo has to take back.
func CountUndoSteps(tx *store.Tx, batchID int64) (int64, error) {
	count, _, err := store.One(tx, store.Column[int64],
		"SELECT CAST(coalesce(sum(products), 0) AS BIGINT) FROM undo_pages WHERE batch_id = ?", batchID)
	return count, err
}

// DropUndoPages deletes up to limit pages of what an import's undo would need, and returns how many went.
func DropUndoPages(tx *store.Tx, batchID int64, limit int) (int64, error) {
	return tx.ExecCount(
		"DELETE FROM undo_pages WHERE id IN (SELECT id FROM undo_pages WHERE batch_id = ? LIMIT ?)", batchID, limit)
}
