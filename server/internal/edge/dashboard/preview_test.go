package dashboard_test

import (
	"strings"
	"testing"

	. "github.com/jisr-hub/jisr/server/internal/app/hubtest"
)

func TestAPreviewSaysWhatWouldHappenAndWhatWouldBeErased(t *testing.T) {
	t.Parallel()
	s := Start(t).NewShop("")
	s.Upsert("A", `"price_fils":1000,"brand":{"en":"Hill"},"desc_en":"Long"`)
	pages := openPages(t, s)

	s.Import("?dry_run=true", "["+Product("A", `"price_fils":2000`)+","+Product("B")+"]")
	preview := pages.get("/imports/1").OK()
	preview.Contains("<del><bdi>1.000\u00a0JOD</bdi></del> <ins><bdi>2.000\u00a0JOD</bdi></ins>")
	preview.Contains("<del><bdi>Hill</bdi></del> <ins><i>empty</i></ins>")
	preview.Contains("would erase").Contains(`<li>Description in English <b class="badge bad">1</b>`)

	for _, page := range []*Reply{preview, pages.get("/imports")} {
		page.Contains("Not imported yet").Lacks("Done").Lacks("Created")
	}
}

func TestAWarningIsShownOnceWithItsCount(t *testing.T) {
	t.Parallel()
	s := Start(t).NewShop("")
	s.Import("?format=csv", "Code,Name,Quantity\nA,Tea,-1\nB,Jam,-2\nC,Oil,-3\n")

	page := openPages(t, s).get("/imports/1?lang=ar")
	const warning = `<b class="badge warn">3</b><span>الكمية السالبة تُقرأ صفرًا.</span>`
	Equal(t, "the times that it is shown", strings.Count(page.Body, warning), 1)
}

func TestAnImportIsUndoneFromItsPage(t *testing.T) {
	t.Parallel()
	s := Start(t).NewShop("")
	s.Upsert("A", `"price_fils":1000`)
	pages := openPages(t, s)
	s.Import("", "["+Product("A", `"price_fils":2000`)+"]")

	pages.get("/imports/1").Contains("Undo this import")
	undoing := pages.owner.Post(pages.home+"/imports/1", "do=undo")
	Equal(t, "where undoing leads", location(undoing), pages.home+"/imports/2")
	s.Finished("2")
	s.Read("A").Want(`{"price_fils":1000}`)

	pages.get("/imports/2").Contains("<b>1</b>Put back").Contains(`/imports/1"`).Lacks("Undo this import")
	pages.get("/imports/1").Contains("Undone").Contains(`/imports/2"`).Lacks("Undo this import")
	pages.get("/imports").Contains("Undone").Contains("Undo of")
}

func TestTheCatalogShowsBackordersAndTheDatesOfSales(t *testing.T) {
	t.Parallel()
	s := Start(t).NewShop("")
	const sale = `"price_fils":2000,"discount_price_fils":1500`
	s.Upsert("A", sale, `"discount_ends_at":"2099-02-01T00:00:00Z","stock_qty":0,"allow_backorder":true`)
	s.Upsert("B", sale, `"discount_starts_at":"2099-03-01T00:00:00Z"`)

	page := openPages(t, s).get("/catalog").Contains("2099-02-01").Contains("2099-03-01").Lacks("format=ods")
	Equal(t, "the sales that do not run", strings.Count(page.Body, "Sale, not running now"), 1)
	Equal(t, "the backorders", strings.Count(page.Body, "Sold even when out of stock"), 1)
}
