package store

import (
	"cmp"
	"context"
	"crypto/sha256"
	"crypto/subtle"
	"errors"
	"fmt"
	"os"
	"slices"
	"strings"

	"github.com/jonboulle/clockwork"
)

// tables lists every table that both engines have, each after those that it refers to.
var tables = []string{
	"hub_settings", "shops", "connections", "sessions", "activity", "products", "categories", "product_categories", "events", "event_products",
	"channels", "quotes", "changes", "hours", "customers", "orders", "stock_holds", "early_events", "uploads", "upload_pieces", "batches",
	"batch_errors", "subscriptions", "deliveries", "attempts",
}

// Copied is a table that has been copied and read back.
type Copied struct {
	Table string
	Rows  int
}

// Copy moves a SQLite file that no hub has open into an empty PostgreSQL database,
// all or nothing. rebuild runs last, for what is not copied but made from the rest.
func Copy(ctx context.Context, from, to string, rebuild func(*Tx) error) (copied []Copied, err error) {
	if engineOf(from).shared || !engineOf(to).shared {
		return nil, errors.New("the copy must be from a SQLite file to a postgres:// URL")
	}
	if _, err := os.Stat(from); err != nil {
		return nil, err
	}
	pool, err := sqliteEngine.openMigrated(ctx, from)
	if err != nil {
		return nil, err
	}
	defer pool.Close()
	source := &Tx{conn: &conn{engine: &sqliteEngine, pool: pool, setup: "PRAGMA busy_timeout = 500; PRAGMA locking_mode = EXCLUSIVE"}}
	defer source.conn.discard()
	if err := source.conn.begin("BEGIN EXCLUSIVE"); err != nil {
		return nil, fmt.Errorf("%s is in use: stop its hub first, or what that takes in would be left behind", from)
	}
	target, err := Open(ctx, to, clockwork.NewRealClock())
	if err != nil {
		return nil, err
	}
	defer target.Close()
	err = target.Write(ctx, NoShop, func(tx *Tx) error {
		if err := checkCopy(source, tx); err != nil {
			return err
		}
		for _, table := range tables {
			rows, err := copyTable(ctx, source, tx, table)
			if copied = append(copied, Copied{table, rows}); err != nil {
				return fmt.Errorf("copy %s: %w", table, err)
			}
		}
		return cmp.Or(rebuild(tx), tx.Exec("ANALYZE"))
	})
	return copied, err
}

func checkCopy(source, target *Tx) error {
	all, err := All(source, Column[string], "SELECT name FROM sqlite_schema WHERE type = 'table' AND name NOT LIKE 'sqlite%' AND name NOT LIKE 'product_search%'")
	for _, table := range all {
		if table != "schema_versions" && !slices.Contains(tables, table) {
			return fmt.Errorf("the table %s is not one that this jisr can copy", table)
		}
	}
	used, usedErr := target.Exists("SELECT 1 FROM shops UNION ALL SELECT 1 FROM hub_settings UNION ALL SELECT 1 FROM sessions")
	if used {
		return errors.New("the PostgreSQL database is not empty: a hub has used it")
	}
	return cmp.Or(err, usedErr)
}

func copyTable(ctx context.Context, source, target *Tx, table string) (int, error) {
	names, err := All(source, Column[string], "SELECT name FROM pragma_table_info(?)", table)
	flags, flagsErr := All(target, Column[string], "SELECT attname FROM pg_attribute WHERE attrelid = CAST(? AS text)::regclass AND atttypid = 'boolean'::regtype", table)
	if err := cmp.Or(err, flagsErr); err != nil {
		return 0, err
	}
	var pending []any
	into := table + " (" + strings.Join(names, ", ") + ")"
	sent, err := digestOf(source, table, names, flags, func(row []any) (err error) {
		if pending = append(pending, row...); len(pending) == 64*len(names) {
			err, pending = cmp.Or(ctx.Err(), target.InsertRows(into, pending)), nil
		}
		return err
	})
	if err := cmp.Or(err, target.InsertRows(into, pending)); err != nil {
		return 0, err
	}
	stored, err := digestOf(target, table, names, nil, func([]any) error { return nil })
	if err == nil && stored != sent {
		err = fmt.Errorf("the %d rows read back differ from the %d that were sent", stored.rows, sent.rows)
	}
	if err != nil || names[0] != "id" {
		return sent.rows, err
	}
	// The id of a row that was deleted must not come again.
	last, _, err := One(source, Column[int64],
		"SELECT max(coalesce((SELECT max(id) FROM "+table+"), 0), coalesce((SELECT seq FROM sqlite_sequence WHERE name = ?), 0))", table)
	return sent.rows, cmp.Or(err, target.Exec("SELECT setval(pg_get_serial_sequence(?, 'id'), ?, FALSE)", table, last+1))
}

// digest stands for a table's rows, in any order.
type digest struct {
	rows int
	sum  [sha256.Size]byte
}

// digestOf reads a table, with the integers in the columns named in flags as booleans.
func digestOf(tx *Tx, table string, names, flags []string, each func([]any) error) (d digest, err error) {
	// Reading a large table takes longer than any statement of a running hub.
	defer func(usual *engine) { tx.conn.engine = usual }(tx.conn.engine)
	patient := *tx.conn.engine
	patient.timeout, tx.conn.engine = 0, &patient
	err = tx.Each(func(row Row) error {
		values, targets, hash := make([]any, len(names)), make([]any, len(names)), sha256.New()
		for i := range values {
			targets[i] = &values[i]
		}
		if err := row.Scan(targets...); err != nil {
			return err
		}
		for i, name := range names {
			if slices.Contains(flags, name) {
				values[i] = values[i] != int64(0)
			}
			if blob, ok := values[i].([]byte); ok {
				// An empty one may come as nil, which would be sent as NULL.
				values[i] = append([]byte{}, blob...)
			}
			fmt.Fprintf(hash, "%T %[1]x\n", values[i])
		}
		d.rows++
		subtle.XORBytes(d.sum[:], d.sum[:], hash.Sum(nil))
		return each(values)
	}, "SELECT "+strings.Join(names, ", ")+" FROM "+table)
	return d, err
}
