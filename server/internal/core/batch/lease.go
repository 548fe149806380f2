package batch

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/jisr-hub/jisr/server/internal/base/store"
	"github.com/jisr-hub/jisr/server/internal/core/change"
)

// leaseTime is how long a batch may show no progress before it is taken over.
const leaseTime = 30 * time.Second

var errLeaseLost = errors.New("another worker has taken the batch over")

// claim leases the next batch that is due, or returns nil.
func (s *Service) claim(ctx context.Context) (*storedBatch, error) {
	// A read finds the shop, so that an idle worker writes nothing.
	candidate, err := store.Query(ctx, s.DB, func(tx *store.Tx) (*storedBatch, error) {
		return nextDue(tx, new(store.Filter), "")
	})
	if err != nil {
		return nil, err
	}
	if candidate == nil {
		return nil, nil
	}

	return store.Update(ctx, s.DB, candidate.shopID, func(tx *store.Tx) (*storedBatch, error) {
		// Another shop may have a batch for the worker that loses this one.
		tx.Signal(workSignal)
		return claimInShop(tx, candidate.shopID)
	})
}

func claimInShop(tx *store.Tx, shopID int64) (*storedBatch, error) {
	b, err := nextDue(tx, store.Where("shop_id = ?", shopID), tx.SkipLocked())
	if err != nil {
		return nil, err
	}
	if b == nil {
		return nil, nil
	}

	b.Status = started
	b.leasedUntil = tx.Now.Add(leaseTime)
	if err := b.save(tx); err != nil {
		return nil, err
	}
	return b, nil
}

// nextDue returns the oldest unfinished batch of a shop that has none running, or nil.
func nextDue(tx *store.Tx, filter *store.Filter, lockClause string) (*storedBatch, error) {
	filter.And("status IN ('pending', 'started')")
	query := fmt.Sprintf(`
		%s WHERE id = (
			SELECT min(id) FROM batches %s
			GROUP BY shop_id
			HAVING coalesce(max(leased_until), 0) <= ?
			ORDER BY 1 LIMIT 1
		) %s`,
		selectBatches, filter.SQL(), lockClause)
	args := slices.Concat(filter.Args, []any{tx.Now})
	b, _, err := store.One(tx, scanBatch, query, args...)
	return b, err
}

// releaseLeases spares what a crashed process was importing the wait for its lease.
func (s *Service) releaseLeases(tx *store.Tx) error {
	if s.DB.Shared() {
		// A lease may be a live replica's.
		return nil
	}
	return tx.Exec("UPDATE batches SET leased_until = NULL WHERE status IN ('pending', 'started')")
}

// commit runs some work, and commits it together with the progress that it makes and
// a renewed lease. It returns errLeaseLost if another worker has moved the batch on.
func (im *importer) commit(ctx context.Context, work func(*change.Tx, *storedBatch) error) error {
	var b *storedBatch
	err := im.Changes.Write(ctx, im.caller, func(tx *change.Tx) error {
		var err error
		b, err = im.renewLease(tx.Tx)
		if err != nil {
			return err
		}
		if err := work(tx, b); err != nil {
			return err
		}
		return b.save(tx.Tx)
	})
	if err != nil {
		return err
	}
	im.batch = b
	return nil
}

// renewLease returns a fresh copy of the batch, with a new lease that is still to be saved.
func (im *importer) renewLease(tx *store.Tx) (*storedBatch, error) {
	b, err := load(tx, im.batch.shopID, im.batch.GetBatchId())
	if err != nil {
		return nil, err
	}
	if !b.leasedUntil.Equal(im.batch.leasedUntil) || b.rowsDone() != im.batch.rowsDone() {
		return nil, errLeaseLost
	}
	b.leasedUntil = tx.Now.Add(leaseTime)
	return b, nil
}
