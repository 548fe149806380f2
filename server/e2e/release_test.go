package e2e

// The release_* files hold the hub to its two promises. testdata/releases has a folder for each
// release, which `make record-release` wrote from that release's own binary and source:
//
//	contract.binpb.gz    its protos, for `make breaking`
//	*.txt                what a program could use, a line each; no line may go
//	sqlite.*, postgres.* a database that it left, and what it answered from that database

import (
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	. "github.com/jisr-hub/jisr/server/internal/app/hubtest"
)

// checkout is the root of today's source.
const checkout = "../.."

// forEachRelease runs a subtest with each release's folder.
func forEachRelease(t *testing.T, test func(t *testing.T, release string)) {
	t.Helper()
	releases, err := filepath.Glob("testdata/releases/*")
	Must(t, err)
	if len(releases) == 0 {
		t.Fatal("no release is recorded")
	}
	for _, release := range releases {
		t.Run(filepath.Base(release), func(t *testing.T) { test(t, release) })
	}
}

// keepsSurface checks that today's lines have all that each release listed under that name.
func keepsSurface(t *testing.T, name string, today []string) {
	t.Helper()
	forEachRelease(t, func(t *testing.T, release string) {
		for _, line := range goneSince(t, release, name, today) {
			t.Errorf("it was released, and is gone: %s", line)
		}
	})
}

// missesFromSurface checks that the comparison notices the loss of a line.
func missesFromSurface(t *testing.T, name string, damaged []string, line string) {
	t.Helper()
	forEachRelease(t, func(t *testing.T, release string) {
		if gone := goneSince(t, release, name, damaged); !slices.Contains(gone, line) {
			t.Errorf("the loss of %q was not noticed; gone are %q", line, gone)
		}
	})
}

func goneSince(t *testing.T, release, name string, today []string) []string {
	released, err := os.ReadFile(filepath.Join(release, name+".txt"))
	Must(t, err)
	return slices.DeleteFunc(linesOf(string(released)), func(line string) bool {
		return slices.Contains(today, line)
	})
}

func linesOf(text string) []string {
	return strings.Split(strings.TrimSpace(text), "\n")
}

// TestRecordingASurface is half of `make record-release`.
func TestRecordingASurface(t *testing.T) {
	release := os.Getenv("JISR_TEST_RECORD")
	if release == "" || OnPostgres() {
		t.Skip("it runs in make record-release")
	}
	source := os.Getenv("JISR_TEST_RECORD_SOURCE")
	hub := serve(t, NewDatabase(t))

	surfaces := map[string][]string{
		"flags":      flagSurface(t),
		"routes":     routeSurface(t, hub),
		"go":         goSurface(t, source),
		"migrations": migrationSurface(t, source),
	}
	for _, language := range []string{"typescript", "python", "php"} {
		Must(t, runIn(filepath.Join(checkout, "client", language), "make", "deps"))
		surfaces[language] = clientSurface(t, language, source)
	}

	for name, lines := range surfaces {
		slices.Sort(lines)
		text := strings.Join(slices.Compact(lines), "\n") + "\n"
		Must(t, os.WriteFile(filepath.Join(release, name+".txt"), []byte(text), 0o644))
	}
}
