package hubtest

import (
	"cmp"
	"database/sql"
	"fmt"
	"path/filepath"
	"strings"
	"testing"
)

// NewDatabase returns the --db of an empty database that lasts for the test.
func NewDatabase(t testing.TB) string {
	if OnPostgres() {
		return newPostgresDatabase(t)
	}
	return filepath.Join(t.TempDir(), "jisr.db")
}

func byEngine(sqlite, postgres string) string {
	if OnPostgres() {
		return postgres
	}
	return sqlite
}

// SQL opens the hub's database beside it, to look inside or to break it.
func (h *Hub) SQL() *sql.DB { return OpenSQL(h.t, h.config.DB) }

// OpenSQL opens a database from NewDatabase until the test ends.
func OpenSQL(t testing.TB, name string) *sql.DB {
	db, err := sql.Open(byEngine("sqlite", "pgx"), byEngine(name+"?_pragma=busy_timeout(10000)", name))
	Must(t, err)
	t.Cleanup(func() { _ = db.Close() })
	return db
}

// Count returns the number that a query selects.
func (h *Hub) Count(query string) (count int) {
	h.t.Helper()
	db := h.SQL()
	defer db.Close()
	Must(h.t, db.QueryRow(query).Scan(&count))
	return count
}

// TablesHolding returns the tables in which some value holds the text.
func (h *Hub) TablesHolding(text string) (tables []string) {
	h.t.Helper()
	for table, content := range h.contents() {
		if strings.Contains(content, text) {
			tables = append(tables, table)
		}
	}
	return tables
}

// Dump returns all that is in the database.
func (h *Hub) Dump() string { return fmt.Sprint(h.contents()) }

func (h *Hub) contents() map[string]string {
	db, all := h.SQL(), map[string]string{}
	defer db.Close()
	for _, table := range h.values(db, byEngine("SELECT name FROM sqlite_schema WHERE type = 'table'", "SELECT tablename FROM pg_tables WHERE schemaname = 'public'")) {
		all[table] = strings.Join(h.values(db, "SELECT * FROM "+table), " ")
	}
	return all
}

func (h *Hub) values(db *sql.DB, query string) (all []string) {
	rows, err := db.Query(query)
	Must(h.t, err)
	defer rows.Close()
	columns, err := rows.Columns()
	Must(h.t, err)
	for rows.Next() {
		cells := make([]any, len(columns))
		for i := range cells {
			cells[i] = new(sql.NullString)
		}
		Must(h.t, rows.Scan(cells...))
		for _, cell := range cells {
			all = append(all, cell.(*sql.NullString).String)
		}
	}
	Must(h.t, rows.Err())
	return all
}

// IndexState returns a text that changes with every write to the search index.
func (h *Hub) IndexState() (state string) {
	h.t.Helper()
	Must(h.t, h.SQL().QueryRow(byEngine("SELECT group_concat(id || hex(block)) FROM product_search_data", "SELECT string_agg(xmin::text, ' ') FROM product_search")).Scan(&state))
	return state
}

// Break makes a statement such as "INSERT ON products" fail for the rows that
// meet a condition on NEW, until mend is called.
func (h *Hub) Break(statement, condition string) (mend func()) {
	return Break(h.t, h.config.DB, statement, condition)
}

// Break is Hub.Break for the database of a hub in another process.
func Break(t testing.TB, name, statement, condition string) (mend func()) {
	db := OpenSQL(t, name)
	_, err := db.Exec(byEngine(
		"CREATE TRIGGER broken BEFORE "+statement+" WHEN "+condition+" BEGIN SELECT RAISE(ABORT, 'injected fault'); END",
		"CREATE FUNCTION broken() RETURNS trigger LANGUAGE plpgsql AS $$BEGIN RAISE 'injected fault'; END$$;"+
			"CREATE TRIGGER broken BEFORE "+statement+" FOR EACH ROW WHEN ("+condition+") EXECUTE FUNCTION broken()"))
	Must(t, err)
	return func() {
		_, err := db.Exec(byEngine("DROP TRIGGER broken", "DROP FUNCTION broken CASCADE"))
		Must(t, cmp.Or(err, db.Close()))
	}
}
