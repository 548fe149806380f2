// Package janitor deletes what has outlived its use, a little at a time so that
// no other write waits long.
package janitor

import (
	"context"
	"log/slog"
	"time"

	"github.com/jisr-hub/jisr/server/internal/base/store"
)

const (
	// Interval is the time between sweeps.
	Interval = time.Minute
	// rowsPerWrite is the limit that each chore is given.
	rowsPerWrite = 200
)

// Chore deletes at most limit rows and returns how many. It is repeated until that is 0.
type Chore func(tx *store.Tx, limit int) (int64, error)

// Janitor runs chores by name.
type Janitor struct {
	DB     *store.DB
	Log    *slog.Logger
	Chores map[string]Chore
}

// Run sweeps at once and then at every interval, until ctx ends.
func (j *Janitor) Run(ctx context.Context) {
	ticker := j.DB.Clock.NewTicker(Interval)
	defer ticker.Stop()
	for {
		for name, chore := range j.Chores {
			if err := j.finish(ctx, chore); err != nil && ctx.Err() == nil {
				j.Log.Error("clean up", "chore", name, "error", err)
			}
		}
		select {
		case <-ticker.Chan():
		case <-ctx.Done():
			return
		}
	}
}

func (j *Janitor) finish(ctx context.Context, chore Chore) error {
	step := func(tx *store.Tx) (int64, error) { return chore(tx, rowsPerWrite) }
	for {
		if count, err := store.Update(ctx, j.DB, store.NoShop, step); count == 0 || err != nil {
			return err
		}
	}
}
