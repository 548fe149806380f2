// Package restore keeps a restored hub from giving out again what was given out after its backup.
//
// The backup cannot know how far each counter went on, so each skips ahead by more than it could
// have: a rate, for every second since the backup's last write. The clock also keeps two restores of
// one backup apart, since the second lands past the first by that rate for every second between them.
package restore

import (
	"context"
	"log/slog"
	"strconv"
	"time"

	"github.com/jisr-hub/jisr/server/internal/base/store"
	"github.com/jisr-hub/jisr/server/internal/core/change"
)

// The rates are ids a second, which a hub must stay below on average over the lost stretch.
const (
	// recordRate is low, since people read these numbers: a day skips 8,640,000.
	recordRate = 100
	// logRate is more than a hub can write, and takes 2,800 years to reach 2^53.
	logRate = 100_000
)

// margin is added to the lost stretch, for a burst in a short one and for clocks that differ.
const margin = 10 * time.Minute

// rates has every table whose ids callers see.
var rates = map[string]int64{
	"shops":         recordRate,
	"connections":   recordRate,
	"subscriptions": recordRate,
	"customers":     recordRate,
	"orders":        recordRate,
	"quotes":        recordRate,
	"uploads":       recordRate,
	"batches":       recordRate,
	"events":        logRate,
	"deliveries":    logRate,
}

// skippedAtSetting is the row of hub_settings with the time of the last skip.
const skippedAtSetting = "ids_skipped_at"

// lostStretch is the time in which ids may have been given out that the database does not know.
type lostStretch struct {
	from time.Time
	to   time.Time
}

// idsAt returns how many ids the stretch may have used.
func (s lostStretch) idsAt(rate int64) int64 {
	length := s.to.Sub(s.from)
	if s.clockIsBehind() {
		length = margin
	}
	return rate * length.Milliseconds() / 1000
}

func (s lostStretch) clockIsBehind() bool { return s.to.Before(s.from) }

// SkipLostIDs does nothing unless the database has been restored. Call it before any other write.
func SkipLostIDs(ctx context.Context, db *store.DB, log *slog.Logger) error {
	lost, err := store.Update(ctx, db, store.NoShop, skipIfRestored)
	if err != nil || lost == nil {
		return err
	}

	log.Warn("the database was restored from a backup: order numbers, ids and cursors skip ahead",
		"lost_since", lost.from.UTC().Format(time.RFC3339), "order_numbers_skipped", lost.idsAt(recordRate))
	if lost.clockIsBehind() {
		log.Warn("the clock is behind the backup, so ids may repeat: " +
			"stop the hub, set the clock, and restore the backup again")
	}
	return nil
}

func skipIfRestored(tx *store.Tx) (*lostStretch, error) {
	restored, err := store.TakeRestore(tx)
	if err != nil || restored == nil {
		return nil, err
	}
	from, err := startOfLoss(tx)
	if err != nil {
		return nil, err
	}
	if !restored.Since.IsZero() && restored.Since.Before(from) {
		from = restored.Since
	}

	lost := &lostStretch{from: from, to: tx.Now}
	return lost, skip(tx, lost)
}

func skip(tx *store.Tx, lost *lostStretch) error {
	if err := change.SkipSequences(tx, lost.idsAt(logRate)); err != nil {
		return err
	}
	for table, rate := range rates {
		if err := tx.SkipIDs(table, lost.idsAt(rate)); err != nil {
			return err
		}
	}
	return tx.SetSetting(skippedAtSetting, strconv.FormatInt(tx.Now.UnixMicro(), 10))
}

// startOfLoss returns a time at which the counters were no further than the database has them.
// It is the same for every restore of one backup.
func startOfLoss(tx *store.Tx) (time.Time, error) {
	written, err := lastWrite(tx)
	if err != nil {
		return time.Time{}, err
	}
	skippedAt, err := lastSkip(tx)
	if err != nil {
		return time.Time{}, err
	}

	// Time that an earlier skip has covered must not count twice, or this hub would land
	// ahead of one that is restored later from the older backup.
	start := written.Add(-margin)
	if skippedAt.After(start) {
		return skippedAt, nil
	}
	return start, nil
}

// lastSkip returns zero if there has been none.
func lastSkip(tx *store.Tx) (time.Time, error) {
	value, found, err := tx.Setting(skippedAtSetting)
	if err != nil || !found {
		return time.Time{}, err
	}
	micros, err := strconv.ParseInt(value, 10, 64)
	return time.UnixMicro(micros), err
}

func lastWrite(tx *store.Tx) (time.Time, error) {
	var last time.Time
	scan := func(row store.Row) error { return row.Scan(store.Time(&last)) }
	err := tx.Each(scan, `
		SELECT max(moment) FROM (
			SELECT created_at AS moment FROM shops
			UNION ALL SELECT changes_dropped_at FROM shops
			UNION ALL SELECT occurred_at FROM changes WHERE id = (SELECT max(id) FROM changes)
		) moments`)
	if err != nil {
		return time.Time{}, err
	}
	if last.IsZero() {
		return store.CreatedAt(tx)
	}
	return last, nil
}
