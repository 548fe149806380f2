package store

import (
	"context"
	"crypto/sha256"
	"crypto/subtle"
	"fmt"
	"slices"
	"strings"
)

// table is a table that is being copied.
type table struct {
	name    string
	columns []string
	// booleans are the columns that are boolean in PostgreSQL, and integer in SQLite.
	booleans []string
}

// copyTable copies a table, checks it by reading it back, and returns how many rows it has.
func copyTable(ctx context.Context, source, target *Tx, name string) (int, error) {
	t, err := describeTable(source, target, name)
	if err != nil {
		return 0, err
	}
	sent, err := t.send(ctx, source, target)
	if err != nil {
		return 0, err
	}
	if err := t.verify(target, sent); err != nil {
		return 0, err
	}

	if t.columns[0] == "id" {
		if err := t.continueIDs(source, target); err != nil {
			return 0, err
		}
	}
	return sent.rows, nil
}

func describeTable(source, target *Tx, name string) (table, error) {
	columns, err := All(source, Column[string], "SELECT name FROM pragma_table_info(?)", name)
	if err != nil {
		return table{}, err
	}
	booleans, err := All(target, Column[string], `
		SELECT attname FROM pg_attribute
		WHERE attrelid = CAST(? AS text)::regclass AND atttypid = 'boolean'::regtype`,
		name)
	if err != nil {
		return table{}, err
	}
	return table{name: name, columns: columns, booleans: booleans}, nil
}

// send inserts the source's rows into the target, and returns their digest.
func (t table) send(ctx context.Context, source, target *Tx) (digest, error) {
	into := t.name + " (" + strings.Join(t.columns, ", ") + ")"
	var sent digest
	var pending []any
	err := t.eachRow(source, func(values []any) error {
		t.convertBooleans(values)
		sent.add(values)
		pending = append(pending, values...)
		if len(pending) < maxRowsPerInsert*len(t.columns) {
			return nil
		}

		if err := ctx.Err(); err != nil {
			return err
		}
		full := pending
		pending = nil
		return target.InsertRows(into, full)
	})
	if err != nil {
		return digest{}, err
	}

	if err := target.InsertRows(into, pending); err != nil {
		return digest{}, err
	}
	return sent, nil
}

func (t table) convertBooleans(values []any) {
	for i, column := range t.columns {
		if slices.Contains(t.booleans, column) {
			values[i] = values[i] != int64(0)
		}
	}
}

func (t table) verify(target *Tx, sent digest) error {
	var stored digest
	err := t.eachRow(target, func(values []any) error {
		stored.add(values)
		return nil
	})
	if err != nil {
		return err
	}
	if stored != sent {
		return fmt.Errorf("the %d rows read back differ from the %d that were sent", stored.rows, sent.rows)
	}
	return nil
}

// continueIDs starts the target's ids after the highest that the source ever gave
// out: the id of a row that was deleted must not come again.
func (t table) continueIDs(source, target *Tx) error {
	query := fmt.Sprintf(`
		SELECT max(
			coalesce((SELECT max(id) FROM %s), 0),
			coalesce((SELECT seq FROM sqlite_sequence WHERE name = ?), 0))`,
		t.name)
	last, _, err := One(source, Column[int64], query, t.name)
	if err != nil {
		return err
	}
	return target.Exec("SELECT setval(pg_get_serial_sequence(?, 'id'), ?, FALSE)", t.name, last+1)
}

// eachRow calls fn with the values of every row of the table.
func (t table) eachRow(tx *Tx, fn func(values []any) error) error {
	// Reading a large table takes longer than any statement of a running hub.
	usualTimeout := tx.conn.timeout
	tx.conn.timeout = 0
	defer func() { tx.conn.timeout = usualTimeout }()

	query := "SELECT " + strings.Join(t.columns, ", ") + " FROM " + t.name
	return tx.Each(func(row Row) error {
		values, err := scanValues(row, len(t.columns))
		if err != nil {
			return err
		}
		return fn(values)
	}, query)
}

func scanValues(row Row, count int) ([]any, error) {
	values := make([]any, count)
	targets := make([]any, count)
	for i := range values {
		targets[i] = &values[i]
	}
	if err := row.Scan(targets...); err != nil {
		return nil, err
	}

	for i, value := range values {
		if blob, ok := value.([]byte); ok {
			// An empty one may come as nil, which would be sent as NULL.
			values[i] = append([]byte{}, blob...)
		}
	}
	return values, nil
}

// digest stands for a table's rows, in any order.
type digest struct {
	rows int
	// sum is the XOR of the rows' hashes.
	sum [sha256.Size]byte
}

func (d *digest) add(values []any) {
	hash := sha256.New()
	for _, value := range values {
		fmt.Fprintf(hash, "%T %x\n", value, value)
	}
	subtle.XORBytes(d.sum[:], d.sum[:], hash.Sum(nil))
	d.rows++
}
