package hubtest

import (
	"database/sql"
	"fmt"
	"strings"
	"testing"
)

// SQL opens the hub's database beside it, to look inside or to break it.
func (h *Hub) SQL() *sql.DB { return OpenSQL(h.t, h.config.DB) }

// Count returns the number that a query selects.
func (h *Hub) Count(query string) int {
	h.t.Helper()
	var count int
	Must(h.t, h.db.QueryRow(query).Scan(&count))
	return count
}

// TablesHolding returns the tables in which some value holds the text.
func (h *Hub) TablesHolding(text string) []string {
	h.t.Helper()
	var tables []string
	for table, content := range h.contentByTable() {
		if strings.Contains(content, text) {
			tables = append(tables, table)
		}
	}
	return tables
}

// Dump returns all that is in the database.
func (h *Hub) Dump() string { return fmt.Sprint(h.contentByTable()) }

func (h *Hub) contentByTable() map[string]string {
	tables := h.selectCells(byEngine(
		"SELECT name FROM sqlite_schema WHERE type = 'table'",
		"SELECT tablename FROM pg_tables WHERE schemaname = 'public'",
	))
	contents := map[string]string{}
	for _, table := range tables {
		contents[table] = strings.Join(h.selectCells("SELECT * FROM "+table), " ")
	}
	return contents
}

// selectCells returns every cell of every row, as text.
func (h *Hub) selectCells(query string) []string {
	rows, err := h.db.Query(query)
	Must(h.t, err)
	defer rows.Close()

	columns, err := rows.Columns()
	Must(h.t, err)
	row := make([]sql.NullString, len(columns))
	targets := make([]any, len(columns))
	for i := range row {
		targets[i] = &row[i]
	}

	var cells []string
	for rows.Next() {
		Must(h.t, rows.Scan(targets...))
		for _, cell := range row {
			cells = append(cells, cell.String)
		}
	}
	Must(h.t, rows.Err())
	return cells
}

// IndexState returns a text that changes with every write to the search index.
func (h *Hub) IndexState() string {
	h.t.Helper()
	query := byEngine(
		"SELECT group_concat(id || hex(block)) FROM product_search_data",
		"SELECT string_agg(xmin::text, ' ') FROM product_search",
	)
	var state string
	Must(h.t, h.db.QueryRow(query).Scan(&state))
	return state
}

// Break makes a statement such as "INSERT ON products" fail for the rows that
// meet a condition on NEW, until mend is called.
func (h *Hub) Break(statement, condition string) (mend func()) {
	return injectFault(h.t, h.db, statement, condition)
}

// Break is Hub.Break for the database of a hub in another process.
func Break(t testing.TB, name, statement, condition string) (mend func()) {
	db := OpenSQL(t, name)
	removeFault := injectFault(t, db, statement, condition)
	return func() {
		removeFault()
		Must(t, db.Close())
	}
}

func injectFault(t testing.TB, db *sql.DB, statement, condition string) (remove func()) {
	const inSQLite = `
		CREATE TRIGGER broken BEFORE %s WHEN %s
		BEGIN SELECT RAISE(ABORT, 'injected fault'); END`
	const inPostgres = `
		CREATE FUNCTION broken() RETURNS trigger LANGUAGE plpgsql AS $$BEGIN RAISE 'injected fault'; END$$;
		CREATE TRIGGER broken BEFORE %s FOR EACH ROW WHEN (%s) EXECUTE FUNCTION broken()`
	_, err := db.Exec(fmt.Sprintf(byEngine(inSQLite, inPostgres), statement, condition))
	Must(t, err)

	return func() {
		_, err := db.Exec(byEngine("DROP TRIGGER broken", "DROP FUNCTION broken CASCADE"))
		Must(t, err)
	}
}
