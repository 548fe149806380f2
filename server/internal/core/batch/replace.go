package batch

import (
	"context"
	"fmt"
	"slices"
	"strings"

	jisrv1 "github.com/jisr-hub/jisr/gen/jisr/v1"
	"github.com/jisr-hub/jisr/server/internal/base/fault"
	"github.com/jisr-hub/jisr/server/internal/base/store"
	"github.com/jisr-hub/jisr/server/internal/base/valid"
	"github.com/jisr-hub/jisr/server/internal/core/catalog"
	"github.com/jisr-hub/jisr/server/internal/core/change"
)

// nothingDeactivated is the code of a warning.
const nothingDeactivated = "nothing_deactivated"

// replace imports the rows and deactivates what the file lacks. If that would be
// too much, it writes nothing at all.
func (im *importer) replace(ctx context.Context) error {
	plan, err := im.planReplacement(ctx)
	if err != nil {
		return err
	}

	// A batch that is resuming has passed this check already, unless it is a dry run,
	// which goes through its rows either way.
	dryRun := im.batch.GetDryRun()
	passedBefore := im.batch.rowsDone() > 0 && !dryRun
	refused := plan.deactivatesTooMany() && !im.batch.options.Force && !passedBefore

	if !refused || dryRun {
		if err := im.importRows(ctx, plan.absentIDs); err != nil {
			return err
		}
		if err := im.deactivate(ctx, plan.absentIDs); err != nil {
			return err
		}
	}

	return im.commit(ctx, func(tx *change.Tx, b *storedBatch) error {
		b.addFileWarnings(plan.warnings)
		if refused {
			b.markFailed(tx.Tx, invalidData, plan.refusal())
			return nil
		}
		return plan.finish(tx, b)
	})
}

func (r replacement) finish(tx *change.Tx, b *storedBatch) error {
	deactivatedAllAbsent := !b.GetDryRun() && len(r.warnings) == 0 && b.GetProcessedRows() > 0
	if deactivatedAllAbsent {
		if err := catalog.NoteReplaced(tx, b.GetBatchId(), b.place()); err != nil {
			return err
		}
	}
	return finish(tx, b)
}

// replacement is what a replacing file does beside importing its rows.
type replacement struct {
	// absentIDs are the products to deactivate, out of so many active ones.
	absentIDs []int64
	active    int
	warnings  []fault.Warning
}

// deactivatesTooMany is true of more than a fifth.
func (r replacement) deactivatesTooMany() bool { return len(r.absentIDs)*5 > r.active }

func (r replacement) refusal() string {
	return fmt.Sprintf(
		"Nothing was changed: the file lacks %d of the %d active products, which is more than a fifth. "+
			"To deactivate them, upload it with force=true.",
		len(r.absentIDs), r.active)
}

func (im *importer) planReplacement(ctx context.Context) (replacement, error) {
	keys, err := im.readKeys()
	if err != nil {
		return replacement{}, err
	}
	absence, err := store.Query(ctx, im.DB, func(tx *store.Tx) (catalog.Absence, error) {
		return catalog.Absent(tx, im.batch.shopID, im.batch.place(), keys.claim)
	})
	if err != nil {
		return replacement{}, err
	}

	// While a row matches no product, any absent product might be the one that it meant.
	unidentified := len(keys.unsureRows) + keys.swallowedRows
	if unidentified > 0 && len(absence.IDs) > 0 {
		warning := fault.Warn(nothingDeactivated,
			"No product was deactivated: %d rows do not say which product they are. "+
				"Mend them and upload the file again.",
			unidentified)
		return replacement{active: absence.Active, warnings: []fault.Warning{warning}}, nil
	}
	return replacement{absentIDs: absence.IDs, active: absence.Active}, nil
}

// fileKeys says which products a file's rows are, refused ones included.
type fileKeys struct {
	shop     *jisrv1.Shop
	force    bool
	rowOfKey map[string]int
	rowOfSKU map[string]int
	// unsureRows are those whose key could not be read or trusted, until they match a product.
	unsureRows map[int]bool
	// swallowedRows counts the rows that seem to hold a second product, which nothing can match.
	swallowedRows int
}

func (im *importer) readKeys() (*fileKeys, error) {
	keys := &fileKeys{
		shop:       im.caller.Shop.Shop,
		force:      im.batch.options.Force,
		rowOfKey:   map[string]int{},
		rowOfSKU:   map[string]int{},
		unsureRows: map[int]bool{},
	}
	for row, err := range im.rows(im.batch.options) {
		if err != nil {
			return nil, err
		}
		keys.add(row)
	}
	return keys, nil
}

func (k *fileKeys) add(row *Row) {
	key := catalog.KeyOrBlank(k.shop, row)
	if key == "" || row.Garbled {
		k.unsureRows[row.Number] = true
	}
	if row.Swallowed {
		k.swallowedRows++
	}

	// The identifiers are cut from their line, and would keep all of it in memory.
	if key != "" {
		k.rowOfKey[strings.Clone(key)] = row.Number
	}

	// With force, a sound row under a new key is a new product, which takes over its SKU.
	if k.force && row.Err == nil && !row.Garbled {
		if _, refusal := row.Check(k.shop); refusal == nil {
			return
		}
	}
	sku := valid.Identifier(row.GetSku())
	k.rowOfSKU[strings.Clone(sku)] = row.Number
}

// claim marks any row that names the product as sure, and reports whether one does.
// It goes by the SKU too, which spares the product of a row refused for a wrong or missing key.
func (k *fileKeys) claim(product catalog.Keyed) bool {
	rowByKey := k.rowOfKey[catalog.KeyOrBlank(k.shop, product)]
	rowBySKU := k.rowOfSKU[product.GetSku()]
	delete(k.unsureRows, rowByKey)
	delete(k.unsureRows, rowBySKU)
	return rowByKey != 0 || rowBySKU != 0
}

// deactivate does nothing for a file of which no row could be imported.
func (im *importer) deactivate(ctx context.Context, absentIDs []int64) error {
	if im.batch.GetProcessedRows() == 0 {
		return nil
	}
	if im.batch.GetDryRun() {
		return im.commit(ctx, func(_ *change.Tx, b *storedBatch) error {
			// A dry run that is resuming may have counted them already.
			b.countDeactivated(int32(len(absentIDs)) - b.GetDeactivatedProducts())
			return nil
		})
	}

	for ids := range slices.Chunk(absentIDs, rowsPerWrite) {
		err := im.commit(ctx, func(tx *change.Tx, b *storedBatch) error {
			return deactivateChunk(tx, b, ids)
		})
		if err != nil {
			return err
		}
	}
	return nil
}

func deactivateChunk(tx *change.Tx, b *storedBatch, ids []int64) error {
	return editCatalog(tx, b, nil, func(editor *catalog.Editor) error {
		count, err := editor.Deactivate(ids, b.place())
		if err != nil {
			return err
		}
		b.countDeactivated(int32(count))
		return nil
	})
}
