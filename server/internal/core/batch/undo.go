package batch

import (
	"context"

	jisrv1 "github.com/jisr-hub/jisr/gen/jisr/v1"
	"github.com/jisr-hub/jisr/server/internal/base/fault"
	"github.com/jisr-hub/jisr/server/internal/base/store"
	"github.com/jisr-hub/jisr/server/internal/core/catalog"
	"github.com/jisr-hub/jisr/server/internal/core/change"
	"github.com/jisr-hub/jisr/server/internal/core/shop"
)

// Undo queues a batch that takes an import back. A second call returns the first one's batch.
func (s *Service) Undo(
	ctx context.Context,
	caller *shop.Caller,
	req *jisrv1.UndoBatchRequest,
) (*jisrv1.UndoBatchResponse, error) {
	b, err := store.Update(ctx, s.DB, caller.Shop.ID, func(tx *store.Tx) (*storedBatch, error) {
		return queueUndo(tx, caller, req.GetBatchId())
	})
	if err != nil {
		return nil, err
	}
	return &jisrv1.UndoBatchResponse{Batch: b.Batch}, nil
}

func queueUndo(tx *store.Tx, caller *shop.Caller, importID int64) (*storedBatch, error) {
	// This locks the row against clean-up, which is no write of the shop's.
	err := tx.Exec("UPDATE batches SET journaled = journaled WHERE shop_id = ? AND id = ?", caller.Shop.ID, importID)
	if err != nil {
		return nil, err
	}
	imported, err := load(tx, caller.Shop.ID, importID)
	if err != nil {
		return nil, err
	}
	if imported.GetUndoBatchId() != 0 {
		return load(tx, caller.Shop.ID, imported.GetUndoBatchId())
	}
	if reason := imported.whyNotUndoable(); reason != "" {
		return nil, fault.New(fault.Conflict, "Batch %d cannot be undone: %s", importID, reason)
	}

	steps, err := catalog.CountUndoSteps(tx, importID)
	if err != nil {
		return nil, err
	}
	b := &storedBatch{Batch: &jisrv1.Batch{
		Status:        pending,
		UndoneBatchId: importID,
		TotalRows:     int32(steps),
		Filename:      imported.GetFilename(),
		Format:        imported.GetFormat(),
		Layout:        imported.GetLayout(),
		Encoding:      imported.GetEncoding(),
		Mode:          imported.GetMode(),
	}}
	warnings, err := warnOfUndoOrder(tx, imported)
	if err != nil {
		return nil, err
	}
	b.addFileWarnings(warnings)
	if err := b.insert(tx, caller); err != nil {
		return nil, err
	}

	imported.UndoBatchId = b.GetBatchId()
	imported.Retriable = false
	if err := imported.save(tx); err != nil {
		return nil, err
	}
	return b, nil
}

// warnOfUndoOrder tells of earlier imports that were undone while this one stood over them.
func warnOfUndoOrder(tx *store.Tx, imported *storedBatch) ([]fault.Warning, error) {
	earlierIDs, err := store.All(tx, store.Column[int64],
		"SELECT id FROM batches WHERE shop_id = ? AND id < ? AND undo_id > ? ORDER BY id",
		imported.shopID, imported.GetBatchId(), imported.GetBatchId())
	if err != nil {
		return nil, err
	}

	var warnings []fault.Warning
	for _, id := range earlierIDs {
		warnings = append(warnings, fault.Warn("undone_out_of_order",
			"Batch %d was undone before this later one. Where both wrote a value, batch %[1]d's is put back.", id))
	}
	return warnings, nil
}

// whyNotUndoable returns "" for a batch that can be undone.
func (b *storedBatch) whyNotUndoable() string {
	switch {
	case b.GetUndoBatchId() != 0:
		return "it has been already."
	case b.GetUndoneBatchId() != 0:
		return "it is an undo itself. Upload the file again instead."
	case b.GetDryRun():
		return "it is a dry run, which changes nothing."
	case b.GetStatus() != done && b.GetStatus() != failed:
		return "it has not finished. Try again when it has."
	case b.changedProducts() == 0:
		return "it changed nothing."
	case !b.journaled:
		return "what it replaced is not kept. It is from before the hub could undo, or is being cleaned up."
	default:
		return ""
	}
}

// undo takes a batch that undoes an import from where it stopped to its end.
func (im *importer) undo(ctx context.Context) error {
	undo, err := store.Query(ctx, im.DB, im.batch.loadUndo)
	if err != nil {
		return err
	}
	for im.batch.GetStatus() != done {
		err := im.commit(ctx, func(tx *change.Tx, b *storedBatch) error { return continueUndo(tx, b, undo) })
		if err != nil {
			return err
		}
	}
	return nil
}

// loadUndo need be called only once, since the shop's other batches wait for this one.
func (b *storedBatch) loadUndo(tx *store.Tx) (*catalog.Undo, error) {
	imported, err := load(tx, b.shopID, b.GetUndoneBatchId())
	if err != nil {
		return nil, err
	}
	undo := &catalog.Undo{
		BatchID:    imported.GetBatchId(),
		Arrived:    imported.place().Arrived,
		Currency:   imported.options.Currency,
		OtherFiles: map[int64]catalog.OtherFile{},
	}

	add := func(row store.Row) error {
		other, err := scanBatch(row)
		if err != nil {
			return err
		}
		wasUndone := other.GetUndoBatchId() != 0 && other.GetUndoBatchId() < b.GetBatchId()
		undo.OtherFiles[other.place().Arrived.UnixMicro()] = catalog.OtherFile{
			Written:  other.written,
			Replaces: other.GetMode() == jisrv1.ImportMode_IMPORT_MODE_REPLACE,
			Void:     wasUndone || other.repeats(imported),
		}
		return nil
	}
	err = tx.Each(add, selectBatches+" WHERE shop_id = ? AND id <> ? AND written_fields <> 0 AND NOT dry_run",
		b.shopID, imported.GetBatchId())
	return undo, err
}

// repeats reports whether it seems to be an earlier batch's file, sent again. Having changed
// nothing, it cannot be undone itself, and so must not stand in the way of that one's undo.
func (b *storedBatch) repeats(earlier *storedBatch) bool {
	return b.GetBatchId() > earlier.GetBatchId() &&
		b.changedProducts() == 0 &&
		b.GetTotalRows() == earlier.GetTotalRows() &&
		b.written == earlier.written
}

func continueUndo(tx *change.Tx, b *storedBatch, undo *catalog.Undo) error {
	results, isDone, err := undo.Continue(tx)
	if err != nil {
		return err
	}
	for _, result := range results {
		b.countUndone(result)
	}
	if !isDone {
		return nil
	}
	b.markDone(tx.Tx)
	return b.recordChange(tx)
}

func (b *storedBatch) countUndone(result catalog.Undone) {
	b.ProcessedRows++
	if result.StockChanged {
		b.StockRows++
	}
	switch {
	case result.Withdrawn:
		b.DeactivatedProducts++
	case result.Effect == catalog.Changed:
		b.ChangedRows++
	default:
		b.UnchangedRows++
	}
	b.countChanges(result.Changes)
	b.addFileWarnings(result.Warnings)
}
