package hubtest

import (
	"bytes"
	"os"
	"os/exec"
	"path/filepath"
	"testing"
)

// Backup returns what an operator would keep: the hub's own backup, or the output of pg_dump.
func (h *Hub) Backup() []byte {
	h.t.Helper()
	if !OnPostgres() {
		return []byte(h.Operator(h.t, JSON).Get("/api/admin/backup").OK().Body)
	}
	Needs(h.t, "pg_dump")
	dump, err := exec.Command("pg_dump", h.config.DB).Output()
	Must(h.t, err)
	return dump
}

// Restore stops the hub, and starts it on a new database made from a Backup.
func (h *Hub) Restore(backup []byte) {
	h.t.Helper()
	h.Stop()
	h.config.DB = RestoredDatabase(h.t, backup)
	h.db = h.SQL()
	h.Resume()
	// The hub must stop before its new database goes.
	h.t.Cleanup(h.Stop)
}

// RestoredDatabase returns the --db of a new database made from a Backup.
func RestoredDatabase(t testing.TB, backup []byte) string {
	t.Helper()
	name := NewDatabase(t)
	if !OnPostgres() {
		Must(t, os.WriteFile(name, backup, 0o600))
		return name
	}

	Needs(t, "psql")
	psql := exec.Command("psql", "--no-psqlrc", "--set=ON_ERROR_STOP=1", name)
	psql.Stdin = bytes.NewReader(backup)
	if output, err := psql.CombinedOutput(); err != nil {
		t.Fatalf("psql: %v\n%s", err, output)
	}
	return name
}

// Recover stops the server, and starts it as a recovery to a point in time does: on a new timeline.
func (p *Postgres) Recover() error {
	p.Crash()
	if err := os.WriteFile(filepath.Join(p.dataFolder, "recovery.signal"), nil, 0o644); err != nil {
		return err
	}
	// It has no archive to fetch from, and must not answer before it can write.
	p.options = append(p.options, "-c", "restore_command=false", "-c", "hot_standby=off")
	return p.Start()
}
