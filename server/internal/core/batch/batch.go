package batch

import (
	"context"
	"io"
	"log/slog"

	jisrv1 "github.com/jisr-hub/jisr/gen/jisr/v1"
	"github.com/jisr-hub/jisr/server/internal/base/capacity"
	"github.com/jisr-hub/jisr/server/internal/base/fault"
	"github.com/jisr-hub/jisr/server/internal/base/store"
	"github.com/jisr-hub/jisr/server/internal/core/change"
	"github.com/jisr-hub/jisr/server/internal/core/shop"
)

// workSignal is raised when there may be a batch to claim.
const workSignal = "batches"

// Service accepts, runs and reports on batches.
type Service struct {
	DB      *store.DB
	Changes *change.Log
	Reader  Reader
	Log     *slog.Logger

	surveys *capacity.Limit
}

// NewService returns a service that is ready to accept uploads. Run imports them.
func NewService(db *store.DB, changes *change.Log, reader Reader, log *slog.Logger) *Service {
	return &Service{
		DB:      db,
		Changes: changes,
		Reader:  reader,
		Log:     log,
		surveys: capacity.NewLimit(1),
	}
}

// Get returns a batch with a page of its refused rows.
func (s *Service) Get(
	ctx context.Context,
	caller *shop.Caller,
	req *jisrv1.GetBatchRequest,
) (*jisrv1.GetBatchResponse, error) {
	return store.Query(ctx, s.DB, func(tx *store.Tx) (*jisrv1.GetBatchResponse, error) {
		b, err := load(tx, caller.Shop.ID, req.GetBatchId())
		if err != nil {
			return nil, err
		}
		b.Errors, b.NextPageToken, err = rowErrors.Page(tx, store.Where("batch_id = ?", b.GetBatchId()), req)
		if err != nil {
			return nil, err
		}
		return &jisrv1.GetBatchResponse{Batch: b.Batch}, nil
	})
}

// WriteRefused writes the rows that a batch has refused, as a CSV.
func (s *Service) WriteRefused(ctx context.Context, caller *shop.Caller, id int64, to io.Writer) error {
	var b *storedBatch
	var reasons map[int]string
	err := s.DB.Read(ctx, func(tx *store.Tx) error {
		var err error
		b, err = load(tx, caller.Shop.ID, id)
		if err != nil {
			return err
		}
		reasons, err = loadReasons(tx, id)
		return err
	})
	if err != nil {
		return err
	}
	if len(reasons) == 0 {
		return fault.New(fault.NotFound, "Batch %d has refused no rows.", id)
	}

	file, err := s.OpenFile(ctx, b.shopID, b.uploadID)
	if err != nil {
		return err
	}
	return s.Reader.WriteRefused(to, file.SectionReader, b.options, reasons)
}

// List returns a page of batches, newest first.
func (s *Service) List(
	ctx context.Context,
	caller *shop.Caller,
	req *jisrv1.ListBatchesRequest,
) (*jisrv1.ListBatchesResponse, error) {
	return store.Query(ctx, s.DB, func(tx *store.Tx) (*jisrv1.ListBatchesResponse, error) {
		page, nextToken, err := batches.Page(tx, store.Where("shop_id = ?", caller.Shop.ID), req)
		if err != nil {
			return nil, err
		}

		res := &jisrv1.ListBatchesResponse{NextPageToken: nextToken}
		for _, b := range page {
			res.Batches = append(res.Batches, b.Batch)
		}
		return res, nil
	})
}

// Retry queues again a batch that the hub failed.
func (s *Service) Retry(
	ctx context.Context,
	caller *shop.Caller,
	req *jisrv1.RetryBatchRequest,
) (*jisrv1.RetryBatchResponse, error) {
	return store.Update(ctx, s.DB, caller.Shop.ID, func(tx *store.Tx) (*jisrv1.RetryBatchResponse, error) {
		b, err := load(tx, caller.Shop.ID, req.GetBatchId())
		if err != nil {
			return nil, err
		}
		if b.GetUndoBatchId() != 0 {
			return nil, fault.New(fault.Conflict,
				"Batch %d has been undone, so it cannot be retried. Upload the file again instead.", b.GetBatchId())
		}
		if !b.GetRetriable() {
			return nil, fault.New(fault.Conflict,
				"Batch %d is not retriable: only one that failed with a system error is. "+
					"Upload the file again instead.",
				b.GetBatchId())
		}

		b.Status = pending
		b.Retriable = false
		b.ErrorKind = noError
		b.ErrorSummary = nil
		b.FinishedAt = nil
		if err := b.save(tx); err != nil {
			return nil, err
		}
		tx.Signal(workSignal)
		return &jisrv1.RetryBatchResponse{Batch: b.Batch}, nil
	})
}
