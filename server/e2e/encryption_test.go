package e2e

import (
	"encoding/json"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	. "github.com/jisr-hub/jisr/server/internal/app/hubtest"
)

// newKeyFile returns a file whose key is one hex digit over and over.
func newKeyFile(t *testing.T, digit string) string {
	path := filepath.Join(t.TempDir(), "key")
	Must(t, os.WriteFile(path, []byte(strings.Repeat(digit, 64)+"\n"), 0o600))
	return path
}

// serveWithKey is serveFixture with a key file, or with none for "".
func serveWithKey(t *testing.T, db, keyFile string) *server {
	flags := []string{"--admin-token=", "--encryption-key-file=" + keyFile}
	for _, what := range []string{"events", "changes", "deliveries", "batches"} {
		flags = append(flags, "--keep-"+what, "876000h")
	}
	return serve(t, db, flags...)
}

// refusalToServe returns why a hub does not start.
func refusalToServe(t *testing.T, db, keyFile string) string {
	refused := start(t, nil, "serve", "--listen", "127.0.0.1:0", "--db", db, "--encryption-key-file="+keyFile)
	reason := refused.awaitOutput(`(?m)^jisr: (.*)\n`)
	Equal(t, "whether it failed", refused.wait() != nil, true)
	return reason
}

// secretTexts has the secrets that a fixture knows, and the start of every signing secret.
func (known fixture) secretTexts() []string {
	texts := []string{"whsec_", ChannelSecret}
	texts = slices.AppendSeq(texts, maps.Values(known.Settled.Secrets))
	return slices.AppendSeq(texts, maps.Values(known.Busy.Secrets))
}

func TestAReleasesSecretsAreEncryptedAndStillSign(t *testing.T) {
	t.Parallel()
	forEachRelease(t, func(t *testing.T, release string) {
		db, known := restoreFixture(t, release)
		texts := known.secretTexts()
		Equal(t, "what the release left plain", FoundIn(Stored(t, db), texts...), texts)

		first := newKeyFile(t, "a")
		hub := serveWithKey(t, db, first)
		hub.awaitOutput("secrets are encrypted from now on")
		Equal(t, "the differences", differencesFrom(known, hub.operator(t)), nil)
		Equal(t, "what is plain", FoundIn(Stored(t, db), texts...), nil)
		hub.kill()

		second := newKeyFile(t, "b")
		contains(t, refusalToServe(t, db, ""), "give their key with --encryption-key-file")
		contains(t, refusalToServe(t, db, second), "encrypted with another key")
		jisr(t, nil, "db", "change-key", "--db", db, "--encryption-key-file", first, "--new-key-file", second).OK()
		jisr(t, nil, "db", "mark-restored", "--db", db).OK()

		hub = serveWithKey(t, db, second)
		hub.awaitOutput("restored from a backup")
		if !OnPostgres() {
			db = filepath.Join(t.TempDir(), "backup.db")
			jisr(t, operatorEnv(hub.url, known.OperatorToken), "backup", db).OK()
			Equal(t, "what is plain in a backup", FoundIn(Stored(t, db), texts...), nil)
			hub.stop()
			hub.restartOn(db)
		}
		finishDeliveries(known.Busy.on(hub.operator(t)), known)
		hub.stop()

		jisr(t, nil, "db", "decrypt", "--db", db, "--encryption-key-file", second).OK()
		settled := known.Settled.on(serveWithKey(t, db, "").operator(t))
		setOutboundURL(settled, settled.Hooks.URL)
		resumeSubscribers(settled, known)
		settled.FromBot(rememberedQuote).Want(`{"duplicate":true}`)
		settled.FromKeeta(keetaOrderPush("502")).Want(`{"code":0}`)
	})
}

func TestAnEncryptedFileMovesToPostgres(t *testing.T) {
	OnlyOnPostgres(t)
	t.Parallel()
	forEachRelease(t, func(t *testing.T, release string) {
		file := filepath.Join(t.TempDir(), "jisr.db")
		Must(t, os.WriteFile(file, readGzip(t, filepath.Join(release, "sqlite.db.gz")), 0o600))
		var known fixture
		Must(t, json.Unmarshal(readGzip(t, filepath.Join(release, "sqlite.json.gz")), &known))
		key := newKeyFile(t, "a")
		serveWithKey(t, file, key).stop()

		// A hub that has only started leaves the target empty, whatever its key.
		db := NewDatabase(t)
		serve(t, db, "--encryption-key-file", newKeyFile(t, "b")).stop()
		jisr(t, nil, "db", "copy", "--from", file, "--to", db).OK()
		Equal(t, "what is plain", FoundIn(Stored(t, db), known.secretTexts()...), nil)

		contains(t, refusalToServe(t, db, ""), "its secrets are encrypted")
		finishDeliveries(known.Busy.on(serveWithKey(t, db, key).operator(t)), known)
	})
}

func TestALostKeyIsGivenUpOnlyWhenTheOperatorSaysSo(t *testing.T) {
	t.Parallel()
	db := NewDatabase(t)
	drop := func(flags ...string) result {
		return jisr(t, []string{"JISR_YES=true"}, append([]string{"db", "drop-secrets", "--db", db}, flags...)...)
	}
	contains(t, drop("--yes").stderr, "nothing was dropped")

	hub := serve(t, db, "--encryption-key-file", newKeyFile(t, "a"))
	s := hub.newShop("")
	s.Upsert("A", `"price_fils":1`)
	hub.stop()
	contains(t, drop().stderr, "add --yes")
	contains(t, drop("--yes").OK().Body, "signing secrets          4\n")

	hub.args = append(hub.args, "--encryption-key-file", newKeyFile(t, "b"))
	hub.restart()
	s.Place("A", 1)
	rotated := jisr(t, operatorEnv(hub.url, AdminToken), "shop", "provision", s.Key, "--rotate-secret")
	hook := s.Hooks.Next()
	hook.WantHeader("X-Signature", HexHMAC(rotated.OK().Text("signing_secret"), hook.Body))
}

func TestABadKeyFileStopsTheStartAndAnOpenOneIsWarnedOf(t *testing.T) {
	OnlyOnce(t)
	t.Parallel()
	db := NewDatabase(t)
	contains(t, refusalToServe(t, db, newKeyFile(t, "z")), "must hold 64 hex digits")
	_, err := os.Stat(db)
	Equal(t, "whether the database is still not made", os.IsNotExist(err), true)

	key := newKeyFile(t, "a")
	Must(t, os.Chmod(key, 0o644))
	serveWithKey(t, db, key).awaitOutput("other users can read the encryption key")
}
