// Package ratelimit allows each key so many calls in any window of time.
package ratelimit

import (
	"context"
	"fmt"
	"sync"
	"time"

	"github.com/jisr-hub/jisr/server/internal/base/fault"
	"github.com/jisr-hub/jisr/server/internal/base/store"
)

// Limiter counts exactly. A token bucket would let a key make twice the limit in
// its first window.
type Limiter struct {
	// Limit is the calls allowed in a Window; 0 allows all.
	Limit  int
	Window time.Duration
	// Per names the window for the refusal, such as "minute".
	Per string
	DB  *store.DB

	mu sync.Mutex
	// calls has the times of each key's calls, oldest first. No key has none.
	calls   map[string][]time.Time
	sweptAt time.Time
}

// Take counts a call, or returns a fault that says how long to wait. A refused
// call is not counted.
func (l *Limiter) Take(ctx context.Context, key string) error {
	if l.Limit == 0 {
		return nil
	}
	if l.DB.Shared() {
		return l.takeShared(ctx, key)
	}
	return l.takeLocal(key)
}

// takeLocal counts in memory, for a hub that has no replicas.
func (l *Limiter) takeLocal(key string) error {
	l.mu.Lock()
	defer l.mu.Unlock()

	now := l.DB.Clock.Now()
	if l.calls == nil {
		l.calls = map[string][]time.Time{}
	}
	if l.expired(l.sweptAt, now) {
		l.sweep(now)
	}

	calls := l.calls[key]
	for len(calls) > 0 && l.expired(calls[0], now) {
		calls = calls[1:]
	}
	if len(calls) >= l.Limit {
		freeAt := calls[0].Add(l.Window)
		return l.refusal(freeAt.Sub(now))
	}
	l.calls[key] = append(calls, now)
	return nil
}

// sweep forgets the keys that have made no call for a whole window.
func (l *Limiter) sweep(now time.Time) {
	for key, calls := range l.calls {
		if latest := calls[len(calls)-1]; l.expired(latest, now) {
			delete(l.calls, key)
		}
	}
	l.sweptAt = now
}

// expired reports whether a whole window has passed since a time.
func (l *Limiter) expired(at, now time.Time) bool {
	return now.Sub(at) >= l.Window
}

func (l *Limiter) refusal(wait time.Duration) error {
	return &fault.Error{
		Code:       fault.RateLimited,
		Message:    fmt.Sprintf("Rate limit exceeded: at most %d requests per %s.", l.Limit, l.Per),
		RetryAfter: wait,
	}
}
