package store

import (
	"strings"

	"github.com/jisr-hub/jisr/server/internal/base/fault"
)

// homeSetting is the row of hub_settings that says where a hub last found the database.
const homeSetting = "postgres_home"

// homeQueries select what a restart or a crash leaves as it is, and a restore does not.
var homeQueries = []string{
	// The cluster.
	"SELECT system_identifier::text FROM pg_control_system()",
	// The database, and the table, which is made again when a dump is restored in place.
	"SELECT oid::text FROM pg_database WHERE datname = current_database()",
	"SELECT 'hub_settings'::regclass::oid::text",
	// The timeline, which is new after a recovery to an earlier point, or a standby's promotion.
	"SELECT left(pg_walfile_name(pg_current_wal_lsn()), 8)",
}

// markIfMoved marks a database that is not where a hub last found it.
func markIfMoved(tx *Tx) error {
	home, err := findHome(tx)
	if err != nil {
		return err
	}
	moved, err := hasMoved(tx, home)
	if err != nil {
		return err
	}
	if moved {
		if err := tx.Exec(markFound); err != nil {
			return err
		}
	}

	return tx.SetSetting(homeSetting, home)
}

func findHome(tx *Tx) (string, error) {
	parts := make([]string, len(homeQueries))
	for i, query := range homeQueries {
		err := tx.Try(func() error {
			var err error
			parts[i], _, err = One(tx, Column[string], query)
			return err
		})
		// A hosted server may withhold a function, and then the other parts must do.
		if fault.Is(err, fault.Unavailable) {
			return "", err
		}
	}
	return strings.Join(parts, "/"), nil
}

func hasMoved(tx *Tx, home string) (bool, error) {
	lastHome, found, err := tx.Setting(homeSetting)
	if err != nil {
		return false, err
	}
	if found {
		return lastHome != home, nil
	}

	// The first release noted no home. But migrating writes these two rows in a transaction
	// each, and loading a dump writes them in one.
	return tx.Exists(`
		SELECT 1 FROM ` + versionsTable + ` a, ` + versionsTable + ` b
		WHERE a.version_id = 0 AND b.version_id = 1 AND a.xmin = b.xmin`)
}
