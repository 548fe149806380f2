package catalog_test

import (
	"fmt"
	"testing"
	"time"

	. "github.com/jisr-hub/jisr/server/internal/app/hubtest"
)

func priceEvent(fils int, more ...string) string {
	return Event("price.changed", fmt.Sprintf(`{"sku":"A","price_fils":%d}`, fils), more...)
}

func fileWithPrice(fils int) string {
	return List(Product("A", fmt.Sprintf(`"price_fils":%d`, fils)))
}

func preview(s *Shop, query, file string) (confirm func() *Reply) {
	id := s.Import("?dry_run=true"+query, file).Want(`{"status":"done"}`).Text("batch_id")
	return func() *Reply {
		return s.Finished(s.Owner.Post(BulkPath+"/"+id+"/confirm", "").OK().Text("batch_id"))
	}
}

func TestAConfirmedFileIsAsOldAsItsUpload(t *testing.T) {
	t.Parallel()
	h := Start(t)
	s := h.NewShop("")
	var products []string
	for _, sku := range []string{"SOLD", "REPRICED", "DELETED", "RESYNCED", "UNTOUCHED"} {
		s.Upsert(sku, Stocked)
		products = append(products, Product(sku, `"price_fils":2000,"stock_qty":10`))
	}
	confirm := preview(s, "&mode=replace", List(append(products, Product("UNMADE", Stocked))...))

	h.Clock.Advance(time.Hour)
	s.Place("SOLD", 4)
	awaitDelivered(s)
	s.Apply("price.changed", `{"sku":"REPRICED","price_fils":3000}`)
	s.Apply("product.deleted", `{"sku":"DELETED"}`)
	s.Import("", List(Product("RESYNCED", Stocked))).Want(`{"unchanged_rows":1}`)
	s.Upsert("NEW")
	s.Result(Event("stock.changed", `{"sku":"UNMADE","stock_qty":2}`), Skipped)
	h.Clock.Advance(time.Hour)

	confirm().Want(`{"status":"done","deactivated_products":0}`)
	s.Connector.Get("/api/products").Want(`{"products":[
		{"sku":"SOLD","stock_qty":6,"price_fils":2000},
		{"sku":"REPRICED","price_fils":3000},
		{"sku":"DELETED","is_active":false},
		{"sku":"RESYNCED","price_fils":1000},
		{"sku":"UNTOUCHED","price_fils":2000},
		{"sku":"NEW","is_active":true},
		{"sku":"UNMADE","stock_qty":2}
	]}`)
}

func TestAClockThatIsAheadKeepsItsOrderAndBlocksNothing(t *testing.T) {
	t.Parallel()
	h := Start(t)
	s := h.NewShopWithProduct()
	const warned = `{"status":"applied","warnings":["~Check the sender's clock"]}`

	// Amman's time, with no offset.
	s.Result(priceEvent(2, `"occurred_at":"2026-06-20T15:00:00"`), warned)
	h.Clock.Advance(10 * time.Minute)
	s.Result(priceEvent(1, `"occurred_at":"2026-06-20T14:59:00"`), Stale)
	s.Result(priceEvent(3, `"occurred_at":"2026-06-20T15:10:00"`), warned)
	s.Result(priceEvent(9), Applied)
	s.Result(priceEvent(1, `"occurred_at":"2026-06-20T15:09:00"`), Stale)

	// The clock is put right, to within a few seconds.
	h.Clock.Advance(300 * time.Millisecond)
	s.Result(priceEvent(4, `"occurred_at":"2026-06-20T12:10:00Z"`), `{"status":"applied","warnings":"-"}`)
	s.Result(priceEvent(5, `"occurred_at":"2026-06-20T12:10:03Z"`), `{"status":"applied","warnings":"-"}`)

	// Its time zone is put right, and it is still a little fast.
	s.Result(priceEvent(5, OccurredAt(195)), warned)
	s.Result(priceEvent(5, OccurredAt(12)), warned)

	// One date that is absurd holds up neither a right clock nor a wrong one.
	h.Clock.Advance(time.Minute)
	for _, next := range []string{OccurredAt(11), OccurredAt(191)} {
		s.Result(priceEvent(6, `"occurred_at":"2099-01-01T00:00:00Z"`), warned)
		s.Result(priceEvent(7, next), Applied)
	}
	s.Result(priceEvent(8, `"occurred_at":"9999-12-31T23:59:59Z"`), warned)
	s.Import("", fileWithPrice(10)).Want(`{"changed_rows":1}`)
}

func TestAnOldEventDoesNotOverwriteAFileThatIsStillToRun(t *testing.T) {
	t.Parallel()
	s := Start(t).NewShopWithProduct()
	confirm := preview(s, "", fileWithPrice(5))
	s.Result(priceEvent(4, OccurredAt(-2*24*60)), Applied)
	confirm()
	s.Read("A").Want(`{"price_fils":5}`)
}

var orderOfWritesScenarios = []Scenario{
	{
		Name: "price and discount each have their own guard",
		Run: func(_ *testing.T, s *Shop) {
			const noDiscount = `{"sku":"A","discount_price_fils":null}`
			s.Upsert("A", `"price_fils":1000,"discount_price_fils":900`)
			s.Apply("price.changed", noDiscount, OccurredAt(-1))
			s.Result(priceEvent(2000, OccurredAt(-2)), Applied)

			both := Event("price.changed", `{"sku":"A","price_fils":3000,"discount_price_fils":1}`, OccurredAt(-2))
			s.Result(both, `{"status":"applied","warnings":["~discount stayed"]}`)
			s.Read("A").Want(`{"price_fils":3000,"discount_price_fils":null}`)

			confirm := preview(s, "", List(Product("A", `"price_fils":4000,"discount_price_fils":3500`)))
			s.Apply("price.changed", noDiscount)
			confirm()
			s.Read("A").Want(`{"price_fils":4000,"discount_price_fils":null}`)
		},
	},
	{
		Name: "an event is stale if it is more than a day older than a file",
		Run: func(_ *testing.T, s *Shop) {
			s.Upsert("A", `"price_fils":5`)
			// It counts even though it changes nothing.
			s.Import("", fileWithPrice(5)).Want(`{"unchanged_rows":1,"as_of":"-"}`)
			s.Result(priceEvent(4, OccurredAt(-2*24*60)), Stale)
			s.Result(priceEvent(6, OccurredAt(-23*60)), Applied)
		},
	},
	{
		Name: "a file's as_of places it among dated events",
		Run: func(_ *testing.T, s *Shop) {
			s.Apply("product.upserted", Product("A", `"price_fils":1`), OccurredAt(-120))
			s.Apply("product.upserted", Product("NEWER"), OccurredAt(-30))
			hourAgo := asOf(Epoch.Add(-time.Hour))
			s.Import(hourAgo+"&mode=replace&force=true", fileWithPrice(5)).
				Want(`{"as_of":"2026-06-20T11:00:00Z","changed_rows":1,"deactivated_products":0}`)

			s.Result(priceEvent(4, OccurredAt(-61)), Stale)
			s.Result(priceEvent(6, OccurredAt(-59)), Applied)
			s.Import(hourAgo, fileWithPrice(5)).Want(`{"warnings":[{"code":"newer_kept"}]}`)
			s.Read("A").Want(`{"price_fils":6}`)

			s.Import(asOf(Epoch.Add(3*time.Hour)), fileWithPrice(7)).Want(`{"warnings":[{"code":"clock_ahead"}]}`)
		},
	},
	{
		Name: "nothing older than a replacement puts on sale what it lacks",
		Run: func(t *testing.T, s *Shop) {
			const threeDaysAgo, twoDaysAgo = -3 * 24 * 60, -2 * 24 * 60
			s.Apply("product.upserted", Product("GONE", `"is_active":false`), OccurredAt(threeDaysAgo))
			confirm := preview(s, "", List(Product("GONE"), Product("UNMADE"), Product("A")))
			s.Import("?mode=replace", fileWithPrice(1))

			s.Result(Event("product.upserted", Product("GONE"), OccurredAt(twoDaysAgo)), Stale)
			s.Result(Event("product.upserted", Product("UNMADE"), OccurredAt(twoDaysAgo)), Stale)
			confirm().Want(`{"unchanged_rows":3,"warnings":[{"code":"newer_kept","count":3}]}`)
			s.Upsert("NEW")
			Equal(t, "what is on sale", s.Storefront.SKUs(""), []string{"A", "NEW"})
		},
	},
	{
		Name: "an upsert that was overtaken does not undo what came before its product",
		Run: func(_ *testing.T, s *Shop) {
			s.Result(Event("stock.changed", figure(0), OccurredAt(-1)), Skipped)
			s.Result(Event("product.deleted", `{"sku":"B"}`, OccurredAt(-1)), Skipped)
			s.Result(Event("stock.changed", `{"sku":"C","stock_qty":3}`, OccurredAt(-1)), Skipped)

			s.Apply("product.upserted", Product("A", Stocked), OccurredAt(-2))
			s.Apply("product.upserted", Product("B"), OccurredAt(-2))
			s.Upsert("C")
			s.Connector.Get("/api/products").
				Want(`{"products":[{"stock_qty":0},{"is_active":false},{"stock_qty":null}]}`)
		},
	},
}
