package batch

import (
	"context"

	"github.com/jisr-hub/jisr/server/internal/core/change"
)

// restartIfReadOtherwise is for a batch that the first release accepted. That release found other rows
// in some files, such as those of a hidden sheet, so its count may not say where to go on from.
// Importing a row again does no harm.
func (im *importer) restartIfReadOtherwise(ctx context.Context) error {
	isOfFirstRelease := im.batch.options.Arrived.IsZero()
	if !isOfFirstRelease {
		return nil
	}

	var rows int32
	for _, err := range im.Reader.Rows(im.file, im.batch.options) {
		if err != nil {
			return err
		}
		rows++
	}
	if rows == im.batch.GetTotalRows() {
		return nil
	}

	return im.commit(ctx, func(tx *change.Tx, b *storedBatch) error {
		b.TotalRows = rows
		b.ProcessedRows = 0
		b.ErrorRows = 0
		b.UnchangedRows = 0
		// The counts of created and changed rows stay, since those rows will now be found unchanged.
		return tx.Exec("DELETE FROM batch_errors WHERE batch_id = ?", b.GetBatchId())
	})
}
