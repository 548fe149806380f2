package outbox

import (
	"context"
	"sync"
	"time"

	"github.com/jisr-hub/jisr/server/internal/base/store"
)

// shutdownGrace is how long attempts in flight may take once the hub is stopping.
const shutdownGrace = 3 * time.Second

// Run sends deliveries until ctx ends. Each subscription with work due has a
// lane of its own, so a slow endpoint holds up no other.
func (o *Outbox) Run(ctx context.Context) {
	defer o.Client.CloseIdleConnections()
	watcher := o.DB.Watch(signalDue)
	defer watcher.Stop()
	o.endpoints.onFreed(watcher.Wake)
	sendCtx, abort := context.WithCancel(context.WithoutCancel(ctx))
	defer abort()

	if err := o.releaseLeases(ctx); err != nil {
		o.Log.Error("release delivery leases", "error", err)
	}
	var running sync.WaitGroup
	var lanes sync.Map // subscription id → *lane
	for {
		queues, err := store.Query(ctx, o.DB, listQueues)
		if err != nil && ctx.Err() == nil {
			o.Log.Error("look for deliveries", "error", err)
		}
		var next time.Time
		now := o.DB.Clock.Now()
		for _, q := range queues {
			if q.due.After(now) {
				if next.IsZero() || q.due.Before(next) {
					next = q.due
				}
			} else if l, ok := lanes.Load(q.subscriptionID); ok {
				l.(*lane).poke()
			} else {
				l := newLane(o, q)
				lanes.Store(q.subscriptionID, l)
				running.Go(func() {
					l.run(ctx, sendCtx)
					lanes.Delete(q.subscriptionID)
					watcher.Wake()
				})
			}
		}
		if !watcher.Wait(ctx, next) {
			break
		}
	}
	defer time.AfterFunc(shutdownGrace, abort).Stop()
	running.Wait()
}

// releaseLeases spares what a crashed process was sending the wait for its lease.
// Among replicas, a lease may be a live one's.
func (o *Outbox) releaseLeases(ctx context.Context) error {
	if o.DB.Shared() {
		return nil
	}
	return o.DB.Write(ctx, store.NoShop, func(tx *store.Tx) error {
		return tx.Exec("UPDATE deliveries SET sending = FALSE, due_at = ? WHERE status = 'pending' AND sending", tx.Now)
	})
}

// queue is a subscription that has pending deliveries, and when the first is due.
type queue struct {
	subscriptionID, shopID int64
	due                    time.Time
}

// listQueues hops through the index from one subscription to the next, so its
// cost grows with neither the backlog nor the number of idle subscriptions.
func listQueues(tx *store.Tx) ([]queue, error) {
	scan := func(row store.Row) (q queue, err error) {
		err = row.Scan(&q.subscriptionID, &q.shopID, store.Time(&q.due))
		return q, err
	}
	return store.All(tx, scan, `
		WITH RECURSIVE busy (id) AS (
			SELECT min(subscription_id) FROM deliveries WHERE status = 'pending'
			UNION ALL
			SELECT (SELECT min(subscription_id) FROM deliveries WHERE status = 'pending' AND subscription_id > busy.id)
			FROM busy WHERE busy.id IS NOT NULL
		)
		SELECT s.id, s.shop_id, (SELECT min(due_at) FROM deliveries WHERE status = 'pending' AND subscription_id = s.id)
		FROM busy JOIN subscriptions s ON s.id = busy.id WHERE s.suspended IS NULL AND NOT s.deleted`)
}
