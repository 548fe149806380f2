package change

import (
	"context"
	"time"

	"google.golang.org/protobuf/proto"

	jisrv1 "github.com/jisr-hub/jisr/gen/jisr/v1"
	"github.com/jisr-hub/jisr/server/internal/base/store"
	"github.com/jisr-hub/jisr/server/internal/core/outbox"
	"github.com/jisr-hub/jisr/server/internal/core/shop"
)

const (
	// deliveriesPerWrite bounds the subscribers' deliveries that one write queues.
	deliveriesPerWrite = 128
	// bytesPerDelivery is how much of a large change counts as one more delivery.
	bytesPerDelivery = 8 << 10
)

// fanOutPlace is where a shop's fan-out has stopped. Its zero value says that it is finished.
type fanOutPlace struct {
	// sequence is the first change that not every subscriber has been given.
	sequence int64
	// subscriptionID is the last subscription that has been given it, or 0.
	subscriptionID int64
}

func (p fanOutPlace) finished() bool { return p.sequence == 0 }

func loadFanOutPlace(tx *store.Tx, shopID int64) (fanOutPlace, error) {
	var place fanOutPlace
	scan := func(row store.Row) error {
		return row.Scan(store.ZeroIfNull(&place.sequence), store.ZeroIfNull(&place.subscriptionID))
	}
	err := tx.Each(scan, "SELECT fan_out_sequence, fan_out_subscription FROM shops WHERE id = ?", shopID)
	return place, err
}

func (p fanOutPlace) save(tx *store.Tx, shopID int64) error {
	return tx.Exec("UPDATE shops SET fan_out_sequence = ?, fan_out_subscription = ? WHERE id = ?",
		store.NullIfZero(p.sequence), store.NullIfZero(p.subscriptionID), shopID)
}

// startFanOut queues the deliveries of a transaction's changes: all the connector's, and as
// many of the subscribers' as one write may. It reports whether that was all of them.
func (l *Log) startFanOut(tx *Tx) (finished bool, err error) {
	connector, err := outbox.Connector(tx.Tx, tx.Shop.ID)
	if err != nil {
		return false, err
	}
	for _, c := range tx.changes {
		if _, err := l.Outbox.Publish(tx.Tx, connector, c, customerOf(c)); err != nil {
			return false, err
		}
	}

	// An unfinished fan-out comes to these changes in their turn.
	earlier, err := loadFanOutPlace(tx.Tx, tx.Shop.ID)
	if err != nil || !earlier.finished() {
		return false, err
	}

	next, err := l.fanOut(tx.Tx, tx.Shop, tx.changes, 0)
	if err != nil {
		return false, err
	}
	if next.sequence > tx.lastSequence() {
		return true, nil
	}
	tx.Signal(outbox.SignalUnfinished)
	return false, next.save(tx.Tx, tx.Shop.ID)
}

// continueFanOut takes one step, and returns where it stopped.
func (l *Log) continueFanOut(tx *store.Tx, in shop.Shop) (fanOutPlace, error) {
	place, err := loadFanOutPlace(tx, in.ID)
	if err != nil || place.finished() {
		return place, err
	}
	kept, err := keptSpan(tx, in.ID)
	if err != nil {
		return place, err
	}
	remaining := span{after: place.sequence - 1, last: kept.last}
	found, err := readPage(tx, in, store.Where("shop_id = ?", in.ID), remaining, deliveriesPerWrite)
	if err != nil {
		return place, err
	}
	if len(found.changes) == 0 {
		return fanOutPlace{}, fanOutPlace{}.save(tx, in.ID)
	}

	next, err := l.fanOut(tx, in, found.changes, place.subscriptionID)
	if err != nil {
		return place, err
	}
	if next.sequence > kept.last {
		next = fanOutPlace{}
	}
	return next, next.save(tx, in.ID)
}

// fanOut gives subscribers as many changes as one write may, and returns the place after them.
// The subscriptions up to afterID have the first change already.
func (l *Log) fanOut(tx *store.Tx, in shop.Shop, changes []*jisrv1.Change, afterID int64) (fanOutPlace, error) {
	first := changes[0]
	limit := max(1, deliveriesPerWrite/weightOf(first))
	subscribers, err := outbox.FindFirst(tx, outbox.SubscribersOf(in.ID).And("s.id > ?", afterID), limit)
	if err != nil {
		return fanOutPlace{}, err
	}

	mayBeMore := len(subscribers) == limit
	if mayBeMore || afterID != 0 {
		// These are only some of the subscribers, and no change may overtake the first.
		changes = changes[:1]
	}

	spent := 0
	for _, c := range changes {
		weight := weightOf(c)
		if c != first && spent+weight*len(subscribers) > deliveriesPerWrite {
			return fanOutPlace{sequence: c.GetSequence()}, nil
		}
		queued, err := l.publish(tx, in, subscribers, c)
		if err != nil {
			return fanOutPlace{}, err
		}
		spent += weight * queued
	}

	if mayBeMore {
		return fanOutPlace{sequence: first.GetSequence(), subscriptionID: subscribers[limit-1].GetId()}, nil
	}
	return fanOutPlace{sequence: changes[len(changes)-1].GetSequence() + 1}, nil
}

// weightOf is how many deliveries each one of a change counts as.
func weightOf(c *jisrv1.Change) int {
	return 1 + proto.Size(c)/bytesPerDelivery
}

// publish queues the deliveries of what each subscription may see of a change, and returns how many.
func (l *Log) publish(tx *store.Tx, in shop.Shop, subscribers []*outbox.Subscription, c *jisrv1.Change) (int, error) {
	shownByRole := map[jisrv1.Role]*jisrv1.Change{}
	queued := 0
	for _, to := range subscribers {
		shown, known := shownByRole[to.Role]
		if !known {
			shown = shownTo(to.Role, in, c)
			shownByRole[to.Role] = shown
		}
		if shown == nil {
			continue
		}

		count, err := l.Outbox.Publish(tx, to, shown, customerOf(shown))
		if err != nil {
			return 0, err
		}
		queued += count
	}
	return queued, nil
}

// awaitFanOut takes steps until every subscriber has the changes up to a sequence. So a caller
// finds its changes in the inboxes, and cannot make them faster than they are queued. It has no
// error, since they are committed: if a step fails, FanOuts tries it again and logs why.
func (l *Log) awaitFanOut(ctx context.Context, in shop.Shop, sequence int64) {
	for {
		var next fanOutPlace
		err := l.Outbox.Step(ctx, in.ID, func(tx *store.Tx) error {
			var err error
			next, err = l.continueFanOut(tx, in)
			return err
		})
		if err != nil || next.finished() || next.sequence > sequence {
			return
		}
	}
}

// FanOuts is the work of finishing fan-outs, also those whose callers have gone.
func (l *Log) FanOuts() outbox.LongWork {
	return outbox.LongWork{
		Name:  "queue subscribers' deliveries",
		Shops: "SELECT id FROM shops WHERE fan_out_sequence IS NOT NULL",
		Step: func(tx *store.Tx, shopID int64) error {
			connector, err := shop.LoadConnector(tx, shopID)
			if err != nil {
				return err
			}
			_, err = l.continueFanOut(tx, connector.Shop)
			return err
		},
	}
}

// ForgetFannedOut is Forget, but stops short of a change that some subscriber is still to be given.
func ForgetFannedOut(tx *store.Tx, cutoff time.Time, limit int) (int64, error) {
	scan := func(row store.Row) error { return row.Scan(store.Time(&cutoff)) }
	err := tx.Each(scan, `
		SELECT min(c.occurred_at)
		FROM shops
		CROSS JOIN changes c
		WHERE fan_out_sequence IS NOT NULL AND c.shop_id = shops.id AND c.sequence >= fan_out_sequence
			AND c.occurred_at < ?`,
		cutoff)
	if err != nil {
		return 0, err
	}
	return Forget(tx, cutoff, limit)
}
