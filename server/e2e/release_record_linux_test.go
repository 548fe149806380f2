package e2e

import (
	"bytes"
	"cmp"
	"compress/gzip"
	"encoding/json"
	"net"
	"net/http"
	"net/http/httptest"
	"os"
	"os/exec"
	"regexp"
	"testing"
	"time"

	. "github.com/jisr-hub/jisr/server/internal/app/hubtest"
)

// TestRecordingAFixture is the other half of `make record-release`. It always runs, so that a new
// table fails it until the story fills that table.
func TestRecordingAFixture(t *testing.T) {
	t.Parallel()
	release := cmp.Or(os.Getenv("JISR_TEST_RECORD"), t.TempDir())
	db := NewDatabase(t)
	endpoint := startFixtureEndpoint(t)
	st := &story{
		fixture:    &fixture{Names: map[string]string{}},
		t:          t,
		hub:        serve(t, db, "--allow-webhook-cidr", "127.0.0.2/32", "--admin-token="),
		db:         db,
		workingURL: endpoint + "/working",
		failingURL: endpoint + "/failing",
	}

	st.OperatorToken = st.hub.awaitOutput(`JISR_ADMIN_TOKEN=(\S+)\n`)
	st.settleAShop()
	st.interruptAShop()
	st.At = time.Now().UTC()
	Equal(t, "the tables that the story left empty", emptyTables(t, db), nil)

	databasePath, knownPath := fixturePaths(release)
	known, err := json.Marshal(st.fixture)
	Must(t, err)
	writeGzip(t, knownPath, known)
	writeGzip(t, databasePath, dump(t, db))
}

// startFixtureEndpoint listens on an address that only a recording hub may call. So a hub that
// opens the fixture later sends nothing to whoever has the port then.
func startFixtureEndpoint(t *testing.T) string {
	listener, err := net.Listen("tcp", "127.0.0.2:0")
	Must(t, err)
	answer := func(w http.ResponseWriter, r *http.Request) {
		if r.URL.Path == "/failing" {
			w.WriteHeader(http.StatusServiceUnavailable)
		}
	}
	endpoint := &httptest.Server{Listener: listener, Config: &http.Server{Handler: http.HandlerFunc(answer)}}
	endpoint.Start()
	t.Cleanup(endpoint.Close)
	return endpoint.URL
}

// stallImports keeps an import from getting past a SKU, and from failing there. SQLite counts
// until the hub is killed; PostgreSQL says that its disk is full, which the hub waits out.
func stallImports(t *testing.T, db, sku string) (release func()) {
	stall := `
		CREATE TRIGGER stalled BEFORE INSERT ON products WHEN NEW.sku = '` + sku + `' BEGIN
			SELECT count(*) FROM products a, products b, products c, products d;
		END`
	drop := "DROP TRIGGER stalled"
	if OnPostgres() {
		stall = `
			CREATE FUNCTION stalled() RETURNS trigger LANGUAGE plpgsql AS $$BEGIN RAISE disk_full; END$$;
			CREATE TRIGGER stalled BEFORE INSERT ON products
			FOR EACH ROW WHEN (NEW.sku = '` + sku + `') EXECUTE FUNCTION stalled()`
		drop = "DROP FUNCTION stalled CASCADE"
	}

	pool := OpenSQL(t, db)
	_, err := pool.Exec(stall)
	Must(t, err)
	return func() {
		_, err := pool.Exec(drop)
		Must(t, err)
		Must(t, pool.Close())
	}
}

func emptyTables(t *testing.T, db string) []string {
	// The shadow tables of SQLite's search index are its own affair.
	listing := "SELECT name FROM sqlite_schema WHERE type = 'table' AND name NOT GLOB 'product_search_*'"
	if OnPostgres() {
		listing = "SELECT tablename FROM pg_tables WHERE schemaname = 'public'"
	}
	pool := OpenSQL(t, db)
	defer pool.Close()
	tables, err := pool.Query(listing)
	Must(t, err)
	defer tables.Close()

	var empty []string
	for tables.Next() {
		var table string
		Must(t, tables.Scan(&table))
		if queryInt(t, pool, "SELECT count(*) FROM "+table) == 0 {
			empty = append(empty, table)
		}
	}
	Must(t, tables.Err())
	return empty
}

// psqlCommand matches the lines of a dump that only psql understands.
var psqlCommand = regexp.MustCompile(`(?m)^\\(un)?restrict .*$`)

// dump returns a SQLite file as it is, or the SQL that makes a PostgreSQL database again.
func dump(t *testing.T, db string) []byte {
	if OnPostgres() {
		Needs(t, "pg_dump")
		text, err := exec.Command("pg_dump", "--no-owner", "--no-privileges", "--rows-per-insert=100", db).Output()
		Must(t, err)
		return psqlCommand.ReplaceAll(text, nil)
	}
	_, err := OpenSQL(t, db).Exec("PRAGMA wal_checkpoint(TRUNCATE)")
	Must(t, err)
	file, err := os.ReadFile(db)
	Must(t, err)
	return file
}

func writeGzip(t *testing.T, path string, content []byte) {
	var packed bytes.Buffer
	writer := gzip.NewWriter(&packed)
	_, err := writer.Write(content)
	Must(t, err)
	Must(t, writer.Close())
	Must(t, os.WriteFile(path, packed.Bytes(), 0o644))
}
