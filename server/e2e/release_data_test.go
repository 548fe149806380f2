package e2e

import (
	"encoding/json"
	"fmt"
	"net/http"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/jisr-hub/jisr/server/internal/app/hub"
	. "github.com/jisr-hub/jisr/server/internal/app/hubtest"
	"github.com/jisr-hub/jisr/server/internal/core/order"
)

func TestAReleasesDatabaseOpensWholeAndItsWorkIsFinished(t *testing.T) {
	t.Parallel()
	forEachRelease(t, testFixture)
}

func TestAReleasesSQLiteFileMovesToPostgres(t *testing.T) {
	OnlyOnPostgres(t)
	t.Parallel()
	forEachRelease(t, func(t *testing.T, release string) {
		file := filepath.Join(t.TempDir(), "jisr.db")
		Must(t, os.WriteFile(file, readGzip(t, filepath.Join(release, "sqlite.db.gz")), 0o600))
		var known fixture
		Must(t, json.Unmarshal(readGzip(t, filepath.Join(release, "sqlite.json.gz")), &known))

		db := NewDatabase(t)
		jisr(t, nil, "db", "copy", "--from", file, "--to", db).OK()
		Equal(t, "the differences", differencesFrom(known, serveFixture(t, db).operator(t)), nil)
	})
}

func TestALossFromAReleasesDatabaseIsNoticed(t *testing.T) {
	t.Parallel()
	forEachRelease(t, func(t *testing.T, release string) {
		db, known := restoreFixture(t, release)
		_, err := OpenSQL(t, db).Exec("DELETE FROM attempts")
		Must(t, err)

		differences := differencesFrom(known, serveFixture(t, db).operator(t))
		contains(t, strings.Join(differences, "\n"), ".attempts has 0 items")
	})
}

// The migration computes in SQL what the hub computes in Go.
func TestAReleasesOrdersAreFoundHoweverTheirNumbersWereTyped(t *testing.T) {
	t.Parallel()
	forEachRelease(t, func(t *testing.T, release string) {
		db, known := restoreFixture(t, release)
		for old, typed := range map[string]string{
			"0790000001":       "٠٧٩٠١٢-٣٤٥.٦",
			"962790000001":     "(۰۷۹) ۰۱۲/۳４５\u00a06",
			"+962 79 000 0001": "962790\u20111\u202f2\u20133\u2010456+",
		} {
			_, err := OpenSQL(t, db).Exec("UPDATE orders SET phone = '" + typed + "' WHERE phone = '" + old + "'")
			Must(t, err)
		}

		s := known.Busy.on(serveFixture(t, db).operator(t))
		s.Owner.Get("/api/orders?phone=0790123456").Want(`{"orders":[{},{},{}]}`)
	})
}

func testFixture(t *testing.T, release string) {
	db, known := restoreFixture(t, release)
	operator := serveFixture(t, db).operator(t)
	for _, difference := range differencesFrom(known, operator) {
		t.Error(difference)
	}

	operator.WithKey(known.OperatorToken).Get("/api/admin/shops").Want(`{"shops":[{},{}]}`)

	busy := known.Busy.on(operator)
	finishImports(busy, known)
	finishDeliveries(busy, known)
	joinCustomers(busy)

	settled := known.Settled.on(operator)
	setOutboundURL(settled, settled.Hooks.URL)
	recogniseRepeats(settled, known)
	resumeSubscribers(settled, known)
	goOnSelling(t, settled, known)

	t.Run("at the time of its recording", func(t *testing.T) { testWhatExpires(t, release) })
}

// serveFixture starts a hub that forgets nothing, however old the release is. The fixture's URLs
// lead to 127.0.0.2, which this hub may not call.
func serveFixture(t *testing.T, db string) *server {
	flags := []string{"--admin-token="}
	for _, what := range []string{"events", "changes", "deliveries", "batches"} {
		flags = append(flags, "--keep-"+what, "876000h")
	}
	return serve(t, db, flags...)
}

// differencesFrom asks all that the release was asked. A reply may have gained keys, and no more.
func differencesFrom(known fixture, operator *Client) []string {
	var differences []string
	for _, recorded := range known.Replies {
		reply := operator.WithKey(known.Settled.Keys[recorded.Role]).Get(recorded.Path)
		if difference := reply.Differs(string(recorded.Body)); difference != "" {
			differences = append(differences, difference)
		}
	}
	return differences
}

func finishImports(s *Shop, known fixture) {
	s.Finished(known.Names["stalled batch"]).Want(fmt.Sprintf(`{"status":"done","created_rows":%d}`, stalledRows))
	failed := known.Names["failed batch"]
	s.Owner.Post(s.Admin+"/batches/"+failed+"/retry", "").OK()
	s.Finished(failed).Want(`{"status":"done","changed_rows":1}`)

	s.Read("P0").Want(`{"stock_qty":7}`)    // Two were sold after the upload.
	s.Read("P1").Want(`{"title_en":"Jam"}`) // The second file renamed it.
	s.Read("P999").Want(`{"stock_qty":4}`)  // Its event came before its row.
}

func finishDeliveries(s *Shop, known fixture) {
	// Its order has not reached the connector, so a new figure leaves the sale taken.
	s.SetStock("P0", 9)
	s.Read("P0").Want(`{"stock_qty":7}`)

	setOutboundURL(s, s.Hooks.URL)

	var heard []string
	for range 3 {
		hook := s.Hooks.Next()
		Equal(s.T, "the signature", hook.Header.Get("X-Signature"), HexHMAC(s.Secret, hook.Body))
		if hook.Text("data.order_ref") == known.Names["cancelled order"] {
			heard = append(heard, hook.Text("event_type"))
		}
	}
	Equal(s.T, "what came of the cancelled order", heard, []string{"order.placed", "order.cancelled"})
}

// joinCustomers finds as one the person whom the release took for three.
func joinCustomers(s *Shop) {
	const person = `{"name":"Shopper","order_count":3,"total_fils":3000}`
	id := s.Owner.Await("/api/customers?phone=0790000001", `{"customers":[`+person+`]}`).Text("customers.0.id")
	s.Owner.Get("/api/orders?phone=00962790000001").Want(`{"orders":[
		{"customer_id":` + id + `,"customer":{"phone":"0790000001"}},
		{"customer_id":` + id + `,"customer":{"phone":"962790000001"}},
		{"customer_id":` + id + `,"customer":{"phone":"+962 79 000 0001"}}
	]}`)

	oldIDs := s.Owner.Get("/api/changes?include_own=true&topics=customer.created").Each("changes", "subject")[:3]
	for i, subject := range oldIDs {
		oldIDs[i] = strings.TrimPrefix(subject, "customer/")
		s.Owner.Get("/api/customers/" + oldIDs[i]).Want(person).Want(`{"id":` + id + `}`)
		s.Owner.Get("/api/orders?customer_id=" + oldIDs[i]).Want(`{"orders":[{},{},{}]}`)
	}

	s.Owner.Post("/api/customers/"+oldIDs[2]+"/erase", "").Want(`{"erased":true,"order_count":3}`)
	for _, path := range []string{"/api/customers", "/api/orders", "/api/changes?include_own=true&page_size=1000"} {
		s.Owner.Get(path).OK().Lacks("790000001").Lacks("79 000 0001")
	}
}

func recogniseRepeats(s *Shop, known fixture) {
	s.Result(rememberedEvent, `{"status":"duplicate"}`)
	s.Result(Event("price.changed", `{"sku":"TEA","price_fils":1}`, OccurredAt(-1)), Stale)
	s.Storefront.Post("/api/orders", rememberedOrder).Want(`{"order_ref":"` + known.Names["held order"] + `"}`)
	Equal(s.T, "the status of a repeated quote", s.FromBot(rememberedQuote).Status, http.StatusOK)
	s.Owner.Get("/api/changes?include_own=true&cursor=" + known.Names["last cursor"]).Want(`{"changes":[]}`)
}

func resumeSubscribers(s *Shop, known fixture) {
	s.Owner.Post(s.Admin+"/deliveries/redrive", "{}").OK()
	s.Hooks.Next().Want(`{"event_type":"order.placed","data":{"order_ref":"` + known.Names["held order"] + `"}}`)

	hooks := NewReceiver(s.T)
	suspended := known.Names["suspended subscription"]
	s.Subscriber.Patch(suspended, `{"url":"`+hooks.URL+`"}`).OK()
	s.Subscriber.Post(suspended+"/resume", "").OK()
	hook := hooks.Next().Want(`{"topic":"shop.open_changed"}`)
	Equal(s.T, "the signature", hook.Header.Get("X-Signature"), HexHMAC(s.SubscriberSecret, hook.Body))

	inbox := known.Names["inbox"] + "/inbox"
	first := s.Subscriber.Get(inbox).Text("changes.0.id")
	s.Subscriber.Post(inbox+"/acknowledge", `{"change_ids":["`+first+`"]}`).OK()
	s.Subscriber.Get(inbox+"/"+first).Fails("not_found", "")
}

func goOnSelling(t *testing.T, s *Shop, known fixture) {
	s.Read("TEA").Want(`{"stock_qty":15,"reported_stock_qty":20,"held_qty":5}`)
	s.Storefront.Post("/api/orders/"+known.Names["held order"]+"/cancel", "").OK()
	s.Read("TEA").Want(`{"stock_qty":18}`)
	changes := s.Owner.Get("/api/changes?cursor=" + known.Names["last cursor"])
	Equal(t, "what the cursor leads to", changes.Each("changes", "topic")[0], "order.cancelled")

	ref := s.Place("TEA", 1)
	if order.Number(ref) <= order.Number(known.Names["last order"]) {
		t.Errorf("the new order is %s, and %s was given out already", ref, known.Names["last order"])
	}

	// Keeta's word that it was accepted came before the order itself.
	s.FromKeeta(keetaOrderPush("502")).Want(`{"code":0}`)
	s.Owner.Get("/api/orders?page_size=1").Want(`{"orders":[{"channel_order_id":"502","status":"preparing"}]}`)

	s.Owner.Post("/api/quotes/"+known.Names["quote"]+"/approve", "").Want(`{"status":"approved"}`)
	contains(t, s.Owner.Get(BulkPath+"/"+known.Names["first batch"]+"/errors").OK().Body, "NAMELESS")
}

// testWhatExpires needs a clock that can be set, so its hub is not the binary.
func testWhatExpires(t *testing.T, release string) {
	db, known := restoreFixture(t, release)
	h := Start(t, func(config *hub.Config) { config.DB = db })
	h.Clock.Advance(h.Clock.Until(known.At))
	s := known.Settled.on(h.Operator(t, JSON))

	page := s.Anyone().WithHeader("Cookie", known.Cookie).Get("/shops/" + s.Key + "/orders")
	contains(t, page.OK().Body, known.Names["held order"])

	s.Owner.Get(s.Admin + "/overview").Want(`{"connector_seen_at":"*","failed_deliveries":1,"pending_quotes":1}`)

	confirmed := s.Owner.Post(BulkPath+"/"+known.Names["dry run"]+"/confirm", "").OK()
	s.Finished(confirmed.Text("batch_id")).Want(`{"status":"done","created_rows":1}`)

	setOutboundURL(s, s.Hooks.URL)
	s.Place("TEA", 1)
	hook := s.Hooks.Next()
	for _, secret := range []string{s.Secret, known.Settled.Secrets["connector, before rotating"]} {
		Equal(t, "whether it is signed", VerifiesAsStandardWebhook(t, secret, hook), true)
	}
}
