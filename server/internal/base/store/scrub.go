package store

import (
	"context"
	"database/sql"
	"errors"
	"fmt"
)

// scrubSetting is the row of hub_settings that a database has from a change of key until the
// secrets' earlier forms have been cleared out of it, so that a crash only puts that off.
const scrubSetting = "scrub_due"

func setScrubDue(tx *Tx, due bool) error {
	if !due {
		return tx.DeleteSetting(scrubSetting)
	}
	return tx.SetSetting(scrubSetting, "")
}

func (e *engine) scrubIfDue(ctx context.Context, pool *database) error {
	var due bool
	const query = "SELECT EXISTS (" + selectSetting + ")"
	if err := pool.QueryRowContext(ctx, query, scrubSetting).Scan(&due); err != nil {
		return err
	}
	if !due {
		return nil
	}

	if err := e.scrub(ctx, pool.DB); err != nil {
		return fmt.Errorf("the secrets now have the new key, but their earlier copies are not yet cleared away, "+
			"which the next start tries again: %w", err)
	}
	_, err := pool.ExecContext(ctx, deleteSetting, scrubSetting)
	return err
}

// scrubSQLite writes the file anew, which leaves out all that is in its free space, and empties its log.
func scrubSQLite(ctx context.Context, pool *sql.DB) error {
	if _, err := pool.ExecContext(ctx, "VACUUM"); err != nil {
		return fmt.Errorf("rewrite the file, which needs room for two copies of it: %w", err)
	}

	var blocked bool
	var frames, moved int
	if err := pool.QueryRowContext(ctx, "PRAGMA wal_checkpoint(TRUNCATE)").Scan(&blocked, &frames, &moved); err != nil {
		return err
	}
	if blocked {
		return errors.New("another program is reading the file: stop that first")
	}
	return nil
}

// scrubPostgres replaces the planner's statistics, which hold samples of each column. Dead
// rows and the log are the server's own, and out of the hub's reach.
func scrubPostgres(ctx context.Context, pool *sql.DB) error {
	for _, column := range secretColumns {
		if _, err := pool.ExecContext(ctx, "ANALYZE "+column.table); err != nil {
			return err
		}
	}
	return nil
}
