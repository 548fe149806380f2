package outbox

import (
	"context"
	"time"

	"github.com/jisr-hub/jisr/server/internal/base/store"
)

// rowsPerStep is how many deliveries one step of long work may take on.
const rowsPerStep = 128

// SignalUnfinished is raised by a commit that leaves some LongWork unfinished.
const SignalUnfinished = "long work"

// LongWork is work that may be too much for one write. The write that causes it does the
// first step, and stores the place at which it stopped, so a crash loses none of it.
type LongWork struct {
	Name string
	// Shops is a query for the ids of the shops in which it is unfinished.
	Shops string
	// Step goes on with it in one shop, if anything is left.
	Step func(tx *store.Tx, shopID int64) error
}

// Step is a write that is one of many. A shop's steps take turns before they ask for the
// writer, so that another shop finds at most one of them ahead of it.
func (o *Outbox) Step(ctx context.Context, shopID int64, fn func(*store.Tx) error) error {
	stored, _ := o.turns.LoadOrStore(shopID, make(chan struct{}, 1))
	turn := stored.(chan struct{})
	select {
	case turn <- struct{}{}:
	case <-ctx.Done():
		return ctx.Err()
	}
	defer func() { <-turn }()

	return o.DB.Write(ctx, shopID, fn)
}

// RunLongWork finishes the outbox's own long work, and any other, until ctx ends.
func (o *Outbox) RunLongWork(ctx context.Context, other ...LongWork) {
	watcher := o.DB.Watch(SignalUnfinished)
	defer watcher.Stop()

	all := append([]LongWork{resets, followers}, other...)
	for ctx.Err() == nil {
		steps := 0
		for _, work := range all {
			steps += o.stepInEachShop(ctx, work)
		}
		if steps == 0 {
			watcher.Wait(ctx, time.Time{})
		}
	}
}

// stepInEachShop returns how many steps succeeded. One that fails holds up no other shop's.
func (o *Outbox) stepInEachShop(ctx context.Context, work LongWork) int {
	shopIDs, err := store.Query(ctx, o.DB, func(tx *store.Tx) ([]int64, error) {
		return store.All(tx, store.Column[int64], work.Shops)
	})
	if err != nil {
		o.logFailure(ctx, work.Name, err)
		return 0
	}

	steps := 0
	for _, shopID := range shopIDs {
		err := o.Step(ctx, shopID, func(tx *store.Tx) error { return work.Step(tx, shopID) })
		if err != nil {
			o.logFailure(ctx, work.Name, err)
			continue
		}
		steps++
	}
	return steps
}

// logFailure logs an error of background work, unless the hub is stopping.
func (o *Outbox) logFailure(ctx context.Context, what string, err error) {
	if ctx.Err() == nil {
		o.Log.Error(what, "error", err)
	}
}
