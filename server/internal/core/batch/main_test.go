package batch_test

import (
	"os"
	"testing"

	"github.com/jisr-hub/jisr/server/internal/app/hubtest"
)

func TestMain(m *testing.M) { os.Exit(hubtest.MainWithLeakCheck(m)) }

func TestScenarios(t *testing.T) {
	hubtest.RunScenarios(t, rowScenarios, formatScenarios, modeScenarios, reportScenarios, undoScenarios)
}
