package table_test

import (
	"strings"
	"testing"

	"golang.org/x/text/encoding/charmap"

	"github.com/jisr-hub/jisr/server/internal/app/filetest"
	. "github.com/jisr-hub/jisr/server/internal/app/hubtest"
)

const (
	plainHTML = `<table><tr><th>sku</th><th>title_en</th><th>title_ar</th><th>price_jod</th></tr>
		<tr><td>A</td><td>Caf&eacute;
			<b>tea</b></td><td>شاي أخضر</td><td>2.5</td></tr>
		<TR><TD>B<TD>Jam<TD>مربى<TD>&nbsp;</table>`

	excelHTML = `<html xmlns:x="urn:schemas-microsoft-com:office:excel"><head><title>List</title><style><!--
		.xl24 {mso-style-parent:style0; mso-number-format:"Short Date";}
		.xl25 {mso-number-format:"\0022JD\0022\\ \#\,\#\#0\.00";}
		--></style></head><body><table>
		<tr><td colspan=2>Our list</td></tr>
		<tr><td>kind</td><td>value</td></tr>
		<tr><td>rounded</td><td class=xl25 x:num="1.2549999999999999">JD 1.25</td></tr>
		<tr><td>shown</td><td x:num>1.255</td></tr>
		<tr><td>untyped</td><td>1.255</td></tr>
		<tr><td>barcode</td><td x:num="6291041500213">6.29E+12</td></tr>
		<tr><td>padded</td><td x:num="43">0043</td></tr>
		<tr><td>guarded</td><td style='mso-number-format:"\@"'>="007"</td></tr>
		<tr><td>date</td><td class=xl24 x:num="46143">1/5/26</td></tr>
		<tr><td>calc</td><td sdval="46143" sdnum="1033;0;MM/DD/YY">05/01/26</td></tr>
		<tr><td>error</td><td x:err="#DIV/0!">#DIV/0!</td></tr>
		<tr><td>zero</td><td sdval="0" sdnum="1033;">#REF!</td></tr>
		<tr><td>lines</td><td>a <br/>b<script>c()</script><p>d &amp; e</p></td></tr>
		<tr><td>inner</td><td>Sizes<table><tr><td>S</td><td>M</td></tr></table></td></tr>
		</table></body></html>`

	spannedHTML = `<table><tr><td><table>
		<thead><tr><th>a<th>b<th>c</thead>
		<tbody><tr><td rowspan=2>1<td>2<td rowspan=9>3<tr><td>4</tbody>
		<tbody><tr><td colspan=2>5<td>6</tbody></table></td></tr></table>
		<table><tr><td>d<td>e<tr><td>7<td>8</table>`
)

func TestAPageIsReadByItsValues(t *testing.T) {
	wantCells(t, excelHTML, "Table 1: kind|value",
		"rounded|=1.255", "shown|=1.255", "untyped|1.255", "barcode|6291041500213", "padded|0043", "guarded|007",
		"date|@2026-05-01", "calc|@2026-05-01", "error|#DIV/0!", "zero|#REF!",
		"lines|a\nb\nd & e", "inner|Sizes\nS M")
}

func TestEachTableOfAPageIsASheet(t *testing.T) {
	wantCells(t, spannedHTML, "Table 2: a|b|c", "1|2|3", "1|4|3", "5||6", "Table 3: d|e", "7|8")
}

func TestAPageMayDeclareItsEncoding(t *testing.T) {
	page := `<html><meta http-equiv=Content-Type content="text/html; charset=ISO-8859-6">` + plainHTML
	encoded, err := charmap.ISO8859_6.NewEncoder().String(page)
	Must(t, err)
	filetest.Read(t, encoded).Want(filetest.PlainRows).Want(`{"encoding":"iso-8859-6","warnings":[]}`)
}

func TestXMLUnderATableElementIsNoPage(t *testing.T) {
	filetest.Read(t, strings.ReplaceAll(filetest.PlainXML, "products>", "table>")).Want(filetest.PlainRows)
}

func TestAPageThatCannotBeReadSaysWhy(t *testing.T) {
	unclosed := strings.TrimSuffix(plainHTML, "</table>")
	filetest.Read(t, unclosed+"</body></html>\n").Want(filetest.PlainRows)
	for why, page := range map[string]string{
		"cut short":   unclosed,
		"no table":    "<!DOCTYPE html><html><p>Sign in</p></html>",
		"64 levels":   strings.Repeat("<table><tr><td>", 100),
		"2 MiB":       unclosed + strings.Repeat("x", 5<<20),
		"web archive": "MIME-Version: 1.0\n",
	} {
		filetest.Read(t, page).Fails("invalid_argument", why)
	}
	wide := unclosed + "<tr><td colspan=99999999999>x<td>y</table>"
	filetest.Read(t, wide).Want(filetest.Rows(`{}`, `{}`, filetest.Refused("2048 cells")))
}

func FuzzHTML(f *testing.F) {
	f.Add(plainHTML)
	f.Add(excelHTML)
	f.Add(spannedHTML)
	f.Fuzz(filetest.NeverBreaks)
}
