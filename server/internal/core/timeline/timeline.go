// Package timeline gives every write of a shop a place in one order, so that an older
// one never undoes a newer.
//
// A write has two times. It arrived at a [Tick] of the shop's clock, which never repeats
// and never goes back. And its sender may have dated it: an event's occurred_at, or a
// file's as_of. A write keeps both however late it is applied, as a file's rows, a
// confirmed preview and a replay are.
//
// Each value that can be written apart from others has a [Guard], which remembers the
// last write. The invariant is that a write replaces a value only if it is the newer:
//
//   - Of two dated writes, the later date is newer. A tie goes to the later arrival.
//   - Otherwise the later arrival is newer,
//   - except that a file with no date is known to be at most [FileAge] old.
//
// For one product's price:
//
//	arrives  write                   dated      outcome
//	12:00    a file is uploaded                 it waits for its turn
//	12:01    event A, price 4        a week ago applied: nothing says otherwise yet
//	12:02    the file's row, price 5            applied: A is older than any file can be
//	12:03    event B, price 6        11:00      applied: it may be newer than the file
//	12:04    event C, price 7        10:00      late: B is newer
//
// # Clocks that are ahead
//
// A date in the future counts as its arrival, so it blocks nothing that comes later. The
// guard also keeps how far ahead it was. Another date that is about as far ahead is from
// the same clock, and the two keep their order.
package timeline

import (
	"time"

	"google.golang.org/protobuf/types/known/timestamppb"

	"github.com/jisr-hub/jisr/server/internal/base/fault"
	"github.com/jisr-hub/jisr/server/internal/base/store"
)

const (
	// FileAge is how old a file may be at its upload, unless the uploader says.
	FileAge = 24 * time.Hour
	// tolerance is how far ahead a date may be and still be taken as it is.
	tolerance = 30 * time.Second
	// maxDrift is how far ahead a clock may be once its time zone has been put right.
	maxDrift = 15 * time.Minute
	// maxLeadGap is how much two leads may differ and be one clock's. It is wider than any time zone.
	maxLeadGap = 24 * time.Hour
)

// Tick returns the first of count times, a microsecond apart, that are later than all that the
// shop has had. That is the present, unless the system's clock has stood still or gone back.
func Tick(tx *store.Tx, shopID int64, count int) (time.Time, error) {
	last, _, err := store.One(tx, store.Column[int64], `
		INSERT INTO shop_clocks (shop_id, latest) VALUES (?, ?)
		ON CONFLICT (shop_id) DO UPDATE SET latest = CASE
			WHEN shop_clocks.latest + ? > excluded.latest THEN shop_clocks.latest + ?
			ELSE excluded.latest
		END
		RETURNING latest`,
		shopID, tx.Now.UnixMicro()+int64(count-1), count, count)
	if err != nil {
		return time.Time{}, err
	}
	return time.UnixMicro(last - int64(count-1)).UTC(), nil
}

// Place is where a write stands in its shop's order.
type Place struct {
	Arrived time.Time
	// Dated is the sender's own time, or zero.
	Dated time.Time
	// IsFile says that it is a row of a file.
	IsFile bool
}

// DateOf returns a sender's time as precisely as it is stored, or zero if there is none.
func DateOf(given *timestamppb.Timestamp) time.Time {
	if given == nil {
		return time.Time{}
	}
	date := given.AsTime().Truncate(time.Microsecond)
	if date.IsZero() {
		// The zero time stands for none, so a write of that very time is nudged past it.
		return date.Add(time.Microsecond)
	}
	return date
}

// IsDated reports whether the sender gave a time.
func (p Place) IsDated() bool { return !p.Dated.IsZero() }

// isAhead reports whether the sender's clock is evidently wrong.
func (p Place) isAhead() bool {
	return p.Dated.After(p.Arrived.Add(tolerance))
}

// lead is how far ahead the date is, or 0.
func (p Place) lead() time.Duration {
	if !p.isAhead() {
		return 0
	}
	return p.Dated.Sub(p.Arrived)
}

// earliest returns the time before which the write cannot have happened, or zero.
func (p Place) earliest() time.Time {
	switch {
	case p.isAhead():
		// A clock that has just been put right may give whole seconds.
		return p.Arrived.Truncate(time.Second)
	case p.IsDated():
		return p.Dated
	case p.IsFile:
		return p.Arrived.Add(-FileAge)
	default:
		return time.Time{}
	}
}

// ClockWarnings tells a sender that the date in a field is in the future.
func (p Place) ClockWarnings(field string) []fault.Warning {
	if !p.isAhead() {
		return nil
	}
	return []fault.Warning{fault.Warn("clock_ahead",
		"'%s' is in the future: the hub's time is %s. Check the sender's clock, and that its times have an offset.",
		field, p.Arrived.Format(time.RFC3339))}
}
