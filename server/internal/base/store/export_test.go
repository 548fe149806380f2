package store

import (
	"context"
	"time"
)

// Woken waits for a signal alone, with no poll behind it.
func (w *Watcher) Woken(ctx context.Context, timeout time.Duration) bool {
	select {
	case <-w.wake:
		return true
	case <-ctx.Done():
	case <-time.After(timeout):
	}
	return false
}
