package change

import (
	"context"
	"time"

	"github.com/jisr-hub/jisr/server/internal/base/store"
	"github.com/jisr-hub/jisr/server/internal/core/outbox"
	"github.com/jisr-hub/jisr/server/internal/core/shop"
)

// replayPerWrite keeps a long replay from holding up other writes.
const replayPerWrite = 100

// Replay queues a subscription's deliveries of the changes from a time on, behind what it
// has queued, and returns how many. It runs up to the present, so the receiver ends on the
// latest. load is called in each transaction, since the subscription may change between them.
func (l *Log) Replay(
	ctx context.Context,
	in shop.Shop,
	load func(*store.Tx) (*outbox.Subscription, error),
	since time.Time,
) (int, error) {
	after, err := store.Query(ctx, l.DB, func(tx *store.Tx) (int64, error) {
		if _, err := load(tx); err != nil {
			return 0, err
		}
		return lastSequenceBefore(tx, in.ID, since)
	})
	if err != nil {
		return 0, err
	}

	queued := 0
	for {
		var step replayStep
		err := l.Outbox.Step(ctx, in.ID, func(tx *store.Tx) error {
			to, err := load(tx)
			if err != nil {
				return err
			}
			step, err = l.replayPage(tx, in, to, after)
			return err
		})
		if err != nil {
			return 0, err
		}

		queued += step.queued
		if step.caughtUp {
			return queued, nil
		}
		after = step.readTo
	}
}

// replayStep is what one write of a replay did.
type replayStep struct {
	queued   int
	readTo   int64
	caughtUp bool
}

func (l *Log) replayPage(tx *store.Tx, in shop.Shop, to *outbox.Subscription, after int64) (replayStep, error) {
	kept, err := keptSpan(tx, in.ID)
	if err != nil {
		return replayStep{}, err
	}
	remaining := span{after: after, last: kept.last}
	found, err := readPage(tx, in, store.Where("shop_id = ?", in.ID), remaining, replayPerWrite)
	if err != nil {
		return replayStep{}, err
	}

	queued := 0
	for _, c := range found.changes {
		shown := shownTo(to.Role, in, c)
		if shown == nil {
			continue
		}
		count, err := l.Outbox.Replay(tx, to, shown, customerOf(shown))
		if err != nil {
			return replayStep{}, err
		}
		queued += count
	}
	return replayStep{queued: queued, readTo: found.readTo, caughtUp: found.readTo >= kept.last}, nil
}

// lastSequenceBefore returns the sequence of the last change before a time, or errTooOld
// if a change from that time on has been dropped.
func lastSequenceBefore(tx *store.Tx, shopID int64, moment time.Time) (int64, error) {
	kept, err := keptSpan(tx, shopID)
	if err != nil {
		return 0, err
	}
	sequence, err := searchByTime(tx, shopID, kept, moment)
	if err != nil {
		return 0, err
	}
	if sequence > kept.after {
		return sequence, nil
	}

	// No kept change is before the time, so a dropped one may be after it.
	dropped, err := tx.Exists("SELECT 1 FROM shops WHERE id = ? AND changes_dropped_at >= ?", shopID, moment)
	if err != nil {
		return 0, err
	}
	if dropped {
		return 0, errTooOld
	}
	return sequence, nil
}

// searchByTime is a binary search of a span for its last change before a time. It returns
// within.after if there is none.
func searchByTime(tx *store.Tx, shopID int64, within span, moment time.Time) (int64, error) {
	// The changes up to low are before the time, and those above high are not.
	low := within.after
	high := within.last
	for low < high {
		middle := low + (high-low)/2 + 1
		// In a gap, the change that follows it stands in.
		early, _, err := store.One(tx, store.Column[bool], `
			SELECT occurred_at < ? FROM changes WHERE shop_id = ? AND sequence >= ? ORDER BY sequence LIMIT 1`,
			moment, shopID, middle)
		if err != nil {
			return 0, err
		}
		if early {
			low = middle
		} else {
			high = middle - 1
		}
	}
	return low, nil
}
