package e2e

import (
	"fmt"
	"net/http"
	"strings"
	"testing"

	. "github.com/jisr-hub/jisr/server/internal/app/hubtest"
)

func TestRandomKillsLoseNothing(t *testing.T) {
	t.Parallel()
	db := NewDatabase(t)
	random := Seeded(t)
	hub := serveForLoad(t, db)
	load := startLoad(hub.newShop(""), hub.url)

	for range Knob("JISR_TEST_KILLS", 5) {
		load.awaitCalls(random.IntN(150))
		hub.kill()
		hub.restart()
	}
	load.audit(db)
}

func TestAKilledHubFinishesItsBatchAndItsDelivery(t *testing.T) {
	t.Parallel()
	hub := serve(t, NewDatabase(t))
	s := hub.newShop("")
	s.Upsert("A", `"price_fils":1`)

	s.Hooks.Hang()
	s.Place("A", 1)
	firstAttempt := s.Hooks.Next()

	file := fileWithEveryThousandthRowBad(20_000)
	batchID := s.Connector.Post("/api/integration/bulk?format=csv", file).OK().Text("batch_id")
	Eventually(t, func() string {
		batch := s.Connector.Get("/api/integration/bulk/" + batchID)
		if batch.Text("processed_rows") == "0" {
			return "the batch has not begun"
		}
		return ""
	})
	hub.kill()

	s.Hooks.AnswerWith(http.StatusOK, "")
	hub.restart()
	Equal(t, "the second attempt", s.Hooks.Next().Body, firstAttempt.Body)
	done := s.Finished(batchID).Want(`{"status":"done","processed_rows":19980,"error_rows":20,"warnings":[]}`)
	Equal(t, "the errors listed", len(done.Each("errors", "row")), 20)
}

func fileWithEveryThousandthRowBad(rows int) string {
	var file strings.Builder
	file.WriteString("sku,title_en,title_ar\n")
	for i := range rows {
		arabicTitle := "شاي"
		if i%1000 == 0 {
			arabicTitle = ""
		}
		fmt.Fprintf(&file, "P%d,Tea,%s\n", i, arabicTitle)
	}
	return file.String()
}

func TestReplicasLoseNothingToAKillOrADatabaseCrash(t *testing.T) {
	OnlyOnPostgres(t)
	t.Parallel()
	postgres, err := StartPostgres()
	Must(t, err)
	t.Cleanup(postgres.Remove)
	survivor := serveForLoad(t, postgres.URL)
	victim := serveForLoad(t, postgres.URL)
	s := survivor.newShop("")
	load := startLoad(s, survivor.url, victim.url)

	load.awaitCalls(400)
	victim.kill()
	load.awaitCalls(200)

	postgres.Crash()
	s.Anyone().Get("/readyz").Fails("unavailable", "database")
	s.Anyone().Get("/healthz").OK()
	overRPC := *s.Storefront
	overRPC.Protocol = Connect
	for _, client := range []*Client{s.Storefront, &overRPC} {
		client.Post("/api/orders", Order("SOLD", 1)).Fails("unavailable", "database")
	}

	Must(t, postgres.Start())
	load.awaitCalls(400)
	s.Anyone().Get("/readyz").OK()
	load.audit(postgres.URL)
}
