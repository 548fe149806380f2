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
		j.sweep(ctx)
		select {
		case <-ticker.Chan():
		case <-ctx.Done():
			return
		}
	}
}

// sweep runs every chore. One that fails is logged, and holds up no other.
func (j *Janitor) sweep(ctx context.Context) {
	for name, chore := range j.Chores {
		err := j.repeatUntilDone(ctx, chore)
		if err != nil && ctx.Err() == nil {
			j.Log.Error("clean up", "chore", name, "error", err)
		}
	}
}

func (j *Janitor) repeatUntilDone(ctx context.Context, chore Chore) error {
	for {
		deleted, err := store.Update(ctx, j.DB, store.NoShop, func(tx *store.Tx) (int64, error) {
			return chore(tx, rowsPerWrite)
		})
		if err != nil {
			return err
		}
		if deleted == 0 {
			return nil
		}
	}
}
