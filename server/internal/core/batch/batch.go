// Package batch imports uploaded catalog files in the background. The file is
// stored before the upload is acknowledged, and progress commits with each group
// of rows, so a batch resumes where it stopped.
package batch

import (
	"context"
	"io"
	"log/slog"
	"time"

	"google.golang.org/protobuf/proto"

	jisrv1 "github.com/jisr-hub/jisr/gen/jisr/v1"
	"github.com/jisr-hub/jisr/server/internal/base/capacity"
	"github.com/jisr-hub/jisr/server/internal/base/fault"
	"github.com/jisr-hub/jisr/server/internal/base/store"
	"github.com/jisr-hub/jisr/server/internal/core/change"
	"github.com/jisr-hub/jisr/server/internal/core/shop"
)

const (
	topicWork = "batches"

	pending = jisrv1.BatchStatus_BATCH_STATUS_PENDING
	started = jisrv1.BatchStatus_BATCH_STATUS_STARTED
	done    = jisrv1.BatchStatus_BATCH_STATUS_DONE
	failed  = jisrv1.BatchStatus_BATCH_STATUS_FAILED
)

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
	return &Service{DB: db, Changes: changes, Reader: reader, Log: log, surveys: capacity.NewLimit(1)}
}

// record is a batch's row.
type record struct {
	*jisrv1.Batch
	shopID, connectionID, uploadID int64
	options                        Options
	leasedUntil                    time.Time
}

var batches = store.Listing[*record]{
	Select:      "SELECT id, shop_id, connection_id, upload_id, options, leased_until, state FROM batches",
	Key:         "id",
	NewestFirst: true,
	KeyOf:       (*record).GetBatchId,
	Scan: func(row store.Row) (*record, error) {
		r := &record{Batch: &jisrv1.Batch{}}
		return r, row.Scan(&r.BatchId, &r.shopID, &r.connectionID, &r.uploadID, store.JSON(&r.options), store.Time(&r.leasedUntil), store.Proto(r.Batch))
	},
}

var rowErrors = store.Listing[*jisrv1.RowError]{
	Select:      "SELECT row_number, line, sku, error FROM batch_errors",
	Key:         "row_number",
	DefaultSize: 1000,
	KeyOf:       func(e *jisrv1.RowError) int64 { return int64(e.GetRow()) },
	Scan: func(row store.Row) (*jisrv1.RowError, error) {
		e := &jisrv1.RowError{}
		return e, row.Scan(&e.Row, &e.Line, &e.Sku, &e.Error)
	},
}

func load(tx *store.Tx, shopID, id int64) (*record, error) {
	r, found, err := store.One(tx, batches.Scan, batches.Select+" WHERE shop_id = ? AND id = ?", shopID, id)
	if !found {
		return nil, store.Missing(err, "There is no batch %d.", id)
	}
	return r, nil
}

func (r *record) rowsDone() int { return int(r.GetProcessedRows() + r.GetErrorRows()) }

func (r *record) save(tx *store.Tx) error {
	state, err := proto.Marshal(r.Batch)
	if err != nil {
		return err
	}
	return tx.Exec("UPDATE batches SET status = ?, retriable = ?, error_rows = ?, leased_until = ?, state = ? WHERE id = ?",
		r.GetStatus(), r.GetRetriable(), r.GetErrorRows(), r.leasedUntil, state, r.GetBatchId())
}

// Get returns a batch with a page of its refused rows.
func (s *Service) Get(ctx context.Context, caller *shop.Caller, req *jisrv1.GetBatchRequest) (*jisrv1.GetBatchResponse, error) {
	return store.Query(ctx, s.DB, func(tx *store.Tx) (*jisrv1.GetBatchResponse, error) {
		r, err := load(tx, caller.Shop.ID, req.GetBatchId())
		if err != nil {
			return nil, err
		}
		r.Errors, r.NextPageToken, err = rowErrors.Page(tx, store.Where("batch_id = ?", r.GetBatchId()), req)
		return &jisrv1.GetBatchResponse{Batch: r.Batch}, err
	})
}

// WriteRefused writes the rows that a batch has refused, as a CSV.
func (s *Service) WriteRefused(ctx context.Context, caller *shop.Caller, id int64, to io.Writer) error {
	var r *record
	reasons := map[int]string{}
	err := s.DB.Read(ctx, func(tx *store.Tx) (err error) {
		if r, err = load(tx, caller.Shop.ID, id); err != nil {
			return err
		}
		return tx.Each(func(row store.Row) error {
			refused, err := rowErrors.Scan(row)
			reasons[int(refused.GetRow())] = refused.GetError()
			return err
		}, rowErrors.Select+" WHERE batch_id = ?", id)
	})
	if err != nil {
		return err
	}
	if len(reasons) == 0 {
		return fault.New(fault.NotFound, "Batch %d has refused no rows.", id)
	}
	file, err := s.Held(ctx, r.shopID, r.uploadID)
	if err != nil {
		return err
	}
	return s.Reader.WriteRefused(to, file.SectionReader, r.options, reasons)
}

// List returns a page of batches, newest first.
func (s *Service) List(ctx context.Context, caller *shop.Caller, req *jisrv1.ListBatchesRequest) (*jisrv1.ListBatchesResponse, error) {
	res := &jisrv1.ListBatchesResponse{}
	return res, s.DB.Read(ctx, func(tx *store.Tx) error {
		page, next, err := batches.Page(tx, store.Where("shop_id = ?", caller.Shop.ID), req)
		for _, r := range page {
			res.Batches = append(res.Batches, r.Batch)
		}
		res.NextPageToken = next
		return err
	})
}

// Retry queues again a batch that the hub failed.
func (s *Service) Retry(ctx context.Context, caller *shop.Caller, req *jisrv1.RetryBatchRequest) (*jisrv1.RetryBatchResponse, error) {
	return store.Update(ctx, s.DB, caller.Shop.ID, func(tx *store.Tx) (*jisrv1.RetryBatchResponse, error) {
		r, err := load(tx, caller.Shop.ID, req.GetBatchId())
		if err != nil {
			return nil, err
		}
		if !r.GetRetriable() {
			return nil, fault.New(fault.Conflict,
				"Batch %d is not retriable: only one that failed with a system error is. Upload the file again instead.", r.GetBatchId())
		}
		r.Status, r.Retriable, r.ErrorKind, r.ErrorSummary, r.FinishedAt = pending, false, 0, nil, nil
		tx.Signal(topicWork)
		return &jisrv1.RetryBatchResponse{Batch: r.Batch}, r.save(tx)
	})
}
