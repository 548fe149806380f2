package store

import (
	"errors"
	"math/bits"
	"strings"
	"time"

	"github.com/jisr-hub/jisr/server/internal/base/fault"
)

// Tx is a transaction. Its queries take ? for each argument.
type Tx struct {
	// Now is the transaction's one reading of the clock, as precise as is stored.
	Now time.Time

	conn    *conn
	writes  int
	topics  []string
	tallies []Tally
}

// Row is a result row.
type Row interface{ Scan(dest ...any) error }

func (db *DB) newTx(c *conn) *Tx {
	return &Tx{Now: db.Clock.Now().UTC().Truncate(time.Microsecond), conn: c}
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
	_, err := tx.Count(query, args...)
	return err
}

// Count runs a statement and returns how many rows it changed.
func (tx *Tx) Count(query string, args ...any) (int64, error) {
	tx.writes++
	result, err := tx.conn.exec(query, args)
	if err != nil {
		return 0, classify(err)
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
	result, err := tx.conn.exec(query, args)
	if err != nil {
		return 0, classify(err)
	}
	return result.LastInsertId()
}

// InsertRows inserts many rows with few statements. into is a table and its
// columns, such as "t (a, b)"; values holds one row after another.
func (tx *Tx) InsertRows(into string, values []any) error {
	width := strings.Count(into, ",") + 1
	row := "(" + placeholders(width) + ")"
	for len(values) > 0 {
		// Powers of two keep the number of distinct statements small.
		rows := min(64, 1<<(bits.Len(uint(len(values)/width))-1))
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
	writes, tallies := tx.writes, tx.tallies
	failure := fn()
	if tx.conn.raw == nil {
		return failure
	}
	if failure != nil {
		tx.writes, tx.tallies = writes, tallies
		if err := tx.conn.control("ROLLBACK TO try"); err != nil {
			return unavailable(errors.Join(failure, err))
		}
	}
	if err := tx.conn.control("RELEASE try"); err != nil {
		return err
	}
	return failure
}

// Each calls fn for every row of a query. fn must not use the transaction.
func (tx *Tx) Each(fn func(Row) error, query string, args ...any) error {
	ctx, done := tx.conn.bounded()
	defer done()
	rows, err := tx.conn.query(ctx, query, args)
	if err != nil {
		return classify(err)
	}
	defer rows.Close()
	for rows.Next() {
		if err := fn(rows); err != nil {
			return err
		}
	}
	return classify(rows.Err())
}

// Exists reports whether a query has a row.
func (tx *Tx) Exists(query string, args ...any) (bool, error) {
	found, _, err := One(tx, Column[bool], "SELECT EXISTS ("+query+")", args...)
	return found, err
}

// All returns every row of a query.
func All[T any](tx *Tx, scan func(Row) (T, error), query string, args ...any) (all []T, err error) {
	err = tx.Each(func(row Row) error {
		value, err := scan(row)
		all = append(all, value)
		return err
	}, query, args...)
	return all, err
}

// One returns the row of a query that has at most one.
func One[T any](tx *Tx, scan func(Row) (T, error), query string, args ...any) (value T, found bool, err error) {
	err = tx.Each(func(row Row) (err error) {
		value, err = scan(row)
		found = true
		return err
	}, query, args...)
	return value, found && err == nil, err
}

// Column scans a row of one column.
func Column[T any](row Row) (value T, err error) {
	err = row.Scan(&value)
	return value, err
}

func placeholders(count int) string { return strings.Repeat("?,", count-1) + "?" }

// Missing is the error for a row that One did not find: err if the query
// failed, and otherwise a NotFound fault.
func Missing(err error, format string, args ...any) error {
	if err != nil {
		return err
	}
	return fault.New(fault.NotFound, format, args...)
}
