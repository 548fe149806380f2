package catalog

import (
	"slices"

	"github.com/jisr-hub/jisr/server/internal/base/fault"
	"github.com/jisr-hub/jisr/server/internal/base/store"
	"github.com/jisr-hub/jisr/server/internal/core/search"
)

// withdraw takes back the making of a product.
func (w *undoWrite) withdraw(p *storedProduct) (Undone, error) {
	written := w.writtenSince(p, storedGuards{})
	isOrdered, err := w.isOrdered(p)
	if err != nil {
		return Undone{}, err
	}
	if written == 0 && !isOrdered {
		return Undone{Upserted: Upserted{Effect: Changed}, Withdrawn: true}, w.remove(p)
	}

	// A write that names the product, or says whether it is on sale, stands without the import.
	if written&(TitleEn|TitleAr|IsActive) != 0 {
		result := Upserted{Effect: Unchanged}
		result.Warnings = []fault.Warning{fault.Warn(writtenSinceCode,
			"The import made %s, which stays as it is: it has been written since.", fault.Quote(p.GetSku()))}
		return Undone{Upserted: result}, nil
	}

	next := p.clone()
	next.IsActive = new(false)
	effect, err := w.write(p, next)
	if err != nil {
		return Undone{}, err
	}
	result := w.resultOf(p, next, effect)
	result.Warnings = []fault.Warning{fault.Warn("deactivated_instead",
		"The import made %s, which is deactivated and not removed: an order or a later write has it.",
		fault.Quote(p.GetSku()))}
	return Undone{Upserted: result, Withdrawn: effect == Changed}, nil
}

func (w *undoWrite) isOrdered(p *storedProduct) (bool, error) {
	if p.stock.held > 0 || w.orders.newestBySKU[p.GetSku()] > w.page.LastOrderID {
		return true, nil
	}
	return w.tx.Exists("SELECT 1 FROM stock_holds WHERE product_id = ?", p.id)
}

// narrowIfCreated leaves only the SKU to a second write of a product that the import made.
// If that product has to be kept, it must not go back to a row that a later one overruled.
func (w *undoWrite) narrowIfCreated(step productStep) (productStep, error) {
	if !w.owns(step.Guards.Content) {
		return step, nil
	}
	if w.createdIDs == nil {
		if err := w.readCreatedIDs(); err != nil {
			return productStep{}, err
		}
	}
	if w.createdIDs[step.ID] {
		step.Fields = slices.DeleteFunc(step.Fields, func(name string) bool { return name != columnSKU })
		step.Stock = nil
	}
	return step, nil
}

func (w *undoWrite) readCreatedIDs() error {
	ids := map[int64]bool{}
	add := func(page *undoPage) {
		for _, step := range page.Products {
			if step.Created {
				ids[step.ID] = true
			}
		}
	}
	addStored := func(row store.Row) error {
		page, err := scanUndoPage(row)
		if err != nil {
			return err
		}
		add(page)
		return nil
	}

	add(w.page)
	if err := w.tx.Each(addStored, "SELECT data FROM undo_pages WHERE batch_id = ?", w.BatchID); err != nil {
		return err
	}
	w.createdIDs = ids
	return nil
}

// remove deletes a product, with all that hangs on its content.
func (w *undoWrite) remove(p *storedProduct) error {
	// If the file had the product twice, the index has yet to get the text of its key.
	if err := w.pendingIndex.Write(w.tx.Tx); err != nil {
		return err
	}
	w.pendingIndex = search.Update{}
	w.removedKeys = append(w.removedKeys, search.Key(p.searchRank, p.id))

	nothing := newStoredProduct()
	nothing.id = p.id
	if err := w.relink(p, nothing); err != nil {
		return err
	}
	return w.tx.Exec("DELETE FROM products WHERE id = ?", p.id)
}
