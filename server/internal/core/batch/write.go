package batch

import (
	"fmt"
	"slices"
	"strings"
	"time"

	jisrv1 "github.com/jisr-hub/jisr/gen/jisr/v1"
	"github.com/jisr-hub/jisr/server/internal/base/fault"
	"github.com/jisr-hub/jisr/server/internal/base/store"
	"github.com/jisr-hub/jisr/server/internal/base/valid"
	"github.com/jisr-hub/jisr/server/internal/core/catalog"
	"github.com/jisr-hub/jisr/server/internal/core/change"
	"github.com/jisr-hub/jisr/server/internal/core/topic"
)

const (
	maxExamples        = 20
	maxPreview         = 10
	maxAnnouncedErrors = 100
)

// checker checks each row, alone and against those before it.
type checker struct {
	shop  *jisrv1.Shop
	rowOf map[string]int
	// keyOfSKU is kept in a dry run, whose earlier rows are not in the database to clash with.
	keyOfSKU map[string]string
}

func newChecker(shop *jisrv1.Shop, dryRun bool) *checker {
	c := &checker{shop: shop, rowOf: map[string]int{}}
	if dryRun {
		c.keyOfSKU = map[string]string{}
	}
	return c
}

func (c *checker) check(row *Row) {
	if row.Err != nil {
		return
	}
	warnings, err := row.Check(c.shop)
	if row.Warnings, row.Err = append(row.Warnings, warnings...), err; err != nil {
		return
	}
	key := catalog.KeyOrBlank(c.shop, row)
	// The key is cut from its line, and would keep all of it in memory.
	key = strings.Clone(key)
	if c.keyOfSKU != nil && row.GetSku() != "" {
		if holder, taken := c.keyOfSKU[row.GetSku()]; taken && holder != key {
			row.Err = fault.Field("sku", "%s belongs to another product, in row %d.", fault.Quote(row.GetSku()), c.rowOf[holder])
			return
		}
		c.keyOfSKU[strings.Clone(row.GetSku())] = key
	}
	if earlier, repeated := c.rowOf[key]; repeated {
		row.repeated = true
		row.Warnings = append(row.Warnings, fault.Warn("repeated_key", "Rows %d and %d are both %s; the later wins.", earlier, row.Number, fault.Quote(key)))
	}
	c.rowOf[key] = row.Number
}

// edit runs fn with the batch's editor. In a dry run all that it writes is undone.
func edit(tx *change.Tx, b *record, fn func(*catalog.Editor) error) error {
	earlierMayRun, err := tx.Exists("SELECT 1 FROM batches WHERE shop_id = ? AND id < ? AND (retriable OR status = 'pending')", b.shopID, b.GetBatchId())
	if err != nil {
		return err
	}
	apply := func(tx *change.Tx) error { return fn(catalog.ForBatch(tx, b.GetBatchId(), earlierMayRun)) }
	if b.GetDryRun() {
		return tx.Rehearse(apply)
	}
	return apply(tx)
}

func write(tx *change.Tx, b *record, rows []*Row) error {
	var refused []any
	err := edit(tx, b, func(editor *catalog.Editor) error {
		var keys []string
		for _, row := range rows {
			if row.Err == nil {
				keys = append(keys, catalog.KeyOrBlank(tx.Shop.Shop, row))
			}
		}
		if err := editor.ReadAhead(keys); err != nil {
			return err
		}
		for _, row := range rows {
			var result catalog.Upserted
			if row.Err == nil {
				result, row.Err = editor.Upsert(&row.Input, time.Time{})
			}
			switch {
			case row.Err == nil:
				b.count(row, result)
			case fault.IsRefusal(row.Err):
				b.ErrorRows++
				refused = append(refused, b.GetBatchId(), row.Number, row.Line, skuOf(row), fault.Of(row.Err).Message)
			default:
				return row.Err
			}
		}
		return nil
	})
	if err != nil {
		return err
	}
	return tx.InsertRows("batch_errors (batch_id, row_number, line, sku, error)", refused)
}

func skuOf(row *Row) string {
	if sku := valid.Identifier(row.GetSku()); valid.Storable(sku) && len(sku) <= 255 && !row.Garbled {
		return sku
	}
	return ""
}

func (r *record) count(row *Row, result catalog.Upserted) {
	if r.ProcessedRows++; result.StockChanged {
		r.StockRows++
	}
	r.warn(row, slices.Concat(row.Warnings, result.Warnings))
	switch {
	case result.Effect == catalog.Unchanged:
		r.UnchangedRows++
	case result.Effect == catalog.Changed || row.repeated && r.GetDryRun():
		r.ChangedRows++
	default:
		r.CreatedRows++
	}
	if p := result.Product; r.GetDryRun() && len(r.GetPreview()) < maxPreview {
		r.Preview = append(r.Preview, &jisrv1.RowPreview{Row: int32(row.Number), Effect: result.Effect, Product: &jisrv1.Product{
			Sku: p.GetSku(), ExternalId: p.ExternalId, Barcode: p.Barcode, TitleEn: p.GetTitleEn(), TitleAr: p.GetTitleAr(),
			PriceFils: p.PriceFils, DiscountPriceFils: p.DiscountPriceFils, StockQty: p.StockQty, TrackStock: p.TrackStock,
			IsActive: p.IsActive, CategoryPaths: p.GetCategoryPaths(), Brand: p.GetBrand(),
		}})
	}
}

func (r *record) warn(row *Row, warnings []fault.Warning) {
	for _, warning := range warnings {
		at := slices.IndexFunc(r.GetWarnings(), func(group *jisrv1.BatchWarning) bool { return group.GetCode() == warning.Code })
		if at < 0 {
			at, r.Warnings = len(r.GetWarnings()), append(r.Warnings, &jisrv1.BatchWarning{Code: warning.Code})
		}
		group := r.GetWarnings()[at]
		if group.Count++; len(group.GetExamples()) < maxExamples {
			group.Examples = append(group.Examples, &jisrv1.RowWarning{Row: int32(row.Number), Line: int32(row.Line), Message: warning.Message})
		}
	}
}

func finish(tx *change.Tx, b *record) error {
	switch {
	case b.GetProcessedRows() == 0:
		b.end(tx.Tx, jisrv1.BatchErrorKind_BATCH_ERROR_KIND_INVALID_DATA,
			fmt.Sprintf("None of the %d rows could be imported. Fix the errors below and upload the file again.", b.GetTotalRows()))
	case b.GetErrorRows() > 0 && b.GetDryRun():
		b.end(tx.Tx, 0, fmt.Sprintf("%d of %d rows would be imported, and %d skipped.", b.GetProcessedRows(), b.GetTotalRows(), b.GetErrorRows()))
	case b.GetErrorRows() > 0:
		b.end(tx.Tx, 0, fmt.Sprintf("%d of %d rows imported; %d skipped — see the errors below.", b.GetProcessedRows(), b.GetTotalRows(), b.GetErrorRows()))
	default:
		b.end(tx.Tx, 0, "")
	}
	return b.announce(tx)
}

// announce records all that the batch has changed as one change.
func (r *record) announce(tx *change.Tx) (err error) {
	what := &jisrv1.CatalogChange{
		BatchId: r.GetBatchId(), Created: r.GetCreatedRows(), Changed: r.GetChangedRows(),
		Deactivated: r.GetDeactivatedProducts(), StockChanged: r.GetStockRows() > 0,
	}
	if r.GetDryRun() || what.GetCreated()+what.GetChanged()+what.GetDeactivated() == 0 {
		return nil
	}
	what.Errors, _, err = rowErrors.Page(tx.Tx, store.Where("batch_id = ?", r.GetBatchId()), &jisrv1.GetBatchRequest{PageSize: maxAnnouncedErrors})
	if r.options.First {
		catalog.RecordChange(tx, topic.CatalogCreated, what)
	} else {
		catalog.RecordChange(tx, topic.CatalogUpdated, what)
	}
	return err
}
