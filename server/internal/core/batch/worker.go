package batch

import (
	"context"
	"errors"
	"fmt"
	"sync"
	"time"

	"github.com/jisr-hub/jisr/server/internal/base/fault"
	"github.com/jisr-hub/jisr/server/internal/base/store"
	"github.com/jisr-hub/jisr/server/internal/core/change"
)

// workers is 2 so that one shop's long file does not stop every other shop's.
const workers = 2

// Run imports batches until ctx ends.
func (s *Service) Run(ctx context.Context) {
	err := s.DB.Write(ctx, store.NoShop, s.releaseLeases)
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
	watcher := s.DB.Watch(workSignal)
	defer watcher.Stop()

	for ctx.Err() == nil {
		b, err := s.claim(ctx)
		if err != nil && ctx.Err() == nil {
			s.Log.Error("look for batches", "error", err)
		}
		if err != nil || b == nil {
			watcher.Wait(ctx, time.Time{})
			continue
		}

		if err := s.process(ctx, b); err != nil {
			s.Log.Error("record a batch's end", "batch", b.GetBatchId(), "error", err)
		}
	}
}

// process imports a claimed batch, and gives it up if it does not reach its end.
// An error means that the batch's end is not recorded.
func (s *Service) process(ctx context.Context, b *storedBatch) error {
	im := &importer{Service: s, batch: b}
	err := im.run(ctx)
	switch {
	case err == nil, errors.Is(err, errLeaseLost):
		return nil
	case ctx.Err() != nil:
		return im.giveUp(ctx, leaveForNextStart)
	case fault.Is(err, fault.Unavailable):
		// It comes due again when its lease ends, and goes on from its last commit.
		return err
	default:
		s.Log.Error("batch failed", "batch", b.GetBatchId(), "error", err)
		return im.giveUp(ctx, failAsRetriable)
	}
}

// giveUp makes the importer's last commit, even if the hub is stopping.
func (im *importer) giveUp(ctx context.Context, how func(*change.Tx, *storedBatch) error) error {
	ctx = context.WithoutCancel(ctx)

	// The run may have failed before it had loaded the caller.
	caller, err := im.loadCaller(ctx)
	if err != nil {
		return err
	}
	im.caller = caller
	return im.commit(ctx, how)
}

func leaveForNextStart(_ *change.Tx, b *storedBatch) error {
	b.leasedUntil = time.Time{}
	return nil
}

func failAsRetriable(tx *change.Tx, b *storedBatch) error {
	work := "import"
	if b.GetUndoneBatchId() != 0 {
		work = "undo"
	}
	b.Retriable = true
	b.markFailed(tx.Tx, systemError, fmt.Sprintf(
		"A fault in the hub stopped the %s after %d of %d rows. Retry the batch.",
		work, b.rowsDone(), b.GetTotalRows()))
	return b.recordChange(tx)
}
