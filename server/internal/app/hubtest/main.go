package hubtest

import (
	"fmt"
	"os"
	"testing"

	"go.uber.org/goleak"
)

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
