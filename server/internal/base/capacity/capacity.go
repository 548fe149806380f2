// Package capacity bounds how much of something, such as memory, requests may hold at once.
package capacity

import (
	"context"
	"time"

	"golang.org/x/sync/semaphore"

	"github.com/jisr-hub/jisr/server/internal/base/fault"
)

// maxWait is short, since a refusal costs the client less than a held connection.
const maxWait = 5 * time.Second

// Limit is a concurrency limit, in units that its user chooses.
type Limit struct {
	free *semaphore.Weighted
}

// NewLimit returns a limit with all of its units free.
func NewLimit(units int64) *Limit {
	return &Limit{free: semaphore.NewWeighted(units)}
}

// Acquire waits a few seconds for the units, and then returns an Unavailable fault.
func (l *Limit) Acquire(ctx context.Context, units int64) (release func(), err error) {
	ctx, cancel := context.WithTimeout(ctx, maxWait)
	defer cancel()
	if err := l.free.Acquire(ctx, units); err != nil {
		return nil, &fault.Error{
			Code:       fault.Unavailable,
			Message:    "The hub is busy with other large requests. Try again shortly.",
			RetryAfter: maxWait,
		}
	}
	return func() { l.free.Release(units) }, nil
}
