package e2e

import (
	"testing"
	"time"

	"github.com/jonboulle/clockwork"

	"github.com/jisr-hub/jisr/server/internal/app/hub"
	. "github.com/jisr-hub/jisr/server/internal/app/hubtest"
)

func TestWhatAReleaseLeftUndeliveredHasItsFullTimeFromTheUpgrade(t *testing.T) {
	t.Parallel()
	forEachRelease(t, func(t *testing.T, release string) {
		const keep = 90 * 24 * time.Hour
		db, _ := restoreFixture(t, release)
		makeAllOld := func() {
			_, err := OpenSQL(t, db).Exec("UPDATE deliveries SET created_at = 1")
			Must(t, err)
		}
		makeAllOld()

		// A migration reads the database's own clock.
		clock := clockwork.NewFakeClockAt(time.Now())
		h := Start(t, func(c *hub.Config) {
			c.DB = db
			c.Clock = clock
			c.KeepUndelivered = keep
		})
		restartAfter := func(wait time.Duration) {
			h.Stop()
			clock.Advance(wait)
			h.Resume()
		}
		const expired = "SELECT sum(expired_deliveries) FROM subscriptions"

		// A new subscription has no such grace, and shows that the hub has looked.
		s := h.NewShop("")
		inbox := s.Subscribe("", `["*"]`)
		s.Upsert("A")
		makeAllOld()
		restartAfter(keep - time.Hour)
		s.Subscriber.Await(inbox, `{"expired_deliveries":1}`)
		Equal(t, "all that have expired", h.Count(expired), 1)
		Equal(t, "the release's inboxes hold some", h.CountDeliveries("status = 'inbox'") > 0, true)

		restartAfter(2 * time.Hour)
		h.AwaitDeliveries(t, "status = 'inbox'", 0)
	})
}
