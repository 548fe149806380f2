// Package e2e tests the built binary, as its users run it.
//
// A test calls jisr for a command that ends, start for one that stays up, and serve for a hub.
// The tests of faults put a hub under a load, break something, and audit what the hub acknowledged.
package e2e

import (
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"testing"

	_ "github.com/jisr-hub/jisr/server/internal/app/cli" // So that a change to it outdates cached results.
	. "github.com/jisr-hub/jisr/server/internal/app/hubtest"
)

// binaryPath is the jisr under test.
var binaryPath string

func TestMain(m *testing.M) {
	os.Exit(buildAndRun(m))
}

func buildAndRun(m *testing.M) int {
	binaryPath = os.Getenv("JISR_TEST_BINARY")
	if binaryPath != "" {
		return MainPostgresFirst(m)
	}

	folder, err := os.MkdirTemp("", "jisr-e2e-")
	if err != nil {
		panic(err)
	}
	defer os.RemoveAll(folder)

	binaryPath = filepath.Join(folder, "jisr")
	// Debugging tables take two fifths of the link.
	build := exec.Command("go", "build", "-ldflags=-s -w", "-o", binaryPath, "../cmd/jisr")
	build.Env = append(os.Environ(), "CGO_ENABLED=0")
	if output, err := build.CombinedOutput(); err != nil {
		panic(fmt.Sprintf("%v\n%s", err, output))
	}
	return MainPostgresFirst(m)
}
