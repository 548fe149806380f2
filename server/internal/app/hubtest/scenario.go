package hubtest

import (
	"net/http"
	"slices"
	"testing"
)

// Scenario is a story that must go the same way on every protocol.
type Scenario struct {
	Name string
	// Settings are those of its shop, as for NewShop.
	Settings string
	Run      func(t *testing.T, s *Shop)
}

// RunScenarios runs each scenario once on each protocol, every time with a new shop.
// They share one hub, so a story that moves the clock or breaks the database needs a test of its own.
func RunScenarios(t *testing.T, tables ...[]Scenario) {
	t.Parallel()
	h := Start(t)
	for _, protocol := range Protocols {
		t.Run(string(protocol), func(t *testing.T) {
			t.Parallel()
			for _, scenario := range slices.Concat(tables...) {
				t.Run(scenario.Name, func(t *testing.T) {
					s := NewShop(h.Operator(t, protocol), scenario.Settings)
					scenario.Run(t, s)
				})
			}
		})
	}
}

// FuzzRoute holds a running hub to this: no input is the hub's fault. The shop has both channels on.
func FuzzRoute(f *testing.F, send func(s *Shop, input string) *Reply, seeds ...string) {
	shared := Start(f).NewKeetaShop()
	shared.UseKeysers()
	for _, seed := range seeds {
		f.Add(seed)
	}

	f.Fuzz(func(t *testing.T, input string) {
		// Inside a fuzz target, failures must go to t and not to f.
		connector := *shared.Connector
		connector.T = t
		s := *shared
		s.T = t
		s.Connector = &connector

		reply := send(&s, input)
		if reply.Status >= http.StatusInternalServerError {
			t.Fatal(reply.Status, reply.Body)
		}
	})
}
