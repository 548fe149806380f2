package layout_test

import (
	"testing"
	"time"

	"github.com/xuri/excelize/v2"

	"github.com/jisr-hub/jisr/server/internal/app/filetest"
	. "github.com/jisr-hub/jisr/server/internal/app/hubtest"
	"github.com/jisr-hub/jisr/server/internal/core/batch"
)

func TestTextThatASpreadsheetDamagedIsRefused(t *testing.T) {
	const file = "sku,title_en,title_ar\n" +
		"A,Tea,??? ????\n" +
		"B,Tea,??? 500g\n" +
		"C,Tea,Ø´Ø§ÙŠ\n" +
		"D,#N/A,شاي\n" +
		"E,Why?,لماذا؟"
	filetest.Read(t, file).Want(filetest.Rows(
		filetest.Refused("CSV UTF-8"),
		filetest.Refused("CSV UTF-8"),
		filetest.Refused("garbled"),
		filetest.Refused("spreadsheet's error"),
		`{"sku":"E"}`,
	))
}

func TestStock(t *testing.T) {
	file := filetest.Column("stock_qty", "۱۲", "100.0000", "", "1,250", "2.5", "-1", "many")
	filetest.Read(t, file).Want(filetest.Rows(
		`{"stock_qty":12}`,
		`{"stock_qty":100}`,
		`{"stock_qty":null}`,
		`{"stock_qty":1250}`,
		filetest.Refused("whole number"),
		filetest.Refused("'stock_qty'"),
		filetest.Refused("whole number"),
	))
}

func TestBooleans(t *testing.T) {
	const active = `{"is_active":true}`
	filetest.Read(t, filetest.Column("is_active", "TRUE", "yes", "1", "نعم")).
		Want(filetest.Rows(active, active, active, active))

	const inactive = `{"is_active":false}`
	filetest.Read(t, filetest.Column("is_active", "FALSE", "No", "0", "لا")).
		Want(filetest.Rows(inactive, inactive, inactive, inactive))

	neither := filetest.Refused("true or false")
	filetest.Read(t, filetest.Column("is_active", "maybe", "-1")).Want(filetest.Rows(neither, neither))
}

func TestIdentifiersAreKeptAsTypedAndNeverExpanded(t *testing.T) {
	filetest.Read(t, "sku,title_en,title_ar,barcode\n12E3,Tea,شاي,0012345678905").
		Want(filetest.Rows(`{"sku":"12E3","barcode":"0012345678905"}`))

	damaged := filetest.Column("barcode", "6.29E+12", "6,29E+12")
	filetest.Read(t, damaged).
		Want(filetest.Rows(`{"barcode":null,"warnings":["excel_number"]}`, `{"barcode":null}`))
	filetest.Read(t, damaged, func(o *batch.Options) { o.MatchKey = "barcode" }).
		Want(filetest.Rows(filetest.Refused("Excel"), filetest.Refused("Excel")))
}

func TestACellThatExcelMadeADateIsRefusedUnlessItIsASales(t *testing.T) {
	date := time.Date(2030, 5, 1, 0, 0, 0, 0, time.UTC)
	for _, header := range [][]any{
		{"sku", "title_en", "title_ar", "price_jod", "stock_qty", "barcode", "discount_price_jod", "discount_ends_at"},
		{"SKU", "Name", "Tags", "Regular price", "Stock", "ID", "Sale price", "Date sale price ends"},
	} {
		book := excelize.NewFile()
		for i, row := range [][]any{
			header,
			{date, "Tea", "شاي", 5},
			{"B", "Tea", "شاي", date},
			{"C", "Tea", "شاي", 5, date},
			{"D", "Tea", "شاي", 5, 1, date},
			{"E", "Tea", "شاي", 5, 1, "7", 4, date},
		} {
			cell, err := excelize.CoordinatesToCellName(1, i+1)
			Must(t, err)
			Must(t, book.SetSheetRow("Sheet1", cell, &row))
		}
		file, err := book.WriteToBuffer()
		Must(t, err)

		excel := filetest.Refused("Excel")
		filetest.Read(t, file.String()).
			Want(filetest.Rows(excel, excel, excel, excel, `{"discount_ends_at":"~2030-05-0"}`))
	}
}
