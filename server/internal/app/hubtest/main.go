package hubtest

import (
	"errors"
	"flag"
	"fmt"
	"os"
	"os/exec"
	"runtime/debug"
	"sync/atomic"
	"testing"

	"go.uber.org/goleak"
)

// Main runs a package's tests on SQLite, and then again on PostgreSQL: on the server
// that JISR_TEST_POSTGRES names, or else on one of its own. JISR_TEST_ENGINE picks one pass.
func Main(m *testing.M) int {
	flag.Parse()
	// A test's heap is so small that the collector would otherwise hardly rest.
	debug.SetGCPercent(400)

	switch os.Getenv("JISR_TEST_ENGINE") {
	case "sqlite":
		return m.Run()
	case "postgres":
		return runOnPostgres(m)
	}

	code := m.Run()
	if code != 0 || !engineMatters.Load() {
		return code
	}
	secondPass = true
	return runOnPostgres(m)
}

// MainPostgresFirst is Main for a package that waits for leases to end in its pass on
// PostgreSQL. Early on, other packages have a use for that time.
func MainPostgresFirst(m *testing.M) int {
	if os.Getenv("JISR_TEST_ENGINE") != "" {
		return Main(m)
	}
	flag.Parse()
	if code := runOnPostgres(m); code != 0 {
		return code
	}
	// Without PostgreSQL there has been no first pass.
	secondPass = postgresURL != ""
	postgresURL = ""
	fmt.Println("On SQLite:")
	return m.Run()
}

// MainWithLeakCheck is Main, and then fails if anything of a stopped hub is still running.
func MainWithLeakCheck(m *testing.M) int {
	if code := Main(m); code != 0 {
		return code
	}
	// The fuzzer keeps a signal handler.
	if err := goleak.Find(goleak.IgnoreAnyFunction("os/signal.NotifyContext.func1")); err != nil {
		fmt.Fprintln(os.Stderr, "The tests passed, but left goroutines:", err)
		return 1
	}
	return 0
}

func runOnPostgres(m *testing.M) int {
	postgresURL = os.Getenv("JISR_TEST_POSTGRES")
	if postgresURL == "" {
		server, err := StartDisposablePostgres()
		if err != nil {
			fmt.Println("Skipping the pass on PostgreSQL:", err)
			if errors.Is(err, exec.ErrNotFound) && skipsAllowed() {
				return 0
			}
			return 1
		}
		defer server.Remove()
		postgresURL = server.URL
	}
	defer dropPostgresTemplate()

	fmt.Println("On PostgreSQL:")
	return m.Run()
}

// postgresURL names the server of the pass on PostgreSQL, and is "" in the pass on SQLite.
var postgresURL string

// engineMatters is set once a test asks which engine it is on, as making any database does.
// If none asks, a second pass would only repeat the first.
var engineMatters atomic.Bool

// OnPostgres reports whether this is the pass on PostgreSQL.
func OnPostgres() bool {
	engineMatters.Store(true)
	return postgresURL != ""
}

// secondPass is set once every test has run on one engine.
var secondPass bool

// OnlyOnce leaves a test that has nothing to do with the engine to the first pass.
func OnlyOnce(t testing.TB) {
	t.Helper()
	if secondPass {
		t.Skip("it ran in the first pass")
	}
}

// OnlyOnPostgres leaves a test to that pass.
func OnlyOnPostgres(t testing.TB) {
	t.Helper()
	if !OnPostgres() {
		t.Skip("it runs in the pass on PostgreSQL")
	}
}
