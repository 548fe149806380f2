package dashboard_test

import (
	"strings"
	"testing"

	"github.com/chromedp/chromedp"

	. "github.com/jisr-hub/jisr/server/internal/app/hubtest"
)

const (
	// markup fails the test if a page runs it, and does not show it as text.
	markup = `<img src=x onerror=console.error(1)><script>console.error(2)</script>`

	sheet = "Ref,Thing,الاسم العربي,Cost,Left,Shelf\n" +
		"OIL-750,Olive oil 750 ml,زيت زيتون 750 مل (بكر),7.250,40,Pantry > Oils\n" +
		"X-1," + markup + "," + markup + ",1,5,Pantry\n" +
		"BAD,Salt,ملح,free,1,Pantry\n"
)

var sheetColumns = map[string]string{
	"sku":            "Ref",
	"title_en":       "Thing",
	"title_ar":       "الاسم العربي",
	"price_jod":      "Cost",
	"stock_qty":      "Left",
	"category_paths": "Shelf",
}

// wording is what the pages should say in one language.
type wording struct {
	lang       string
	unknownKey string
	price      string
	delivered  string
}

func TestAnOwnersJourney(t *testing.T) {
	t.Parallel()
	wordings := []wording{
		{lang: "en", unknownKey: "not known", price: "7.250\u00a0JOD", delivered: "Delivered"},
		{lang: "ar", unknownKey: "غير معروف", price: "7.250\u00a0د.أ", delivered: "تم التسليم"},
	}
	for _, words := range wordings {
		t.Run(words.lang, func(t *testing.T) {
			b := newBrowser(t, words.lang)
			h := Start(t)
			receiver := NewReceiver(t)

			signInAsOperator(b, h, words)
			home := createShop(b)
			s := provisionShop(b, h, home)
			importSheet(b, words)
			searchCatalog(b)

			const customer = `"customer":{"name":"ليلى Haddad","phone":"+962790000000"}`
			ref := s.Place("X-1", 2, customer+`,"note":"`+markup+`"`)
			setOutboundURL(b, receiver)
			redriveOrder(b, s, receiver, ref)
			readOrder(b, words)
			approveQuote(b, s)
			replayEvent(b, s)

			b.openOverview()
			b.checkLayout("overview")
			b.run(chromedp.Navigate(h.URL + home + "/orders/nothing"))
			b.checkLayout("problem")

			b.submit("sign-out")
			b.run(chromedp.Navigate(h.URL + home))
			b.await(element("[name=key]"))
		})
	}
}

func signInAsOperator(b *browser, h *Hub, words wording) {
	b.run(chromedp.Navigate(h.URL))
	b.fill("key", "wrong")
	b.submit("sign-in")
	b.sees("[role=alert]", words.unknownKey)
	b.checkLayout("sign-in")

	b.fill("key", AdminToken)
	b.submit("sign-in")
	b.checkLayout("shops")
}

// createShop returns the address of the new shop's overview.
func createShop(b *browser) string {
	b.fill("name", "Pantry المونة")
	b.submit("create")
	b.checkLayout("first-visit")
	return b.eval("location.pathname")
}

// provisionShop returns the shop's clients, with the connector's key that the page shows once.
func provisionShop(b *browser, h *Hub, home string) *Shop {
	b.follow(".steps a")
	b.submit("provision")

	operator := h.Operator(b.t, JSON)
	shopKey := strings.TrimPrefix(home, "/shops/")
	s := &Shop{
		T:         b.t,
		Key:       shopKey,
		Admin:     "/api/admin" + home,
		Operator:  operator,
		Owner:     operator.WithHeader("X-Shop", shopKey),
		Connector: operator.WithKey(b.text(".note .secret code")),
	}
	s.Storefront, _ = s.Connect("storefront")
	b.checkLayout("integration")

	b.run(chromedp.Reload())
	Equal(b.t, "the key is shown again", strings.Contains(b.text("body"), s.Connector.Key), false)
	return s
}

func importSheet(b *browser, words wording) {
	b.openTab("catalog")
	b.checkLayout("catalog-empty")

	b.openTab("imports")
	b.chooseFile("stock list.csv", sheet)
	b.follow("form.card button")
	for field, column := range sheetColumns {
		b.fill(field, column)
	}
	b.checkLayout("columns")

	b.submit("map")
	b.await(element("button[value=confirm]"))
	b.sees("table", words.price)
	b.checkLayout("preview")

	b.submit("confirm")
	b.follow("#live a[href$=catalog]")
}

func searchCatalog(b *browser) {
	b.fill("q", "الزيت")
	b.follow("[role=search] button")
	Equal(b.t, "the products found", b.count("tbody tr"), "1")

	b.openTab("catalog")
	b.sees("table", markup)
	Equal(b.t, "elements made of a title", b.count("main img, main script"), "0")
	b.checkLayout("catalog")

	b.openTab("imports")
	b.checkLayout("imports")
}

// setOutboundURL finds out why an order has not gone, and leaves the receiver failing.
func setOutboundURL(b *browser, receiver *Receiver) {
	b.openOverview()
	b.follow(".todo a")
	b.sees("table", "no outbound_url")
	b.checkLayout("deliveries")

	b.openTab("integration")
	b.fill("outbound_url", receiver.URL)
	b.submit("url")

	receiver.AnswerWith(500, markup)
	b.submit("test")
	b.sees("pre:not(details pre)", markup)
	receiver.Next().Want(`{"event_type":"ping"}`)
}

// redriveOrder sends an order again while the receiver fails, and again once it is mended.
func redriveOrder(b *browser, s *Shop, receiver *Receiver, ref string) {
	b.openTab("deliveries")
	b.submit("redrive")
	receiver.Next().Want(`{"event_type":"order.placed"}`)
	s.Owner.Await(s.Admin+"/deliveries", `{"deliveries":[{"attempt_count":1}]}`)

	receiver.AnswerWith(200, "")
	b.follow("td a")
	b.checkLayout("delivery")
	b.submit("redrive")
	receiver.Next().Want(`{"data":{"order_ref":"` + ref + `"}}`)
	s.Owner.Await(s.Admin+"/deliveries", `{"deliveries":[{"status":"delivered"}]}`)
}

func readOrder(b *browser, words wording) {
	b.openTab("orders")
	b.checkLayout("orders")

	b.follow("td a")
	b.sees("table", words.delivered)
	b.sees("dl", markup)
	b.checkLayout("order")
}

func approveQuote(b *browser, s *Shop) {
	s.UseKeysers()
	s.FromBot(BotEvent(1, Offer())).OK()
	b.openTab("quotes")
	b.checkLayout("quotes")

	b.follow("td a")
	b.checkLayout("quote")
	b.fill("price", "٩٩٫٥")
	b.submit("approve")
	s.Owner.Get("/api/quotes").Want(`{"quotes":[{"status":"approved","proposed_total_fils":99500}]}`)
}

func replayEvent(b *browser, s *Shop) {
	s.Result(Event("stock.changed", `{"sku":"X-1"}`), `{"status":"error"}`)
	b.openTab("events")
	b.checkLayout("events")

	b.follow("td a")
	b.submit("replay")
	b.sees("[role=status]", "stock_qty")
	b.checkLayout("event")
}
