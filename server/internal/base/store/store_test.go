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

// ending is how a write ends, after it has inserted a row.
type ending int

const (
	succeeds ending = iota
	returnsAnError
	panics
	breaksAConstraint
	endingCount
)

func insertAndEnd(tx *store.Tx, name string, end ending) error {
	if err := tx.Exec("INSERT INTO hub_settings VALUES (?, ?)", name, fmt.Sprint(end)); err != nil {
		return err
	}
	switch end {
	case returnsAnError:
		return errors.New("refused")
	case panics:
		panic("broken")
	case breaksAConstraint:
		return tx.Exec("INSERT INTO hub_settings VALUES (?, NULL)", name)
	default:
		return nil
	}
}

func TestAWriteThatFailsTakesNoNeighbourWithIt(t *testing.T) {
	const writesPerEnding = 100
	db := open(t, NewDatabase(t))
	endingOf := func(write int) ending { return ending(write) % endingCount }

	results := make([]error, writesPerEnding*endingCount)
	var writers sync.WaitGroup
	for i := range results {
		writers.Go(func() {
			results[i] = db.Write(t.Context(), store.NoShop, func(tx *store.Tx) error {
				return insertAndEnd(tx, fmt.Sprint(i), endingOf(i))
			})
		})
	}
	writers.Wait()

	for i, err := range results {
		Equal(t, fmt.Sprint("the success of write ", i), err == nil, endingOf(i) == succeeds)
	}
	kept, err := store.Query(t.Context(), db, func(tx *store.Tx) ([]string, error) {
		return store.All(tx, store.Column[string], "SELECT value FROM hub_settings")
	})
	Must(t, err)
	Equal(t, "what was kept", strings.Join(kept, ""), strings.Repeat(fmt.Sprint(succeeds), writesPerEnding))
}

func TestSQLiteSyncsFullyAndKeepsItsFilePrivate(t *testing.T) {
	path := filepath.Join(t.TempDir(), "odd name?#%.db")
	db := open(t, path)

	pragmas := map[string]string{
		"synchronous":  "2", // FULL
		"journal_mode": "wal",
		"foreign_keys": "1",
	}
	for pragma, want := range pragmas {
		got, err := store.Update(t.Context(), db, store.NoShop, func(tx *store.Tx) (string, error) {
			value, _, err := store.One(tx, store.Column[string], "PRAGMA "+pragma)
			return value, err
		})
		Must(t, err)
		Equal(t, "the writer's "+pragma, got, want)
	}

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

	replicas := make([]*store.DB, 3)
	failures := make([]error, len(replicas))
	var opening sync.WaitGroup
	for i := range replicas {
		opening.Go(func() {
			replicas[i], failures[i] = store.Open(t.Context(), name, clockwork.NewFakeClock())
		})
	}
	opening.Wait()
	Must(t, errors.Join(failures...))
	for _, db := range replicas {
		defer db.Close()
	}

	watcher := replicas[1].Watch("topic")
	defer watcher.Stop()
	Eventually(t, func() string {
		err := replicas[0].Write(t.Context(), 1, func(tx *store.Tx) error {
			tx.Signal("topic")
			return nil
		})
		Must(t, err)

		woken := watcher.Woken(t.Context(), 50*time.Millisecond)
		if !woken {
			return "no signal has come"
		}
		return ""
	})
}

func TestANameLikeAServersIsNeitherAFileNorPrinted(t *testing.T) {
	t.Chdir(t.TempDir())
	names := []string{
		"host=127.0.0.1 password=hunter2",
		" postgres://jisr:hunter2@127.0.0.1/x",
		"postgres://jisr:hunter2@127.0.0.1:port/x",
	}
	for _, name := range names {
		_, err := store.Open(t.Context(), name, clockwork.NewFakeClock())
		Equal(t, name+" is refused", err != nil, true)
		Equal(t, name+" shows its password", strings.Contains(fmt.Sprint(err), "hunter2"), false)
	}
}
