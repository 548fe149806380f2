package store

import (
	"context"
	"database/sql"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
)

// A SQLite file's header says how it is journalled. A hub's own file is always in WAL mode,
// and one that VACUUM INTO wrote never is.
const (
	journalModeOffset = 18
	notInWALMode      = 1
)

// markIfBackup marks a backup that is opened for the first time. It must come before the switch
// to WAL mode, or a start that failed in between would leave no trace of the restore.
func markIfBackup(ctx context.Context, path string, content io.ReaderAt) error {
	var mode [1]byte
	_, err := content.ReadAt(mode[:], journalModeOffset)
	if errors.Is(err, io.EOF) {
		return nil
	}
	if err != nil {
		return err
	}
	if mode[0] != notInWALMode {
		return nil
	}
	if err := checkNoOldLog(path); err != nil {
		return err
	}

	pool, err := sql.Open("sqlite", sqliteDSN(path, "_pragma=busy_timeout(5000)"))
	if err != nil {
		return err
	}
	defer pool.Close()

	var isAHubs bool
	const query = "SELECT EXISTS (SELECT 1 FROM sqlite_schema WHERE name = 'hub_settings')"
	if err := pool.QueryRowContext(ctx, query).Scan(&isAHubs); err != nil {
		return err
	}
	if !isAHubs {
		return nil
	}
	_, err = pool.ExecContext(ctx, markFound)
	return err
}

// checkNoOldLog refuses a backup that was copied over a crashed hub's file. SQLite would
// write that hub's log into it.
func checkNoOldLog(path string) error {
	target, err := filepath.EvalSymlinks(path)
	if err != nil {
		return err
	}
	info, err := os.Stat(target + "-wal")
	if err == nil && info.Size() > 0 {
		return fmt.Errorf("it is a backup, and %s-wal is left from an earlier database: move that away first", target)
	}
	return nil
}
