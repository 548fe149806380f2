package batch

import (
	"context"
	"io"
	"time"

	"github.com/jisr-hub/jisr/server/internal/base/fault"
	"github.com/jisr-hub/jisr/server/internal/base/store"
	"github.com/jisr-hub/jisr/server/internal/core/timeline"
)

// pieceBytes is small enough that storing a file holds up no other write.
const pieceBytes = 256 << 10

// File is a file to import.
type File struct {
	*io.SectionReader
	// uploadID is the upload that it is read from, or 0 if it is not stored yet.
	uploadID int64
}

// StoreFile stores a file, and returns its upload's id. Unless a batch takes it, it is dropped after an hour.
func (s *Service) StoreFile(ctx context.Context, shopID int64, file *io.SectionReader) (int64, error) {
	size := file.Size()
	uploadID, err := store.Update(ctx, s.DB, shopID, func(tx *store.Tx) (int64, error) {
		arrived, err := timeline.Tick(tx, shopID, 1)
		if err != nil {
			return 0, err
		}
		return tx.Insert("INSERT INTO uploads (shop_id, size, created_at) VALUES (?, ?, ?)", shopID, size, arrived)
	})
	if err != nil {
		return 0, err
	}

	buffer := make([]byte, min(pieceBytes, size))
	for offset := int64(0); offset < size; offset += pieceBytes {
		piece := buffer[:min(pieceBytes, size-offset)]
		if _, err := file.ReadAt(piece, offset); err != nil {
			return 0, err
		}
		if err := s.savePiece(ctx, uploadID, offset/pieceBytes, piece); err != nil {
			return 0, err
		}
	}
	return uploadID, nil
}

// OpenFile returns a file that StoreFile stored. Its pieces are loaded under ctx, as it is read.
func (s *Service) OpenFile(ctx context.Context, shopID, uploadID int64) (File, error) {
	size, err := queryUpload[int64](ctx, s.DB,
		"SELECT size FROM uploads WHERE shop_id = ? AND id = ?", shopID, uploadID)
	if err != nil {
		return File{}, err
	}

	pieces := &pieceReader{
		load: func(position int64) ([]byte, error) { return s.loadPiece(ctx, uploadID, position) },
	}
	return File{SectionReader: io.NewSectionReader(pieces, 0, size), uploadID: uploadID}, nil
}

func (s *Service) savePiece(ctx context.Context, uploadID, position int64, piece []byte) error {
	return s.DB.Write(ctx, store.NoShop, func(tx *store.Tx) error {
		return tx.Exec("INSERT INTO upload_pieces (upload_id, position, data) VALUES (?, ?, ?)",
			uploadID, position, piece)
	})
}

func (s *Service) loadPiece(ctx context.Context, uploadID, position int64) ([]byte, error) {
	return queryUpload[[]byte](ctx, s.DB,
		"SELECT data FROM upload_pieces WHERE upload_id = ? AND position = ?", uploadID, position)
}

// queryUpload reads one value of an upload, which may have been dropped.
func queryUpload[T any](ctx context.Context, db *store.DB, query string, args ...any) (T, error) {
	return store.Query(ctx, db, func(tx *store.Tx) (T, error) {
		var none T
		value, found, err := store.One(tx, store.Column[T], query, args...)
		if err != nil {
			return none, err
		}
		if !found {
			return none, fault.New(fault.NotFound, "The batch's file is no longer kept.")
		}
		return value, nil
	})
}

// pieceReader reads an upload back a piece at a time. It is not safe for concurrent use.
type pieceReader struct {
	load func(position int64) ([]byte, error)

	// piece is the last that was loaded, and position is its place among the pieces.
	piece    []byte
	position int64
}

// ReadAt is only called through a SectionReader, which keeps it inside the file.
func (r *pieceReader) ReadAt(into []byte, offset int64) (int, error) {
	filled := 0
	for filled < len(into) {
		piece, err := r.pieceAt(offset / pieceBytes)
		if err != nil {
			return filled, err
		}
		copied := copy(into[filled:], piece[offset%pieceBytes:])
		filled += copied
		offset += int64(copied)
	}
	return filled, nil
}

func (r *pieceReader) pieceAt(position int64) ([]byte, error) {
	if r.piece != nil && r.position == position {
		return r.piece, nil
	}
	piece, err := r.load(position)
	if err != nil {
		return nil, err
	}
	r.piece = piece
	r.position = position
	return piece, nil
}

// arrivalOf returns when a file was stored. It refuses one that DropFiles has begun on, as it may
// once nothing names the file.
func arrivalOf(tx *store.Tx, uploadID int64) (time.Time, error) {
	micros, isWhole, err := store.One(tx, store.Column[int64], `
		SELECT created_at FROM uploads u
		WHERE id = ? AND size <= ? * (SELECT count(*) FROM upload_pieces WHERE upload_id = u.id)`,
		uploadID, pieceBytes)
	if err != nil {
		return time.Time{}, err
	}
	if !isWhole {
		return time.Time{}, fault.New(fault.Conflict, "The file is no longer kept. Upload it again.")
	}
	return time.UnixMicro(micros).UTC(), nil
}
