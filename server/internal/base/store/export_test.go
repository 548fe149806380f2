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

// SecretColumns returns the names of the columns that hold secrets, by table.
func SecretColumns() map[string][]string {
	names := map[string][]string{}
	for _, column := range secretColumns {
		names[column.table] = append(names[column.table], column.name)
	}
	return names
}
