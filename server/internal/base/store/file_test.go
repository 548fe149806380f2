package store_test

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/jonboulle/clockwork"

	. "github.com/jisr-hub/jisr/server/internal/app/hubtest"
	"github.com/jisr-hub/jisr/server/internal/base/store"
)

func wantRefusal(t *testing.T, path, text string) {
	t.Helper()
	_, err := store.Open(t.Context(), path, clockwork.NewFakeClock())
	if !strings.Contains(fmt.Sprint(err), text) {
		t.Fatalf("opening %s gives %v, want %q", path, err, text)
	}
}

func newBackup(t *testing.T) string {
	folder := t.TempDir()
	path := filepath.Join(folder, "backup.db")
	Must(t, open(t, filepath.Join(folder, "jisr.db")).Backup(t.Context(), path))
	return path
}

func TestAFileIsOpenOnceAtATime(t *testing.T) {
	path := filepath.Join(t.TempDir(), "jisr.db")
	first, err := store.Open(t.Context(), path, clockwork.NewFakeClock())
	Must(t, err)
	wantRefusal(t, path, "in use by another jisr")

	Must(t, first.Close())
	open(t, path)
}

func TestABackupIsStillARestoreAfterAStartThatFailed(t *testing.T) {
	path := newBackup(t)
	failed, err := store.Open(t.Context(), path, clockwork.NewFakeClock())
	Must(t, err)
	Must(t, failed.Close())

	db := open(t, path)
	for _, want := range []bool{true, false} {
		restore, err := store.Update(t.Context(), db, store.NoShop, store.TakeRestore)
		Must(t, err)
		Equal(t, "whether there is a restore", restore != nil, want)
	}
}

func TestABackupBesideAnotherDatabasesLogIsRefused(t *testing.T) {
	path := newBackup(t)
	Must(t, os.WriteFile(path+"-wal", []byte("left by a crash"), 0o600))
	wantRefusal(t, path, "backup.db-wal is left from an earlier database")

	Must(t, os.Remove(path+"-wal"))
	open(t, path)
}
