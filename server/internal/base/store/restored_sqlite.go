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

// looksLikeBackup reports a backup that no hub has opened yet.
func looksLikeBackup(content io.ReaderAt) (bool, error) {
	var mode [1]byte
	_, err := content.ReadAt(mode[:], journalModeOffset)
	if errors.Is(err, io.EOF) {
		return false, nil
	}
	return mode[0] == notInWALMode, err
}

// markBackup leaves alone a file that is not a hub's.
func markBackup(ctx context.Context, pool *sql.DB) error {
	var isAHubs bool
	if err := pool.QueryRowContext(ctx, sqliteHasSettings).Scan(&isAHubs); err != nil {
		return err
	}
	if !isAHubs {
		return nil
	}
	_, err := pool.ExecContext(ctx, markFound)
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
