package catalog_test

import (
	"fmt"
	"net/http"
	"net/url"
	"testing"
	"time"

	"github.com/jisr-hub/jisr/server/internal/app/hub"
	. "github.com/jisr-hub/jisr/server/internal/app/hubtest"
)

const lastUnit = `"price_fils":1000,"stock_qty":1`

// dated is the member that dates an event.
func dated(at time.Time) string {
	return `"occurred_at":"` + at.Format(time.RFC3339Nano) + `"`
}

func asOf(at time.Time) string {
	return "?as_of=" + url.QueryEscape(at.Format(time.RFC3339Nano))
}

func figure(qty int) string {
	return fmt.Sprintf(`{"sku":"A","stock_qty":%d}`, qty)
}

func wantSoldOut(s *Shop) {
	s.T.Helper()
	s.Storefront.Post("/api/orders", Order("A", 1)).Fails("failed_precondition", "not enough stock")
}

func awaitDelivered(s *Shop) {
	s.T.Helper()
	s.Owner.Await(s.LatestDelivery(), `{"status":"delivered"}`)
}

// sellDuringOutage sells the last unit of A, and waits until its webhook has failed.
func sellDuringOutage(h *Hub) (s *Shop, ref string) {
	s = h.NewShop("")
	s.Hooks.AnswerWith(http.StatusBadGateway, "")
	s.Upsert("A", lastUnit)
	ref = s.Place("A", 1)
	s.Owner.Await(s.LatestDelivery(), `{"attempt_count":1}`)
	return s, ref
}

func TestAFigureDatedBeforeASaleLeavesThatSaleTaken(t *testing.T) {
	t.Parallel()
	h := Start(t)
	before := Epoch.Add(-time.Minute)
	for name, sayOne := range map[string]func(*Shop){
		"stock.changed":    func(s *Shop) { s.Apply("stock.changed", figure(1), dated(before)) },
		"product.upserted": func(s *Shop) { s.Apply("product.upserted", Product("A", lastUnit), dated(before)) },
		"a file":           func(s *Shop) { s.Import(asOf(before), List(Product("A", lastUnit))) },
	} {
		for _, hasURL := range []bool{true, false} {
			t.Run(fmt.Sprint(name, ", with a URL: ", hasURL), func(t *testing.T) {
				s := NewShop(h.Operator(t, JSON), "")
				s.Upsert("A", lastUnit)
				if !hasURL {
					s.Owner.Post(s.Admin+"/integration", `{"outbound_url":""}`).OK()
				}
				s.Place("A", 1)
				if hasURL {
					awaitDelivered(s)
				}

				sayOne(s)
				wantSoldOut(s)
				s.Owner.Get("/api/products/A").Want(`{"stock_qty":0,"reported_stock_qty":1,"held_qty":1}`)
				s.Storefront.Get("/api/products/A").Want(`{"stock_qty":0,"reported_stock_qty":"-","held_qty":"-"}`)

				s.SetStock("A", 1)
				s.Read("A").Want(`{"stock_qty":1,"held_qty":0}`)
				// The older figure comes again, and the sale counts again.
				sayOne(s)
				wantSoldOut(s)
			})
		}
	}
}

func TestASaleStaysTakenUntilTheConnectorHasIt(t *testing.T) {
	t.Parallel()
	h := Start(t)
	for name, letItHaveIt := range map[string]func(s *Shop, ref string){
		"linked":   func(s *Shop, ref string) { s.Result(LinkEvent(ref, "SO-1", "placed"), Applied) },
		"moved on": func(s *Shop, ref string) { s.Result(StatusEvent(ref, "preparing"), Applied) },
		"delivered": func(s *Shop, _ string) {
			s.Hooks.AnswerWith(http.StatusOK, "")
			h.Clock.Advance(time.Minute)
			awaitDelivered(s)
		},
		"no URL any more": func(s *Shop, _ string) {
			s.Owner.Post(s.Admin+"/integration", `{"outbound_url":""}`).OK()
		},
	} {
		t.Log(name)
		s, ref := sellDuringOutage(h)
		s.Owner.Post("/api/orders/"+ref+"/status", `{"status":"placed"}`).OK()
		s.SetStock("A", 1)
		wantSoldOut(s)
		s.Import("", List(Product("A", lastUnit)))
		wantSoldOut(s)

		// The figures so far are from before it knew.
		letItHaveIt(s, ref)
		wantSoldOut(s)
		s.SetStock("A", 1)
		s.Place("A", 1)
	}
}

func TestTheOwnersMoveDoesNotTellTheConnector(t *testing.T) {
	t.Parallel()
	s, ref := sellDuringOutage(Start(t))
	s.Owner.Post("/api/orders/"+ref+"/status", `{"status":"preparing"}`).OK()
	s.SetStock("A", 1)
	wantSoldOut(s)
}

func TestAFigureSentBeforeTheWebhookIsAnsweredAllowsForTheSale(t *testing.T) {
	t.Parallel()
	h := Start(t)
	s := h.NewShop("")
	s.Upsert("A", Stocked)
	changes := s.Subscriber.Feed("&topics=stock.changed")
	answer := s.Hooks.Hold()
	for range 2 {
		s.Place("A", 3)
		s.Hooks.Next()
	}

	s.SetStock("A", 7)
	s.SetStock("A", 4)
	s.Read("A").Want(`{"stock_qty":0,"held_qty":6}`)
	changes()
	h.Clock.Advance(time.Second)
	answer(http.StatusOK)

	s.Connector.Await("/api/products/A", `{"stock_qty":4,"held_qty":0}`)
	changes().Want(`{"changes":[{"current":{"stock":{"stock_qty":1}}},{"current":{"stock":{"stock_qty":4}}}]}`)
}

func TestAFigureFromWhileTwoWebhooksWereBeingSentAllowsOnlyForItsFall(t *testing.T) {
	t.Parallel()
	h := Start(t)
	s := h.NewShop("")
	s.Upsert("A", Stocked)
	h.Clock.Advance(time.Second)
	answer := s.Hooks.Hold()
	for range 2 {
		s.Place("A", 3)
		s.Hooks.Next()
	}
	afterOne := h.Clock.Now().Add(time.Second)
	afterBoth := h.Clock.Now().Add(2 * time.Second)
	h.Clock.Advance(5 * time.Second)
	answer(http.StatusOK)
	s.Owner.Await(s.Admin+"/deliveries?status=pending", `{"deliveries":[]}`)

	s.Apply("stock.changed", figure(7), dated(afterOne))
	s.Read("A").Want(`{"stock_qty":4,"held_qty":3}`)
	s.Apply("stock.changed", figure(4), dated(afterBoth))
	s.Read("A").Want(`{"stock_qty":4,"held_qty":0}`)
}

func TestADateInWholeSecondsAllowsForASaleOnlyIfTheFigureFell(t *testing.T) {
	t.Parallel()
	h := Start(t)
	s := h.NewShop("")
	s.Upsert("A", Stocked)
	h.Clock.Advance(700 * time.Millisecond)
	s.Place("A", 3)
	awaitDelivered(s)

	s.Apply("stock.changed", figure(10), dated(Epoch))
	s.Read("A").Want(`{"stock_qty":7,"held_qty":3}`)
	s.Apply("stock.changed", figure(7), dated(Epoch))
	s.Read("A").Want(`{"stock_qty":7,"held_qty":0}`)
}

func TestADelayedFigureFromAClockThatIsAheadLeavesASaleTaken(t *testing.T) {
	t.Parallel()
	h := Start(t)
	s := h.NewShop("")
	s.Apply("product.upserted", Product("A", lastUnit), OccurredAt(180))
	h.Clock.Advance(5 * time.Minute)
	s.Place("A", 1)
	awaitDelivered(s)

	s.Apply("stock.changed", figure(1), OccurredAt(181))
	wantSoldOut(s)
}

func TestALinkInWholeSecondsDoesNotFreeASaleFromAFigureOfThatSecond(t *testing.T) {
	t.Parallel()
	h := Start(t)
	s, ref := sellDuringOutage(h)
	h.Clock.Advance(1400 * time.Millisecond)
	second := dated(Epoch.Add(time.Second))
	s.Apply("stock.changed", figure(1), second)
	s.Result(LinkEvent(ref, "SO-1", "placed", second), Applied)
	wantSoldOut(s)
}

func TestWithNoURLAFigureFromTheSecondOfASaleDoesNotAllowForIt(t *testing.T) {
	t.Parallel()
	h := Start(t)
	s := h.NewShop("")
	s.Owner.Post(s.Admin+"/integration", `{"outbound_url":""}`).OK()
	s.Upsert("A", `"price_fils":1,"stock_qty":2`)
	h.Clock.Advance(1300 * time.Millisecond)
	s.Place("A", 1)

	// The other one was sold over the counter.
	s.Apply("stock.changed", figure(1), dated(Epoch.Add(time.Second)))
	wantSoldOut(s)
}

func TestALinkFromASlowClockGivesNothingBack(t *testing.T) {
	t.Parallel()
	s, ref := sellDuringOutage(Start(t))
	s.Result(LinkEvent(ref, "SO-1", "placed", OccurredAt(-300)), Applied)
	wantSoldOut(s)
}

func TestASaleBeforeTheFirstFigureIsHeld(t *testing.T) {
	t.Parallel()
	s := Start(t).NewShop("")
	s.Upsert("A", `"price_fils":1`)
	s.Place("A", 2)
	s.Apply("stock.changed", figure(5), OccurredAt(-1))
	s.Read("A").Want(`{"stock_qty":3}`)
}

func TestInStockWithNoFigureDoesNotUndoASaleOnItsWay(t *testing.T) {
	t.Parallel()
	s, _ := sellDuringOutage(Start(t))
	const feed = "id\ttitle\tdescription\tlink\timage_link\tavailability\tprice\n" +
		"A\tTea\tTea\thttps://shop.example/a\thttps://shop.example/a.jpg\tin_stock\t1.000 JOD\n"
	s.Import("", feed).Want(`{"layout":"google","processed_rows":1}`)
	wantSoldOut(s)
}

func TestGoodsThatHaveLeftComeBackOnlyByTheConnectorsFigure(t *testing.T) {
	t.Parallel()
	h := Start(t)
	for name, cancel := range map[string]func(s *Shop, ref string){
		"dispatched": func(s *Shop, ref string) {
			s.MoveOrder(ref, "dispatched")
			s.Cancel(ref)
		},
		"delivered": func(s *Shop, ref string) {
			s.MoveOrder(ref, "delivered")
			s.MoveOrder(ref, "cancelled")
		},
		"with the courier": func(s *Shop, ref string) {
			s.Connector.Patch("/api/orders/"+ref+"/shipment", `{"status":"collected"}`).OK()
			s.Result(LinkEvent(ref, "SO-1", "placed"), Applied)
			s.Cancel(ref)
		},
		"the cancellation comes first": func(s *Shop, ref string) {
			s.MoveOrder(ref, "cancelled")
			s.Read("A").Want(`{"stock_qty":1}`)
			s.Result(StatusEvent(ref, "dispatched", OccurredAt(-1)), Skipped)
		},
	} {
		t.Log(name)
		s := h.NewShop("")
		s.Upsert("A", lastUnit)
		cancel(s, s.Place("A", 1))
		wantSoldOut(s)

		s.SetStock("A", 1)
		s.Place("A", 1)
	}
}

func TestAChannelThatOversellsLeavesNoMoreThanTheFigure(t *testing.T) {
	t.Parallel()
	s := Start(t).NewKeetaShop()
	s.Hooks.AnswerWith(http.StatusBadGateway, "")
	s.SetStock("A", 1)
	s.FromKeeta(KeetaPush(1001, "order", KeetaOrder(7, "SAR"))).Want(KeetaAccepted)
	s.Read("A").Want(`{"stock_qty":0,"reported_stock_qty":1,"held_qty":2}`)

	s.SetStock("A", 3)
	s.Read("A").Want(`{"stock_qty":1}`)
	s.Cancel(s.Owner.Get("/api/orders").Text("orders.0.order_ref"))
	s.Read("A").Want(`{"stock_qty":3}`)
}

var stockScenarios = []Scenario{
	{
		Name: "a negative figure says to send 0, and that the old one is on sale",
		Run: func(_ *testing.T, s *Shop) {
			const advice = "Send 0 for a product that has run out: until then its old figure is on sale"
			s.Upsert("A", `"stock_qty":5`)
			s.Result(Event("stock.changed", figure(-2)), Refused(advice))
			s.Result(UpsertEvent("A", `"stock_qty":-2`), Refused(advice))
			s.Import("", "sku,title_en,title_ar,stock_qty\nA,Tea,شاي,-2\n").
				Want(`{"errors":[{"error":"~` + advice + `"}]}`)
			s.Read("A").Want(`{"stock_qty":5}`)
		},
	},
}

func TestACleanedUpOrderStaysSoldWhenAnotherIsCancelled(t *testing.T) {
	t.Parallel()
	h := Start(t, func(config *hub.Config) {
		config.KeepOrders = time.Hour
		config.KeepEvents = time.Hour
	})
	s := h.NewShopWithProduct()
	awaitDeliveries := func() { h.AwaitDeliveries(t, "status <> 'delivered'", 0) }

	allowedFor := s.Place("A", 1)
	awaitDeliveries()
	h.Clock.Advance(time.Minute)
	s.SetStock("A", 9)
	h.Clock.Advance(time.Minute)

	s.MoveOrder(s.Place("A", 4), "delivered")
	awaitDeliveries()
	h.Clock.Advance(2 * time.Hour)
	s.Owner.Await("/api/orders", `{"orders":[{"order_ref":"`+allowedFor+`"}]}`)

	s.Cancel(allowedFor)
	s.Read("A").Want(`{"stock_qty":5}`)
}
