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
	// calls are those of a hub that has no replicas.
	calls recentCalls
	// full has, among replicas, the keys that the database has refused, until they are free.
	full recentCalls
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
	if wait := l.calls.wait(key, l.Limit, now); wait > 0 {
		return refusal(l.Limit, l.Per, wait)
	}
	l.calls.add(key, now, now.Add(l.Window))
	return nil
}

func refusal(limit int, per string, wait time.Duration) error {
	return &fault.Error{
		Code:       fault.RateLimited,
		Message:    fmt.Sprintf("Rate limit exceeded: at most %d requests per %s.", limit, per),
		RetryAfter: wait,
	}
}
