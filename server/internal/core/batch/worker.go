package batch

import (
	"context"
	"errors"
	"fmt"
	"runtime/debug"
	"sync"
	"time"

	"google.golang.org/protobuf/types/known/timestamppb"

	jisrv1 "github.com/jisr-hub/jisr/gen/jisr/v1"
	"github.com/jisr-hub/jisr/server/internal/base/fault"
	"github.com/jisr-hub/jisr/server/internal/base/store"
	"github.com/jisr-hub/jisr/server/internal/core/change"
)

const (
	// workers is 2 so that one shop's long file does not stop every other shop's.
	workers = 2
	// leaseTime is how long a batch may show no progress before it is taken over.
	leaseTime = 30 * time.Second
)

var errLeaseLost = errors.New("another worker has taken the batch over")

// Run imports batches until ctx ends.
func (s *Service) Run(ctx context.Context) {
	err := s.DB.Write(ctx, store.NoShop, func(tx *store.Tx) error {
		// What a crashed process was importing need not wait for its lease, unless that may be a live replica's.
		if s.DB.Shared() {
			return nil
		}
		return tx.Exec("UPDATE batches SET leased_until = NULL WHERE status IN ('pending', 'started')")
	})
	if err != nil && ctx.Err() == nil {
		s.Log.Error("release batch leases", "error", err)
	}
	var running sync.WaitGroup
	for range workers {
		running.Go(func() { s.work(ctx) })
	}
	running.Wait()
}

func (s *Service) work(ctx context.Context) {
	watcher := s.DB.Watch(topicWork)
	defer watcher.Stop()
	for ctx.Err() == nil {
		r, err := s.claim(ctx)
		if err != nil && ctx.Err() == nil {
			s.Log.Error("look for batches", "error", err)
		}
		if r == nil || err != nil {
			watcher.Wait(ctx, time.Time{})
			continue
		}
		run := &run{Service: s, batch: r}
		if err := run.settle(ctx, run.guarded(ctx)); err != nil {
			s.Log.Error("record a batch's end", "batch", r.GetBatchId(), "error", err)
		}
	}
}

// nextBatch returns the oldest unfinished batch of a shop that has none running.
func nextBatch(tx *store.Tx, shops *store.Filter, locking string) (*record, error) {
	r, _, err := store.One(tx, batches.Scan, batches.Select+` WHERE id = (
		SELECT min(id) FROM batches`+shops.And("status IN ('pending', 'started')").SQL()+`
		GROUP BY shop_id HAVING coalesce(max(leased_until), 0) <= ? ORDER BY 1 LIMIT 1)`+locking, append(shops.Args, tx.Now)...)
	return r, err
}

func (s *Service) claim(ctx context.Context) (*record, error) {
	seen, err := store.Query(ctx, s.DB, func(tx *store.Tx) (*record, error) { return nextBatch(tx, new(store.Filter), "") })
	if seen == nil || err != nil {
		return nil, err
	}
	return store.Update(ctx, s.DB, seen.shopID, func(tx *store.Tx) (*record, error) {
		// Another shop may have a batch for the worker that loses this one.
		tx.Signal(topicWork)
		r, err := nextBatch(tx, store.Where("shop_id = ?", seen.shopID), tx.SkipLocked())
		if r == nil || err != nil {
			return nil, err
		}
		r.Status, r.leasedUntil = started, tx.Now.Add(leaseTime)
		return r, r.save(tx)
	})
}

// recovered turns a panic into the failure of one batch, which would otherwise
// stop the hub again at every start.
func recovered(err *error) {
	if cause := recover(); cause != nil {
		*err = fmt.Errorf("panic in a batch: %v\n%s", cause, debug.Stack())
	}
}

func (r *run) guarded(ctx context.Context) (err error) {
	defer recovered(&err)
	return r.importFile(ctx)
}

// settle gives up a batch that did not reach its end: for the next start if the
// hub is stopping, and otherwise as a system failure.
func (r *run) settle(ctx context.Context, cause error) error {
	if cause == nil || errors.Is(cause, errLeaseLost) {
		return nil
	}
	stopping := ctx.Err() != nil
	if !stopping && fault.Is(cause, fault.Unavailable) {
		// It comes due again when its lease ends, and goes on from its last commit.
		return cause
	}
	if !stopping {
		r.Log.Error("batch failed", "batch", r.batch.GetBatchId(), "error", cause)
	}
	ctx = context.WithoutCancel(ctx)
	if err := r.loadCaller(ctx); err != nil {
		return err
	}
	return r.step(ctx, func(tx *change.Tx, b *record) error {
		if b.leasedUntil = (time.Time{}); stopping {
			return nil
		}
		b.Retriable = true
		b.end(tx.Tx, jisrv1.BatchErrorKind_BATCH_ERROR_KIND_SYSTEM,
			fmt.Sprintf("A fault in the hub stopped the import after %d of %d rows. Retry the batch.", b.rowsDone(), b.GetTotalRows()))
		return b.announce(tx)
	})
}

// end makes the batch done, or failed if kind is set.
func (r *record) end(tx *store.Tx, kind jisrv1.BatchErrorKind, summary string) {
	r.Status, r.ErrorKind, r.FinishedAt, r.leasedUntil = done, kind, timestamppb.New(tx.Now), time.Time{}
	if kind != 0 {
		r.Status = failed
	}
	if summary != "" {
		r.ErrorSummary = &summary
	}
	tx.Signal(topicWork)
}
