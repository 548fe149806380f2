package hubtest

import (
	"context"
	"crypto/rand"
	"database/sql"
	"fmt"
	"net/url"
	"os"
	"path/filepath"
	"strings"
	"sync"
	"testing"

	"github.com/jonboulle/clockwork"

	"github.com/jisr-hub/jisr/server/internal/base/store"
)

// NewDatabase returns the --db of an empty database that lasts for the test.
func NewDatabase(t testing.TB) string {
	if OnPostgres() {
		return clonePostgresDatabase(t, "template1")
	}
	return filepath.Join(t.TempDir(), "jisr.db")
}

// newMigratedDatabase is NewDatabase with the tables made. It copies a template, which is quicker than migrating.
func newMigratedDatabase(t testing.TB) string {
	if OnPostgres() {
		Must(t, makePostgresTemplate())
		return clonePostgresDatabase(t, postgresTemplate)
	}

	template, err := sqliteTemplate()
	Must(t, err)
	path := NewDatabase(t)
	Must(t, os.WriteFile(path, template, 0o600))
	return path
}

// OpenSQL opens a database from NewDatabase until the test ends.
func OpenSQL(t testing.TB, name string) *sql.DB {
	driver := byEngine("sqlite", "pgx")
	source := byEngine(name+"?_pragma=busy_timeout(10000)", name)
	db, err := sql.Open(driver, source)
	Must(t, err)
	t.Cleanup(func() { _ = db.Close() })
	return db
}

func byEngine(sqlite, postgres string) string {
	if OnPostgres() {
		return postgres
	}
	return sqlite
}

func migrate(name string) error {
	db, err := store.Open(context.Background(), name, clockwork.NewFakeClockAt(Epoch))
	if err != nil {
		return err
	}
	return db.Close()
}

// sqliteTemplate returns the bytes of a migrated file.
var sqliteTemplate = sync.OnceValues(func() ([]byte, error) {
	folder, err := os.MkdirTemp("", "jisr-template-")
	if err != nil {
		return nil, err
	}
	defer os.RemoveAll(folder)

	path := filepath.Join(folder, "jisr.db")
	if err := migrate(path); err != nil {
		return nil, err
	}
	return os.ReadFile(path)
})

// postgresTemplate names a migrated database. Each process has its own, so none is ever out of date.
var postgresTemplate = newDatabaseName()

var makePostgresTemplate = sync.OnceValue(func() error {
	if err := execOnServer("CREATE DATABASE " + postgresTemplate); err != nil {
		return err
	}
	address, err := postgresDatabaseURL(postgresTemplate)
	if err != nil {
		return err
	}
	return migrate(address)
})

func dropPostgresTemplate() {
	if err := execOnServer("DROP DATABASE IF EXISTS " + postgresTemplate + " WITH (FORCE)"); err != nil {
		fmt.Println("The template database is left behind:", err)
	}
}

// clonePostgresDatabase returns the URL of a copy that lasts for the test.
func clonePostgresDatabase(t testing.TB, template string) string {
	name := newDatabaseName()
	Must(t, execOnServer("CREATE DATABASE "+name+" TEMPLATE "+template))
	t.Cleanup(func() { Must(t, execOnServer("DROP DATABASE "+name+" WITH (FORCE)")) })

	address, err := postgresDatabaseURL(name)
	Must(t, err)
	return address
}

func newDatabaseName() string { return "jisr_test_" + strings.ToLower(rand.Text()) }

func postgresDatabaseURL(name string) (string, error) {
	address, err := url.Parse(postgresURL)
	if err != nil {
		return "", err
	}
	address.Path = name
	return address.String(), nil
}

func execOnServer(statement string) error {
	db, err := sql.Open("pgx", postgresURL)
	if err != nil {
		return err
	}
	defer db.Close()
	_, err = db.Exec(statement)
	return err
}
