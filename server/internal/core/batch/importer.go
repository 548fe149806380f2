package batch

import (
	"context"
	"io"

	"golang.org/x/sync/errgroup"
	"google.golang.org/protobuf/proto"

	jisrv1 "github.com/jisr-hub/jisr/gen/jisr/v1"
	"github.com/jisr-hub/jisr/server/internal/base/store"
	"github.com/jisr-hub/jisr/server/internal/core/change"
	"github.com/jisr-hub/jisr/server/internal/core/shop"
)

const (
	// A write takes few enough rows that other shops' events do not wait long behind it.
	rowsPerWrite  = 200
	bytesPerWrite = 512 << 10
)

// run is one worker's pass over one batch.
type run struct {
	*Service
	// batch is as this run last committed it.
	batch  *record
	caller *shop.Caller
	file   *io.SectionReader
}

func (r *run) loadCaller(ctx context.Context) (err error) {
	r.caller, err = store.Query(ctx, r.DB, func(tx *store.Tx) (*shop.Caller, error) {
		return shop.LoadCaller(tx, r.batch.shopID, r.batch.connectionID)
	})
	return err
}

func (r *run) importFile(ctx context.Context) (err error) {
	if err := r.loadCaller(ctx); err != nil {
		return err
	}
	file, err := r.Held(ctx, r.batch.shopID, r.batch.uploadID)
	if err != nil {
		return err
	}
	r.file = file.SectionReader
	if r.batch.GetMode() == jisrv1.ImportMode_IMPORT_MODE_REPLACE {
		return r.replace(ctx)
	}
	if err := r.importRows(ctx); err != nil {
		return err
	}
	return r.step(ctx, finish)
}

// importRows reads and checks rows on one goroutine while it writes on another.
func (r *run) importRows(ctx context.Context) error {
	group, groupCtx := errgroup.WithContext(ctx)
	chunks, start := make(chan []*Row, 1), r.batch
	group.Go(func() (err error) {
		defer close(chunks)
		defer recovered(&err)
		return r.read(groupCtx, start, chunks)
	})
	group.Go(func() error {
		for rows := range chunks {
			if err := r.step(groupCtx, func(tx *change.Tx, b *record) error { return write(tx, b, rows) }); err != nil {
				return err
			}
		}
		return nil
	})
	return group.Wait()
}

// read sends the rows that are still to do, checked.
func (r *run) read(ctx context.Context, b *record, chunks chan<- []*Row) error {
	var chunk []*Row
	count, size, checker := 0, 0, newChecker(r.caller.Shop.Shop, b.GetDryRun())
	send := func() error {
		select {
		case chunks <- chunk:
			chunk, size = nil, 0
			return nil
		case <-ctx.Done():
			return ctx.Err()
		}
	}
	for row, err := range r.Reader.Rows(r.file, b.options) {
		if err != nil {
			return err
		}
		// Rows already done are checked again only to learn their keys.
		if checker.check(row); count < b.rowsDone() {
			count++
			continue
		}
		if chunk, size = append(chunk, row), size+proto.Size(row.Product); len(chunk) == rowsPerWrite || size >= bytesPerWrite {
			if err := send(); err != nil {
				return err
			}
		}
	}
	return send()
}

// reload returns the batch as stored, unless another worker has moved it on.
func (r *run) reload(tx *store.Tx) (*record, error) {
	b, err := load(tx, r.batch.shopID, r.batch.GetBatchId())
	if err == nil && (!b.leasedUntil.Equal(r.batch.leasedUntil) || b.rowsDone() != r.batch.rowsDone()) {
		return nil, errLeaseLost
	}
	return b, err
}

// step commits some work together with the progress that it makes.
func (r *run) step(ctx context.Context, work func(*change.Tx, *record) error) error {
	var b *record
	err := r.Changes.Write(ctx, r.caller, func(tx *change.Tx) (err error) {
		if b, err = r.reload(tx.Tx); err != nil {
			return err
		}
		b.leasedUntil = tx.Now.Add(leaseTime)
		if err := work(tx, b); err != nil {
			return err
		}
		return b.save(tx.Tx)
	})
	if err == nil {
		r.batch = b
	}
	return err
}
