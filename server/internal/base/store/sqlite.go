package store

import (
	"context"
	"database/sql"
	"errors"
	"io/fs"
	"net/url"
	"os"
	"time"

	"github.com/pressly/goose/v3"
	"modernc.org/sqlite"
	sqlite3 "modernc.org/sqlite/lib"

	"github.com/jisr-hub/jisr/server/internal/base/filelock"
)

const checkpointInterval = 300 * time.Millisecond

// Rarer checkpoints write a busy page once and not many times, and what is
// erased must not linger in free space.
const sqliteWriterSetup = `
	PRAGMA cache_size = -8192;
	PRAGMA wal_autocheckpoint = 10000;
	PRAGMA temp_store = MEMORY;
	PRAGMA secure_delete = ON`

const sqliteHasSettings = "SELECT EXISTS (SELECT 1 FROM sqlite_schema WHERE name = 'hub_settings')"

var sqliteEngine = engine{
	name:        "sqlite",
	dialect:     goose.DialectSQLite3,
	writers:     1,
	open:        openSQLite,
	scrub:       scrubSQLite,
	readerSetup: "PRAGMA query_only = ON",
	writerSetup: sqliteWriterSetup,
	beginRead:   "BEGIN",
	beginWrite:  "BEGIN IMMEDIATE",
	hasSettings: sqliteHasSettings,
}

var errInUse = errors.New("it is in use by another jisr: stop that one first. " +
	"A SQLite file takes one hub, and PostgreSQL several")

func openSQLite(ctx context.Context, path string, inspect inspection) (*database, error) {
	// The file holds signing secrets, and SQLite would create it world-readable.
	if err := createPrivateFile(path); err != nil {
		return nil, err
	}
	lock, err := filelock.Take(path)
	if errors.Is(err, filelock.ErrHeld) {
		return nil, errInUse
	}
	if err != nil {
		return nil, err
	}

	pool, err := openLocked(ctx, path, lock, inspect)
	if err != nil {
		return nil, errors.Join(err, lock.Release())
	}
	return &database{DB: pool, lock: lock}, nil
}

func openLocked(ctx context.Context, path string, lock *filelock.Lock, inspect inspection) (*sql.DB, error) {
	if err := inspectAsFound(ctx, path, lock, inspect); err != nil {
		return nil, err
	}

	// Pragmas in the DSN reach every connection.
	pragmas := url.Values{"_pragma": {
		"busy_timeout(5000)",
		"journal_mode(WAL)",
		"synchronous(FULL)",
		"foreign_keys(ON)",
		"journal_size_limit(67108864)",
	}}
	return sql.Open("sqlite", sqliteDSN(path, pragmas.Encode()))
}

// inspectAsFound inspects a file, and marks it if it is a backup. It must come before the switch
// to WAL mode, which changes the file, and would leave no trace of a restore if the start then failed.
func inspectAsFound(ctx context.Context, path string, lock *filelock.Lock, inspect inspection) error {
	isBackup, err := looksLikeBackup(lock)
	if err != nil {
		return err
	}
	if isBackup {
		if err := checkNoOldLog(path); err != nil {
			return err
		}
	}

	pool, err := sql.Open("sqlite", sqliteDSN(path, "_pragma=busy_timeout(5000)"))
	if err != nil {
		return err
	}
	defer pool.Close()

	if err := inspect(ctx, pool); err != nil {
		return err
	}
	if !isBackup {
		return nil
	}
	return markBackup(ctx, pool)
}

// createPrivateFile leaves a file that exists as it is.
func createPrivateFile(path string) error {
	file, err := os.OpenFile(path, os.O_CREATE|os.O_EXCL, 0o600)
	if errors.Is(err, fs.ErrExist) {
		return nil
	}
	if err != nil {
		return err
	}
	return file.Close()
}

func sqliteDSN(path, parameters string) string {
	location := url.URL{Path: path}
	return "file:" + location.EscapedPath() + "?" + parameters
}

func isTransientInSQLite(err error) bool {
	failure, ok := errors.AsType[*sqlite.Error](err)
	if !ok {
		return false
	}
	// The low byte of an extended result code is its primary code.
	switch failure.Code() & 0xff {
	case sqlite3.SQLITE_BUSY, sqlite3.SQLITE_FULL, sqlite3.SQLITE_IOERR, sqlite3.SQLITE_NOMEM, sqlite3.SQLITE_CANTOPEN:
		return true
	default:
		return false
	}
}

// runCheckpoints moves the log into the database file beside the writer, so that the
// writer's own checkpoint, which holds up every write, finds little left to do.
func (db *DB) runCheckpoints(ctx context.Context) {
	c := newConn(db.engine, db.pool, "")
	defer c.discard()

	for {
		select {
		case <-ctx.Done():
			return
		case <-time.After(checkpointInterval):
		}

		due := db.checkpointDue.Swap(false)
		if due {
			// The writer's checkpoint reports any failure that matters.
			_ = checkpoint(c)
		}
	}
}

func checkpoint(c *conn) error {
	if err := c.open(); err != nil {
		return err
	}
	return c.control("PRAGMA wal_checkpoint(PASSIVE)")
}
