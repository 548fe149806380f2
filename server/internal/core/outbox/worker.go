package outbox

import (
	"context"
	"time"

	"github.com/jisr-hub/jisr/server/internal/base/store"
)

// writeRetryDelay is the wait before a write that failed is tried again.
const writeRetryDelay = time.Second

// unreadableDelay is the wait before a secret that could not be read is tried again.
const unreadableDelay = 5 * time.Second

// worker sends one subscription's deliveries, and ends when none is due.
type worker struct {
	outbox         *Outbox
	subscriptionID int64
	shopID         int64

	notified chan struct{}
	finished chan attempt
}

func newWorker(o *Outbox, of backlog) *worker {
	return &worker{
		outbox:         o,
		subscriptionID: of.subscriptionID,
		shopID:         of.shopID,
		notified:       make(chan struct{}, 1),
		finished:       make(chan attempt, MaxInFlight),
	}
}

// notify tells the worker to look for due deliveries again. It never blocks.
func (w *worker) notify() {
	select {
	case w.notified <- struct{}{}:
	default:
	}
}

// run returns when it has nothing in flight and nothing to claim. Once ctx has ended
// it claims no more, and sendCtx bounds the attempts in flight.
func (w *worker) run(ctx, sendCtx context.Context) {
	var unrecorded []attempt
	inFlight := 0
	for {
		limit := MaxInFlight - inFlight
		if ctx.Err() != nil {
			limit = 0
		}

		claimed, err := w.recordAndClaim(unrecorded, limit)
		if err != nil {
			w.outbox.Log.Error("record deliveries", "subscription", w.subscriptionID, "error", err)
			if ctx.Err() == nil {
				sleep(ctx, writeRetryDelay)
				continue
			}
		} else {
			unrecorded = unrecorded[:0]
		}

		for _, d := range claimed.deliveries {
			go w.deliver(sendCtx, d)
		}
		inFlight += len(claimed.deliveries)

		awaitsSlot := claimed.endpointBusy && ctx.Err() == nil
		if inFlight == 0 && !awaitsSlot {
			w.pauseIfUnreadable(ctx, claimed)
			return
		}

		finished := w.awaitFinished(ctx, inFlight)
		inFlight -= len(finished)
		unrecorded = append(unrecorded, finished...)
	}
}

// pauseIfUnreadable keeps the next worker from starting at once on what is still due.
func (w *worker) pauseIfUnreadable(ctx context.Context, claimed claim) {
	if claimed.unreadable == nil {
		return
	}
	w.outbox.Log.Error("deliveries are left waiting", "subscription", w.subscriptionID, "error", claimed.unreadable)
	sleep(ctx, unreadableDelay)
}

// deliver makes one attempt, gives back its slot, and passes it to run.
func (w *worker) deliver(ctx context.Context, d *leasedDelivery) {
	result := w.outbox.send(ctx, d.to, d.message)
	a := attempt{delivery: d, outcome: result}
	a.log(w.outbox.Log)
	w.outbox.limiter.release(d.to.GetUrl(), 1)
	w.finished <- a
}

// awaitFinished waits for an attempt to finish or for a notification, and then returns
// all that have finished.
func (w *worker) awaitFinished(ctx context.Context, inFlight int) []attempt {
	// Attempts in flight are seen through, so ctx ends the wait only if there are none.
	var stopping <-chan struct{}
	if inFlight == 0 {
		stopping = ctx.Done()
	}

	var attempts []attempt
	select {
	case <-stopping:
	case <-w.notified:
	case a := <-w.finished:
		attempts = append(attempts, a)
	}
	for range len(w.finished) {
		attempts = append(attempts, <-w.finished)
	}
	return attempts
}

// claim is the deliveries that a worker is to send next. Each has a lease and a slot.
type claim struct {
	deliveries []*leasedDelivery
	// url and slots are what was taken from the limiter, even if the leases then failed.
	url   string
	slots int
	// endpointBusy says that other requests to the same URL held all its slots.
	endpointBusy bool
	// unreadable is why the subscription's secrets could not be read. What is due is left for a
	// replica that can, and the write still records the attempts that have finished.
	unreadable error
}

// recordAndClaim records finished attempts and claims up to limit deliveries, in one write.
func (w *worker) recordAndClaim(finished []attempt, limit int) (claim, error) {
	if len(finished) == 0 && limit == 0 {
		return claim{}, nil
	}

	var claimed claim
	err := w.outbox.DB.Write(context.Background(), w.shopID, func(tx *store.Tx) error {
		if err := w.outbox.recordAll(tx, finished); err != nil {
			return err
		}
		var err error
		claimed, err = w.claimDue(tx, limit)
		return err
	})
	if err != nil {
		// There are no leases, so no attempt will give the slots back.
		w.outbox.limiter.release(claimed.url, claimed.slots)
		return claim{}, err
	}
	return claimed, nil
}

// claimDue claims up to limit due deliveries.
func (w *worker) claimDue(tx *store.Tx, limit int) (claim, error) {
	to, err := loadSubscription(tx, w.subscriptionID)
	if err != nil {
		return claim{}, err
	}
	if limit == 0 || to == nil || to.isPaused() {
		return claim{}, nil
	}
	if to.unsendableReason() != "" {
		return claim{}, to.FailIfUnsendable(tx)
	}

	due, err := listDue(tx, to, limit)
	if err != nil || len(due) == 0 {
		return claim{}, err
	}
	recipient, err := w.outbox.readSecrets(to, tx.Now)
	if err != nil {
		return claim{unreadable: err}, nil
	}
	slots := w.outbox.limiter.acquire(to.GetUrl(), len(due))
	if slots == 0 {
		return claim{endpointBusy: true}, nil
	}

	deliveries, err := w.outbox.lease(tx, recipient, due[:slots])
	return claim{deliveries: deliveries, url: to.GetUrl(), slots: slots}, err
}

// sleep returns early if ctx ends.
func sleep(ctx context.Context, delay time.Duration) {
	select {
	case <-time.After(delay):
	case <-ctx.Done():
	}
}
