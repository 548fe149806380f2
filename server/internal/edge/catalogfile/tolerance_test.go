package catalogfile_test

import (
	"cmp"
	"compress/gzip"
	"encoding/json"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"golang.org/x/text/encoding/htmlindex"
	"pgregory.net/rapid"

	jisrv1 "github.com/jisr-hub/jisr/gen/jisr/v1"
	. "github.com/jisr-hub/jisr/server/internal/app/hubtest"
	"github.com/jisr-hub/jisr/server/internal/base/money"
	"github.com/jisr-hub/jisr/server/internal/core/batch"
	"github.com/jisr-hub/jisr/server/internal/edge/catalogfile"
)

const (
	plainCSV = "sku,title_en,title_ar,price_jod\nA,Café tea,شاي أخضر,2.5\nB,Jam,مربى,\n"
	plainXML = "<products><product><sku>A</sku><title_en>Café tea</title_en><title_ar>شاي أخضر</title_ar><price_jod>2.5</price_jod></product>" +
		`<product sku="B"><title_en>Jam</title_en><title_ar>مربى</title_ar></product></products>`
	objectA, objectB = `{"sku":"A","title_en":"Café tea","title_ar":"شاي أخضر","price_jod":2.5}`, `{"SKU":"B","Title EN":"Jam","titleAr":"مربى"}`
)

var plainRows = rows(`{"sku":"A","title_en":"Café tea","title_ar":"شاي أخضر","price_fils":2500}`, `{"sku":"B","title_ar":"مربى","price_fils":null}`)

func encoded(t *testing.T, name, text string) string {
	encoding, err := htmlindex.Get(name)
	Must(t, err)
	text, err = encoding.NewEncoder().String(text)
	Must(t, err)
	return text
}

func zipped(t *testing.T, text string) string {
	var out strings.Builder
	writer := gzip.NewWriter(&out)
	_, err := io.WriteString(writer, text)
	Must(t, cmp.Or(err, writer.Close()))
	return out.String()
}

func TestEveryEncodingGivesTheSameProducts(t *testing.T) {
	for _, file := range []string{plainCSV, plainXML, "[" + objectA + "," + objectB + "]"} {
		for _, name := range []string{"utf-8", "utf-16le", "utf-16be"} {
			read(t, encoded(t, name, "\ufeff"+file)).Want(plainRows).Want(`{"encoding":"` + name + `","warnings":[]}`)
		}
		for _, name := range []string{"windows-1256", "utf-16le", "utf-16be"} {
			read(t, encoded(t, name, file)).Want(plainRows).Want(`{"encoding":"` + name + `","warnings":["guessed_encoding"]}`)
		}
		read(t, zipped(t, file)).Want(plainRows)
	}
	read(t, encoded(t, "windows-1256", `<?xml version="1.0" encoding="Windows-1256"?>`+plainXML)).Want(plainRows).Want(`{"warnings":[]}`)
	read(t, `<?xml version="1.0" encoding="ISO-8859-1"?>`+plainXML).Want(plainRows)
	western := encoded(t, "windows-1252", "sku,title_en,title_ar\nA,Größe Crème,Año")
	read(t, western).Want(`{"encoding":"windows-1252","rows":[{"title_en":"Größe Crème","title_ar":"Año"}]}`)
	read(t, encoded(t, "iso-8859-6", column("x", "")), func(o *batch.Options) { o.Encoding = "ISO-8859-6" }).Want(`{"warnings":[],"rows":[{"title_ar":"شاي"}]}`)
	read(t, plainCSV, func(o *batch.Options) { o.Encoding = "klingon" }).Fails("invalid_argument", "'encoding'")
	read(t, column("note", "fine", "cut \xd8")).Want(rows(`{"sku":"P0"}`, refused("not valid UTF-8")))
}

func TestEveryWayOfSavingATableGivesTheSameProducts(t *testing.T) {
	replace := func(old, with string) string { return strings.ReplaceAll(plainCSV, old, with) }
	for _, file := range []string{
		replace(",", ";"), replace(",", "\t"), replace(",", "|"), "sep=;\r\n" + replace(",", ";"), replace("\n", "\r\n"), replace("\n", "\r"),
		replace("\n", "\n\n,,,\n"), replace(",\n", "\n"), replace("\n", ",,\n"), strings.TrimSpace(plainCSV), replace(",", " , "),
		"Prices, June; final\n\n" + replace(",", ";"), "Catalog,,,\n" + plainCSV, replace("Café tea", ` "Café tea" `),
		replace("sku,title_en,title_ar,price_jod", "SKU, Title EN ,title-ar,Price (JOD)"), replace("B,", "sku,title_en,title_ar,price_jod\nB,"),
		`{"count":2,"products":[` + objectA + "," + objectB + "]}", objectA + "\n" + objectB + "\n",
	} {
		read(t, file).Want(plainRows)
	}
	read(t, "sku;title_en;title_ar\nA;Tea, milk, sugar, mint;شاي, حليب").Want(rows(`{"title_en":"Tea, milk, sugar, mint"}`))
	read(t, "sku,title_en,title_ar\nA,5\" nail,مسمار\nB,\"Royal\" jelly,غذاء").Want(rows(`{"title_en":"5\" nail"}`, `{"title_en":"\"Royal\" jelly"}`))
	read(t, "sku,title_en,title_ar,SKU\nA,Tea,شاي,B").Want(rows(refused("given twice")))
	read(t, "sku,title_en,title_ar\nA,\"12 inch,س\nB,nail 5\",س").Want(rows(`{"warnings":["line_break"]}`))
}

func TestTextThatASpreadsheetDamagedIsRefused(t *testing.T) {
	read(t, "sku,title_en,title_ar\nA,Tea,??? ????\nB,Tea,??? 500g\nC,Tea,Ø´Ø§ÙŠ\nD,#N/A,شاي\nE,Why?,لماذا؟").
		Want(rows(refused("CSV UTF-8"), refused("CSV UTF-8"), refused("garbled"), refused("spreadsheet's error"), `{"sku":"E"}`))
}

func TestPrices(t *testing.T) {
	for text, fils := range map[string]int{
		"3,5": 3500, "1,250.500": 1250500, "٣٫٢٥٠": 3250, "5.000 JOD": 5000, "5 د.أ": 5000, "JD 5": 5000, "د.ا. ٥": 5000, "1.250,5": 1250500,
		"1 250,75": 1250750, "١٬٢٥٠": 1250000, "1,250,000": 1250000000, "0,250": 250, ".5": 500, "\u200f2.50": 2500, "1.250": 1250, "1250,500": 1250500,
		"7.25E+00": 7250, "７.5": 7500,
	} {
		read(t, column("price_jod", text)).Want(rows(fmt.Sprintf(`{"price_fils":%d}`, fils)))
	}
	for text, why := range map[string]string{
		"1,250": "ambiguous", "5 SAR": "is in SAR", "$5": "is in USD", "5 د.إ": "is in AED", "1,25,0": "not a number", "1.2E+11": "not a number",
		"5 kg": "not a number", "3 5": "not a number", "-1": "negative", "1,2345": "never rounded", "5-6": "not a number", "10%": "not a number",
	} {
		read(t, column("price_jod", text)).Want(rows(refused(why)))
	}
	price := func(fils int) string { return fmt.Sprintf(`{"price_fils":%d}`, fils) }
	read(t, column("price_jod", "1,250", "3,5")).Want(rows(price(1250), price(3500)))
	read(t, column("price_jod", "1,250", "3.5")).Want(rows(price(1250000), price(3500)))
	read(t, column("price_jod", "1,250", "3.5", "3,5")).Want(rows(refused("ambiguous"), price(3500), price(3500)))
	read(t, column("price_jod", "1,250", "5.000")).Want(rows(refused("ambiguous"), price(5000)))
	read(t, column("price_jod", "1.250", "3,5", "4,5")).Want(rows(refused("ambiguous"), price(3500), price(4500)))
	read(t, column("price_jod", "1.250", "3,5")).Want(rows(`{"price_fils":1250,"warnings":["mixed_decimals"]}`, price(3500)))
	read(t, column("price_jod", "1,250", "1.250", "3.5"), func(o *batch.Options) { o.Decimal = "," }).Want(rows(price(1250), price(1250000), refused("decimal mark")))
	read(t, column("price_jod", "1,250"), func(o *batch.Options) { o.Decimal = "." }).Want(rows(price(1250000)))
	read(t, column("price_usd", "5")).Want(rows(refused("not in the shop's currency")))
	read(t, strings.Replace(plainXML, "<price_jod>", `<price_jod currency="USD">`, 1)).Want(rows(refused("is in USD"), `{}`))
}

func TestAnyAmountIsReadExactlyInAnyNotation(t *testing.T) {
	grouped := regexp.MustCompile(`(\d)(\d{3})\b`)
	notation := rapid.Custom(func(r *rapid.T) [3]string {
		fils := rapid.Int64Range(0, money.Max).Draw(r, "fils")
		marks := rapid.SampledFrom([][3]string{{".", ",", "."}, {",", ".", ","}, {",", " ", ","}, {".", "", "."}, {"٫", "٬", ""}}).Draw(r, "marks")
		whole, fraction, _ := strings.Cut(money.Format(fils, rapid.IntRange(1, 3).Draw(r, "decimals")), ".")
		for grouped.MatchString(whole) {
			whole = grouped.ReplaceAllString(whole, "$1#$2")
		}
		text := strings.ReplaceAll(whole, "#", marks[1]) + marks[0] + fraction
		if rapid.Bool().Draw(r, "arabic") {
			text = strings.NewReplacer("0", "٠", "1", "١", "2", "٢", "5", "۵", "9", "٩").Replace(text)
		}
		return [3]string{text + rapid.SampledFrom([]string{"", " JOD", " د.أ"}).Draw(r, "unit"), marks[2], fmt.Sprintf(`{"price_fils":%d}`, fils)}
	})
	for seed := range 500 {
		each := notation.Example(seed)
		read(t, column("price_jod", each[0]), func(o *batch.Options) { o.Decimal = each[1] }).Want(rows(each[2]))
		// With no word on the mark it is right or refused, never another amount.
		if alone := read(t, column("price_jod", each[0])); alone.Differs(rows(each[2])) != "" {
			alone.Want(rows(refused("ambiguous")))
		}
	}
}

func TestStockAndBooleans(t *testing.T) {
	read(t, column("stock_qty", "۱۲", "100.0000", "", "1,250", "2.5", "-1", "many")).Want(rows(`{"stock_qty":12}`, `{"stock_qty":100}`, `{"stock_qty":null}`,
		`{"stock_qty":1250}`, refused("whole number"), refused("'stock_qty'"), refused("whole number")))
	for truth, texts := range map[string][]string{"true": {"TRUE", "yes", "1", "نعم"}, "false": {"FALSE", "No", "0", "لا"}} {
		read(t, column("is_active", texts...)).Want(rows(slices.Repeat([]string{`{"is_active":` + truth + `}`}, 4)...))
	}
	read(t, column("is_active", "maybe", "-1")).Want(rows(refused("true or false"), refused("true or false")))
}

func TestIdentifiersAreKeptAsTypedAndNeverExpanded(t *testing.T) {
	read(t, "sku,title_en,title_ar,barcode\n12E3,Tea,شاي,0012345678905").Want(rows(`{"sku":"12E3","barcode":"0012345678905"}`))
	damaged := column("barcode", "6.29E+12", "6,29E+12")
	read(t, damaged).Want(rows(`{"barcode":null,"warnings":["excel_number"]}`, `{"barcode":null}`))
	read(t, damaged, func(o *batch.Options) { o.MatchKey = "barcode" }).Want(rows(refused("Excel"), refused("Excel")))
}

func TestCategories(t *testing.T) {
	read(t, column("category_paths", `Home > Cups\, Mugs, Gifts`, `A\B,`, "A > > B")).
		Want(rows(`{"category_paths":[{"en":["Home","Cups, Mugs"]},{"en":["Gifts"]}]}`, `{"category_paths":[{"en":["A\\B"]}]}`, refused("no blank one")))
	read(t, "sku,title_en,title_ar,category_paths,category_paths_ar\nA,Tea,شاي,\"X, Y\",س\nB,Tea,شاي,X > Y,س").
		Want(rows(`{"category_paths":[{"en":["X"],"ar":[]},{"en":["Y"],"ar":[]}],"warnings":["unpaired_categories"]}`, `{"warnings":["unpaired_categories"]}`))
	inXML := func(more string) string { return strings.Replace(plainXML, "</sku>", "</sku>"+more, 1) }
	read(t, inXML(`<category_paths lang="en"><path>A > B</path></category_paths><img_urls count="2"><url href="a|1.jpg"/><url>b.jpg</url></img_urls>`)).
		Want(rows(`{"category_paths":[{"en":["A","B"]}],"img_urls":["a|1.jpg","b.jpg"]}`, `{}`))
	read(t, inXML(`<category_paths><path><en>A</en><ar>أ</ar></path></category_paths>`)).Want(rows(refused("'category_paths' must be text"), `{}`))
}

func TestWhatIsNoCatalogIsRefusedByName(t *testing.T) {
	for file, why := range map[string]string{
		"": "empty", "%PDF-1.7": "PDF", "\xd0\xcf\x11\xe0\xa1": ".xls", "PK\x03\x04cut": "damaged", zipped(t, plainCSV)[:30]: "gzip is damaged",
		"<html><body/></html>": "<product>", "hello": "not valid JSON", "// list\n[" + objectA + "]": "not valid JSON", strings.Repeat("[", 1<<20): "64 levels", strings.Repeat("<a>", 1<<20): "64 levels",
	} {
		read(t, file).Fails("invalid_argument", why)
	}
	read(t, zipped(t, strings.Repeat("\n", 25<<20+1))).Fails("too_large", "25 MiB")
	read(t, plainCSV, func(o *batch.Options) { o.Format = jisrv1.Format_FORMAT_XLSX }).Fails("invalid_argument", "not xlsx, but looks like csv")
	read(t, plainCSV, func(o *batch.Options) { o.Layout = jisrv1.Layout_LAYOUT_SALLA }).Fails("invalid_argument", "is not salla")
	read(t, column("desc_en", strings.Repeat("x", 3<<20), "short")).Want(rows(refused("2 MiB"), `{"desc_en":"short"}`))
}

func TestTheCSVSpectrum(t *testing.T) {
	folder := filepath.Join(Samples(t), "csv-spectrum")
	names, err := filepath.Glob(filepath.Join(folder, "csvs", "*.csv"))
	Equal(t, "there are samples", len(names) > 0 && err == nil, true)
	for _, name := range names {
		file, err := os.ReadFile(name)
		Must(t, err)
		text, err := os.ReadFile(filepath.Join(folder, "json", strings.TrimSuffix(filepath.Base(name), "csv")+"json"))
		Must(t, err)
		var want []map[string]string
		Must(t, json.Unmarshal(text, &want))
		Equal(t, name, catalogfile.ParseCSV(t, file), want)
	}
}
