package store_test

import (
	"bytes"
	"fmt"
	"net/http"
	"os"
	"strings"
	"testing"

	"github.com/jonboulle/clockwork"

	. "github.com/jisr-hub/jisr/server/internal/app/hubtest"
	"github.com/jisr-hub/jisr/server/internal/base/crypt"
	"github.com/jisr-hub/jisr/server/internal/base/store"
	"github.com/jisr-hub/jisr/server/internal/edge/dialect/keeta"
)

var (
	keyA = EncryptionKey("a")
	keyB = EncryptionKey("b")
)

const encryptedPrefix = "jisr:aes256gcm:"

func wantError(t *testing.T, err error, text string) {
	t.Helper()
	if !strings.Contains(fmt.Sprint(err), text) {
		t.Fatalf("the error is %v, want %q", err, text)
	}
}

// startWithSecrets starts a hub whose one shop has a secret of every sort.
func startWithSecrets(t *testing.T, key *crypt.Key) (*Hub, *Shop, *Secrets) {
	h := Start(t, WithEncryptionKey(key))
	s := h.NewShopWithProduct()
	return h, s, s.StoreEverySecret()
}

func tryOpen(t *testing.T, name string, key *crypt.Key) error {
	db, err := store.OpenWithKey(t.Context(), name, clockwork.NewFakeClock(), key)
	if err != nil {
		return err
	}
	return db.Close()
}

func changeKey(t *testing.T, h *Hub, from, to *crypt.Key) bool {
	t.Helper()
	changed, err := store.ChangeKey(t.Context(), h.Database(), from, to)
	Must(t, err)
	return changed
}

func wantHidden(t *testing.T, h *Hub, texts ...string) {
	t.Helper()
	Equal(t, "what the database shows", FoundIn(Stored(t, h.Database()), texts...), nil)
	Equal(t, "what a backup shows", FoundIn(h.Backup(), texts...), nil)
	Equal(t, "what the log shows", FoundIn([]byte(h.Log()), texts...), nil)
}

func TestWithAKeyNoSecretIsStoredPlain(t *testing.T) {
	t.Parallel()
	h, s, secrets := startWithSecrets(t, keyA)
	s.Hooks.AnswerWith(http.StatusOK, "checked with "+s.Secret)
	secrets.WantWorking()
	wantHidden(t, h, secrets.Texts...)

	for table, columns := range store.SecretColumns() {
		for _, column := range columns {
			query := fmt.Sprintf("SELECT count(*) FROM %s WHERE %s LIKE '%s%%'", table, column, encryptedPrefix)
			Equal(t, "whether StoreEverySecret fills "+table+"."+column, h.Count(query) > 0, true)
		}
	}

	h.Restore(h.Backup())
	secrets.WantWorking()
}

func TestTheFirstStartWithAKeyLeavesNothingPlain(t *testing.T) {
	t.Parallel()
	h, s, secrets := startWithSecrets(t, nil)
	// This connection does not zero what it deletes, as a migration does not.
	for _, statement := range []string{
		"CREATE TABLE gone AS SELECT '" + strings.Repeat(s.Secret, 2000) + "' AS secret",
		"DROP TABLE gone",
		"ANALYZE connections",
	} {
		_, err := h.SQL().Exec(statement)
		Must(t, err)
	}
	Equal(t, "what is plain with no key", FoundIn(Stored(t, h.Database()), secrets.Texts...), secrets.Texts)

	h.RestartWithKey(keyA)
	wantHidden(t, h, secrets.Texts...)
	secrets.WantWorking()
}

func TestAChangeOfKeyIsAllOrNothing(t *testing.T) {
	t.Parallel()
	h, _, secrets := startWithSecrets(t, nil)
	failAtTheEnd := func(change func() error) {
		h.Stop()
		before := h.Dump()
		mend := h.Break("UPDATE ON subscriptions", "TRUE")
		wantError(t, change(), "injected fault")
		mend()
		Equal(t, "the database", h.Dump(), before)
	}

	failAtTheEnd(func() error { return tryOpen(t, h.Database(), keyA) })
	h.RestartWithKey(keyA)

	failAtTheEnd(func() error {
		_, err := store.ChangeKey(t.Context(), h.Database(), keyA, keyB)
		return err
	})
	failAtTheEnd(func() error {
		_, err := store.DropSecrets(t.Context(), h.Database())
		return err
	})
	h.Resume()
	secrets.WantWorking()
}

func TestPlainTextIsClearedByTheNextStartIfTheFirstCouldNot(t *testing.T) {
	if OnPostgres() {
		t.Skip("it is about SQLite's files")
	}
	t.Parallel()
	h, _, secrets := startWithSecrets(t, nil)
	h.Stop()

	// A reader holds on to the file as it was.
	reader, err := h.SQL().Begin()
	Must(t, err)
	var shops int
	Must(t, reader.QueryRow("SELECT count(*) FROM shops").Scan(&shops))
	wantError(t, tryOpen(t, h.Database(), keyA), "another program is reading the file")
	Must(t, reader.Rollback())
	Equal(t, "what is still plain", FoundIn(Stored(t, h.Database()), secrets.Texts...), secrets.Texts)

	h.RestartWithKey(keyA)
	wantHidden(t, h, secrets.Texts...)
	secrets.WantWorking()
}

func TestAWrongKeyOrNoneIsRefusedBeforeAnythingChanges(t *testing.T) {
	t.Parallel()
	h, _, _ := startWithSecrets(t, keyA)
	name := RestoredDatabase(t, h.Backup())
	content := func() []byte {
		file, _ := os.ReadFile(name) // On PostgreSQL there is none.
		return file
	}
	// A migration is due, and would fail since it has been run.
	_, err := OpenSQL(t, name).Exec(
		"DELETE FROM schema_versions WHERE version_id = (SELECT max(version_id) FROM schema_versions)")
	Must(t, err)
	before := content()

	wantError(t, tryOpen(t, name, nil), "give their key with --encryption-key-file")
	wantError(t, tryOpen(t, name, keyB), "encrypted with another key")
	_, err = store.ChangeKey(t.Context(), name, keyB, nil)
	wantError(t, err, "encrypted with another key")
	Equal(t, "whether the file is as it was", bytes.Equal(content(), before), true)
}

func TestTheKeyIsChangedAndTakenAway(t *testing.T) {
	t.Parallel()
	h, _, secrets := startWithSecrets(t, keyA)
	var underTheOldKey string
	Must(t, h.SQL().QueryRow("SELECT secret FROM connections WHERE role = 'connector'").Scan(&underTheOldKey))

	h.Stop()
	Equal(t, "whether it changed", changeKey(t, h, keyA, keyB), true)
	Equal(t, "whether it changed again", changeKey(t, h, keyA, keyB), false)
	wantError(t, tryOpen(t, h.Database(), keyA), "encrypted with another key")
	h.RestartWithKey(keyB)
	wantHidden(t, h, append(secrets.Texts, underTheOldKey)...)
	secrets.WantWorking()

	h.Stop()
	changeKey(t, h, keyB, nil)
	Equal(t, "the tables that secretColumns misses", h.TablesHolding(encryptedPrefix), nil)
	_, err := store.ChangeKey(t.Context(), h.Database(), keyA, keyB)
	wantError(t, err, "not encrypted")
	h.RestartWithKey(nil)
	secrets.WantWorking()
}

func TestADamagedSecretSignsNothingUntilItIsMadeAgain(t *testing.T) {
	t.Parallel()
	h, s, _ := startWithSecrets(t, keyA)
	_, err := h.SQL().Exec("UPDATE connections SET secret = $1 WHERE role = 'connector'", keyB.Encrypt("other"))
	Must(t, err)

	s.Place("A", 1)
	awaitLog(t, h, "deliveries are left waiting")
	s.Owner.Get(s.LatestDelivery()).Want(`{"status":"pending","attempt_count":0}`)

	h.Stop()
	_, err = store.ChangeKey(t.Context(), h.Database(), keyA, keyB)
	wantError(t, err, "one of the signing secrets of the shop "+s.Key+" is damaged")

	h.Resume()
	secret := s.Owner.Post(s.Admin+"/integration", `{"rotate_secret":true}`).OK().Text("signing_secret")
	// A restart cuts the worker's pause short.
	h.RestartWithKey(keyA)
	hook := s.Hooks.Next()
	hook.WantHeader("X-Signature", HexHMAC(secret, hook.Body))
}

func awaitLog(t *testing.T, h *Hub, text string) {
	t.Helper()
	Eventually(t, func() string {
		if strings.Contains(h.Log(), text) {
			return ""
		}
		return "the log lacks " + text
	})
}

func TestWhenTheKeyIsLostOnlyTheSecretsGo(t *testing.T) {
	t.Parallel()
	h, s, _ := startWithSecrets(t, keyA)
	h.Stop()
	dropped, err := store.DropSecrets(t.Context(), h.Database())
	Must(t, err)
	Equal(t, "what was dropped first", dropped[0], store.Dropped{What: "signing secrets", Count: 4})
	Equal(t, "the tables that secretColumns misses", h.TablesHolding(encryptedPrefix), nil)
	_, err = store.DropSecrets(t.Context(), h.Database())
	wantError(t, err, "not encrypted")

	h.RestartWithKey(keyB)
	awaitLog(t, h, "deliveries wait until a dropped secret is made again")
	integration := s.Admin + "/integration"
	s.Owner.Get(integration).Want(`{"enabled":true,"outbound_header_names":["X-Gateway"]}`)
	s.Owner.Get(s.Admin + "/channels").Want(`{"keeta":{"app_id":"3762772727"}}`)

	// A sale that the connector cannot hear of stays taken.
	s.SetStock("A", 1)
	s.Place("A", 1)
	s.SetStock("A", 1)
	s.Read("A").Want(`{"stock_qty":0}`)

	// What stands for a dropped secret is no secret itself.
	quote := BotEvent(1, Offer())
	for _, guess := range []string{"", crypt.Dropped, ChannelSecret} {
		bot := s.Anyone().WithHeader("X-Webhook-Signature", "sha256="+HexHMAC(guess, quote))
		bot.Post(s.BotPath(), quote).Is(http.StatusInternalServerError, `{"error":"~must set it again"}`)
		setKeetaURL(s, guess).Want(`{"message":"~'sig' is wrong"}`)
	}
	s.UseKeysers()
	s.FromBot(quote).Want(`{"success":true}`)

	s.Owner.Post(integration+"/test", "").Fails("failed_precondition", "rotate_secret")
	secret := s.Owner.Post(integration, `{"rotate_secret":true,"secret_overlap_seconds":60}`).Text("signing_secret")
	s.Owner.Post(integration+"/test", "").Fails("failed_precondition", "Set them again")
	s.Owner.Get(s.LatestDelivery()).Want(`{"status":"pending","attempt_count":0}`)

	s.Owner.Post(integration, `{"outbound_headers":{"X-Gateway":"again"}}`).OK()
	hook := s.Hooks.Next().WantHeader("X-Gateway", "again")
	hook.WantHeader("X-Signature", HexHMAC(secret, hook.Body))
	Equal(t, "its signatures", len(strings.Fields(hook.Header.Get("Webhook-Signature"))), 1)
}

// setKeetaURL makes the one request that a connection's secret authenticates.
func setKeetaURL(s *Shop, secret string) *Reply {
	body := fmt.Sprintf(`{"appId":%s,"eventId":1002,"url":%q}`, s.SubscriberID(), NewReceiver(s.T).URL)
	signed := keeta.Signed(*s.Owner.URL+keeta.SetURLPath, []byte(body), secret)
	return s.Anyone().Post(keeta.SetURLPath, string(signed))
}

func TestASignatureAuthenticatesWithAnEncryptedSecret(t *testing.T) {
	t.Parallel()
	s := Start(t, WithEncryptionKey(keyA)).NewShop("")
	setKeetaURL(s, s.SubscriberSecret).Want(KeetaAccepted)
}
