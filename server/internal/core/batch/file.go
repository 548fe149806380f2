package batch

import (
	"context"
	"io"
	"time"

	"github.com/jisr-hub/jisr/server/internal/base/store"
)

const (
	// pieceBytes is small enough that storing a file holds up no other write.
	pieceBytes = 256 << 10
	// storingTime is how long an upload may be without a batch before it is litter.
	storingTime = time.Hour
	// confirmTime is how long a dry run can be confirmed.
	confirmTime = 24 * time.Hour
)

// File is a file to import.
type File struct {
	*io.SectionReader
	// heldID is the upload that it is read from, or 0 if it is not stored yet.
	heldID int64
}

// Hold stores a file. Unless a batch takes it, it is dropped after an hour.
func (s *Service) Hold(ctx context.Context, shopID int64, file *io.SectionReader) (int64, error) {
	id, err := store.Update(ctx, s.DB, store.NoShop, func(tx *store.Tx) (int64, error) {
		return tx.Insert("INSERT INTO uploads (shop_id, size, created_at) VALUES (?, ?, ?)", shopID, file.Size(), tx.Now)
	})
	buffer := make([]byte, min(pieceBytes, file.Size()))
	for at := int64(0); at < file.Size() && err == nil; at += pieceBytes {
		piece := buffer[:min(pieceBytes, file.Size()-at)]
		if _, err := file.ReadAt(piece, at); err != nil {
			return 0, err
		}
		err = s.DB.Write(ctx, store.NoShop, func(tx *store.Tx) error {
			return tx.Exec("INSERT INTO upload_pieces (upload_id, position, data) VALUES (?, ?, ?)", id, at/pieceBytes, piece)
		})
	}
	return id, err
}

// storedFile reads an upload back a piece at a time. It is not safe for
// concurrent use.
type storedFile struct {
	read     func(position int64) ([]byte, error)
	position int64
	piece    []byte
}

// Held returns a file that Hold stored.
func (s *Service) Held(ctx context.Context, shopID, uploadID int64) (File, error) {
	const gone = "The batch's file is no longer kept."
	size, err := store.Query(ctx, s.DB, func(tx *store.Tx) (int64, error) {
		size, found, err := store.One(tx, store.Column[int64], "SELECT size FROM uploads WHERE shop_id = ? AND id = ?", shopID, uploadID)
		if !found {
			return 0, store.Missing(err, gone)
		}
		return size, nil
	})
	read := func(position int64) ([]byte, error) {
		return store.Query(ctx, s.DB, func(tx *store.Tx) ([]byte, error) {
			piece, found, err := store.One(tx, store.Column[[]byte], "SELECT data FROM upload_pieces WHERE upload_id = ? AND position = ?", uploadID, position)
			if !found {
				return nil, store.Missing(err, gone)
			}
			return piece, nil
		})
	}
	return File{SectionReader: io.NewSectionReader(&storedFile{read: read}, 0, size), heldID: uploadID}, err
}

// ReadAt is only called through a SectionReader, which keeps it inside the file.
func (f *storedFile) ReadAt(into []byte, at int64) (n int, err error) {
	for n < len(into) {
		if position := at / pieceBytes; f.piece == nil || position != f.position {
			if f.piece, err = f.read(position); err != nil {
				return n, err
			}
			f.position = position
		}
		copied := copy(into[n:], f.piece[at%pieceBytes:])
		n, at = n+copied, at+int64(copied)
	}
	return n, nil
}

// DropFiles deletes a few pieces of the files that nothing will read again, and
// returns how many rows went. A file with refused rows is kept for its report, and a
// dry run's until it can no longer be confirmed.
func DropFiles(tx *store.Tx, _ int) (int64, error) {
	id, found, err := store.One(tx, store.Column[int64], `
		SELECT id FROM uploads u
		WHERE (created_at < ? OR EXISTS (SELECT 1 FROM batches WHERE upload_id = u.id)) AND NOT EXISTS (
			SELECT 1 FROM batches WHERE upload_id = u.id AND (status <> 'done' OR error_rows > 0 OR dry_run AND created_at > ?)
		) LIMIT 1`, tx.Now.Add(-storingTime), tx.Now.Add(-confirmTime-storingTime))
	if !found {
		return 0, err
	}
	count, err := tx.Count(`
		DELETE FROM upload_pieces WHERE upload_id = ? AND position IN (SELECT position FROM upload_pieces WHERE upload_id = ? LIMIT 4)`, id, id)
	if count > 0 || err != nil {
		return count, err
	}
	return tx.Count("DELETE FROM uploads WHERE id = ?", id)
}
