package e2e

import (
	"fmt"
	"os"
	"path/filepath"
	"testing"

	. "github.com/jisr-hub/jisr/server/internal/app/hubtest"
	"github.com/jisr-hub/jisr/server/internal/core/order"
)

func TestABackupTakenUnderLoadRestores(t *testing.T) {
	t.Parallel()
	hub := serveForLoad(t, NewDatabase(t))
	s := hub.newShop("")
	file := filepath.Join(t.TempDir(), "backup.db")
	backUpAs := func(token string) result {
		return jisr(t, operatorEnv(hub.url, token), "backup", file)
	}

	contains(t, backUpAs(s.Owner.Key).stderr, "the call is for: operator")
	if OnPostgres() {
		contains(t, backUpAs(AdminToken).stderr, "pg_dump")
		return
	}

	load := startLoad(s, hub.url)
	load.awaitCalls(200)
	s.Upsert("KEPT", `"title_en":"Saffron","price_fils":1`)
	contains(t, backUpAs(AdminToken).OK().Body, file)
	contains(t, backUpAs(AdminToken).stderr, "exists already")
	info, err := os.Stat(file)
	Must(t, err)
	Equal(t, "who may read it", info.Mode().Perm(), 0o600)

	load.stop()
	s.Upsert("LATER")
	lost := s.Place("KEPT", 1)
	hub.stop()

	hub.restartOn(file)
	s.Storefront.Get("/api/products?q=saffron").Want(`{"products":[{"sku":"KEPT"}]}`)
	s.Connector.Get("/api/products?sku=LATER").Want(`{"products":[]}`)
	firstOfTheLoad := Event("stock.changed", `{"sku":"S0","stock_qty":1}`, `"event_id":"load-0-1"`)
	s.Result(firstOfTheLoad, `{"status":"duplicate"}`)

	// The sum holds only if the backup is of one moment.
	stockAndOrders := queryInt(t, OpenSQL(t, file), `
		SELECT stock_qty + (SELECT count(*) FROM orders WHERE status <> 'cancelled')
		FROM products
		WHERE sku = 'SOLD'`)
	Equal(t, "stock and orders together", stockAndOrders, initialStock)
	Equal(t, "the next order is past the lost ones", order.Number(s.Place("KEPT", 1)) > order.Number(lost), true)
}

func TestAReleasesBackupIsKnownForOne(t *testing.T) {
	t.Parallel()
	forEachRelease(t, func(t *testing.T, release string) {
		// On PostgreSQL the fixture is a dump already.
		db, known := restoreFixture(t, release)
		if !OnPostgres() {
			backup := NewDatabase(t)
			_, err := OpenSQL(t, db).Exec("VACUUM INTO ?", backup)
			Must(t, err)
			db = backup
		}

		hub := serveFixture(t, db)
		hub.awaitOutput("restored from a backup")
		ref := known.Settled.on(hub.operator(t)).Place("TEA", 1)
		Equal(t, "the numbers have skipped", order.Number(ref) > order.Number(known.Names["last order"])+60_000, true)
	})
}

func TestACopyOfTheFilesIsARestoreOnceItIsMarked(t *testing.T) {
	t.Parallel()
	db := NewDatabase(t)
	mark := func() result { return jisr(t, nil, "db", "mark-restored", "--db", db) }
	contains(t, mark().stderr, "nothing was marked")

	hub := serve(t, db)
	s := hub.newShop("")
	s.Upsert("A", `"price_fils":1`)
	hub.kill()
	hub.restart()
	Equal(t, "the order after a crash", s.Place("A", 1), "HKJ-10001")

	hub.stop()
	mark().OK()
	hub.restart()
	hub.awaitOutput("restored from a backup")
	Equal(t, "the numbers have skipped", order.Number(s.Place("A", 1)) > 70_000, true)
}

func TestCopyMovesAHubWhole(t *testing.T) {
	OnlyOnPostgres(t)
	t.Parallel()
	source := filepath.Join(t.TempDir(), "jisr.db")
	target := NewDatabase(t)
	copyDatabase := func() result {
		return jisr(t, nil, "db", "copy", "--from", source, "--to", target)
	}

	// The shop has some of everything.
	hub := serveForLoad(t, source)
	s := hub.newShop(`"currency":"SAR"`)
	s.UseKeysers()
	s.UseKeeta(`"app_id":"1","shop_id":"2"`).OK()
	s.FromBot(BotEvent(1, Offer())).OK()
	product := Product("A", `"price_fils":5,"stock_qty":3,"category_paths":["X > Y"]`)
	s.Import("", "["+product+`,{"sku":"bad"}]`).OK()
	event := Event("stock.changed", `{"sku":"A","stock_qty":9}`, `"event_id":"once"`)
	s.Send(event).OK()
	s.Subscriber.Post("/api/subscriptions", `{"topics":["*"]}`).OK()
	s.Owner.Do("PATCH", "/api/hours", `{"open":false}`).OK()
	firstRef := s.Place("A", 1)
	s.Owner.Await(s.Admin+"/deliveries?subscription_id=1", `{"deliveries":[{"status":"delivered"}]}`)
	before := readEverything(s)

	contains(t, copyDatabase().stderr, "is in use")
	hub.stop()
	contains(t, copyDatabase().OK().Body, fmt.Sprintf("%-20s 1\n", "orders"))
	contains(t, copyDatabase().stderr, "not empty")

	hub.restartOn(target)
	Equal(t, "all that the shop has", readEverything(s), before)
	s.Owner.Get("/api/products?q=teas").Want(`{"products":[{"sku":"A"}]}`)
	s.Result(event, `{"status":"duplicate"}`)
	Equal(t, "the first order", firstRef, "HKJ-10001")
	Equal(t, "the next order", s.Place("A", 1), "HKJ-10002")
}

// readEverything returns the replies that show a shop's data.
func readEverything(s *Shop) []string {
	paths := []string{
		"/api/products",
		"/api/products?q=الشاي",
		"/api/categories",
		"/api/orders",
		"/api/customers",
		"/api/quotes",
		"/api/hours",
		"/api/changes",
		"/api/subscriptions",
		"/api/integration/bulk/1/errors",
		s.Admin + "/events",
		s.Admin + "/deliveries",
		s.Admin + "/batches/1",
		s.Admin + "/channels",
		s.Admin + "/connections",
	}

	var bodies []string
	for _, path := range paths {
		bodies = append(bodies, s.Owner.Get(path).OK().Body)
	}
	return bodies
}
