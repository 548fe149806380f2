package catalogfile_test

import (
	"archive/zip"
	"compress/flate"
	"errors"
	"fmt"
	"io"
	"math"
	"strings"
	"testing"

	"github.com/xuri/excelize/v2"

	. "github.com/jisr-hub/jisr/server/internal/app/hubtest"
	"github.com/jisr-hub/jisr/server/internal/core/batch"
)

// workbook has a sheet of notes, and then a sheet of products under a title.
func workbook(t testing.TB) string {
	book := excelize.NewFile()
	style := func(s *excelize.Style) int {
		id, err := book.NewStyle(s)
		Must(t, err)
		return id
	}
	_, err := book.NewSheet("Products")
	Must(t, errors.Join(err,
		book.SetSheetRow("Sheet1", "A1", &[]any{"Read me", "first"}),
		book.SetSheetRow("Products", "A1", &[]any{"June list"}),
		book.SetSheetRow("Products", "A3", &[]any{"SKU", "title_en", "title_ar", "price_jod", "barcode", "is_active"}),
		book.SetSheetRow("Products", "A4", &[]any{1001, "Tea", "شاي", 1.255, 12345678905, false}),
		book.SetSheetRow("Products", "A6", &[]any{"1001.0", "Jam", "مربى", math.Nextafter(20.3, 21), 6291041500213}),
		book.SetSheetRow("Products", "A7", &[]any{"12E3", "Salt", "ملح", "3,5", "6.29E+12"}),
		book.SetCellStyle("Products", "D4", "D4", style(&excelize.Style{NumFmt: 2})),
		book.SetCellStyle("Products", "D6", "D6", style(&excelize.Style{NumFmt: 14})),
		book.SetCellStyle("Products", "E4", "E4", style(&excelize.Style{CustomNumFmt: new("0000000000000")})),
		book.SetCellStyle("Products", "E6", "E6", style(&excelize.Style{NumFmt: 11})),
	))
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
	changed.RegisterCompressor(zip.Deflate, func(to io.Writer) (io.WriteCloser, error) { return flate.NewWriter(to, flate.BestSpeed) })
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

func TestAWorkbookIsReadByItsValuesNotItsLooks(t *testing.T) {
	want := rows(`{"line":4,"sku":"1001","price_fils":1255,"barcode":"0012345678905","is_active":false}`,
		`{"line":6,"sku":"1001.0","price_fils":20300,"barcode":"6291041500213"}`, `{"sku":"12E3","price_fils":3500,"warnings":["excel_number"]}`)
	read(t, workbook(t)).Want(want)
	read(t, zipped(t, workbook(t)), func(o *batch.Options) { o.Decimal = "," }).Want(want)
}

func TestAHostileWorkbookIsRefused(t *testing.T) {
	sheet := func(text string, times int) string {
		return withSheet(t, func(to io.Writer) {
			fmt.Fprint(to, "<worksheet><sheetData>")
			for range times {
				fmt.Fprint(to, text)
			}
		})
	}
	read(t, sheet(strings.Repeat(" ", 1<<20), 251)).Fails("too_large", "250 MiB")
	read(t, sheet(strings.Repeat(" ", 1<<20), 5)).Fails("invalid_argument", "2 MiB")
	read(t, sheet("<a>", 100)).Fails("invalid_argument", "64 levels")
	read(t, sheet("<row/>", 1)).Fails("invalid_argument", "damaged")
}

func TestEverySheetWithTheHeaderIsRead(t *testing.T) {
	book := excelize.NewFile()
	for sheet, names := range map[string][]any{"Sheet1": {"sku", "title_en", "title_ar"}, "More": {"sku", "title_en", "title_ar"}, "Odd": {"title_ar", "title_en", "sku"}} {
		_, err := book.NewSheet(sheet)
		Must(t, errors.Join(err, book.SetSheetRow(sheet, "A1", &names), book.SetSheetRow(sheet, "A2", &[]any{sheet, "Tea", "شاي"})))
	}
	file, err := book.WriteToBuffer()
	Must(t, err)
	read(t, file.String()).Want(rows(`{"sku":"Sheet1"}`, `{"sku":"More"}`)).Want(`{"warnings":["unread_sheet"]}`)
	read(t, withSheet(t, func(to io.Writer) {
		fmt.Fprint(to, `<worksheet><sheetData><row><c r="A1"><f>1+2</f><v/></c></row></sheetData></worksheet>`)
	})).Fails("invalid_argument", "never calculated")
}
