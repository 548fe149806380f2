package store

import (
	"context"
	"fmt"
	"time"
)

// restoredSetting is the row of hub_settings that a restored database has until a hub has
// acted on it. Its value is Restore.Since in RFC 3339.
const restoredSetting = "restored"

// Restore says that a database has been put back to an earlier state.
type Restore struct {
	// Since is the operator's word for when the lost stretch began, or zero.
	Since time.Time
}

// TakeRestore returns nil unless the database was restored, and no transaction that took that
// news has committed yet. Call it in a write for NoShop, so that replicas take turns.
func TakeRestore(tx *Tx) (*Restore, error) {
	if tx.Postgres() {
		if err := markIfMoved(tx); err != nil {
			return nil, err
		}
	}

	value, found, err := One(tx, Column[string],
		"DELETE FROM hub_settings WHERE name = ? RETURNING value", restoredSetting)
	if err != nil || !found {
		return nil, err
	}
	since, err := time.Parse(time.RFC3339, value)
	if err != nil {
		return nil, err
	}
	return &Restore{Since: since}, nil
}

// markFound notes a restore that the store has found, and leaves an operator's mark as it is.
const markFound = `
	INSERT INTO hub_settings (name, value) VALUES ('` + restoredSetting + `', '0001-01-01T00:00:00Z')
	ON CONFLICT (name) DO NOTHING`

// MarkRestored notes a restore that nothing in the database shows. It does not migrate.
func MarkRestored(ctx context.Context, name string, restore Restore) error {
	e := engineOf(name)
	if err := e.checkExists(name); err != nil {
		return err
	}

	opened, err := e.open(ctx, name, acceptAny)
	if err != nil {
		return openError(name, err)
	}
	defer opened.Close()

	_, err = opened.ExecContext(ctx, upsertSetting, restoredSetting, restore.Since.UTC().Format(time.RFC3339))
	if err != nil {
		return fmt.Errorf("mark %s, which must be a hub's database: %w", Redacted(name), err)
	}
	return nil
}

// CreatedAt returns when the database had its tables made, by the database's own clock.
func CreatedAt(tx *Tx) (time.Time, error) {
	createdAt, _, err := One(tx, Column[time.Time], "SELECT tstamp FROM "+versionsTable+" ORDER BY id LIMIT 1")
	return createdAt, err
}

// SkipIDs leaves the next count ids of a table unused. On SQLite the table must be AUTOINCREMENT.
func (tx *Tx) SkipIDs(table string, count int64) error {
	if tx.Postgres() {
		return tx.Exec(`
			SELECT setval(sequence, nextval(sequence) + ?, FALSE)
			FROM pg_get_serial_sequence(?, 'id') AS sequence`,
			count, table)
	}

	changed, err := tx.ExecCount("UPDATE sqlite_sequence SET seq = seq + ? WHERE name = ?", count, table)
	if err != nil || changed > 0 {
		return err
	}
	// The table has never had a row.
	return tx.Exec("INSERT INTO sqlite_sequence (name, seq) VALUES (?, ?)", table, count)
}
