package store_test

import (
	"context"
	"net/http"
	"testing"

	"github.com/jonboulle/clockwork"

	. "github.com/jisr-hub/jisr/server/internal/app/hubtest"
	"github.com/jisr-hub/jisr/server/internal/base/crypt"
	"github.com/jisr-hub/jisr/server/internal/base/store"
)

func TestAReplicaThatMissedAChangeOfKeyDoesNoHarm(t *testing.T) {
	OnlyOnPostgres(t)
	t.Parallel()
	for name, change := range map[string]struct{ from, to *crypt.Key }{
		"to a first key": {from: nil, to: keyA},
		"to another":     {from: keyA, to: keyB},
		"to none":        {from: keyA, to: nil},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			testStaleReplica(t, change.from, change.to)
		})
	}
}

func testStaleReplica(t *testing.T, from, to *crypt.Key) {
	stale, s, secrets := startWithSecrets(t, from)
	release := s.Hooks.Hold()
	s.Place("A", 1)
	s.Hooks.Next()
	inFlight := s.LatestDelivery()
	changeKey(t, stale, from, to)

	// It still sells, and records the attempt that it had begun.
	s.Place("A", 1)
	release(http.StatusOK)
	s.Owner.Await(inFlight, `{"status":"delivered"}`)
	awaitLog(t, stale, "deliveries are left waiting")

	const restart = "must restart it"
	integration := s.Admin + "/integration"
	s.Owner.Post(integration, `{"rotate_secret":true}`).Fails("unavailable", restart)
	s.Owner.Post(integration, `{"outbound_headers":{"X-Gateway":"other"}}`).Fails("unavailable", restart)
	s.Owner.Post(integration+"/test", "").Fails("unavailable", restart)
	s.Owner.Post(s.Admin+"/connections", `{"name":"App","role":"subscriber"}`).Fails("unavailable", restart)
	s.Owner.Do(http.MethodPut, s.Admin+"/channels/keysers", `{"secret":"other"}`).Fails("unavailable", restart)
	s.FromBot(BotEvent(1, Offer())).Is(http.StatusInternalServerError, `{"error":"~`+restart+`"}`)
	setKeetaURL(s, s.SubscriberSecret).Is(http.StatusServiceUnavailable, `{"message":"~`+restart+`"}`)
	s.Owner.Get(s.LatestDelivery()).Want(`{"status":"pending","attempt_count":0}`)
	Equal(t, "the requests that it has sent since", s.Hooks.Unread(), 0)

	stale.ReplicaWithKey(to)
	secrets.WantSigned(s.Hooks.Next())
	s.Owner.Await(s.LatestDelivery(), `{"status":"delivered","attempt_count":1}`)
}

func TestAChangeOfKeyWaitsForASecretThatIsBeingWritten(t *testing.T) {
	OnlyOnPostgres(t)
	t.Parallel()
	h := Start(t)
	s := h.NewShop("")
	const shopID = 1
	db, err := store.Open(t.Context(), h.Database(), clockwork.NewFakeClock())
	Must(t, err)
	defer db.Close()

	const late = "written while the key changes"
	encrypted := make(chan struct{})
	goOn, letGoOn := context.WithCancel(t.Context())
	defer letGoOn()
	written := make(chan error, 1)
	go func() {
		written <- db.Write(t.Context(), shopID, func(tx *store.Tx) error {
			secret, err := tx.Encrypt(late)
			close(encrypted)
			if err != nil {
				return err
			}
			<-goOn.Done()
			return tx.Exec("UPDATE connections SET secret = ? WHERE role = 'connector'", secret)
		})
	}()

	<-encrypted
	changed := make(chan error, 1)
	go func() { changed <- tryOpen(t, h.Database(), keyA) }()
	awaitWaitForLock(t, h)
	letGoOn()
	Must(t, <-written)
	Must(t, <-changed)
	Equal(t, "the tables that hold it plain", h.TablesHolding(late), nil)

	h.RestartWithKey(keyA)
	s.Owner.Post(s.Admin+"/integration/test", "").OK()
	hook := s.Hooks.Next()
	hook.WantHeader("X-Signature", HexHMAC(late, hook.Body))
}

func TestASecretThatIsDeletedDuringAChangeOfKeyStaysDeleted(t *testing.T) {
	OnlyOnPostgres(t)
	t.Parallel()
	h := Start(t)
	h.NewShop("")
	revocation, err := h.SQL().Begin()
	Must(t, err)
	_, err = revocation.Exec("UPDATE connections SET secret = NULL WHERE role = 'subscriber'")
	Must(t, err)

	changed := make(chan error, 1)
	go func() { changed <- tryOpen(t, h.Database(), keyA) }()
	awaitWaitForLock(t, h)
	Must(t, revocation.Commit())
	Must(t, <-changed)
	Equal(t, "its secrets", h.Count("SELECT count(secret) FROM connections WHERE role = 'subscriber'"), 0)
}

// awaitWaitForLock waits until a change of key is held up, for the key's lock or for a row.
func awaitWaitForLock(t *testing.T, h *Hub) {
	Eventually(t, func() string {
		waiting := h.Count(`
			SELECT count(*) FROM pg_locks l JOIN pg_stat_activity a USING (pid)
			WHERE a.datname = current_database() AND NOT l.granted
				AND (l.locktype <> 'advisory' OR l.classid <> 0)`)
		if waiting == 0 {
			return "nothing waits for a lock"
		}
		return ""
	})
}
