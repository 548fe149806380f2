package hub_test

import (
	"errors"
	"fmt"
	"log/slog"
	"net/http"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/jisr-hub/jisr/server/internal/app/hub"
	. "github.com/jisr-hub/jisr/server/internal/app/hubtest"
	"github.com/jisr-hub/jisr/server/internal/base/store"
	"github.com/jisr-hub/jisr/server/internal/core/order"
)

const foundARestore = "restored from a backup"

// idLedger fails a test when a hub gives out an id that it has given out before.
type idLedger struct {
	h     *Hub
	s     *Shop
	hooks *Receiver
	given map[string]bool

	round        int
	highestOrder int64
}

func newIDLedger(h *Hub) *idLedger {
	s := h.NewShopWithProduct()
	s.UseKeysers()
	l := &idLedger{h: h, s: s, hooks: NewReceiver(s.T), given: map[string]bool{}}
	l.hooks.AnswerWith(http.StatusOK, `{"code":0}`)

	topics := map[string]string{
		"native":  "order.placed",
		"shopkit": "order_created",
		"hubrise": "order.create",
		"keeta":   "1001",
	}
	for dialect, topic := range topics {
		subscriber, _ := s.Connect("subscriber")
		body := fmt.Sprintf(`{"url":%q,"dialect":%q,"topics":[%q]}`, l.hooks.URL, dialect, topic)
		subscriber.Post("/api/subscriptions", body).OK()
	}
	return l
}

func (l *idLedger) note(kind, id string) {
	l.s.T.Helper()
	name := kind + " " + id
	if id == "" || l.given[name] {
		l.s.T.Fatalf("%q is missing, or was given out before", name)
	}
	l.given[name] = true
}

// makeOneOfEach uses a new id of every kind.
func (l *idLedger) makeOneOfEach() {
	l.s.T.Helper()
	s := l.s
	l.round++

	ref := s.Place("A", 1, fmt.Sprintf(`"customer":{"name":"Guest","email":"guest%d@example.com"}`, l.round))
	l.note("order", ref)
	Equal(s.T, "whether "+ref+" is the highest yet", order.Number(ref) > l.highestOrder, true)
	l.highestOrder = order.Number(ref)
	l.note("customer", s.Owner.Get("/api/orders/"+ref).Text("customer_id"))
	l.note("webhook", s.Hooks.Next().Text("event_id"))
	s.Owner.Await(s.Admin+"/deliveries?status=pending", `{"deliveries":[]}`)
	for i := range 5 {
		delivery := fmt.Sprintf("deliveries.%d.", i)
		listed := s.Owner.Get(s.Admin + "/deliveries?page_size=5")
		l.note("delivery", listed.Text(delivery+"id"))
		l.note("event of subscription "+listed.Text(delivery+"subscription_id"), listed.Text(delivery+"event_id"))
	}

	l.note("quote", s.FromBot(BotEvent(l.round, Offer())).OK().Text("purchaseId"))
	l.note("log entry", s.Owner.Get(s.Admin+"/events").Text("events.0.id"))
	l.note("batch", s.Import("", "["+Product(fmt.Sprint("P", l.round))+"]").Text("batch_id"))
	l.note("cursor", s.Owner.Get("/api/changes?cursor=now").Text("next_cursor"))

	other := l.h.NewShop("")
	l.note("connection", other.SubscriberID())
	l.note("subscription", other.Subscribe("", `["*"]`))
	other.Upsert("A")
	l.note("change", other.Owner.Get("/api/changes").Text("changes.0.id"))
}

func TestARestoredHubGivesOutNoIDAgain(t *testing.T) {
	t.Parallel()
	h := Start(t)
	ledger := newIDLedger(h)
	ledger.makeOneOfEach()
	backup := h.Backup()
	ledger.makeOneOfEach()

	// A day's loss, and the margin of ten minutes, at 100 numbers a second.
	h.Clock.Advance(24 * time.Hour)
	h.Restore(backup)
	ledger.makeOneOfEach()
	Equal(t, "whether the order has the shortest safe number", ledger.given["order HKJ-8710002"], true)

	restoreASecondLater := func(from []byte) {
		ledger.makeOneOfEach()
		h.Clock.Advance(time.Second)
		h.Restore(from)
		ledger.makeOneOfEach()
	}
	restoreASecondLater(backup)
	restoreASecondLater(h.Backup())
	restoreASecondLater(backup)
	Equal(t, "the restores logged", strings.Count(h.Log(), foundARestore), 4)
}

func TestABackupWithNoShopRestoresTwice(t *testing.T) {
	t.Parallel()
	h := Start(t)
	backup := h.Backup()
	// Only the database's own clock has dated this backup.
	h.Clock.Advance(max(h.Clock.Until(time.Now()), 0) + 24*time.Hour)

	refs := map[string]bool{h.NewShopWithProduct().Place("A", 1): true}
	for range 2 {
		h.Clock.Advance(time.Second)
		h.Restore(backup)
		refs[h.NewShopWithProduct().Place("A", 1)] = true
	}
	Equal(t, "how many references differ", len(refs), 3)
}

func TestARestartSkipsNothing(t *testing.T) {
	t.Parallel()
	h := Start(t)
	s := h.NewShopWithProduct()
	backup := h.Backup()
	restart := func() {
		h.Stop()
		h.Clock.Advance(time.Hour)
		h.Resume()
	}

	restart()
	Equal(t, "the first order", s.Place("A", 1), "HKJ-10001")

	// The first release kept no note of where its PostgreSQL database was.
	_, err := h.SQL().Exec("DELETE FROM hub_settings")
	Must(t, err)
	restart()
	Equal(t, "the order after an upgrade", s.Place("A", 1), "HKJ-10002")
	Equal(t, "the restores logged", strings.Count(h.Log(), foundARestore), 0)

	h.Restore(backup)
	Equal(t, "the order after a restore", s.Place("A", 1), "HKJ-790001")
	restart()
	Equal(t, "the order after that hub's restart", s.Place("A", 1), "HKJ-790002")
}

func TestACursorCrossesARestoreOrIsRefused(t *testing.T) {
	t.Parallel()
	h := Start(t)
	s := h.NewShop("")
	from := func(cursor string) *Reply { return s.Owner.Get("/api/changes?cursor=" + cursor) }
	upsert := func(sku string) (cursor string) {
		s.Upsert(sku)
		return from("now").Text("next_cursor")
	}
	skusFrom := func(cursor string) []string {
		page := from(cursor).Want(`{"next_page_token":""}`)
		var skus []string
		for i := range page.Each("changes", "id") {
			skus = append(skus, page.Text(fmt.Sprintf("changes.%d.current.product.sku", i)))
		}
		return skus
	}

	early := upsert("A")
	atTheBackup := upsert("B")
	backup := h.Backup()
	lost := upsert("LOST")

	h.Restore(backup)
	from(lost).Fails("failed_precondition", "restored from a backup that is older than the cursor")
	from("now").Want(`{"next_cursor":"` + atTheBackup + `"}`)
	from(early).Want(`{"changes":[{}],"next_cursor":"` + atTheBackup + `"}`)
	lostAgain := upsert("LOST AGAIN")

	// The second restore is itself backed up and restored, with no change in between.
	h.Clock.Advance(time.Second)
	h.Restore(backup)
	h.Clock.Advance(time.Second)
	h.Restore(h.Backup())
	from("now").Want(`{"next_cursor":"` + atTheBackup + `"}`)
	afterTheRestore := upsert("C")
	h.Clock.Advance(time.Second)
	h.Restore(h.Backup())
	upsert("D")

	from(lost).Fails("failed_precondition", "older than the cursor")
	from(lostAgain).Fails("failed_precondition", "older than the cursor")
	Equal(t, "all that is kept", skusFrom("oldest"), []string{"A", "B", "C", "D"})
	Equal(t, "what follows the backup", skusFrom(atTheBackup), []string{"C", "D"})
	Equal(t, "what follows the restore", skusFrom(afterTheRestore), []string{"D"})
	from(early + "&page_size=1").Want(`{"changes":[{}],"next_page_token":"` + atTheBackup + `"}`)
}

func TestACursorCrossesARestoreOnceTheChangesBeforeItAreDropped(t *testing.T) {
	t.Parallel()
	h := Start(t)
	s := h.NewShopWithProduct()
	next := s.Owner.Feed("")
	h.Restore(h.Backup())

	h.Clock.Advance(hub.DefaultKeep + time.Hour)
	h.Stop()
	h.Resume()
	Eventually(t, func() string {
		h.Clock.Advance(time.Minute)
		if h.Count("SELECT count(*) FROM changes") > 0 {
			return "the old changes are still there"
		}
		return ""
	})

	s.Upsert("B")
	next().Want(`{"changes":[{"sequence":60000002,"current":{"product":{"sku":"B"}}}]}`)
}

func TestAMarkKeepsANewerBackupPastAnOlderOnesHub(t *testing.T) {
	t.Parallel()
	h := Start(t)
	s := h.NewShopWithProduct()
	older := h.Backup()
	h.Clock.Advance(time.Hour)
	s.Upsert("B")
	newer := h.Backup()

	h.Restore(older)
	Equal(t, "the order on the older backup", s.Place("A", 1), "HKJ-430001")
	Equal(t, "the log has the time", strings.Contains(h.Log(), "lost_since=2026-06-20T11:50:00Z"), true)

	name := RestoredDatabase(t, newer)
	Must(t, store.MarkRestored(t.Context(), name, store.Restore{Since: Epoch.Add(-10 * time.Minute)}))
	second := Start(t, func(c *hub.Config) {
		c.DB = name
		c.Clock = h.Clock
		h.Clock.Advance(time.Second)
	})
	through(second, s.Storefront).Post("/api/orders", Order("A", 1)).Want(`{"order_ref":"HKJ-430101"}`)
}

func TestAHubWhoseClockIsBehindItsBackupSaysSo(t *testing.T) {
	t.Parallel()
	h := Start(t)
	h.Clock.Advance(time.Hour)
	s := h.NewShopWithProduct()
	name := RestoredDatabase(t, h.Backup())

	behind := Start(t, func(c *hub.Config) { c.DB = name })
	Equal(t, "the warning", strings.Contains(behind.Log(), "the clock is behind the backup"), true)
	through(behind, s.Storefront).Post("/api/orders", Order("A", 1)).Want(`{"order_ref":"HKJ-70001"}`)
}

func TestReplicasThatStartTogetherOnARestoreSkipOnce(t *testing.T) {
	OnlyOnPostgres(t)
	t.Parallel()
	h := Start(t)
	h.NewShopWithProduct()
	log := &Output{}
	config := hub.Config{DB: RestoredDatabase(t, h.Backup()), Log: slog.New(slog.NewTextHandler(log, nil))}

	failures := make([]error, 3)
	var starting sync.WaitGroup
	for i := range failures {
		starting.Go(func() {
			replica, err := hub.Open(t.Context(), config)
			if err != nil {
				failures[i] = err
				return
			}
			failures[i] = replica.Close()
		})
	}
	starting.Wait()
	Must(t, errors.Join(failures...))
	Equal(t, "the restores logged", strings.Count(log.String(), foundARestore), 1)
}

func TestARecoveryOfPostgresIsARestoreAndItsCrashIsNot(t *testing.T) {
	OnlyOnPostgres(t)
	t.Parallel()
	postgres, err := StartPostgres("fsync=off")
	Must(t, err)
	t.Cleanup(postgres.Remove)

	// The hub has no more than an owner's rights.
	admin := OpenSQL(t, postgres.URL)
	_, err = admin.Exec("CREATE ROLE plain LOGIN; ALTER DATABASE postgres OWNER TO plain")
	Must(t, err)
	h := Start(t, func(c *hub.Config) { c.DB = strings.Replace(postgres.URL, "jisr@", "plain@", 1) })
	s := h.NewShopWithProduct()

	h.Stop()
	postgres.Crash()
	Must(t, postgres.Start())
	h.Resume()
	Equal(t, "the order after a crash", s.Place("A", 1), "HKJ-10001")
	Equal(t, "the restores logged", strings.Count(h.Log(), foundARestore), 0)

	h.Stop()
	Must(t, postgres.Recover())
	h.Resume()
	Equal(t, "the restores logged", strings.Count(h.Log(), foundARestore), 1)
}

func TestAReplayCrossesARestore(t *testing.T) {
	t.Parallel()
	h := Start(t)
	s := h.NewShop("")
	for _, sku := range []string{"A", "B", "C"} {
		s.Upsert(sku)
		h.Clock.Advance(time.Hour)
	}
	h.Restore(h.Backup())
	wantReplayed := func(since, count string) {
		t.Helper()
		path := s.Subscribe(NewReceiver(t).URL, `["product.created"]`)
		s.Subscriber.Post(path+"/replay", `{"since":"`+since+`"}`).Want(`{"queued":` + count + `}`)
	}

	wantReplayed("2026-06-20T12:30:00Z", "2")
	s.Upsert("D")
	wantReplayed("2026-06-20T12:30:00Z", "3")
	wantReplayed("2026-06-20T14:30:00Z", "1")
}
