package batch

import (
	"fmt"
	"time"

	"google.golang.org/protobuf/types/known/timestamppb"

	jisrv1 "github.com/jisr-hub/jisr/gen/jisr/v1"
	"github.com/jisr-hub/jisr/server/internal/base/store"
	"github.com/jisr-hub/jisr/server/internal/core/catalog"
	"github.com/jisr-hub/jisr/server/internal/core/change"
	"github.com/jisr-hub/jisr/server/internal/core/topic"
)

// maxErrorsInChange bounds the refused rows that a batch's change lists.
const maxErrorsInChange = 100

// finish ends a batch that has been through all of its rows.
func finish(tx *change.Tx, b *storedBatch) error {
	if b.GetProcessedRows() == 0 {
		b.markFailed(tx.Tx, invalidData, fmt.Sprintf(
			"None of the %d rows could be imported. Fix the errors below and upload the file again.",
			b.GetTotalRows()))
	} else {
		b.markDone(tx.Tx)
	}
	return b.recordChange(tx)
}

func (b *storedBatch) markDone(tx *store.Tx) {
	b.Status = done
	b.ErrorKind = noError
	if b.GetErrorRows() > 0 {
		b.ErrorSummary = new(b.refusalSummary())
	}
	b.markEnded(tx)
}

func (b *storedBatch) refusalSummary() string {
	if b.GetDryRun() {
		return fmt.Sprintf("%d of %d rows would be imported, and %d skipped.",
			b.GetProcessedRows(), b.GetTotalRows(), b.GetErrorRows())
	}
	return fmt.Sprintf("%d of %d rows imported; %d skipped — see the errors below.",
		b.GetProcessedRows(), b.GetTotalRows(), b.GetErrorRows())
}

func (b *storedBatch) markFailed(tx *store.Tx, kind jisrv1.BatchErrorKind, summary string) {
	b.Status = failed
	b.ErrorKind = kind
	b.ErrorSummary = &summary
	b.markEnded(tx)
}

// markEnded lets the shop's next batch start.
func (b *storedBatch) markEnded(tx *store.Tx) {
	b.FinishedAt = timestamppb.New(tx.Now)
	b.leasedUntil = time.Time{}
	tx.Signal(workSignal)
}

// recordChange records all that the batch has changed as one change.
func (b *storedBatch) recordChange(tx *change.Tx) error {
	if b.GetDryRun() || b.changedProducts() == 0 {
		return nil
	}

	firstPage := &jisrv1.GetBatchRequest{PageSize: maxErrorsInChange}
	refused, _, err := rowErrors.Page(tx.Tx, store.Where("batch_id = ?", b.GetBatchId()), firstPage)
	if err != nil {
		return err
	}

	topicName := topic.CatalogUpdated
	if b.options.First {
		topicName = topic.CatalogCreated
	}
	catalog.RecordChange(tx, topicName, &jisrv1.CatalogChange{
		BatchId:      b.GetBatchId(),
		Created:      b.GetCreatedRows(),
		Changed:      b.GetChangedRows(),
		Deactivated:  b.GetDeactivatedProducts(),
		StockChanged: b.GetStockRows() > 0,
		Errors:       refused,
	})
	return nil
}
