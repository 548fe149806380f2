package store

import (
	"context"
	"database/sql"
	"embed"
	"errors"
	"fmt"
	"io/fs"
	"net/url"
	"regexp"
	"strings"
	"time"

	"github.com/pressly/goose/v3"

	"github.com/jisr-hub/jisr/server/internal/base/fault"
)

//go:embed migrations
var migrations embed.FS

// engine is how SQLite and PostgreSQL differ in running transactions.
type engine struct {
	// name is also the folder of its migrations.
	name    string
	dialect goose.Dialect
	// shared says that other processes may use the database at the same time.
	shared bool
	// writers is how many groups may be open at once.
	writers int
	// The setups are run once on each connection.
	readerSetup, writerSetup string
	beginRead, beginWrite    string
	// timeout bounds a statement, unless it is 0.
	timeout time.Duration
	open    func(name string) (*sql.DB, []goose.ProviderOption, error)
}

func engineOf(name string) *engine {
	if strings.HasPrefix(name, "postgres://") || strings.HasPrefix(name, "postgresql://") {
		return &postgres
	}
	return &sqliteEngine
}

// Shown returns a database's name without its password or options.
func Shown(name string) string {
	if !engineOf(name).shared {
		return name
	}
	if parsed, err := url.Parse(name); err == nil {
		return "postgres://" + parsed.Host + parsed.Path
	}
	return "postgres://…"
}

// likeAServer matches what must not become a file's name, or be printed.
var likeAServer = regexp.MustCompile(`://|(host|dbname|password)\s*=`)

// openMigrated opens a database and brings its format up to date.
func (e *engine) openMigrated(ctx context.Context, name string) (*sql.DB, error) {
	if !e.shared && likeAServer.MatchString(name) {
		return nil, errors.New("the database is named like a server, but does not start with postgres://")
	}
	pool, options, err := e.open(name)
	if err == nil {
		// A conn keeps its own connection, and one that it gives back is broken.
		pool.SetMaxIdleConns(0)
		if err = e.migrate(ctx, pool, options); err != nil {
			_ = pool.Close()
		}
	}
	if err != nil {
		return nil, fmt.Errorf("open database %s: %w", Shown(name), err)
	}
	return pool, nil
}

func (e *engine) migrate(ctx context.Context, pool *sql.DB, options []goose.ProviderOption) error {
	files, err := fs.Sub(migrations, "migrations/"+e.name)
	if err != nil {
		return err
	}
	provider, err := goose.NewProvider(e.dialect, pool, files, append(options, goose.WithTableName("schema_versions"))...)
	if err != nil {
		return err
	}
	if _, err = provider.Up(ctx); err != nil {
		return err
	}
	stored, known, err := provider.GetVersions(ctx)
	if stored > known {
		return fmt.Errorf("it has format %d, and this jisr reads up to %d: run a newer jisr", stored, known)
	}
	return err
}

var errClosed = errors.New("the database is closed")

// classify marks the errors that a later try may not meet.
func classify(err error) error {
	if err != nil && (passesInSQLite(err) || passesInPostgres(err)) {
		return unavailable(err)
	}
	return err
}

func unavailable(cause error) error {
	return &fault.Error{Code: fault.Unavailable, Message: "The hub's database is not available. Try again shortly.", Cause: cause}
}
