package store

import (
	"context"
	"database/sql"
	"errors"
	"net/url"

	"github.com/jisr-hub/jisr/server/internal/base/fault"
)

// Backup writes a consistent copy of the database into an empty file, while writes go on.
func (db *DB) Backup(ctx context.Context, path string) error {
	if db.Shared() {
		return fault.New(fault.Conflict, "The hub runs on PostgreSQL: back it up with pg_dump, or PostgreSQL's other tools.")
	}
	_, err := db.pool.ExecContext(ctx, "VACUUM INTO ?", path)
	return classify(err)
}

// CheckBackup returns an error unless the file is a hub's database, and sound.
func CheckBackup(ctx context.Context, path string) error {
	pool, err := sql.Open("sqlite", "file:"+(&url.URL{Path: path}).EscapedPath()+"?immutable=1")
	if err != nil {
		return err
	}
	defer pool.Close()
	var verdict string
	err = pool.QueryRowContext(ctx, "SELECT integrity_check FROM pragma_integrity_check, schema_versions LIMIT 1").Scan(&verdict)
	if err == nil && verdict != "ok" {
		return errors.New(verdict)
	}
	return err
}
