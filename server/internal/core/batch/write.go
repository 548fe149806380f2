package batch

import (
	"time"

	jisrv1 "github.com/jisr-hub/jisr/gen/jisr/v1"
	"github.com/jisr-hub/jisr/server/internal/base/fault"
	"github.com/jisr-hub/jisr/server/internal/base/valid"
	"github.com/jisr-hub/jisr/server/internal/core/catalog"
	"github.com/jisr-hub/jisr/server/internal/core/change"
)

const maxReportedSKUBytes = 255

// editCatalog runs fn with the batch's editor. In a dry run all that it writes is undone.
func editCatalog(tx *change.Tx, b *storedBatch, fn func(*catalog.Editor) error) error {
	earlierMayRun, err := tx.Exists(
		"SELECT 1 FROM batches WHERE shop_id = ? AND id < ? AND (retriable OR status = 'pending')",
		b.shopID, b.GetBatchId())
	if err != nil {
		return err
	}

	edit := func(tx *change.Tx) error {
		return fn(catalog.ForBatch(tx, b.GetBatchId(), earlierMayRun))
	}
	if b.GetDryRun() {
		return tx.DryRun(edit)
	}
	return edit(tx)
}

// writeChunk imports checked rows, and counts each in the batch as imported or refused.
func writeChunk(tx *change.Tx, b *storedBatch, rows []*Row) error {
	err := editCatalog(tx, b, func(editor *catalog.Editor) error {
		return upsertRows(editor, tx.Shop.Shop, b, rows)
	})
	if err != nil {
		return err
	}

	// This is outside the edit, which a dry run undoes.
	return saveRefusals(tx, b, rows)
}

// upsertRows leaves a refusal in its row's Err. It fails only if the hub has.
func upsertRows(editor *catalog.Editor, shop *jisrv1.Shop, b *storedBatch, rows []*Row) error {
	if err := editor.ReadAhead(keysOf(shop, rows)); err != nil {
		return err
	}
	for _, row := range rows {
		if row.Err == nil {
			row.Err = upsertRow(editor, b, row)
		}
		if row.Err != nil && !fault.IsRefusal(row.Err) {
			return row.Err
		}
	}
	return nil
}

func upsertRow(editor *catalog.Editor, b *storedBatch, row *Row) error {
	// A row has no time: the batch's number orders it.
	result, err := editor.Upsert(&row.Input, time.Time{})
	if err != nil {
		return err
	}
	b.countImported(row, result)
	return nil
}

// keysOf returns the match keys of the rows that are not refused.
func keysOf(shop *jisrv1.Shop, rows []*Row) []string {
	var keys []string
	for _, row := range rows {
		if row.Err == nil {
			keys = append(keys, catalog.KeyOrBlank(shop, row))
		}
	}
	return keys
}

func saveRefusals(tx *change.Tx, b *storedBatch, rows []*Row) error {
	var values []any
	for _, row := range rows {
		if row.Err == nil {
			continue
		}
		b.ErrorRows++
		values = append(values, b.GetBatchId(), row.Number, row.Line, reportedSKU(row), fault.Of(row.Err).Message)
	}
	return tx.InsertRows("batch_errors (batch_id, row_number, line, sku, error)", values)
}

// reportedSKU returns a refused row's SKU, or "" if what it has cannot be one.
func reportedSKU(row *Row) string {
	sku := valid.Identifier(row.GetSku())
	if row.Garbled || len(sku) > maxReportedSKUBytes || !valid.Storable(sku) {
		return ""
	}
	return sku
}
