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

	// arabicSheet has two columns that could be the price.
	arabicSheet = "رمز الصنف,اسم الصنف,السعر 1,السعر 2,الكمية,التصنيف," + markup + "\n" +
		"OIL-750,زيت زيتون 750 مل (بكر),9.000,8.500,-2,,x\n" +
		"ZAT-1,زعتر بلدي,2.000,1.750,12,بهارات," + markup + "\n"
)

// sheetFields has what each of the sheet's columns is, in their order.
var sheetFields = []string{"sku", "title_en", "title_ar", "price_jod", "stock_qty", "category_paths"}

// wording is what the pages should say in one language.
type wording struct {
	lang       string
	unknownKey string
	price      string
	delivered  string
	whichPrice string
	undone     string
}

func TestAnOwnersJourney(t *testing.T) {
	t.Parallel()
	wordings := []wording{
		{
			lang:       "en",
			unknownKey: "not known",
			price:      "7.250\u00a0JOD",
			delivered:  "Delivered",
			whichPrice: "Which column is the price",
			undone:     "Undone",
		},
		{
			lang:       "ar",
			unknownKey: "غير معروف",
			price:      "7.250\u00a0د.أ",
			delivered:  "تم التسليم",
			whichPrice: "أي عمود هو السعر",
			undone:     "جرى التراجع عنه",
		},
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
			importAndUndo(b, s, words)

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
	for column, field := range sheetFields {
		b.takeColumn(column, field)
	}
	b.checkLayout("columns")

	b.submit("map")
	b.await(element("button[value=confirm]"))
	b.sees(".rows", words.price)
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
}

// importAndUndo answers the question that a plain Arabic sheet raises, imports it, and takes that back.
func importAndUndo(b *browser, s *Shop, words wording) {
	b.openTab("imports")
	b.chooseFile("أسعار الشتاء.csv", arabicSheet)
	b.follow("form.card button")
	b.sees("[role=status]", words.whichPrice)
	b.sees("form.card", markup)
	b.checkLayout("question")

	b.takeColumn(3, "price_jod")
	b.submit("map")
	b.await(element("button[value=confirm]"))
	b.sees(".changes", words.price)
	b.sees(".columns", markup)
	b.checkLayout("preview-changes")

	b.eval(element("[name=remember]") + ".click()")
	b.submit("confirm")
	b.press(".confirm summary")
	s.Read("OIL-750").Want(`{"price_fils":8500,"title_en":"Olive oil 750 ml"}`)
	b.checkLayout("import")

	b.submit("undo")
	b.await(element("#live a[href$=catalog]"))
	s.Read("OIL-750").Want(`{"price_fils":7250,"stock_qty":40}`)
	b.checkLayout("undo")

	b.openTab("imports")
	b.sees("table", words.undone)
	b.press("details.card summary")
	b.sees("details.card", "السعر 2")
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
