package store

import (
	"context"
	"database/sql"
	"embed"
	"errors"
	"fmt"
	"io/fs"
	"net/url"
	"os"
	"regexp"
	"strings"
	"time"

	"github.com/pressly/goose/v3"

	"github.com/jisr-hub/jisr/server/internal/base/filelock"
)

//go:embed migrations
var migrations embed.FS

// versionsTable lists the migrations that a database has had.
const versionsTable = "schema_versions"

// engine is how SQLite and PostgreSQL differ in running transactions.
type engine struct {
	// name is also the folder of its migrations.
	name    string
	dialect goose.Dialect
	// shared says that other processes may use the database at the same time.
	shared bool
	// writers is how many groups may be open at once.
	writers int
	// timeout bounds a statement, unless it is 0.
	timeout time.Duration
	// open returns a database that has passed the inspection, and is not yet migrated.
	open func(ctx context.Context, name string, inspect inspection) (*database, error)
	// scrub clears away what it can of the values that secret columns once had.
	scrub func(ctx context.Context, pool *sql.DB) error

	// The setups are run once on each connection.
	readerSetup string
	writerSetup string

	beginRead  string
	beginWrite string
	// hasSettings selects whether the table hub_settings exists.
	hasSettings string
}

// database is a pool of connections, with what its engine needs beside it.
type database struct {
	*sql.DB
	migrationOptions []goose.ProviderOption
	// lock keeps other hubs off a SQLite file. It is nil on PostgreSQL.
	lock *filelock.Lock
}

// Close releases the lock last, as package filelock requires.
func (d *database) Close() error {
	err := d.DB.Close()
	if d.lock == nil {
		return err
	}
	return errors.Join(err, d.lock.Release())
}

func engineOf(name string) *engine {
	if strings.HasPrefix(name, "postgres://") || strings.HasPrefix(name, "postgresql://") {
		return &postgresEngine
	}
	return &sqliteEngine
}

// Redacted returns a database's name without its password or options.
func Redacted(name string) string {
	if !engineOf(name).shared {
		return name
	}
	parsed, err := url.Parse(name)
	if err != nil {
		return "postgres://…"
	}
	return "postgres://" + parsed.Host + parsed.Path
}

// likeAServer matches what must not become a file's name, or be printed.
var likeAServer = regexp.MustCompile(`://|(host|dbname|password)\s*=`)

func (e *engine) checkName(name string) error {
	if !e.shared && likeAServer.MatchString(name) {
		return errors.New("the database is named like a server, but does not start with postgres://")
	}
	return nil
}

// checkExists refuses a SQLite file that opening would create.
func (e *engine) checkExists(name string) error {
	if err := e.checkName(name); err != nil {
		return err
	}
	if e.shared {
		return nil
	}
	_, err := os.Stat(name)
	return err
}

// openExisting is openMigrated for a database that a hub has used.
func (e *engine) openExisting(ctx context.Context, name string, inspect inspection) (*database, error) {
	if err := e.checkExists(name); err != nil {
		return nil, err
	}
	return e.openMigrated(ctx, name, func(ctx context.Context, pool *sql.DB) error {
		isAHubs, err := e.isAHubs(ctx, pool)
		if err != nil {
			return err
		}
		if !isAHubs {
			return errors.New("it is not a hub's database")
		}
		return inspect(ctx, pool)
	})
}

func (e *engine) isAHubs(ctx context.Context, pool *sql.DB) (bool, error) {
	var hasSettings bool
	err := pool.QueryRowContext(ctx, e.hasSettings).Scan(&hasSettings)
	return hasSettings, err
}

// openMigrated opens a database and brings its format up to date.
func (e *engine) openMigrated(ctx context.Context, name string, inspect inspection) (*database, error) {
	if err := e.checkName(name); err != nil {
		return nil, err
	}
	pool, err := e.open(ctx, name, inspect)
	if err != nil {
		return nil, openError(name, err)
	}

	// A conn keeps its own connection, and one that it gives back is broken.
	pool.SetMaxIdleConns(0)

	if err := e.migrate(ctx, pool.DB, pool.migrationOptions); err != nil {
		_ = pool.Close()
		return nil, openError(name, err)
	}
	return pool, nil
}

func openError(name string, cause error) error {
	return fmt.Errorf("open database %s: %w", Redacted(name), cause)
}

func (e *engine) migrate(ctx context.Context, pool *sql.DB, options []goose.ProviderOption) error {
	files, err := fs.Sub(migrations, "migrations/"+e.name)
	if err != nil {
		return err
	}
	options = append(options, goose.WithTableName(versionsTable))
	provider, err := goose.NewProvider(e.dialect, pool, files, options...)
	if err != nil {
		return err
	}
	if _, err := provider.Up(ctx); err != nil {
		return err
	}

	stored, known, err := provider.GetVersions(ctx)
	if err != nil {
		return err
	}
	if stored > known {
		return fmt.Errorf("it has format %d, and this jisr reads up to %d: run a newer jisr", stored, known)
	}
	return nil
}
