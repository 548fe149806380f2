package store

import (
	"context"
	"database/sql"
	"errors"
	"io/fs"
	"net/url"
	"os"
	"slices"
	"time"

	"github.com/pressly/goose/v3"
	"modernc.org/sqlite"
	sqlite3 "modernc.org/sqlite/lib"
)

const checkpointInterval = 300 * time.Millisecond

var sqliteEngine = engine{
	name: "sqlite", dialect: goose.DialectSQLite3, writers: 1, open: openSQLite,
	readerSetup: "PRAGMA query_only = ON", beginRead: "BEGIN",
	// Rarer checkpoints write a busy page once and not many times, and what is
	// erased must not linger in free space.
	writerSetup: "PRAGMA cache_size = -8192; PRAGMA wal_autocheckpoint = 10000; PRAGMA temp_store = MEMORY; PRAGMA secure_delete = ON",
	beginWrite:  "BEGIN IMMEDIATE",
}

func openSQLite(path string) (*sql.DB, []goose.ProviderOption, error) {
	// The file holds signing secrets, and SQLite would create it world-readable.
	file, err := os.OpenFile(path, os.O_CREATE|os.O_EXCL, 0o600)
	if err == nil {
		err = file.Close()
	}
	if err != nil && !errors.Is(err, fs.ErrExist) {
		return nil, nil, err
	}
	// Pragmas in the DSN reach every connection.
	pragmas := url.Values{"_pragma": {
		"busy_timeout(5000)", "journal_mode(WAL)", "synchronous(FULL)", "foreign_keys(ON)", "journal_size_limit(67108864)",
	}}
	pool, err := sql.Open("sqlite", "file:"+(&url.URL{Path: path}).EscapedPath()+"?"+pragmas.Encode())
	return pool, nil, err
}

func passesInSQLite(err error) bool {
	failure, ok := errors.AsType[*sqlite.Error](err)
	return ok && slices.Contains([]int{sqlite3.SQLITE_BUSY, sqlite3.SQLITE_FULL, sqlite3.SQLITE_IOERR, sqlite3.SQLITE_NOMEM, sqlite3.SQLITE_CANTOPEN}, failure.Code()&0xff)
}

// checkpoint moves the log into the database file beside the writer, so that the
// writer's own checkpoint, which holds up every write, finds little left to do.
func (db *DB) checkpoint(ctx context.Context) {
	c := &conn{engine: db.engine, pool: db.pool}
	defer c.discard()
	for {
		select {
		case <-ctx.Done():
			return
		case <-time.After(checkpointInterval):
		}
		// The writer's checkpoint reports any failure that matters.
		if db.written.Swap(false) && c.open() == nil {
			_ = c.control("PRAGMA wal_checkpoint(PASSIVE)")
		}
	}
}
