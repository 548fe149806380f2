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

// roster is who a file's rows are, refused ones included.
type roster struct {
	shop *jisrv1.Shop
	// keys and skus map to the row that has them.
	keys, skus map[string]int
	// unsure are the rows whose key could not be read or trusted. While one
	// matches no product, any product might be the one that it meant.
	unsure map[int]bool
}

func (r *run) readRoster() (*roster, error) {
	names := &roster{shop: r.caller.Shop.Shop, keys: map[string]int{}, skus: map[string]int{}, unsure: map[int]bool{}}
	for row, err := range r.Reader.Rows(r.file, r.batch.options) {
		if err != nil {
			return nil, err
		}
		key, err := catalog.Key(names.shop, row)
		if err != nil || row.Garbled {
			names.unsure[row.Number] = true
		}
		if row.Swallowed {
			// No product's row has this number, so nothing settles it.
			names.unsure[-row.Number] = true
		}
		names.keys[strings.Clone(key)] = row.Number
		names.skus[strings.Clone(valid.Identifier(row.GetSku()))] = row.Number
	}
	delete(names.keys, "")
	return names, nil
}

// has goes by the SKU too, which spares the product of a row that is refused
// for a wrong or missing key.
func (n *roster) has(product catalog.Keyed) bool {
	key := catalog.KeyOrBlank(n.shop, product)
	byKey, bySKU := n.keys[key], n.skus[product.GetSku()]
	delete(n.unsure, byKey)
	delete(n.unsure, bySKU)
	return byKey != 0 || bySKU != 0
}

// replace imports the rows and deactivates what the file lacks. If that would be
// too much, it writes nothing at all.
func (r *run) replace(ctx context.Context) error {
	names, err := r.readRoster()
	if err != nil {
		return err
	}
	var absent []int64
	var active int
	err = r.DB.Read(ctx, func(tx *store.Tx) (err error) {
		absent, active, err = catalog.Absent(tx, r.batch.shopID, r.batch.GetBatchId(), names.has)
		return err
	})
	if err != nil {
		return err
	}
	var warnings []fault.Warning
	if len(names.unsure) > 0 && len(absent) > 0 {
		absent, warnings = nil, []fault.Warning{fault.Warn("nothing_deactivated",
			"No product was deactivated: %d rows do not say which product they are. Mend them and upload the file again.", len(names.unsure))}
	}
	// A batch that is resuming has passed this check already.
	tooMany := len(absent)*5 > active && !r.batch.options.Force && (r.batch.rowsDone() == 0 || r.batch.GetDryRun())
	if !tooMany || r.batch.GetDryRun() {
		if err := r.importRows(ctx); err != nil {
			return err
		}
		if err := r.deactivate(ctx, absent); err != nil {
			return err
		}
	}
	return r.step(ctx, func(tx *change.Tx, b *record) error {
		if b.warn(&Row{}, warnings); !tooMany {
			return finish(tx, b)
		}
		b.end(tx.Tx, jisrv1.BatchErrorKind_BATCH_ERROR_KIND_INVALID_DATA, fmt.Sprintf(
			"Nothing was changed: the file lacks %d of the %d active products, which is more than a fifth. To deactivate them, upload it with force=true.",
			len(absent), active))
		return nil
	})
}

func (r *run) deactivate(ctx context.Context, absent []int64) error {
	if r.batch.GetProcessedRows() == 0 {
		return nil
	}
	if r.batch.GetDryRun() {
		return r.step(ctx, func(_ *change.Tx, b *record) error {
			b.DeactivatedProducts = int32(len(absent))
			return nil
		})
	}
	for ids := range slices.Chunk(absent, rowsPerWrite) {
		err := r.step(ctx, func(tx *change.Tx, b *record) error {
			return edit(tx, b, func(editor *catalog.Editor) error {
				count, err := editor.Deactivate(ids)
				b.DeactivatedProducts += int32(count)
				return err
			})
		})
		if err != nil {
			return err
		}
	}
	return nil
}
