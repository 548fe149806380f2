package catalog

import (
	"time"

	"google.golang.org/protobuf/proto"

	jisrv1 "github.com/jisr-hub/jisr/gen/jisr/v1"
	"github.com/jisr-hub/jisr/server/internal/base/store"
	"github.com/jisr-hub/jisr/server/internal/core/change"
)

// A page of steps is what one write of an undo takes back.
const (
	stepsPerPage = 256
	bytesPerPage = 1 << 20
)

// journal gathers what one transaction of an import changes, and stores it for [Undo].
// Its methods do nothing on nil, which is the journal of events and dry runs.
type journal struct {
	tx      *store.Tx
	shopID  int64
	batchID int64
	// lastCategoryID is the newest category from before the transaction.
	lastCategoryID int64
	// arabicNames has what the categories that rows name in Arabic were called before.
	arabicNames map[*category]string

	steps []productStep
	bytes int
}

// ForImport is ForBatch for an import that can be undone.
func ForImport(tx *change.Tx, plan *SKUPlan, batchID int64) (*Editor, error) {
	lastCategoryID, err := lastIDOf(tx.Tx, "categories")
	if err != nil {
		return nil, err
	}
	e := ForBatch(tx, plan)
	e.journal = &journal{
		tx:             tx.Tx,
		shopID:         tx.Shop.ID,
		batchID:        batchID,
		lastCategoryID: lastCategoryID,
		arabicNames:    map[*category]string{},
	}
	return e, nil
}

// lastIDOf returns an id that every row added to a table from now on is above.
func lastIDOf(tx *store.Tx, table string) (int64, error) {
	id, _, err := store.One(tx, store.Column[int64], "SELECT coalesce(max(id), 0) FROM "+table)
	return id, err
}

// noteWrite notes a product that has just been saved.
func (j *journal) noteWrite(old, next *storedProduct) error {
	if j == nil {
		return nil
	}
	step, err := stepOf(j.tx, old, next)
	if err != nil {
		return err
	}
	j.steps = append(j.steps, step)
	j.bytes += len(step.Before) + len(step.After)

	// Products that swap SKUs must be on one page, to be swapped back.
	isRename := !old.isNew() && old.GetSku() != next.GetSku()
	if isRename || (len(j.steps) < stepsPerPage && j.bytes < bytesPerPage) {
		return nil
	}
	return j.saveSteps()
}

func stepOf(tx *store.Tx, old, next *storedProduct) (productStep, error) {
	step := productStep{ID: next.id, Created: old.isNew()}
	if step.Created {
		return step, nil
	}
	step.Guards = new(storedGuardsOf(old.guards))

	var before, after jisrv1.Product
	for _, f := range productFields {
		if f.writtenAs != stockQty && !f.same(old.Product, next.Product) {
			step.Fields = append(step.Fields, f.name)
			f.copy(&before, old.Product)
			f.copy(&after, next.Product)
		}
	}

	var err error
	step.Before, err = proto.Marshal(&before)
	if err != nil {
		return productStep{}, err
	}
	step.After, err = proto.Marshal(&after)
	if err != nil {
		return productStep{}, err
	}
	step.Stock, err = stockStepOf(tx, old, next)
	return step, err
}

func (j *journal) saveSteps() error {
	if len(j.steps) == 0 {
		return nil
	}
	lastOrderID, err := lastIDOf(j.tx, "orders")
	if err != nil {
		return err
	}
	page := undoPage{Products: j.steps, LastOrderID: lastOrderID}
	j.steps = nil
	j.bytes = 0
	return page.save(j.tx, j.batchID)
}

// noteArabicNames notes the names of the categories that some paths are about to translate.
func (e *Editor) noteArabicNames(paths []*jisrv1.CategoryPath) error {
	if e.journal == nil {
		return nil
	}
	for _, path := range paths {
		if len(path.GetAr()) == 0 {
			continue
		}
		parentID := topLevel
		for _, nameEn := range path.GetEn() {
			node, err := e.ensureCategory(parentID, nameEn)
			if err != nil {
				return err
			}
			parentID = node.id

			if _, noted := e.journal.arabicNames[node]; !noted {
				e.journal.arabicNames[node] = node.nameAr
			}
		}
	}
	return nil
}

// finish stores all that is left.
func (j *journal) finish() error {
	if j == nil {
		return nil
	}
	if err := j.saveSteps(); err != nil {
		return err
	}

	// The + keeps SQLite from walking all of the shop's categories.
	created, err := store.All(j.tx, store.Column[int64],
		"SELECT id FROM categories WHERE id > ? AND +shop_id = ? ORDER BY id", j.lastCategoryID, j.shopID)
	if err != nil {
		return err
	}
	page := undoPage{CreatedCategories: created}
	for node, before := range j.arabicNames {
		if node.nameAr != before {
			step := translationStep{ID: node.id, Before: before, After: node.nameAr}
			page.Translations = append(page.Translations, step)
		}
	}
	if len(page.CreatedCategories) == 0 && len(page.Translations) == 0 {
		return nil
	}
	return page.save(j.tx, j.batchID)
}

// microsOf is 0 for a guard that nothing has written, however it was stored.
func microsOf(arrived time.Time) int64 { return max(0, arrived.UnixMicro()) }
