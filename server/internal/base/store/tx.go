package store

import (
	"database/sql"
	"errors"
	"strings"
	"time"

	"github.com/jisr-hub/jisr/server/internal/base/crypt"
)

const maxRowsPerInsert = 64

// Tx is a transaction. Its queries take ? for each argument.
type Tx struct {
	// Now is the transaction's one reading of the clock, as precise as is stored.
	Now time.Time

	conn    *conn
	key     *crypt.Key
	writes  int
	topics  []string
	tallies []Tally
}

func (db *DB) newTx(c *conn) *Tx {
	now := db.Clock.Now().UTC().Truncate(time.Microsecond)
	return &Tx{Now: now, conn: c, key: db.key}
}

// NotAfterNow returns the time, or Now if it is in the future.
func (tx *Tx) NotAfterNow(moment time.Time) time.Time {
	if moment.After(tx.Now) {
		return tx.Now
	}
	return moment
}

// Exec runs a statement.
func (tx *Tx) Exec(query string, args ...any) error {
	_, err := tx.ExecCount(query, args...)
	return err
}

// ExecCount runs a statement and returns how many rows it changed.
func (tx *Tx) ExecCount(query string, args ...any) (int64, error) {
	tx.writes++
	result, err := tx.exec(query, args)
	if err != nil {
		return 0, err
	}
	return result.RowsAffected()
}

// Insert runs an INSERT and returns the new row's id.
func (tx *Tx) Insert(query string, args ...any) (int64, error) {
	tx.writes++
	if tx.Postgres() {
		id, _, err := One(tx, Column[int64], query+" RETURNING id", args...)
		return id, err
	}

	// RETURNING would cost SQLite a temporary table.
	result, err := tx.exec(query, args)
	if err != nil {
		return 0, err
	}
	return result.LastInsertId()
}

func (tx *Tx) exec(query string, args []any) (sql.Result, error) {
	ctx, cancel := statementContext(tx.conn.timeout)
	defer cancel()

	result, err := tx.conn.exec(ctx, query, args)
	return result, classify(err)
}

// InsertRows inserts many rows with few statements. into is a table and its
// columns, such as "t (a, b)"; values holds one row after another.
func (tx *Tx) InsertRows(into string, values []any) error {
	width := strings.Count(into, ",") + 1
	row := "(" + placeholders(width) + ")"

	for len(values) > 0 {
		// Powers of two keep the number of distinct statements small.
		rows := min(maxRowsPerInsert, powerOfTwoAtMost(len(values)/width))
		query := "INSERT INTO " + into + " VALUES " + strings.Repeat(row+",", rows-1) + row
		if err := tx.Exec(query, values[:rows*width]...); err != nil {
			return err
		}
		values = values[rows*width:]
	}
	return nil
}

// IndexedBy goes after a table's name. SQLite keeps no statistics here, and would
// sooner scan a shop's rows in order than sort a few.
func (tx *Tx) IndexedBy(index string) string {
	if tx.Postgres() {
		return ""
	}
	return " INDEXED BY " + index
}

// SkipLocked goes after a SELECT that claims work, so that it never waits for a row.
func (tx *Tx) SkipLocked() string {
	if tx.Postgres() {
		return " FOR UPDATE SKIP LOCKED"
	}
	return ""
}

// Postgres is for the few statements that the engines cannot share.
func (tx *Tx) Postgres() bool { return tx.conn.engine.shared }

// Writes counts the statements that may have changed something, and are not undone.
func (tx *Tx) Writes() int { return tx.writes }

// Try runs fn, and undoes what it wrote if it fails.
func (tx *Tx) Try(fn func() error) error {
	if err := tx.conn.control("SAVEPOINT try"); err != nil {
		return err
	}
	writesBefore := tx.writes
	talliesBefore := tx.tallies

	failure := fn()
	if !tx.conn.isOpen() {
		// The savepoint has gone with the connection.
		return failure
	}

	if failure != nil {
		tx.writes = writesBefore
		tx.tallies = talliesBefore
		if err := tx.conn.control("ROLLBACK TO try"); err != nil {
			return unavailable(errors.Join(failure, err))
		}
	}
	if err := tx.conn.control("RELEASE try"); err != nil {
		return err
	}
	return failure
}
