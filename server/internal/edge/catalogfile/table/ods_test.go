package table_test

import (
	"archive/zip"
	"fmt"
	"io"
	"strings"
	"testing"

	"github.com/jisr-hub/jisr/server/internal/app/filetest"
	. "github.com/jisr-hub/jisr/server/internal/app/hubtest"
)

func zipOf(t testing.TB, parts map[string]string) string {
	var out strings.Builder
	archive := zip.NewWriter(&out)
	for name, text := range parts {
		to, err := archive.CreateHeader(&zip.FileHeader{Name: name})
		Must(t, err)
		_, err = io.WriteString(to, text)
		Must(t, err)
	}
	Must(t, archive.Close())
	return out.String()
}

// odsContent has these sheets, and a style named "off" that hides one.
func odsContent(sheets string) string {
	return `<office:document-content><office:automatic-styles>` +
		`<style:style style:name="off"><style:table-properties table:display="false"/></style:style>` +
		`</office:automatic-styles><office:body><office:spreadsheet>` + sheets +
		`</office:spreadsheet></office:body></office:document-content>`
}

func odsOf(t testing.TB, sheets ...string) string {
	return zipOf(t, map[string]string{"content.xml": odsContent(strings.Join(sheets, ""))})
}

func odsSheet(attributes string, rows ...string) string {
	return "<table:table " + attributes + ">" + strings.Join(rows, "") + "</table:table>"
}

// odsRow takes cells, or the texts of cells.
func odsRow(cells ...string) string {
	row := "<table:table-row>"
	for _, cell := range cells {
		if !strings.HasPrefix(cell, "<table:") {
			cell = odsCell(`office:value-type="string"`, cell)
		}
		row += cell
	}
	return row + "</table:table-row>"
}

func odsCell(attributes, shown string) string {
	return "<table:table-cell " + attributes + "><text:p>" + shown + "</text:p></table:table-cell>"
}

func odsRepeated(row string, times int) string {
	return strings.Replace(row, ">", fmt.Sprintf(` table:number-rows-repeated="%d">`, times), 1)
}

var (
	odsHeader     = odsRow("sku", "title_en", "title_ar", "price_jod")
	plainODSSheet = odsSheet(`table:name="List"`, odsHeader,
		odsRow("A", "Café tea", "شاي أخضر", odsCell(`office:value-type="currency" office:value="2.5"`, "3 JD")),
		odsRow("B", "Jam", "مربى"))

	odsValues = odsSheet(`table:name="Values"`,
		"<table:table-header-rows>"+odsRow("kind", "value")+"</table:table-header-rows>",
		odsRow("rounded", odsCell(`office:value-type="float" office:value="1.2550000000000001"`, "1,26")),
		odsRow("padded", odsCell(`office:value-type="float" office:value="43"`, "0043")),
		odsRow("date", odsCell(`office:value-type="date" office:date-value="2026-05-01T18:30:00"`, "1 May")),
		odsRow("time", odsCell(`office:value-type="time" office:time-value="PT09H05M00S"`, "9:05")),
		odsRow("boolean", odsCell(`office:value-type="boolean" office:boolean-value="false"`, "خطأ")),
		odsRow("formula", odsCell(`table:formula="of:=1+2" office:value-type="float" office:value="3"`, "3.0")),
		odsRow("error", odsCell(`table:formula="of:=X" office:value-type="float" office:value="0"`, "Err:502")),
		odsRow("text", `<table:table-cell><office:annotation><text:p>a note</text:p></office:annotation>`+
			`<text:p>a<text:s text:c="2"/><text:span>b</text:span></text:p><text:p>c</text:p></table:table-cell>`),
		odsRow("merged", odsCell(`table:number-rows-spanned="2"`, "both")),
		odsRow("covered", "<table:covered-table-cell><text:p>old</text:p></table:covered-table-cell>"),
		odsRepeated(odsRow(odsCell(`table:number-columns-repeated="2"`, "x")), 2),
		odsRepeated(odsRow(`<table:table-cell table:number-columns-repeated="16384"/>`), 1_000_000),
	)
)

func plainODS(t testing.TB) string {
	return odsOf(t, plainODSSheet)
}

func TestAnODSIsReadByItsValues(t *testing.T) {
	hidden := odsSheet(`table:name="Old" table:style-name="off"`, odsHeader)
	wantCells(t, odsOf(t, hidden, odsValues), "Values: kind|value",
		"rounded|=1.255", "padded|0043", "date|@2026-05-01 18:30:00", "time|@09:05:00", "boolean|FALSE", "formula|3",
		"error|#ERROR!", "text|a  b\nc", "merged|both", "covered|both", "x|x", "x|x")
}

func TestAnODSIsHeldToTheLimits(t *testing.T) {
	withRows := func(rows ...string) string { return odsOf(t, odsSheet("", odsHeader, strings.Join(rows, ""))) }
	product := odsRow("A", "Tea", "شاي")

	wide := odsRow(odsCell(`table:number-columns-repeated="99999999999999999999"`, "x"))
	filetest.Read(t, withRows(wide, product)).Want(filetest.Rows(filetest.Refused("2048 cells"), `{"sku":"A"}`))
	filetest.Read(t, withRows(odsRepeated(odsHeader, 1<<40), product)).Fails("invalid_argument", "50,000 rows")
	long := odsRow(strings.Repeat("x", 1<<20))
	filetest.Read(t, withRows(odsRepeated(long, 300))).Fails("too_large", "250 MiB")
	filetest.Read(t, withRows(odsRow(strings.Repeat("x", 5<<20)))).Fails("invalid_argument", "2 MiB")
	filetest.Read(t, withRows(strings.Repeat("<a>", 100))).Fails("invalid_argument", "64 levels")
	filetest.Read(t, odsOf(t, strings.Repeat(odsSheet(""), 501))).Fails("invalid_argument", "too many sheets")
}

func TestAnODSThatCannotBeReadSaysWhy(t *testing.T) {
	content := odsContent(plainODSSheet)
	uncalculated := odsContent(odsSheet("", odsRow(`<table:table-cell table:formula="of:=1+2"/>`)))
	for why, parts := range map[string]map[string]string{
		"damaged":          {"content.xml": content[:len(content)-200]},
		"never calculated": {"content.xml": uncalculated},
		"no spreadsheet":   {"content.xml": "<office:document-content/>"},
		"password":         {"content.xml": "\x01", "META-INF/manifest.xml": "<manifest:encryption-data/>"},
		"locked":           {"encrypted-package": "\x01"},
	} {
		filetest.Read(t, zipOf(t, parts)).Fails("invalid_argument", why)
	}
}

func FuzzODS(f *testing.F) {
	f.Add(plainODSSheet)
	f.Add(odsValues)
	f.Fuzz(func(t *testing.T, sheets string) {
		filetest.NeverBreaks(t, odsOf(t, sheets))
	})
}
