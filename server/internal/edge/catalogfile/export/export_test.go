package export_test

import (
	"encoding/json"
	"strings"
	"testing"

	"github.com/xuri/excelize/v2"
	"pgregory.net/rapid"

	. "github.com/jisr-hub/jisr/server/internal/app/hubtest"
)

// awkward builds text from what formats and spreadsheets trip over.
var awkward = rapid.Custom(func(t *rapid.T) string {
	pieces := rapid.SampledFrom([]string{
		"a", "شاي", "007", "1.50",
		"=", "+", "-", "@", "'",
		`"`, ",", ";", "|", ">", `\`,
		"<b>", "&amp;", "]]>",
		"\n", "\r\n", "\t", " ",
		"[\"", "{", "😀", "_x000A_", "TRUE",
	})
	before := rapid.SliceOfN(pieces, 0, 4).Draw(t, "before")
	after := rapid.SliceOfN(pieces, 0, 2).Draw(t, "after")
	return strings.Join(before, "") + "x" + strings.Join(after, "")
})

var anyPath = rapid.Custom(func(t *rapid.T) map[string][]string {
	en := rapid.SliceOfN(awkward, 1, 3).Draw(t, "en")
	ar := rapid.SliceOfN(awkward, len(en), len(en)).Draw(t, "ar")
	if rapid.IntRange(0, 1).Draw(t, "translated") == 0 {
		ar = []string{}
	}
	return map[string][]string{"en": en, "ar": ar}
})

var anyProduct = rapid.Custom(func(t *rapid.T) string {
	amount := rapid.Ptr(rapid.Int64Range(0, 999_999_999_999_999), true)
	identifier := rapid.OneOf(awkward, rapid.StringMatching(`0{0,2}\d{1,19}`))
	value := rapid.OneOf(awkward.AsAny(), rapid.Uint64().AsAny(), rapid.SliceOfN(rapid.Bool(), 0, 2).AsAny())
	// Some sales are over, some run and some are to come.
	start := rapid.SampledFrom([]any{nil, "2020-01-01T00:00:00Z", "2020-02-01T10:00:00.25+03:00"}).Draw(t, "start")
	end := rapid.SampledFrom([]any{nil, "2021-01-01T00:00:00Z", "2091-01-01T00:00:00Z"}).Draw(t, "end")
	if end != "2021-01-01T00:00:00Z" && rapid.Bool().Draw(t, "future") {
		start = "2090-01-01T00:00:00Z"
	}
	text, _ := json.Marshal(map[string]any{
		"sku":                 identifier.Draw(t, "sku"),
		"external_id":         rapid.Ptr(identifier, true).Draw(t, "id"),
		"barcode":             rapid.Ptr(identifier, true).Draw(t, "barcode"),
		"title_en":            awkward.Draw(t, "title"),
		"title_ar":            awkward.Draw(t, "title"),
		"desc_en":             rapid.Ptr(awkward, true).Draw(t, "desc"),
		"price_fils":          amount.Draw(t, "price"),
		"discount_price_fils": amount.Draw(t, "discount"),
		"stock_qty":           amount.Draw(t, "stock"),
		"track_stock":         rapid.Bool().Draw(t, "tracked"),
		"is_active":           rapid.Bool().Draw(t, "active"),
		"brand":               rapid.Ptr(awkward, true).Draw(t, "brand"),
		"category_paths":      rapid.SliceOfN(anyPath, 0, 2).Draw(t, "paths"),
		"img_urls":            rapid.SliceOfN(awkward, 0, 3).Draw(t, "images"),
		"discount_starts_at":  start,
		"discount_ends_at":    end,
		"variant_group":       rapid.Ptr(identifier, true).Draw(t, "group"),
		"variant_options":     rapid.MapOfN(awkward, identifier, 0, 3).Draw(t, "options"),
		"allow_backorder":     rapid.Bool().Draw(t, "backorder"),
		"metadata":            rapid.MapOfN(awkward, value, 0, 3).Draw(t, "metadata"),
	})
	return string(text)
})

func TestExportThenImportChangesNothing(t *testing.T) {
	t.Parallel()
	h := Start(t)
	source := h.NewShop("")
	var events []string
	for seed := range 300 {
		events = append(events, Event("product.upserted", anyProduct.Example(seed)))
	}
	source.Send(events...).Want(`{"summary":{"applied":300}}`)
	want := strings.Split(source.Owner.Get("/api/catalog/export").OK().Body, "\n")

	for _, format := range []string{"json", "csv", "xml", "xlsx"} {
		file := source.Owner.Get("/api/catalog/export?format=" + format).OK().Body

		fresh := h.NewShop("")
		fresh.Import("", file).Want(`{"format":"` + format + `","errors":[]}`)
		for line, got := range strings.Split(fresh.Owner.Get("/api/catalog/export").Body, "\n") {
			Equal(t, "a product through "+format, got, want[line])
		}

		source.Import("", file).Want(`{"created_rows":0,"changed_rows":0,"error_rows":0}`)
	}
}

func TestAnExportIsSafeInASpreadsheet(t *testing.T) {
	t.Parallel()
	s := Start(t).NewShop("")
	s.Upsert("007", `"title_en":"=1+1","desc_en":"@home","price_fils":1500`)

	csv := s.Owner.Get("/api/catalog/export?format=csv").OK()
	Equal(t, "the CSV has a byte-order mark", strings.HasPrefix(csv.Body, "\ufeffsku,"), true)
	Equal(t, "its formulas are guarded", strings.Contains(csv.Body, "\r\n007,,,'=1+1,شاي,'@home,,1.500,"), true)
	Equal(t, "its name", csv.Header.Get("Content-Disposition"), `attachment; filename="catalog.csv"`)

	book, err := excelize.OpenReader(strings.NewReader(s.Owner.Get("/api/catalog/export?format=xlsx").Body))
	Must(t, err)
	cells, err := book.GetRows("Sheet1")
	Must(t, err)
	Equal(t, "the workbook", cells[1][:8], []string{"007", "", "", "=1+1", "شاي", "@home", "", "1.5"})
	formula, err := book.GetCellFormula("Sheet1", "D2")
	Must(t, err)
	Equal(t, "the title's formula", formula, "")

	s.Storefront.Get("/api/catalog/export").Fails("permission_denied", "")

	s.Upsert("long", `"desc_en":"`+strings.Repeat("x", 40_000)+`"`)
	s.Owner.Get("/api/catalog/export?format=xlsx").Fails("failed_precondition", `'desc_en' of "long" is too long`)
	s.Upsert("long", `"desc_en":"a\u000bb"`)
	s.Owner.Get("/api/catalog/export?format=xml").Fails("failed_precondition", "control character")
}

func TestNewColumnsComeAfterThoseOfTheFirstRelease(t *testing.T) {
	t.Parallel()
	const first = "sku,external_id,barcode,title_en,title_ar,desc_en,desc_ar,price_jod,discount_price_jod,stock_qty," +
		"track_stock,is_active,brand_en,brand_ar,category_paths,category_paths_ar,img_urls,metadata,"
	s := Start(t).NewShop("")
	s.Upsert("A", `"price_fils":5000,"discount_price_fils":4000,"discount_starts_at":"2090-01-01T00:00:00Z"`)

	// A sale that is to come must not pass for one that runs.
	s.Owner.Get("/api/catalog/export?format=csv").
		Contains(first + "variant_group,").
		Contains(",5.000,,").
		Contains(",2090-01-01T00:00:00Z,,4000\r\n")

	refused := s.Import("", "sku,title_en,title_ar\nB,,\n")
	s.Owner.Get("/api/integration/bulk/" + refused.Text("batch_id") + "/errors").
		Contains("import_line," + first + "import_keep,import_original,")
}

func TestAnExportInWholeDinarsHasNoDecimals(t *testing.T) {
	t.Parallel()
	s := Start(t).NewShop(`"currency":"IQD"`)
	s.Upsert("A", `"price_fils":250000`)
	file := s.Owner.Get("/api/catalog/export?format=csv").Contains(",250,").Body
	s.Import("", file).Want(`{"unchanged_rows":1,"warnings":[]}`)
}

func TestACodeThatLooksLikeAGuardedOneComesBackAsItself(t *testing.T) {
	t.Parallel()
	s := Start(t).NewShop("")
	s.Send(Event("product.upserted", `{"sku":"=\"0043\"","title_en":"=\"Tea\"","title_ar":"شاي"}`))
	for _, format := range []string{"csv", "xlsx"} {
		file := s.Owner.Get("/api/catalog/export?format=" + format).OK().Body
		s.Import("", file).Want(`{"created_rows":0,"unchanged_rows":1}`)
	}
}
