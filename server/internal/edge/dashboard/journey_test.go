package dashboard_test

import (
	"strings"
	"testing"

	"github.com/chromedp/chromedp"

	. "github.com/jisr-hub/jisr/server/internal/app/hubtest"
)

const (
	markup = `<img src=x onerror=console.error(1)><script>console.error(2)</script>`
	sheet  = "Ref,Thing,الاسم العربي,Cost,Left,Shelf\nOIL-750,Olive oil 750 ml,زيت زيتون 750 مل (بكر),7.250,40,Pantry > Oils\n" +
		"X-1," + markup + "," + markup + ",1,5,Pantry\nBAD,Salt,ملح,free,1,Pantry\n"
)

func TestAnOwnersJourney(t *testing.T) {
	t.Parallel()
	for lang, words := range map[string]struct{ unknownKey, price, delivered string }{
		"en": {"not known", "7.250\u00a0JOD", "Delivered"}, "ar": {"غير معروف", "7.250\u00a0د.أ", "تم التسليم"},
	} {
		t.Run(lang, func(t *testing.T) {
			b, h, hooks := newBrowser(t, lang), Start(t), NewReceiver(t)
			b.run(chromedp.Navigate(h.URL))
			b.fill("key", "wrong")
			b.do("sign-in")
			b.sees("[role=alert]", words.unknownKey)
			b.look("sign-in")
			b.fill("key", AdminToken)
			b.do("sign-in")
			b.look("shops")
			b.fill("name", "Pantry المونة")
			b.do("create")
			b.look("first-visit")
			home := b.eval("location.pathname")

			b.follow(".steps a")
			b.do("provision")
			s := &Shop{T: t, Key: strings.TrimPrefix(home, "/shops/"), Admin: "/api/admin" + home, Operator: h.Operator(t, JSON)}
			s.Owner, s.Connector = s.Operator.WithHeader("X-Shop", s.Key), s.Operator.WithKey(b.text(".note .secret code"))
			s.Storefront, _ = s.Connect("storefront")
			b.look("integration")
			b.run(chromedp.Reload())
			Equal(t, "the key is shown again", strings.Contains(b.text("body"), s.Connector.Key), false)

			importSheet(b, words.price)
			ref := s.Place("X-1", 2, `"customer":{"name":"ليلى Haddad","phone":"+962790000000"},"note":"`+markup+`"`)
			b.follow("nav a")
			b.follow(".todo a")
			b.sees("table", "no outbound_url")
			b.look("deliveries")
			b.tab("integration")
			b.fill("outbound_url", hooks.URL)
			b.do("url")
			hooks.AnswerWith(500, markup)
			b.do("test")
			b.sees("pre:not(details pre)", markup)
			hooks.Next().Want(`{"event_type":"ping"}`)

			b.tab("deliveries")
			b.do("redrive")
			hooks.Next().Want(`{"event_type":"order.placed"}`)
			s.Owner.Await(s.Admin+"/deliveries", `{"deliveries":[{"attempt_count":1}]}`)
			hooks.AnswerWith(200, "")
			b.follow("td a")
			b.look("delivery")
			b.do("redrive")
			hooks.Next().Want(`{"data":{"order_ref":"` + ref + `"}}`)
			s.Owner.Await(s.Admin+"/deliveries", `{"deliveries":[{"status":"delivered"}]}`)
			b.tab("orders")
			b.look("orders")
			b.follow("td a")
			b.sees("table", words.delivered)
			b.sees("dl", markup)
			b.look("order")

			reviewAndReplay(b, s)
			b.follow("nav a")
			b.look("overview")
			b.run(chromedp.Navigate(h.URL + home + "/orders/nothing"))
			b.look("problem")
			b.do("sign-out")
			b.run(chromedp.Navigate(h.URL + home))
			b.await(element("[name=key]"))
		})
	}
}

func importSheet(b *browser, price string) {
	b.tab("catalog")
	b.look("catalog-empty")
	b.tab("imports")
	b.choose("stock list.csv", sheet)
	b.follow("form.card button")
	for field, column := range map[string]string{"sku": "Ref", "title_en": "Thing", "title_ar": "الاسم العربي", "price_jod": "Cost", "stock_qty": "Left", "category_paths": "Shelf"} {
		b.fill(field, column)
	}
	b.look("columns")
	b.do("map")
	b.await(element("button[value=confirm]"))
	b.sees("table", price)
	b.look("preview")
	b.do("confirm")
	b.follow("#live a[href$=catalog]")
	b.fill("q", "الزيت")
	b.follow("[role=search] button")
	Equal(b.t, "the products found", b.eval("document.querySelectorAll('tbody tr').length"), "1")
	b.tab("catalog")
	b.sees("table", markup)
	Equal(b.t, "elements made of a title", b.eval("document.querySelectorAll('main img, main script').length"), "0")
	b.look("catalog")
	b.tab("imports")
	b.look("imports")
}

func reviewAndReplay(b *browser, s *Shop) {
	s.UseKeysers()
	s.FromBot(BotEvent(1, Offer())).OK()
	b.tab("quotes")
	b.look("quotes")
	b.follow("td a")
	b.look("quote")
	b.fill("price", "٩٩٫٥")
	b.do("approve")
	s.Owner.Get("/api/quotes").Want(`{"quotes":[{"status":"approved","proposed_total_fils":99500}]}`)

	s.Result(Event("stock.changed", `{"sku":"X-1"}`), `{"status":"error"}`)
	b.tab("events")
	b.look("events")
	b.follow("td a")
	b.do("replay")
	b.sees("[role=status]", "stock_qty")
	b.look("event")
}
