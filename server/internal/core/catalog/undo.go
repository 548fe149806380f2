package catalog

import (
	"slices"
	"time"

	"github.com/jisr-hub/jisr/server/internal/base/store"
	"github.com/jisr-hub/jisr/server/internal/core/change"
	"github.com/jisr-hub/jisr/server/internal/core/search"
	"github.com/jisr-hub/jisr/server/internal/core/timeline"
)

// Undo takes an import back, a page of its journal at a time, from the last write to the first.
// Each page is deleted by the write that undoes it, so what is stored is what is left to do.
//
// A value goes back only if it is still the import's, and its guard says that nothing has written
// it since. The guard goes back with it, so that other writes are judged as if there had been no import.
//
// One guard covers all of the content, and remembers only the last write. Which fields that one wrote
// is told by what it was: a file wrote its columns, a deletion is_active, and any other event all of them.
type Undo struct {
	BatchID int64
	// Arrived is the import's place in the order of writes, which the guards of all that it wrote have.
	Arrived time.Time
	// Currency is what its prices, and those before it, were in.
	Currency string
	// OtherFiles are the shop's other imports, by their arrival in microseconds.
	OtherFiles map[int64]OtherFile

	// orders is nil until the first write.
	orders *ordersSince
	// createdIDs is nil until a product is found to have been written twice.
	createdIDs map[int64]bool
}

// OtherFile is what an undo has to know of another import.
type OtherFile struct {
	Written  Fields
	Replaces bool
	// Void says that it does not count as a write: it has been taken back, or only repeats the import.
	Void bool
}

// Undone is the outcome of taking one write of a product back.
type Undone struct {
	Upserted
	// Withdrawn says that the import had made the product, which is now gone or deactivated.
	Withdrawn bool
}

// Continue does a write's worth of the work. done says that there was none left.
func (u *Undo) Continue(tx *change.Tx) (results []Undone, done bool, err error) {
	caughtUp, err := u.readOrders(tx)
	if err != nil || !caughtUp {
		return nil, false, err
	}

	page, found, err := takeUndoPage(tx.Tx, u.BatchID)
	if err != nil {
		return nil, false, err
	}
	if !found {
		return nil, true, nil
	}

	w := &undoWrite{Undo: u, Editor: ForBatch(tx, &SKUPlan{}), page: page}
	if len(page.Products) == 0 {
		return nil, false, w.undoShop()
	}
	results, err = w.undoProducts()
	return results, false, err
}

// isWrittenSince reports whether something but the import has written a value, whose guard was once before.
func (u *Undo) isWrittenSince(now, before timeline.Guard) bool {
	arrived := microsOf(now.Arrived)
	return !u.owns(now) && arrived != microsOf(before.Arrived) && !u.OtherFiles[arrived].Void
}

func (u *Undo) owns(g timeline.Guard) bool { return g.Arrived.Equal(u.Arrived) }

// writtenSince returns the fields of a product that something has written after the import.
func (u *Undo) writtenSince(p *storedProduct, before storedGuards) Fields {
	var written Fields
	if u.isWrittenSince(p.guards.content, before.Content) {
		written |= u.lastWrittenContent(p)
	}
	if u.isWrittenSince(p.guards.price, before.Price) {
		written |= Price
	}
	if u.isWrittenSince(p.guards.discount, before.Discount) {
		written |= Discount
	}
	if u.isWrittenSince(p.guards.stock, before.Stock) {
		written |= stockQty
	}
	return written
}

func (u *Undo) lastWrittenContent(p *storedProduct) Fields {
	const allContent = contentFields | externalID

	file, isFile := u.OtherFiles[microsOf(p.guards.content.Arrived)]
	switch {
	case !p.GetIsActive() && (!isFile || file.Replaces):
		return IsActive
	case isFile:
		return file.Written & allContent
	default:
		return allContent
	}
}

// guardsWithout returns a product's guards with those that the import moved put back.
func (u *Undo) guardsWithout(g guards, before storedGuards) guards {
	setIf(u.owns(g.content), &g.content, before.Content)
	setIf(u.owns(g.price), &g.price, before.Price)
	setIf(u.owns(g.discount), &g.discount, before.Discount)
	setIf(u.owns(g.stock), &g.stock, before.Stock)
	return g
}

// undoWrite is the undoing of one page.
type undoWrite struct {
	*Undo
	*Editor
	// page loses each product's step as it is reached.
	page *undoPage
	// emptiedSince says that the catalog was deleted or replaced after the import.
	emptiedSince bool
	// removedKeys are still to be taken out of the search index.
	removedKeys []int64
}

func (w *undoWrite) undoProducts() ([]Undone, error) {
	var err error
	w.emptiedSince, err = w.isEmptiedSince()
	if err != nil {
		return nil, err
	}

	var results []Undone
	for i, step := range slices.Backward(w.page.Products) {
		w.page.Products = w.page.Products[:i]
		result, err := w.undoStep(step)
		if err != nil {
			return nil, err
		}
		results = append(results, result)
	}

	if len(w.removedKeys) == 0 {
		return results, nil
	}
	return results, search.Remove(w.tx.Tx, w.removedKeys)
}

func (w *undoWrite) undoStep(step productStep) (Undone, error) {
	// On SQLite, the id of a product that another undo removed may now be another shop's.
	p, found, err := store.One(w.tx.Tx, whole.scan, whole.query+" WHERE id = ? AND shop_id = ?", step.ID, w.tx.Shop.ID)
	if err != nil {
		return Undone{}, err
	}
	if !found {
		return Undone{Upserted: Upserted{Effect: Unchanged}}, nil
	}
	if step.Created {
		return w.withdraw(p)
	}
	step, err = w.narrowIfCreated(step)
	if err != nil {
		return Undone{}, err
	}
	result, err := w.restore(p, step)
	return Undone{Upserted: result}, err
}

func (w *undoWrite) isEmptiedSince() (bool, error) {
	replaced, err := loadReplacedGuard(w.tx)
	if err != nil {
		return false, err
	}
	if replaced.Arrived.After(w.Arrived) && !w.OtherFiles[microsOf(replaced.Arrived)].Void {
		return true, nil
	}
	return w.tx.Exists("SELECT 1 FROM shop_clocks WHERE shop_id = ? AND deleted_arrived > ?", w.tx.Shop.ID, w.Arrived)
}
