package table_test

import (
	"archive/zip"
	"compress/flate"
	"fmt"
	"io"
	"math"
	"strings"
	"testing"

	"github.com/xuri/excelize/v2"

	"github.com/jisr-hub/jisr/server/internal/app/filetest"
	. "github.com/jisr-hub/jisr/server/internal/app/hubtest"
	"github.com/jisr-hub/jisr/server/internal/core/batch"
)

// workbook has a sheet of notes, and then a sheet of products under a title.
func workbook(t testing.TB) string {
	book := excelize.NewFile()
	_, err := book.NewSheet("Products")
	Must(t, err)
	Must(t, book.SetSheetRow("Sheet1", "A1", &[]any{"Read me", "first"}))

	setRow := func(start string, values ...any) {
		Must(t, book.SetSheetRow("Products", start, &values))
	}
	setRow("A1", "June list")
	setRow("A3", "SKU", "title_en", "title_ar", "price_jod", "barcode", "is_active")
	setRow("A4", 1001, "Tea", "شاي", 1.255, 12345678905, false)
	setRow("A6", "1001.0", "Jam", "مربى", math.Nextafter(20.3, 21), 6291041500213)
	setRow("A7", "12E3", "Salt", "ملح", "3,5", "6.29E+12")

	setStyle := func(cell string, style *excelize.Style) {
		id, err := book.NewStyle(style)
		Must(t, err)
		Must(t, book.SetCellStyle("Products", cell, cell, id))
	}
	const (
		twoDecimals = 2
		scientific  = 11
		date        = 14
	)
	setStyle("D4", &excelize.Style{NumFmt: twoDecimals})
	setStyle("D6", &excelize.Style{NumFmt: date})
	setStyle("E4", &excelize.Style{CustomNumFmt: new("0000000000000")})
	setStyle("E6", &excelize.Style{NumFmt: scientific})

	file, err := book.WriteToBuffer()
	Must(t, err)
	return file.String()
}

// withSheet returns the workbook with other XML for its products.
func withSheet(t testing.TB, write func(io.Writer)) string {
	file := workbook(t)
	original, err := zip.NewReader(strings.NewReader(file), int64(len(file)))
	Must(t, err)

	var out strings.Builder
	changed := zip.NewWriter(&out)
	changed.RegisterCompressor(zip.Deflate, func(to io.Writer) (io.WriteCloser, error) {
		return flate.NewWriter(to, flate.BestSpeed)
	})
	for _, part := range original.File {
		if part.Name != "xl/worksheets/sheet2.xml" {
			Must(t, changed.Copy(part))
			continue
		}
		to, err := changed.Create(part.Name)
		Must(t, err)
		write(to)
	}
	Must(t, changed.Close())
	return out.String()
}

// withRows is withSheet for a whole sheet of these rows.
func withRows(t testing.TB, rows string) string {
	return withSheet(t, func(to io.Writer) {
		fmt.Fprint(to, "<worksheet><sheetData>", rows, "</sheetData></worksheet>")
	})
}

func TestAWorkbookIsReadByItsValuesNotItsLooks(t *testing.T) {
	want := filetest.Rows(
		`{"line":4,"sku":"1001","price_fils":1255,"barcode":"0012345678905","is_active":false}`,
		`{"line":6,"sku":"1001.0","price_fils":20300,"barcode":"6291041500213"}`,
		`{"sku":"12E3","price_fils":3500,"warnings":["excel_number"]}`,
	)
	filetest.Read(t, workbook(t)).Want(want)
	filetest.Read(t, filetest.Gzip(t, workbook(t)), func(o *batch.Options) { o.Decimal = "," }).Want(want)
}

func TestAHostileWorkbookIsRefused(t *testing.T) {
	unclosedSheet := func(text string, times int) string {
		return withSheet(t, func(to io.Writer) {
			fmt.Fprint(to, "<worksheet><sheetData>")
			for range times {
				fmt.Fprint(to, text)
			}
		})
	}
	mebibyte := strings.Repeat(" ", 1<<20)
	filetest.Read(t, unclosedSheet(mebibyte, 251)).Fails("too_large", "250 MiB")
	filetest.Read(t, unclosedSheet(mebibyte, 5)).Fails("invalid_argument", "2 MiB")
	filetest.Read(t, unclosedSheet("<a>", 100)).Fails("invalid_argument", "64 levels")
	filetest.Read(t, unclosedSheet("<row/>", 1)).Fails("invalid_argument", "damaged")
}

func TestEverySheetWithTheHeaderIsRead(t *testing.T) {
	book := excelize.NewFile()
	addSheet := func(name string, header ...any) {
		_, err := book.NewSheet(name)
		Must(t, err)
		Must(t, book.SetSheetRow(name, "A1", &header))
		Must(t, book.SetSheetRow(name, "A2", &[]any{name, "Tea", "شاي"}))
	}
	addSheet("Sheet1", "sku", "title_en", "title_ar")
	addSheet("Odd", "title_ar", "title_en", "sku")
	addSheet("More", "sku", "title_en", "title_ar")
	file, err := book.WriteToBuffer()
	Must(t, err)

	filetest.Read(t, file.String()).
		Want(filetest.Rows(`{"sku":"Sheet1"}`, `{"sku":"More"}`)).
		Want(`{"warnings":["unread_sheet"]}`)
}

func TestAFormulaWithNoValueIsRefused(t *testing.T) {
	file := withRows(t, `<row><c r="A1"><f>1+2</f><v/></c></row>`)
	filetest.Read(t, file).Fails("invalid_argument", "never calculated")
}

func FuzzXLSX(f *testing.F) {
	f.Add(`<row r="1"><c r="A1" t="inlineStr"><is><t>sku</t></is></c><c r="B1" t="s"><v>4</v></c></row>` +
		`<row r="2"><c r="A2" s="1"><v>1.5</v></c></row>`)
	f.Fuzz(func(t *testing.T, rows string) {
		filetest.NeverBreaks(t, withRows(t, rows))
	})
}
