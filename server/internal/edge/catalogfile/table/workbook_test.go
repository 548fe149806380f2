package table_test

import (
	"io"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/xuri/excelize/v2"

	jisrv1 "github.com/jisr-hub/jisr/gen/jisr/v1"
	"github.com/jisr-hub/jisr/server/internal/app/filetest"
	. "github.com/jisr-hub/jisr/server/internal/app/hubtest"
	"github.com/jisr-hub/jisr/server/internal/core/batch"
	"github.com/jisr-hub/jisr/server/internal/edge/catalogfile/table"
)

func open(t *testing.T, content string) *table.File {
	t.Helper()
	file, err := table.Open(io.NewSectionReader(strings.NewReader(content), 0, int64(len(content))), &batch.Options{})
	Must(t, err)
	t.Cleanup(file.Close)
	return file
}

// wantCells checks the first table of each sheet: its name and header, and then its rows. Cells
// are parted by |, and one that is a date or an exact decimal is marked @ or =.
func wantCells(t *testing.T, content string, want ...string) {
	t.Helper()
	file := open(t, content)
	var got []string
	Must(t, file.FindTables(func(found *table.Table) bool {
		if found.Width() < 2 {
			return false
		}
		got = append(got, found.Sheet+": "+strings.Join(found.Header.Names, "|"))
		Must(t, file.EachRow([]*table.Table{found}, func(row *table.RawRow) error {
			got = append(got, describeRow(row))
			return nil
		}))
		return true
	}))
	Equal(t, "the cells", got, want)
}

func describeRow(row *table.RawRow) string {
	if row.Err != nil {
		return "refused"
	}
	var cells []string
	for column := range row.Header.Names {
		cell := row.Cell(column)
		switch {
		case cell.IsDate:
			cell.Text = "@" + cell.Text
		case cell.Exact:
			cell.Text = "=" + cell.Text
		}
		cells = append(cells, cell.Text)
	}
	return strings.Join(cells, "|")
}

// testBook builds an XLSX file.
type testBook struct {
	*excelize.File
	t *testing.T
}

func newBook(t *testing.T) testBook {
	return testBook{File: excelize.NewFile(), t: t}
}

func (b testBook) sheet(name string, rows ...[]any) {
	_, err := b.NewSheet(name)
	Must(b.t, err)
	for i, row := range rows {
		start, err := excelize.CoordinatesToCellName(1, i+1)
		Must(b.t, err)
		Must(b.t, b.SetSheetRow(name, start, &row))
	}
}

func (b testBook) style(cell string, style excelize.Style) {
	id, err := b.NewStyle(&style)
	Must(b.t, err)
	Must(b.t, b.SetCellStyle("Sheet1", cell, cell, id))
}

func (b testBook) merge(ranges ...string) {
	for _, cells := range ranges {
		first, last, _ := strings.Cut(cells, ":")
		Must(b.t, b.MergeCell("Sheet1", first, last))
	}
}

func (b testBook) String() string {
	file, err := b.WriteToBuffer()
	Must(b.t, err)
	return file.String()
}

func TestADateCellIsToldFromANumber(t *testing.T) {
	book := newBook(t)
	book.sheet("Sheet1", []any{"a", "b", "c", "d", "e", "f"}, []any{46143, 46143.75, 0.5, "May", 2.5, 6291041500213})
	for _, cell := range []string{"A2", "D2", "F2"} {
		book.style(cell, excelize.Style{NumFmt: 14})
	}
	book.style("B2", excelize.Style{CustomNumFmt: new("d-mmm")})
	book.style("C2", excelize.Style{NumFmt: 20})
	book.style("E2", excelize.Style{CustomNumFmt: new("#,##0.000 JOD")})
	wantCells(t, book.String(), "Sheet1: a|b|c|d|e|f",
		"@2026-05-01|@2026-05-01 18:00:00|@12:00:00|May|=2.5|6291041500213")

	Must(t, book.SetWorkbookProps(&excelize.WorkbookPropsOptions{Date1904: new(true)}))
	wantCells(t, book.String(), "Sheet1: a|b|c|d|e|f",
		"@2030-05-02|@2030-05-02 18:00:00|@12:00:00|May|=2.5|6291041500213")
}

func TestWhichNumberFormatsAreDates(t *testing.T) {
	for _, code := range []string{"yyyy-mm-dd", "[$-2C01]d mmmm;@", "[h]:mm", "mm:ss.00", "Short Date", "Long Time"} {
		Equal(t, code, table.IsDateFormat(code), true)
	}
	for _, code := range []string{
		"", "General", "Standard", "Fixed", "@", "0.00E+00", `0.000\ "JD"`, "0.000 JOD", "[Red]0", `General" days"`,
		`_-* #,##0.00\ [$د.إ.-3801]_-`, "Euro Currency", "BOOLEAN",
	} {
		Equal(t, code, table.IsDateFormat(code), false)
	}
}

func TestAHiddenSheetIsNamedAndNotRead(t *testing.T) {
	header := []any{"sku", "title_en", "title_ar", "price_jod"}
	for _, veryHidden := range []bool{false, true} {
		book := newBook(t)
		book.sheet("Old", header, []any{"A1", "Sage", "ميرمية", 3})
		book.sheet("Spare")
		Must(t, book.SetSheetVisible("Old", false, veryHidden))
		Must(t, book.SetSheetVisible("Spare", false))
		filetest.Read(t, book.String()).Fails("invalid_argument", "only hidden sheets have any rows")

		book.sheet("Sheet1", header, []any{"A1", "Sage", "ميرمية", 5})
		Must(t, book.SetRowVisible("Sheet1", 2, false))
		filetest.Read(t, book.String()).Want(filetest.Rows(`{"price_fils":5000}`)).Want(`{"warnings":["hidden_sheet"]}`)
		Equal(t, "the warning", open(t, book.String()).Warnings[0].Message, `Hidden sheets were not read: "Old".`)
	}
}

func TestAMergedCellGivesItsValueToEachRow(t *testing.T) {
	book := newBook(t)
	book.sheet("Sheet1",
		[]any{"Summer list"}, nil,
		[]any{"sku", "price", "sale"},
		[]any{"S", 5.25}, []any{"M"},
		[]any{"Tall", 7}, nil,
		[]any{"Free"},
	)
	book.merge("A1:C2", "B4:C5", "A6:A7", "B6:B7")
	wantCells(t, book.String(), "Sheet1: sku|price|sale", "S|=5.25|", "M|=5.25|", "Tall|7|", "Free||")
}

func TestAHeaderOfTwoRowsIsOne(t *testing.T) {
	book := newBook(t)
	book.sheet("Sheet1",
		[]any{"Code", "Price", nil, "Stock"},
		[]any{nil, "Cost", "Retail"},
		[]any{"A", 1, 2, 3},
	)
	book.merge("A1:A2", "B1:C1", "D1:D2")
	wantCells(t, book.String(), "Sheet1: Code|Price Cost|Price Retail|Stock", "A|1|2|3")
}

func TestAWorkbookIsReadAsWhatItIsWhateverItIsCalled(t *testing.T) {
	named := func(format jisrv1.Format) filetest.Option {
		return func(o *batch.Options) { o.Format = format }
	}
	for _, file := range []string{plainODS(t), compoundFile("Workbook", plainBIFF()), plainHTML, plainSpreadsheetML} {
		for _, format := range []jisrv1.Format{
			jisrv1.Format_FORMAT_UNSPECIFIED,
			jisrv1.Format_FORMAT_XLSX, jisrv1.Format_FORMAT_XLS, jisrv1.Format_FORMAT_CSV,
		} {
			filetest.Read(t, file, named(format)).Want(filetest.PlainRows)
		}
		filetest.Read(t, filetest.Gzip(t, file)).Want(filetest.PlainRows)
	}
	filetest.Read(t, plainSpreadsheetML, named(jisrv1.Format_FORMAT_XML)).Want(filetest.PlainRows)
	filetest.Read(t, filetest.PlainCSV, named(jisrv1.Format_FORMAT_XLS)).Want(filetest.PlainRows)
	filetest.Read(t, plainODS(t), named(jisrv1.Format_FORMAT_JSON)).
		Fails("invalid_argument", "not json, but looks like ods")
}

func TestTheSampleWorkbooks(t *testing.T) {
	read := func(name string) string {
		file, err := os.ReadFile(filepath.Join(Samples(t), "..", "sheets", name))
		Must(t, err)
		return string(file)
	}
	filetest.Read(t, read("small/prices.ods")).Want(filetest.Rows(`{"sku":"A1","price_fils":2000}`))
	filetest.Read(t, read("small/html-table.xls")).Want(filetest.Rows(`{"title_en":"Salt & pepper"}`))
	filetest.Read(t, read("small/hidden-old-sheet.xlsx")).Want(filetest.Rows(`{"sku":"A1","price_fils":5000}`))
	filetest.Read(t, read("small/merged-price.xlsx")).Want(filetest.Rows(`{"price_fils":5000}`, `{"price_fils":5000}`))
	filetest.Read(t, read("real/plain-gws.xls")).
		Want(filetest.Rows(`{"sku":"RW_TB_001"}`, `{}`, `{}`, `{}`, `{"sku":"RW_TB_004","price_fils":400000}`))
}
