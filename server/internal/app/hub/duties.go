package hub

import (
	"cmp"
	"context"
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

// duties are the background work. Each runs until its context ends.
func (h *Hub) duties() []func(context.Context) {
	cleaner := &janitor.Janitor{DB: h.db, Log: h.config.Log, Chores: h.chores()}
	duties := []func(context.Context){
		h.api.Outbox.Run,
		func(ctx context.Context) { h.api.Outbox.RunLongWork(ctx, h.api.Changes.FanOuts()) },
		h.api.Batches.Run,
		h.api.Customers.Run,
		func(ctx context.Context) { h.api.Catalog.AnnounceTurns(ctx, h.config.Log) },
		cleaner.Run,
	}
	if keep := h.config.KeepUndelivered; keep != 0 {
		duties = append(duties, func(ctx context.Context) { h.api.Outbox.RunExpiry(ctx, keep) })
	}
	return duties
}

// chores has one for every table that grows with use.
func (h *Hub) chores() map[string]janitor.Chore {
	chores := map[string]janitor.Chore{
		"events":              forgetAfter(h.config.KeepEvents, inbox.Forget),
		"changes":             forgetAfter(h.config.KeepChanges, change.ForgetFannedOut),
		"deliveries":          forgetAfter(h.config.KeepDeliveries, outbox.Forget),
		"batches":             forgetAfter(h.config.KeepBatches, batch.Forget),
		"ended subscriptions": outbox.DropEnded,
		"early events":        forgetAfter(h.config.KeepEvents, catalog.ForgetEarlyEvents),
		"activity":            overview.Forget,
		"rate limits":         ratelimit.Forget,
		"sessions":            shop.ForgetSessions,
		"files":               batch.DropFiles,
	}
	if h.config.KeepOrders != 0 {
		chores["orders"] = forgetAfter(h.config.KeepOrders, order.Forget)
		chores["quotes"] = forgetAfter(h.config.KeepOrders, quote.Forget)
	}
	return chores
}

// forgetFunc deletes up to limit rows from before a time, and returns how many went.
type forgetFunc func(tx *store.Tx, before time.Time, limit int) (int64, error)

// forgetAfter is the chore that forgets what is older than keep, or than DefaultKeep if that is 0.
func forgetAfter(keep time.Duration, forget forgetFunc) janitor.Chore {
	keep = cmp.Or(keep, DefaultKeep)
	return func(tx *store.Tx, limit int) (int64, error) {
		return forget(tx, tx.Now.Add(-keep), limit)
	}
}
