package hub_test

import (
	"testing"

	"go.uber.org/goleak"

	"github.com/jisr-hub/jisr/server/internal/app/hubtest"
)

type bothEngines struct{ *testing.M }

func (m bothEngines) Run() int { return hubtest.Main(m.M) }

// Once every hub has stopped, nothing of them may still run. The fuzzer keeps a signal handler.
func TestMain(m *testing.M) {
	goleak.VerifyTestMain(bothEngines{m}, goleak.IgnoreAnyFunction("os/signal.NotifyContext.func1"))
}
