package batch

import (
	"time"

	"github.com/jisr-hub/jisr/server/internal/base/store"
	"github.com/jisr-hub/jisr/server/internal/core/catalog"
)

const (
	// storingTime is how long an upload may be without a batch before it is dropped.
	storingTime   = time.Hour
	piecesPerDrop = 4
	// undoPagesPerDrop is as few, since a page may be as large as a piece.
	undoPagesPerDrop = 4
)

// Forget drops a little of the oldest batch that was uploaded before the cutoff and
// cannot run again, nor has an undo that can. It returns how many rows went.
func Forget(tx *store.Tx, cutoff time.Time, limit int) (int64, error) {
	batchID, found, err := store.One(tx, store.Column[int64], `
		SELECT id FROM batches b
		WHERE created_at < ? AND status IN ('done', 'failed') AND NOT retriable
			AND NOT EXISTS (SELECT 1 FROM batches WHERE id = b.undo_id AND status <> 'done')
		ORDER BY created_at LIMIT 1`,
		cutoff)
	if err != nil {
		return 0, err
	}
	if !found {
		return 0, nil
	}

	// This is a write of its own, so that the next sees an undo that was queued at the same time.
	ended, err := tx.ExecCount("UPDATE batches SET journaled = FALSE WHERE id = ? AND journaled", batchID)
	if err != nil || ended > 0 {
		return ended, err
	}
	dropped, err := catalog.DropUndoPages(tx, batchID, undoPagesPerDrop)
	if err != nil || dropped > 0 {
		return dropped, err
	}

	dropped, err = tx.ExecCount(`
		DELETE FROM batch_errors
		WHERE batch_id = ? AND row_number IN (SELECT row_number FROM batch_errors WHERE batch_id = ? LIMIT ?)`,
		batchID, batchID, limit)
	if err != nil {
		return 0, err
	}
	if dropped > 0 {
		return dropped, nil
	}
	return tx.ExecCount("DELETE FROM batches WHERE id = ?", batchID)
}

// DropFiles deletes a few pieces of the files that nothing will read again, and
// returns how many rows went. It ignores the caller's limit, which is meant for small
// rows: pieces are large, and deleting that many would hold up other writes.
func DropFiles(tx *store.Tx, _ int) (int64, error) {
	uploadID, found, err := findUnneededUpload(tx)
	if err != nil {
		return 0, err
	}
	if !found {
		return 0, nil
	}

	dropped, err := tx.ExecCount(`
		DELETE FROM upload_pieces
		WHERE upload_id = ? AND position IN (SELECT position FROM upload_pieces WHERE upload_id = ? LIMIT ?)`,
		uploadID, uploadID, piecesPerDrop)
	if err != nil {
		return 0, err
	}
	if dropped > 0 {
		return dropped, nil
	}
	return tx.ExecCount("DELETE FROM uploads WHERE id = ?", uploadID)
}

// findUnneededUpload passes over a file with refused rows, which is kept for its
// report, and a dry run's until it can no longer be confirmed.
func findUnneededUpload(tx *store.Tx) (id int64, found bool, err error) {
	abandonedBefore := tx.Now.Add(-storingTime)
	confirmableAfter := tx.Now.Add(-confirmTime - storingTime)
	return store.One(tx, store.Column[int64], `
		SELECT id FROM uploads u
		WHERE (created_at < ? OR EXISTS (SELECT 1 FROM batches WHERE upload_id = u.id))
			AND NOT EXISTS (
				SELECT 1 FROM batches
				WHERE upload_id = u.id AND (status <> 'done' OR error_rows > 0 OR (dry_run AND created_at > ?))
			)
		LIMIT 1`,
		abandonedBefore, confirmableAfter)
}
