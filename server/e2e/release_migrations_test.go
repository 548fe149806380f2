package e2e

import (
	"crypto/sha256"
	"fmt"
	"os"
	"path/filepath"
	"testing"

	. "github.com/jisr-hub/jisr/server/internal/app/hubtest"
)

// An edit to a released migration would never reach the databases that have run it.
func TestNoReleasedMigrationIsEdited(t *testing.T) {
	OnlyOnce(t)
	keepsSurface(t, "migrations", migrationSurface(t, checkout))

	const first = "server/internal/base/store/migrations/sqlite/001_schema.sql"
	released, err := os.ReadFile(filepath.Join(checkout, first))
	Must(t, err)
	edited := migrationLine(first, append(released, "-- An edit."...))
	missesFromSurface(t, "migrations", []string{edited}, migrationLine(first, released))
}

// migrationSurface lists each migration in the source at root, with its checksum.
func migrationSurface(t *testing.T, root string) []string {
	var lines []string
	// The first release had no folders for its layers.
	for _, store := range []string{"server/internal/base/store", "server/internal/store"} {
		paths, err := filepath.Glob(filepath.Join(root, store, "migrations/*/*.sql"))
		Must(t, err)
		for _, path := range paths {
			content, err := os.ReadFile(path)
			Must(t, err)
			lines = append(lines, migrationLine(path, content))
		}
	}
	return lines
}

func migrationLine(path string, content []byte) string {
	engine := filepath.Base(filepath.Dir(path))
	return fmt.Sprintf("%s/%s %x", engine, filepath.Base(path), sha256.Sum256(content))
}
