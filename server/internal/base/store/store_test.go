package store_test

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/jonboulle/clockwork"

	. "github.com/jisr-hub/jisr/server/internal/app/hubtest"
	"github.com/jisr-hub/jisr/server/internal/base/store"
)

func open(t *testing.T, name string) *store.DB {
	db, err := store.Open(t.Context(), name, clockwork.NewFakeClock())
	Must(t, err)
	t.Cleanup(func() { Must(t, db.Close()) })
	return db
}

func TestAWriteThatFailsTakesNoNeighbourWithIt(t *testing.T) {
	db := open(t, NewDatabase(t))
	results := make([]error, 400)
	var writers sync.WaitGroup
	for i := range results {
		writers.Go(func() {
			results[i] = db.Write(t.Context(), store.NoShop, func(tx *store.Tx) error {
				if err := tx.Exec("INSERT INTO hub_settings VALUES (?, ?)", fmt.Sprint(i), fmt.Sprint(i%4)); err != nil {
					return err
				}
				switch i % 4 {
				case 1:
					return errors.New("refused")
				case 2:
					panic("broken")
				case 3:
					return tx.Exec("INSERT INTO hub_settings VALUES (?, NULL)", fmt.Sprint(i))
				}
				return nil
			})
		})
	}
	writers.Wait()
	for i, err := range results {
		Equal(t, fmt.Sprint("the success of write ", i), err == nil, i%4 == 0)
	}
	kept, err := store.Query(t.Context(), db, func(tx *store.Tx) ([]string, error) {
		return store.All(tx, store.Column[string], "SELECT value FROM hub_settings")
	})
	Must(t, err)
	Equal(t, "what was kept", strings.Join(kept, ""), strings.Repeat("0", 100))
}

func TestSQLiteSyncsFullyAndKeepsItsFilePrivate(t *testing.T) {
	path := filepath.Join(t.TempDir(), "odd name?#%.db")
	Must(t, open(t, path).Write(t.Context(), store.NoShop, func(tx *store.Tx) error {
		for pragma, want := range map[string]string{"synchronous": "2", "journal_mode": "wal", "foreign_keys": "1"} {
			if got, _, err := store.One(tx, store.Column[string], "PRAGMA "+pragma); got != want {
				return fmt.Errorf("%s is %q (%w), want %s", pragma, got, err, want)
			}
		}
		return nil
	}))
	for _, name := range []string{path, path + "-wal"} {
		info, err := os.Stat(name)
		Must(t, err)
		Equal(t, "the mode of "+name, info.Mode().Perm(), 0o600)
	}
}

func TestADatabaseFromANewerHubIsRefused(t *testing.T) {
	name := NewDatabase(t)
	db, err := store.Open(t.Context(), name, clockwork.NewFakeClock())
	Must(t, err)
	Must(t, db.Close())
	_, err = OpenSQL(t, name).Exec("INSERT INTO schema_versions (version_id, is_applied) VALUES (999, TRUE)")
	Must(t, err)
	_, err = store.Open(t.Context(), name, clockwork.NewFakeClock())
	Equal(t, "the refusal says what to do", strings.Contains(fmt.Sprint(err), "run a newer jisr"), true)
}

func TestReplicasMigrateTogetherAndWakeEachOther(t *testing.T) {
	OnlyOnPostgres(t)
	name := NewDatabase(t)
	var replicas [3]*store.DB
	var failures [3]error
	var opening sync.WaitGroup
	for i := range replicas {
		opening.Go(func() { replicas[i], failures[i] = store.Open(t.Context(), name, clockwork.NewFakeClock()) })
	}
	opening.Wait()
	Must(t, errors.Join(failures[:]...))
	for _, db := range replicas {
		defer db.Close()
	}
	watcher := replicas[1].Watch("topic")
	defer watcher.Stop()
	Eventually(t, func() string {
		Must(t, replicas[0].Write(t.Context(), 1, func(tx *store.Tx) error { tx.Signal("topic"); return nil }))
		return map[bool]string{false: "no signal has come"}[watcher.Woken(t.Context(), 50*time.Millisecond)]
	})
}

func TestANameLikeAServersIsNeitherAFileNorPrinted(t *testing.T) {
	t.Chdir(t.TempDir())
	for _, name := range []string{"host=127.0.0.1 password=hunter2", " postgres://jisr:hunter2@127.0.0.1/x", "postgres://jisr:hunter2@127.0.0.1:port/x"} {
		_, err := store.Open(t.Context(), name, clockwork.NewFakeClock())
		Equal(t, name, err != nil && !strings.Contains(err.Error(), "hunter2"), true)
	}
}
