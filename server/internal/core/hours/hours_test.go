package hours_test

import (
	"testing"

	. "github.com/jisr-hub/jisr/server/internal/app/hubtest"
)

var hoursScenarios = []Scenario{
	{
		Name: "hours are checked",
		Run: func(_ *testing.T, s *Shop) {
			s.Owner.Patch("/api/hours", `{"timezone":"Mars"}`).Fails("invalid_argument", "'timezone'")
			s.Owner.Patch("/api/hours", `{"weekly":[{"day":"monday","from":"9","to":"17:00"}]}`).
				Fails("invalid_argument", "'weekly[0]'")
			s.Owner.Patch("/api/hours", `{"special":[{"first_date":"soon"}]}`).Fails("invalid_argument", "'special[0]'")
			s.Storefront.Get("/api/hours").Want(`{"open":true,"timezone":"UTC","weekly":[]}`)
		},
	},
}
