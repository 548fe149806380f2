package ratelimit

import "time"

// recentCalls has the times at which each key's calls stop counting, soonest first. No key has none.
type recentCalls struct {
	byKey   map[string][]time.Time
	sweepAt time.Time
}

// wait returns how long it is until the key has fewer calls than the limit, or 0.
func (c *recentCalls) wait(key string, limit int, now time.Time) time.Duration {
	calls := c.byKey[key]
	if len(calls) < limit {
		return 0
	}
	freeAt := calls[len(calls)-limit]
	return max(0, freeAt.Sub(now))
}

// add counts a call until a later time.
func (c *recentCalls) add(key string, now, until time.Time) {
	if !now.Before(c.sweepAt) {
		c.sweep(now)
		c.sweepAt = until
	}

	calls := c.byKey[key]
	for len(calls) > 0 && !now.Before(calls[0]) {
		calls = calls[1:]
	}
	c.byKey[key] = append(calls, until)
}

// sweep forgets the keys that have no call that counts. It makes a new map, since one never shrinks.
func (c *recentCalls) sweep(now time.Time) {
	kept := map[string][]time.Time{}
	for key, calls := range c.byKey {
		if now.Before(calls[len(calls)-1]) {
			kept[key] = calls
		}
	}
	c.byKey = kept
}
