package e2e

import (
	"bytes"
	"compress/gzip"
	"encoding/json"
	"io"
	"os"
	"path/filepath"
	"testing"
	"time"

	. "github.com/jisr-hub/jisr/server/internal/app/hubtest"
)

// fixture is what is known of a database that a release left. Its keys open nothing else.
type fixture struct {
	At time.Time `json:"at"`
	// OperatorToken is the one that the hub made at its first start.
	OperatorToken string `json:"operator_token"`
	// Cookie is a sign-in of the settled shop's owner.
	Cookie string `json:"cookie"`
	// Settled has no work in progress, so it must read back as it was. Busy was cut short by a kill.
	Settled shopKeys `json:"settled"`
	Busy    shopKeys `json:"busy"`
	// Names has the ids, paths and cursors that the story was given.
	Names   map[string]string `json:"names"`
	Replies []recordedReply   `json:"replies"`
}

type shopKeys struct {
	PublicKey string `json:"public_key"`
	// Keys and Secrets are by role.
	Keys    map[string]string `json:"keys"`
	Secrets map[string]string `json:"secrets"`
}

// recordedReply is what the release answered to a GET in the settled shop.
type recordedReply struct {
	Role string          `json:"role"`
	Path string          `json:"path"`
	Body json.RawMessage `json:"body"`
}

// The requests that a story made, and that are made again to see them recognised.
var (
	rememberedEvent = Event("stock.changed", `{"sku":"TEA","stock_qty":20}`, `"event_id":"once"`)
	rememberedOrder = Order("TEA", 3, `"request_id":"chat-1"`, `"note":"Ring twice"`, `"delivery_fee_sar":"1.5"`)
	rememberedQuote = BotEvent(1, Offer())
)

// The busy shop's file has stalledRows products, and the kill comes after stalledAfter of them.
const (
	stalledRows  = 1000
	stalledAfter = 600
)

func keysOf(s *Shop) shopKeys {
	return shopKeys{
		PublicKey: s.Key,
		Keys: map[string]string{
			"owner":      s.Owner.Key,
			"connector":  s.Connector.Key,
			"storefront": s.Storefront.Key,
			"subscriber": s.Subscriber.Key,
		},
		Secrets: map[string]string{"connector": s.Secret, "subscriber": s.SubscriberSecret},
	}
}

// on returns the shop's clients on a hub. Its Hooks hear nothing until useHooks.
func (k shopKeys) on(operator *Client) *Shop {
	return &Shop{
		T:                operator.T,
		Key:              k.PublicKey,
		Admin:            "/api/admin/shops/" + k.PublicKey,
		Secret:           k.Secrets["connector"],
		SubscriberSecret: k.Secrets["subscriber"],
		Hooks:            NewReceiver(operator.T),
		Operator:         operator,
		Owner:            operator.WithKey(k.Keys["owner"]),
		Connector:        operator.WithKey(k.Keys["connector"]),
		Storefront:       operator.WithKey(k.Keys["storefront"]),
		Subscriber:       operator.WithKey(k.Keys["subscriber"]),
	}
}

func setOutboundURL(s *Shop, url string) {
	s.T.Helper()
	s.Owner.Post(s.Admin+"/integration", `{"outbound_url":"`+url+`"}`).OK()
}

// keetaOrderPush is an order of one TEA, in Keeta's format.
func keetaOrderPush(id string) string {
	return KeetaPush(1001, "order-"+id, `{
		"baseOrder":{"orderViewId":`+id+`,"ctime":1749008000000,"payType":"Cash"},
		"merchantOrder":{"shopId":145541},
		"recipientInfo":{"name":"Guest","phone":"0500000000","interCode":"966"},
		"feeDtl":{"customerFee":{"i18n":{"currency":"SAR"},"productPrice":500,"payTotal":500}},
		"products":[{"skuId":11,"skuOpenItemCode":"TEA","name":"Tea","count":1,"price":500}]
	}`)
}

// fixturePaths returns where a release's folder has this engine's database, and what is known of it.
func fixturePaths(release string) (database, known string) {
	if OnPostgres() {
		return filepath.Join(release, "postgres.sql.gz"), filepath.Join(release, "postgres.json.gz")
	}
	return filepath.Join(release, "sqlite.db.gz"), filepath.Join(release, "sqlite.json.gz")
}

// restoreFixture returns the --db of a copy of a release's database.
func restoreFixture(t *testing.T, release string) (string, fixture) {
	databasePath, knownPath := fixturePaths(release)
	var known fixture
	Must(t, json.Unmarshal(readGzip(t, knownPath), &known))

	db := NewDatabase(t)
	content := readGzip(t, databasePath)
	if !OnPostgres() {
		Must(t, os.WriteFile(db, content, 0o600))
		return db, known
	}
	pool := OpenSQL(t, db)
	_, err := pool.Exec(string(content))
	Must(t, err)
	Must(t, pool.Close())
	return db, known
}

func readGzip(t *testing.T, path string) []byte {
	packed, err := os.ReadFile(path)
	Must(t, err)
	reader, err := gzip.NewReader(bytes.NewReader(packed))
	Must(t, err)
	content, err := io.ReadAll(reader)
	Must(t, err)
	return content
}
