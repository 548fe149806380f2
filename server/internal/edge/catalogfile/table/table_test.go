package table_test

import (
	"slices"
	"strings"
	"testing"

	"github.com/jisr-hub/jisr/server/internal/app/filetest"
	. "github.com/jisr-hub/jisr/server/internal/app/hubtest"
	"github.com/jisr-hub/jisr/server/internal/edge/catalogfile/table"
)

func TestEveryWayOfSavingATableGivesTheSameProducts(t *testing.T) {
	replace := func(old, with string) string { return strings.ReplaceAll(filetest.PlainCSV, old, with) }
	for _, file := range []string{
		// Separators.
		replace(",", ";"),
		replace(",", "\t"),
		replace(",", "|"),
		"sep=;\r\n" + replace(",", ";"),
		// Line ends, and empty rows and cells.
		replace("\n", "\r\n"),
		replace("\n", "\r"),
		replace("\n", "\n\n,,,\n"),
		replace(",\n", "\n"),
		replace("\n", ",,\n"),
		strings.TrimSpace(filetest.PlainCSV),
		// Padding.
		replace(",", " , "),
		replace("Café tea", ` "Café tea" `),
		// Headers.
		"Prices, June; final\n\n" + replace(",", ";"),
		"Catalog,,,\n" + filetest.PlainCSV,
		replace("sku,title_en,title_ar,price_jod", "SKU, Title EN ,title-ar,Price (JOD)"),
		replace("B,", "sku,title_en,title_ar,price_jod\nB,"),
		// JSON that is no array.
		`{"count":2,"products":[` + filetest.ObjectA + "," + filetest.ObjectB + "]}",
		filetest.ObjectA + "\n" + filetest.ObjectB + "\n",
	} {
		filetest.Read(t, file).Want(filetest.PlainRows)
	}

	filetest.Read(t, "sku;title_en;title_ar\nA;Tea, milk, sugar, mint;شاي, حليب").
		Want(filetest.Rows(`{"title_en":"Tea, milk, sugar, mint"}`))
	filetest.Read(t, "sku,title_en,title_ar\nA,5\" nail,مسمار\nB,\"Royal\" jelly,غذاء").
		Want(filetest.Rows(`{"title_en":"5\" nail"}`, `{"title_en":"\"Royal\" jelly"}`))
	filetest.Read(t, "sku,title_en,title_ar,SKU\nA,Tea,شاي,B").
		Want(filetest.Rows(filetest.Refused("given twice")))
	filetest.Read(t, "sku,title_en,title_ar\nA,\"12 inch,س\nB,nail 5\",س").
		Want(filetest.Rows(`{"warnings":["line_break"]}`))
}

func TestASeparatorThatIsOnlyInValuesIsNotOffered(t *testing.T) {
	content := "Ref;Name;Price;Features\nB7;Soap;2;\"mild,white,local,boxed,small,round\"\n"
	var widths []int
	Must(t, open(t, content).FindTables(func(found *table.Table) bool {
		widths = append(widths, found.Width())
		return false
	}))
	Equal(t, "the widths offered", widths, []int{4, 4})
	filetest.Read(t, content).Want(filetest.Rows(`{"sku":"B7","price_fils":2000}`))
}

func TestAFormulaThatOnlyGuardsTextIsThatText(t *testing.T) {
	wantCells(t, "a,b,c\n"+`"=""0043""",="007",="A"&"B"`, ": a|b|c", `0043|007|="A"&"B"`)
}

func TestATableHasASampleOfItsRows(t *testing.T) {
	var first *table.Table
	Must(t, open(t, "a,b\n\n"+strings.Repeat("1,2\n", 100)).FindTables(func(found *table.Table) bool {
		first = found
		return true
	}))
	Equal(t, "the sample", first.Sample, slices.Repeat([][]string{{"1", "2"}}, 30))
}
