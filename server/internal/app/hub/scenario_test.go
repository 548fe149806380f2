package hub_test

import (
	"slices"
	"testing"
	"time"

	. "github.com/jisr-hub/jisr/server/internal/app/hubtest"
)

// scenario is a story that must go the same way on every protocol.
type scenario struct {
	name     string
	settings string
	run      func(t *testing.T, s *Shop)
}

func TestScenarios(t *testing.T) {
	t.Parallel()
	table := slices.Concat(keyScenarios, eventScenarios, productScenarios, lateScenarios, orderScenarios, bulkScenarios, modeScenarios, searchScenarios, changeScenarios, quoteScenarios)
	for _, protocol := range Protocols {
		t.Run(string(protocol), func(t *testing.T) {
			t.Parallel()
			h := Start(t)
			for _, each := range table {
				t.Run(each.name, func(t *testing.T) { each.run(t, NewShop(h.Operator(t, protocol), each.settings)) })
			}
		})
	}
}

// at is an envelope's occurred_at, some minutes from the hub's present.
func at(minutes int) string {
	return `"occurred_at":"` + Epoch.Add(time.Duration(minutes)*time.Minute).Format(time.RFC3339) + `"`
}

const (
	applied = `{"status":"applied"}`
	stale   = `{"status":"skipped","reason":"~stale"}`
)

func refused(text string) string { return `{"status":"error","error":"~` + text + `"}` }
