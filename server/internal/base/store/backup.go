package store

import (
	"context"
	"database/sql"
	"errors"

	"github.com/jisr-hub/jisr/server/internal/base/fault"
)

// Backup writes a consistent copy of the database into an empty file, while writes go on.
func (db *DB) Backup(ctx context.Context, path string) error {
	if db.Shared() {
		return fault.New(fault.Conflict,
			"The hub runs on PostgreSQL: back it up with pg_dump, or PostgreSQL's other tools.")
	}
	_, err := db.pool.ExecContext(ctx, "VACUUM INTO ?", path)
	return classify(err)
}

// CheckBackup returns an error unless the file is a hub's database, and sound.
func CheckBackup(ctx context.Context, path string) error {
	pool, err := sql.Open("sqlite", sqliteDSN(path, "immutable=1"))
	if err != nil {
		return err
	}
	defer pool.Close()

	// Naming schema_versions makes the query fail on a database that is not a hub's.
	const query = "SELECT integrity_check FROM pragma_integrity_check, schema_versions LIMIT 1"
	var verdict string
	if err := pool.QueryRowContext(ctx, query).Scan(&verdict); err != nil {
		return err
	}
	if verdict != "ok" {
		return errors.New(verdict)
	}
	return nil
}
