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
// worker of its own, so a slow endpoint holds up no other.
func (o *Outbox) Run(ctx context.Context) {
	defer o.Client.CloseIdleConnections()

	watcher := o.DB.Watch(signalDue)
	defer watcher.Stop()
	o.limiter.setOnFree(watcher.Wake)

	// Attempts outlive ctx, by shutdownGrace at most.
	sendCtx, abortSends := context.WithCancel(context.WithoutCancel(ctx))
	defer abortSends()

	if err := o.releaseLeases(ctx); err != nil {
		o.Log.Error("release delivery leases", "error", err)
	}
	o.warnOfDroppedSecrets(ctx)

	d := &dispatcher{outbox: o, watcher: watcher}
	for {
		nextDue := d.dispatch(ctx, sendCtx)
		goOn := watcher.Wait(ctx, nextDue)
		if !goOn {
			break
		}
	}

	grace := time.AfterFunc(shutdownGrace, abortSends)
	defer grace.Stop()
	d.running.Wait()
}

// dispatcher keeps at most one worker for each subscription.
type dispatcher struct {
	outbox  *Outbox
	watcher *store.Watcher
	workers sync.Map // subscription id → *worker
	running sync.WaitGroup
}

// dispatch sets a worker to each backlog that is due. It returns when the first of the
// others comes due, or the zero time if there are none.
func (d *dispatcher) dispatch(ctx, sendCtx context.Context) time.Time {
	backlogs, err := store.Query(ctx, d.outbox.DB, listBacklogs)
	if err != nil {
		d.outbox.logFailure(ctx, "look for deliveries", err)
		return time.Time{}
	}

	var nextDue time.Time
	now := d.outbox.DB.Clock.Now()
	for _, b := range backlogs {
		if !b.dueAt.After(now) {
			d.startOrNotify(ctx, sendCtx, b)
			continue
		}
		if nextDue.IsZero() || b.dueAt.Before(nextDue) {
			nextDue = b.dueAt
		}
	}
	return nextDue
}

func (d *dispatcher) startOrNotify(ctx, sendCtx context.Context, b backlog) {
	if existing, ok := d.workers.Load(b.subscriptionID); ok {
		existing.(*worker).notify()
		return
	}

	w := newWorker(d.outbox, b)
	d.workers.Store(b.subscriptionID, w)
	d.running.Go(func() {
		w.run(ctx, sendCtx)
		d.workers.Delete(b.subscriptionID)
		// A notification that came as the worker was ending would otherwise be lost.
		d.watcher.Wake()
	})
}

// backlog is a subscription that has pending deliveries, and when the first is due.
type backlog struct {
	subscriptionID int64
	shopID         int64
	dueAt          time.Time
}

func scanBacklog(row store.Row) (backlog, error) {
	var b backlog
	err := row.Scan(&b.subscriptionID, &b.shopID, store.Time(&b.dueAt))
	return b, err
}

// listBacklogs hops through the index from one subscription to the next, so its cost
// grows with neither the size of a backlog nor the number of idle subscriptions.
func listBacklogs(tx *store.Tx) ([]backlog, error) {
	return store.All(tx, scanBacklog, `
		WITH RECURSIVE busy (id) AS (
			SELECT min(subscription_id) FROM deliveries WHERE status = 'pending'
			UNION ALL
			SELECT (SELECT min(subscription_id) FROM deliveries WHERE status = 'pending' AND subscription_id > busy.id)
			FROM busy
			WHERE busy.id IS NOT NULL
		)
		SELECT
			s.id,
			s.shop_id,
			(SELECT min(due_at) FROM deliveries WHERE status = 'pending' AND subscription_id = s.id)
		FROM busy
		JOIN subscriptions s ON s.id = busy.id
		JOIN connections c ON c.id = s.connection_id
		WHERE s.suspended IS NULL AND NOT s.deleted AND s.reset_after IS NULL AND NOT `+hasDroppedSecret)
}
