package batch

import (
	"context"
	"slices"

	jisrv1 "github.com/jisr-hub/jisr/gen/jisr/v1"
	"github.com/jisr-hub/jisr/server/internal/base/fault"
	"github.com/jisr-hub/jisr/server/internal/base/store"
)

// Reopen returns a dry run's stored file, and the request that would run it again as it was.
func (s *Service) Reopen(ctx context.Context, shopID, dryRunID int64) (File, *jisrv1.UploadBatchRequest, error) {
	b, err := store.Query(ctx, s.DB, func(tx *store.Tx) (*storedBatch, error) {
		return load(tx, shopID, dryRunID)
	})
	if err != nil {
		return File{}, nil, err
	}
	if !b.GetDryRun() {
		return File{}, nil, fault.New(fault.Conflict, "Only a dry run's file can be read again.")
	}
	file, err := s.OpenFile(ctx, shopID, b.uploadID)
	if err != nil {
		return File{}, nil, err
	}

	req := &jisrv1.UploadBatchRequest{
		Filename: b.GetFilename(),
		DryRun:   true,
		Mode:     b.GetMode(),
		AsOf:     b.GetAsOf(),
		Force:    b.options.Force,
		Format:   b.options.Format,
		Layout:   b.options.Layout,
		Decimal:  b.options.Decimal,
	}
	if b.options.OwnMap {
		req.ColumnMap = b.options.ColumnMap
	}
	// A guess is made again, so that its warning is too.
	if !slices.ContainsFunc(b.GetWarnings(), isGuessedEncoding) {
		req.Encoding = b.options.Encoding
	}
	return file, req, nil
}

func isGuessedEncoding(warning *jisrv1.BatchWarning) bool {
	return warning.GetCode() == "guessed_encoding"
}
