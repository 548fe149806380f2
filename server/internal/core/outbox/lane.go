package outbox

import (
	"context"
	"time"

	"github.com/jisr-hub/jisr/server/internal/base/store"
)

const (
	// leaseMargin is how much longer than an attempt's timeout its lease lasts.
	leaseMargin = 10 * time.Second
	// storePause is the wait before a write that failed is tried again.
	storePause = time.Second
)

// lane sends one subscription's deliveries, and ends when none is due.
type lane struct {
	*Outbox
	queue
	poked    chan struct{}
	finished chan *attempt
	// starved says that other subscriptions to the same URL had taken all its room.
	starved bool
}

func newLane(o *Outbox, q queue) *lane {
	return &lane{Outbox: o, queue: q, poked: make(chan struct{}, 1), finished: make(chan *attempt, MaxInFlight)}
}

func (l *lane) poke() {
	select {
	case l.poked <- struct{}{}:
	default:
	}
}

// run records finished attempts and claims new ones in the same write. Once ctx
// has ended it claims no more, and sendCtx bounds those in flight.
func (l *lane) run(ctx, sendCtx context.Context) {
	var done []*attempt
	for inFlight := 0; ; {
		room := MaxInFlight - inFlight
		if ctx.Err() != nil {
			room = 0
		}
		claimed, err := l.exchange(done, room)
		if err == nil {
			done = nil
		} else if l.Log.Error("record deliveries", "subscription", l.subscriptionID, "error", err); ctx.Err() == nil {
			select {
			case <-time.After(storePause):
			case <-ctx.Done():
			}
			continue
		}
		for _, a := range claimed {
			go func() {
				a.send(sendCtx, l.Client, l.DB.Clock)
				a.log(l.Log)
				l.endpoints.release(a.to.GetUrl(), 1)
				l.finished <- a
			}()
		}
		if inFlight += len(claimed); inFlight == 0 && (!l.starved || ctx.Err() != nil) {
			return
		}
		var stopping <-chan struct{}
		if inFlight == 0 {
			stopping = ctx.Done()
		}
		select {
		case <-stopping:
		case a := <-l.finished:
			done, inFlight = append(done, a), inFlight-1
		case <-l.poked:
		}
		for range len(l.finished) {
			done, inFlight = append(done, <-l.finished), inFlight-1
		}
	}
}

func (l *lane) exchange(done []*attempt, room int) (claimed []*attempt, err error) {
	if len(done) == 0 && room == 0 {
		return nil, nil
	}
	url, taken := "", 0
	err = l.DB.Write(context.Background(), l.shopID, func(tx *store.Tx) error {
		for _, a := range done {
			if err := a.record(tx); err != nil {
				return err
			}
		}
		l.starved = false
		to, err := loadSubscription(tx, l.subscriptionID)
		if err != nil || to == nil || room == 0 || to.GetSuspended() || to.deleted {
			return err
		}
		if to.problem() != "" {
			return to.FailIfStuck(tx)
		}
		url, taken = to.GetUrl(), l.endpoints.take(to.GetUrl(), room)
		l.starved = taken == 0
		if claimed, err = l.claim(tx, to, taken); taken > len(claimed) {
			l.endpoints.release(url, taken-len(claimed))
			taken = len(claimed)
		}
		return err
	})
	if err != nil {
		claimed = nil
	}
	if taken > len(claimed) {
		l.endpoints.release(url, taken-len(claimed))
	}
	return claimed, err
}

// claim leases up to room due deliveries. A lease is a later due time, so one
// whose holder has died comes due by itself.
func (l *lane) claim(tx *store.Tx, to *Subscription, room int) ([]*attempt, error) {
	dialect := l.Dialects[to.GetDialect()]
	lease := tx.Now.Add(dialect.Timeout + leaseMargin)
	scan := func(row store.Row) (*attempt, error) {
		a := &attempt{to: to, dialect: dialect, lease: lease}
		return a, row.Scan(&a.deliveryID, &a.message.ID, &a.message.Type, &a.message.Body, &a.subject, &a.failures)
	}
	return store.All(tx, scan, `
		UPDATE deliveries SET sending = TRUE, due_at = ? WHERE id IN (
			SELECT id FROM deliveries WHERE subscription_id = ? AND status = 'pending' AND due_at <= ? ORDER BY due_at, id LIMIT ?`+tx.SkipLocked()+`
		) RETURNING id, event_id, event_type, body, subject, failures`, lease, to.GetId(), tx.Now, room)
}
