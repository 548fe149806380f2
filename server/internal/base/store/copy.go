package store

import (
	"context"
	"errors"
	"fmt"
	"os"
	"slices"

	"github.com/jonboulle/clockwork"
)

// tables lists every table that both engines have, each after those that it refers to.
var tables = []string{
	"hub_settings",
	"shops",
	"shop_clocks",
	"connections",
	"sessions",
	"activity",
	"products",
	"categories",
	"product_categories",
	"events",
	"event_products",
	"channels",
	"quotes",
	"changes",
	"hours",
	"customers",
	"orders",
	"stock_holds",
	"early_events",
	"uploads",
	"upload_pieces",
	"batches",
	"batch_errors",
	"undo_pages",
	"subscriptions",
	"deliveries",
	"attempts",
}

// Copied is a table that has been copied and read back.
type Copied struct {
	Table string
	Rows  int
}

// Copy moves a SQLite file that no hub has open into an empty PostgreSQL database,
// all or nothing. rebuild runs last, for what is not copied but made from the rest.
// Secrets are copied as they are stored, so it needs no key.
func Copy(ctx context.Context, from, to string, rebuild func(*Tx) error) ([]Copied, error) {
	if engineOf(from).shared || !engineOf(to).shared {
		return nil, errors.New("the copy must be from a SQLite file to a postgres:// URL")
	}
	if _, err := os.Stat(from); err != nil {
		return nil, err
	}

	pool, err := sqliteEngine.openMigrated(ctx, from, acceptAny)
	if err != nil {
		return nil, err
	}
	defer pool.Close()

	source := newConn(&sqliteEngine, pool, "PRAGMA busy_timeout = 500; PRAGMA locking_mode = EXCLUSIVE")
	defer source.discard()
	if err := source.begin("BEGIN EXCLUSIVE"); err != nil {
		return nil, fmt.Errorf("%s is in use: stop its hub first, or what that takes in would be left behind", from)
	}

	targetPool, err := postgresEngine.openMigrated(ctx, to, acceptAny)
	if err != nil {
		return nil, err
	}
	target := start(&postgresEngine, targetPool, clockwork.NewRealClock(), nil)
	defer target.Close()

	return Update(ctx, target, NoShop, func(tx *Tx) ([]Copied, error) {
		return copyDatabase(ctx, &Tx{conn: source}, tx, rebuild)
	})
}

func copyDatabase(ctx context.Context, source, target *Tx, rebuild func(*Tx) error) ([]Copied, error) {
	if err := checkTablesKnown(source); err != nil {
		return nil, err
	}
	if err := checkUnused(target); err != nil {
		return nil, err
	}

	var copied []Copied
	for _, name := range tables {
		rows, err := copyTable(ctx, source, target, name)
		if err != nil {
			return nil, fmt.Errorf("copy %s: %w", name, err)
		}
		copied = append(copied, Copied{Table: name, Rows: rows})
	}

	if err := rebuild(target); err != nil {
		return nil, err
	}
	if err := target.Exec("ANALYZE"); err != nil {
		return nil, err
	}
	return copied, nil
}

func checkTablesKnown(source *Tx) error {
	names, err := All(source, Column[string], `
		SELECT name FROM sqlite_schema
		WHERE type = 'table' AND name NOT LIKE 'sqlite%' AND name NOT LIKE 'product_search%'`)
	if err != nil {
		return err
	}
	for _, name := range names {
		if name != versionsTable && !slices.Contains(tables, name) {
			return fmt.Errorf("the table %s is not one that this jisr can copy", name)
		}
	}
	return nil
}

func checkUnused(target *Tx) error {
	// A hub that has only started has left nothing else, and the next one notes them again.
	err := target.Exec("DELETE FROM hub_settings WHERE name IN (?, ?)", homeSetting, keyCheckSetting)
	if err != nil {
		return err
	}

	used, err := target.Exists(`
		SELECT 1 FROM shops
		UNION ALL SELECT 1 FROM hub_settings
		UNION ALL SELECT 1 FROM sessions`)
	if err != nil {
		return err
	}
	if used {
		return errors.New("the PostgreSQL database is not empty: a hub has used it")
	}
	return nil
}
