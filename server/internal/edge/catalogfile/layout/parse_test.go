package layout_test

import (
	"testing"

	"github.com/jisr-hub/jisr/server/internal/app/filetest"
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
