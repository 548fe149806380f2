package batch

import (
	jisrv1 "github.com/jisr-hub/jisr/gen/jisr/v1"
	"github.com/jisr-hub/jisr/server/internal/base/fault"
	"github.com/jisr-hub/jisr/server/internal/base/valid"
	"github.com/jisr-hub/jisr/server/internal/core/catalog"
	"github.com/jisr-hub/jisr/server/internal/core/change"
)

const maxReportedSKUBytes = 255

// editCatalog runs fn with the batch's editor. In a dry run all that it writes is undone.
func editCatalog(tx *change.Tx, b *storedBatch, plan *catalog.SKUPlan, fn func(*catalog.Editor) error) error {
	if b.GetDryRun() {
		return tx.DryRun(func(tx *change.Tx) error { return fn(catalog.ForBatch(tx, plan)) })
	}
	editor, err := catalog.ForImport(tx, plan, b.GetBatchId())
	if err != nil {
		return err
	}
	return fn(editor)
}

// writeChunk imports checked rows, and counts each in the batch as imported or refused.
func writeChunk(tx *change.Tx, b *storedBatch, plan *catalog.SKUPlan, rows []*Row) error {
	err := editCatalog(tx, b, plan, func(editor *catalog.Editor) error {
		return upsertRows(editor, b, rows)
	})
	if err != nil {
		return err
	}

	// This is outside the edit, which a dry run undoes.
	return saveRefusals(tx, b, rows)
}

// upsertRows leaves a refusal in its row's Err. It fails only if the hub has.
func upsertRows(editor *catalog.Editor, b *storedBatch, rows []*Row) error {
	if err := editor.ReadAhead(inputsOf(rows)); err != nil {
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
	if b.options.Layout != jisrv1.Layout_LAYOUT_CANONICAL {
		if err := editor.MatchArabicPaths(&row.Input); err != nil {
			return err
		}
	}
	// A replacement lists all that is on sale.
	if b.GetMode() == jisrv1.ImportMode_IMPORT_MODE_REPLACE {
		row.PutOnSale()
	}

	result, err := editor.Upsert(&row.Input, b.place())
	if err != nil {
		return err
	}
	b.countImported(row, result)
	b.written |= row.Written()
	return nil
}

// inputsOf returns the rows that are not refused.
func inputsOf(rows []*Row) []*catalog.Input {
	var inputs []*catalog.Input
	for _, row := range rows {
		if row.Err == nil {
			inputs = append(inputs, &row.Input)
		}
	}
	return inputs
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
