package hub

import (
	"cmp"
	"context"
	"sync"
	"time"

	"github.com/jisr-hub/jisr/server/internal/base/ratelimit"
	"github.com/jisr-hub/jisr/server/internal/base/store"
	"github.com/jisr-hub/jisr/server/internal/core/batch"
	"github.com/jisr-hub/jisr/server/internal/core/catalog"
	"github.com/jisr-hub/jisr/server/internal/core/change"
	"github.com/jisr-hub/jisr/server/internal/core/inbox"
	"github.com/jisr-hub/jisr/server/internal/core/janitor"
	"github.com/jisr-hub/jisr/server/internal/core/order"
	"github.com/jisr-hub/jisr/server/internal/core/outbox"
	"github.com/jisr-hub/jisr/server/internal/core/overview"
	"github.com/jisr-hub/jisr/server/internal/core/quote"
	"github.com/jisr-hub/jisr/server/internal/core/shop"
)

// work runs the background duties until ctx ends.
func (h *Hub) work(ctx context.Context) {
	sweeper := &janitor.Janitor{DB: h.db, Log: h.config.Log, Chores: h.chores()}
	var duties sync.WaitGroup
	for _, duty := range []func(context.Context){h.api.Outbox.Run, h.api.Batches.Run, sweeper.Run} {
		duties.Go(func() { duty(ctx) })
	}
	duties.Wait()
}

// chores has one for every table that grows with use.
func (h *Hub) chores() map[string]janitor.Chore {
	after := func(keep time.Duration, forget func(*store.Tx, time.Time, int) (int64, error)) janitor.Chore {
		return func(tx *store.Tx, limit int) (int64, error) {
			return forget(tx, tx.Now.Add(-cmp.Or(keep, DefaultKeep)), limit)
		}
	}
	chores := map[string]janitor.Chore{
		"events":              after(h.config.KeepEvents, inbox.Forget),
		"changes":             after(h.config.KeepChanges, change.Forget),
		"deliveries":          after(h.config.KeepDeliveries, outbox.Forget),
		"batches":             after(h.config.KeepBatches, batch.Forget),
		"ended subscriptions": outbox.DropEnded,
		"early events":        catalog.DropEarlyEvents,
		"activity":            overview.Forget,
		"rate limits":         ratelimit.Forget,
		"sessions":            shop.ForgetSessions,
		"files":               batch.DropFiles,
	}
	if keep := h.config.KeepOrders; keep != 0 {
		chores["orders"], chores["quotes"] = after(keep, order.Forget), after(keep, quote.Forget)
	}
	return chores
}
