package hubtest

import (
	"bytes"
	"crypto/rand"
	"errors"
	"io/fs"
	"os"
	"os/exec"
	"strings"
	"testing"

	"github.com/jisr-hub/jisr/server/internal/app/hub"
	"github.com/jisr-hub/jisr/server/internal/base/crypt"
)

// EncryptionKey returns the key that is one hex digit over and over.
func EncryptionKey(digit string) *crypt.Key {
	key, err := crypt.ParseKey(strings.Repeat(digit, 64))
	if err != nil {
		panic(err)
	}
	return key
}

// WithEncryptionKey is an adjustment for Start.
func WithEncryptionKey(key *crypt.Key) func(*hub.Config) {
	return func(config *hub.Config) { config.EncryptionKey = key }
}

// Database returns the hub's --db.
func (h *Hub) Database() string { return h.config.DB }

// RestartWithKey starts the hub again with an encryption key, or with none for nil.
func (h *Hub) RestartWithKey(key *crypt.Key) {
	h.t.Helper()
	h.Stop()
	h.config.EncryptionKey = key
	h.Resume()
}

// ReplicaWithKey is Replica with another encryption key.
func (h *Hub) ReplicaWithKey(key *crypt.Key) *Hub {
	h.t.Helper()
	other := *h
	other.config.EncryptionKey = key
	return other.Replica()
}

// Secrets are a shop's secrets, of every sort that the hub stores.
type Secrets struct {
	shop *Shop
	// Texts has them all.
	Texts []string
	// old signs beside the connector's secret for an hour.
	old    string
	header string
}

// StoreEverySecret gives a shop a secret of every sort. A feature that stores another adds it here.
func (s *Shop) StoreEverySecret() *Secrets {
	s.T.Helper()
	secrets := &Secrets{shop: s, old: s.Secret, header: rand.Text()}
	legacyKey := rand.Text()

	s.Secret = s.Owner.Post(s.Admin+"/integration", Object(
		`"rotate_secret":true,"secret_overlap_seconds":3600`,
		`"outbound_headers":{"X-Gateway":"`+secrets.header+`"}`,
	)).OK().Text("signing_secret")
	s.UseKeeta()
	s.UseKeysers(`"legacy_api_key":"` + legacyKey + `"`)

	secrets.Texts = []string{s.Secret, secrets.old, secrets.header, s.SubscriberSecret, ChannelSecret, legacyKey}
	return secrets
}

// WantWorking checks that the secrets still sign and verify. The shop must sell product A.
func (secrets *Secrets) WantWorking() {
	s := secrets.shop
	s.T.Helper()
	s.Place("A", 1)
	secrets.WantSigned(s.Hooks.Next())
	s.Owner.Await(s.LatestDelivery(), `{"status":"delivered"}`)

	s.FromBot(BotEvent(1, Offer())).Want(`{"success":true}`)
	s.FromKeeta(KeetaPush(1002, "early", `{"orderViewId":502,"shopId":145541}`)).Want(KeetaAccepted)
	s.Owner.Get(s.Admin + "/channels").Want(`{"keysers":{"legacy":true}}`)
}

// WantSigned checks a webhook that was sent to the connector.
func (secrets *Secrets) WantSigned(hook *Reply) {
	s := secrets.shop
	s.T.Helper()
	hook.WantHeader("X-Signature", HexHMAC(s.Secret, hook.Body)).WantHeader("X-Gateway", secrets.header)
	Equal(s.T, "whether the old secret signs too", VerifiesAsStandardWebhook(s.T, secrets.old, hook), true)
}

// Stored returns what a thief of a database would have: the bytes of a SQLite file and of
// its log, or a dump of PostgreSQL and its statistics.
func Stored(t testing.TB, name string) []byte {
	t.Helper()
	if OnPostgres() {
		Needs(t, "pg_dump")
		dump, err := exec.Command("pg_dump", name).Output()
		Must(t, err)
		var samples string
		const query = "SELECT coalesce(string_agg(s::text, ' '), '') FROM pg_stats s WHERE schemaname = 'public'"
		Must(t, OpenSQL(t, name).QueryRow(query).Scan(&samples))
		return append(dump, samples...)
	}

	// Closing the file in this process would drop the locks of a hub that has it open.
	file, err := exec.Command("cat", name).Output()
	Must(t, err)
	log, err := os.ReadFile(name + "-wal")
	if !errors.Is(err, fs.ErrNotExist) {
		Must(t, err)
	}
	return append(file, log...)
}

// FoundIn returns those of the texts that are in the content.
func FoundIn(content []byte, texts ...string) []string {
	var found []string
	for _, text := range texts {
		if bytes.Contains(content, []byte(text)) {
			found = append(found, text)
		}
	}
	return found
}
