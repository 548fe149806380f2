package layout_test

import (
	"fmt"
	"testing"

	"github.com/jisr-hub/jisr/server/internal/app/filetest"
)

// sales returns a platform's file with a product for each pair of dates, such as "2026-01-01,2026-02-01".
func sales(dates ...string) string {
	file := "SKU,Name,Regular price,Sale price,Date sale price starts,Date sale price ends\n"
	for i, pair := range dates {
		file += fmt.Sprintf("P%d,Tea,5,4,%s\n", i, pair)
	}
	return file
}

func endingAt(moment string) string {
	return `{"discount_price_fils":4000,"discount_ends_at":"` + moment + `"}`
}

func TestASaleRunsFromItsFirstDayThroughItsLast(t *testing.T) {
	file := sales(
		"2030-03-01,2030-03-01",
		",2030-03-01 0:00:00",
		",2030-03-01 18:30:00",
		",2030-03-01T00:00:00Z",
		",9999-12-31",
		"2030-03-02,2030-03-01",
		",soon",
	)
	filetest.Read(t, file).Want(filetest.Rows(
		`{"discount_starts_at":"2030-03-01T00:00:00Z","discount_ends_at":"2030-03-02T00:00:00Z"}`,
		endingAt("2030-03-02T00:00:00Z"),
		endingAt("2030-03-01T18:30:00Z"),
		endingAt("2030-03-01T00:00:00Z"),
		endingAt("9999-12-31T00:00:00Z"),
		`{"discount_price_fils":null,"warnings":["title_filled","sale_never_runs"]}`,
		filetest.Refused("is no date"),
	))
}

func TestTheOtherDatesSettleOneThatReadsTwoWays(t *testing.T) {
	unsure := filetest.Refused("either way round")
	filetest.Read(t, sales(",3/4/2030", ",25/4/2030")).Want(filetest.Rows(endingAt("2030-04-04T00:00:00Z"), `{}`))
	filetest.Read(t, sales(",3/4/2030", "4/25/2030,")).Want(filetest.Rows(endingAt("2030-03-05T00:00:00Z"), `{}`))
	filetest.Read(t, sales(",3/4/2030", ",25/4/2030", ",4/25/2030")).Want(filetest.Rows(unsure, `{}`, `{}`))
	filetest.Read(t, sales(",3/4/2030", ",4/4/2030", "3/4/2020,", ",3/4/2020")).Want(filetest.Rows(
		unsure,
		endingAt("2030-04-05T00:00:00Z"),
		`{"discount_price_fils":4000,"discount_starts_at":"-"}`,
		`{"discount_price_fils":null}`,
	))
}

func TestACanonicalSaleIsAsInAnEvent(t *testing.T) {
	const file = "sku,title_en,title_ar,price_jod,discount_price_jod,scheduled_discount_price_fils,discount_ends_at\n" +
		"A,Tea,شاي,5,4,3000,2030-03-01T12:00:00+03:00\n" +
		"B,Tea,شاي,5,,4000,2030-03-01\n" +
		"C,Tea,شاي,5,4,,3/4/2030\n"
	filetest.Read(t, file).Want(filetest.Rows(
		endingAt("2030-03-01T09:00:00Z"),
		endingAt("2030-03-01T00:00:00Z"),
		`{"discount_price_fils":4000,"discount_ends_at":"-","warnings":["kept_as_metadata"]}`,
	))
	filetest.Read(t, filetest.Column("discount_ends_at", "2030-03-01")).
		Want(filetest.Rows(`{"warnings":["sale_dates_alone"]}`))
}
