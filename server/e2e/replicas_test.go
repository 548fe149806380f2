package e2e

import (
	"fmt"
	"path/filepath"
	"strings"
	"testing"

	. "github.com/jisr-hub/jisr/server/internal/app/hubtest"
)

// steady is a hub that keeps its address across restarts, and has no rate limits.
func steady(t *testing.T, db string) *server {
	return serve(t, db, "--listen", "127.0.0.1:"+FreePort(), "--events-per-minute", "0", "--bulk-per-hour", "0")
}

func TestReplicasLoseNothingToAKillOrADatabaseCrash(t *testing.T) {
	OnlyOnPostgres(t)
	t.Parallel()
	postgres, err := StartPostgres()
	Must(t, err)
	t.Cleanup(postgres.Remove)
	survivor, victim := steady(t, postgres.URL), steady(t, postgres.URL)
	s := survivor.newShop("")
	l := startLoad(s, survivor.url, victim.url)
	l.await(400)
	victim.kill()
	l.await(200)

	postgres.Crash()
	s.Anyone().Get("/readyz").Fails("unavailable", "database")
	s.Anyone().Get("/healthz").OK()
	overRPC := *s.Storefront
	overRPC.Protocol = Connect
	for _, client := range []*Client{s.Storefront, &overRPC} {
		client.Post("/api/orders", Order("SOLD", 1)).Fails("unavailable", "database")
	}
	Must(t, postgres.Start())
	l.await(400)
	s.Anyone().Get("/readyz").OK()
	l.audit(postgres.URL)
}

func TestCopyMovesAHubWhole(t *testing.T) {
	OnlyOnPostgres(t)
	t.Parallel()
	file, target := filepath.Join(t.TempDir(), "jisr.db"), NewDatabase(t)
	hub := steady(t, file)
	s := hub.newShop(`"currency":"SAR"`)
	s.UseKeysers()
	s.UseKeeta(`"app_id":"1","shop_id":"2"`).OK()
	s.FromBot(BotEvent(1, Offer())).OK()
	s.Import("", "["+Product("A", `"price_fils":5,"stock_qty":3,"category_paths":["X > Y"]`)+`,{"sku":"bad"}]`).OK()
	event := Event("stock.changed", `{"sku":"A","stock_qty":9}`, `"event_id":"once"`)
	s.Send(event).OK()
	s.Subscriber.Post("/api/subscriptions", `{"topics":["*"]}`).OK()
	s.Owner.Do("PATCH", "/api/hours", `{"open":false}`).OK()
	ref := s.Place("A", 1)
	s.Owner.Await(s.Admin+"/deliveries?subscription_id=1", `{"deliveries":[{"status":"delivered"}]}`)
	everything := func() (all []string) {
		for path := range strings.FieldsSeq("products products?q=الشاي categories orders customers quotes hours changes subscriptions integration/bulk/1/errors") {
			all = append(all, s.Owner.Get("/api/"+path).OK().Body)
		}
		for path := range strings.FieldsSeq("events deliveries batches/1 channels connections") {
			all = append(all, s.Owner.Get(s.Admin+"/"+path).OK().Body)
		}
		return all
	}
	before := everything()

	_, said := jisr(t, nil, "db", "copy", "--from", file, "--to", target)
	contains(t, said, "is in use")
	hub.stop()
	copied, _ := jisr(t, nil, "db", "copy", "--from", file, "--to", target)
	contains(t, copied.OK().Body, fmt.Sprintf("%-20s 1\n", "orders"))
	_, said = jisr(t, nil, "db", "copy", "--from", file, "--to", target)
	contains(t, said, "not empty")

	hub.args = append(hub.args, "--db", target)
	hub.restart()
	Equal(t, "all that the shop has", everything(), before)
	s.Owner.Get("/api/products?q=teas").Want(`{"products":[{"sku":"A"}]}`)
	s.Result(event, `{"status":"duplicate"}`)
	Equal(t, "the next order", []string{ref, s.Place("A", 1)}, []string{"HKJ-10001", "HKJ-10002"})
}
