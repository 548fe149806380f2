package timeline

import "time"

// Guard protects one value from late writes. The zero Guard lets any write through.
type Guard struct {
	// At is the time that the value is known to be no older than, or zero.
	At time.Time
	// Lead is how far ahead of At the sender dated it, in microseconds, or 0.
	Lead int64
	// Arrived and Dated are those of the last write.
	Arrived time.Time
	Dated   bool
}

// IsLate reports whether the value is newer than a write.
func (g Guard) IsLate(p Place) bool {
	if p.IsDated() && g.CompareDate(p) < 0 {
		return true
	}
	if !p.Arrived.Before(g.Arrived) {
		return false
	}
	valueIsOlder := g.Dated && g.At.Before(p.earliest())
	return !valueIsOlder
}

// CompareDate is negative if a dated write is older than the value, and positive if it is newer.
func (g Guard) CompareDate(p Place) int {
	switch {
	case g.sharesClockWith(p):
		return p.Dated.Compare(g.sendersTime())
	case p.isAhead():
		// It counts as now, which is as late as any date that was taken as it came.
		return p.Arrived.Add(tolerance).Compare(g.At)
	default:
		return p.Dated.Compare(g.At)
	}
}

// After returns the guard of a value that a write has replaced.
func (g Guard) After(p Place) Guard {
	next := Guard{At: g.At, Lead: g.Lead, Arrived: p.Arrived, Dated: p.IsDated()}
	if earliest := p.earliest(); earliest.After(g.At) {
		next.At = earliest
	}

	switch {
	case p.isAhead():
		next.Lead = p.Dated.UnixMicro() - next.At.UnixMicro()
	case p.IsDated():
		next.Lead = 0
	case g.Lead != 0:
		// An undated write leaves the sender's time as it was.
		next.Lead = max(0, g.sendersTime().UnixMicro()-next.At.UnixMicro())
	}
	return next
}

// TrueAt returns when a write's value was read, by the shop's clock, as far as can be told.
func (g Guard) TrueAt(p Place) time.Time {
	if !p.IsDated() {
		return p.Arrived
	}
	// A date that is less far ahead than its clock is known to be has been delayed.
	if g.sharesClockWith(p) && g.lead()-p.lead() > tolerance {
		return p.Dated.Add(-g.lead())
	}
	if p.Dated.After(p.Arrived) {
		return p.Arrived
	}
	return p.Dated
}

func (g Guard) lead() time.Duration {
	return g.sendersTime().Sub(g.At)
}

func (g Guard) sendersTime() time.Time {
	return time.UnixMicro(g.At.UnixMicro() + g.Lead)
}

// sharesClockWith reports whether a write and the value were dated by one clock that is ahead.
func (g Guard) sharesClockWith(p Place) bool {
	if g.Lead == 0 || !p.isAhead() {
		return false
	}
	putRight := p.lead() < min(maxDrift, g.lead()/2)
	return !putRight && (g.lead()-p.lead()).Abs() <= maxLeadGap
}
