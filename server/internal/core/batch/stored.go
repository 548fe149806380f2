package batch

import (
	"time"

	"google.golang.org/protobuf/proto"

	jisrv1 "github.com/jisr-hub/jisr/gen/jisr/v1"
	"github.com/jisr-hub/jisr/server/internal/base/fault"
	"github.com/jisr-hub/jisr/server/internal/base/store"
	"github.com/jisr-hub/jisr/server/internal/core/catalog"
	"github.com/jisr-hub/jisr/server/internal/core/timeline"
)

const (
	pending = jisrv1.BatchStatus_BATCH_STATUS_PENDING
	started = jisrv1.BatchStatus_BATCH_STATUS_STARTED
	done    = jisrv1.BatchStatus_BATCH_STATUS_DONE
	failed  = jisrv1.BatchStatus_BATCH_STATUS_FAILED

	noError     = jisrv1.BatchErrorKind_BATCH_ERROR_KIND_UNSPECIFIED
	invalidData = jisrv1.BatchErrorKind_BATCH_ERROR_KIND_INVALID_DATA
	systemError = jisrv1.BatchErrorKind_BATCH_ERROR_KIND_SYSTEM
)

// storedBatch is a row of the batches table.
type storedBatch struct {
	*jisrv1.Batch
	shopID       int64
	connectionID int64
	uploadID     int64
	options      Options
	// leasedUntil is zero while no worker has the batch.
	leasedUntil time.Time
	// journaled says that all that it has replaced is kept, for an undo.
	journaled bool
	// written has every field that some row has given.
	written catalog.Fields
}

// place returns where each of its rows stands in the shop's order of writes.
func (b *storedBatch) place() timeline.Place {
	place := timeline.Place{Arrived: b.options.Arrived, Dated: timeline.DateOf(b.GetAsOf()), IsFile: true}
	if place.Arrived.IsZero() {
		place.Arrived = b.GetCreatedAt().AsTime()
	}
	return place
}

// rowsDone is how many of the file's rows have been imported or refused.
func (b *storedBatch) rowsDone() int {
	return int(b.GetProcessedRows() + b.GetErrorRows())
}

// changedProducts is 0 for a batch that has left the catalog as it was.
func (b *storedBatch) changedProducts() int32 {
	return b.GetCreatedRows() + b.GetChangedRows() + b.GetDeactivatedProducts()
}

const selectBatches = `
	SELECT id, shop_id, connection_id, upload_id, options, leased_until, journaled, written_fields, state
	FROM batches`

var batches = store.Listing[*storedBatch]{
	Select:      selectBatches,
	Key:         "id",
	NewestFirst: true,
	KeyOf:       (*storedBatch).GetBatchId,
	Scan:        scanBatch,
}

func scanBatch(row store.Row) (*storedBatch, error) {
	b := &storedBatch{Batch: &jisrv1.Batch{}}
	err := row.Scan(
		&b.BatchId, &b.shopID, &b.connectionID, &b.uploadID,
		store.JSON(&b.options), store.Time(&b.leasedUntil), &b.journaled, &b.written, store.Proto(b.Batch),
	)
	// Clean-up ends that without saving the state.
	b.Undoable = b.GetUndoable() && b.journaled
	return b, err
}

func load(tx *store.Tx, shopID, id int64) (*storedBatch, error) {
	b, found, err := store.One(tx, scanBatch, selectBatches+" WHERE shop_id = ? AND id = ?", shopID, id)
	if err != nil {
		return nil, err
	}
	if !found {
		return nil, fault.New(fault.NotFound, "There is no batch %d.", id)
	}
	return b, nil
}

func (b *storedBatch) save(tx *store.Tx) error {
	b.Undoable = b.whyNotUndoable() == ""
	state, err := proto.Marshal(b.Batch)
	if err != nil {
		return err
	}
	return tx.Exec(`
		UPDATE batches
		SET status = ?, retriable = ?, error_rows = ?, leased_until = ?, written_fields = ?, undo_id = ?, state = ?
		WHERE id = ?`,
		b.GetStatus(), b.GetRetriable(), b.GetErrorRows(), b.leasedUntil,
		int64(b.written), store.NullIfZero(b.GetUndoBatchId()), state, b.GetBatchId())
}

const selectRowErrors = "SELECT row_number, line, sku, error FROM batch_errors"

var rowErrors = store.Listing[*jisrv1.RowError]{
	Select:      selectRowErrors,
	Key:         "row_number",
	DefaultSize: 1000,
	KeyOf:       func(e *jisrv1.RowError) int64 { return int64(e.GetRow()) },
	Scan:        scanRowError,
}

func scanRowError(row store.Row) (*jisrv1.RowError, error) {
	e := &jisrv1.RowError{}
	err := row.Scan(&e.Row, &e.Line, &e.Sku, &e.Error)
	return e, err
}

// loadReasons returns why a batch refused each row that it did, by row number.
func loadReasons(tx *store.Tx, batchID int64) (map[int]string, error) {
	reasons := map[int]string{}
	add := func(row store.Row) error {
		refused, err := scanRowError(row)
		if err != nil {
			return err
		}
		reasons[int(refused.GetRow())] = refused.GetError()
		return nil
	}
	if err := tx.Each(add, selectRowErrors+" WHERE batch_id = ?", batchID); err != nil {
		return nil, err
	}
	return reasons, nil
}
