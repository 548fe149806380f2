// Package ratelimit allows each key so many calls in any window of time.
package ratelimit

import (
	"context"
	"maps"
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

	mu    sync.Mutex
	calls map[string][]time.Time
	swept time.Time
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
	l.mu.Lock()
	defer l.mu.Unlock()
	now := l.DB.Clock.Now()
	expired := func(call time.Time) bool { return now.Sub(call) >= l.Window }
	if l.calls == nil {
		l.calls = map[string][]time.Time{}
	}
	if expired(l.swept) {
		maps.DeleteFunc(l.calls, func(_ string, calls []time.Time) bool { return expired(calls[len(calls)-1]) })
		l.swept = now
	}
	calls := l.calls[key]
	for len(calls) > 0 && expired(calls[0]) {
		calls = calls[1:]
	}
	if len(calls) >= l.Limit {
		return l.refusal(calls[0].Add(l.Window).Sub(now))
	}
	l.calls[key] = append(calls, now)
	return nil
}

func (l *Limiter) refusal(wait time.Duration) error {
	refusal := fault.Of(fault.New(fault.RateLimited, "Rate limit exceeded: at most %d requests per %s.", l.Limit, l.Per))
	refusal.RetryAfter = wait
	return refusal
}
