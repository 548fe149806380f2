package layout_test

import (
	_ "embed"
	"testing"

	"github.com/jisr-hub/jisr/server/internal/app/filetest"
)

//go:embed testdata/zid.csv
var zidFile string

func TestZid(t *testing.T) {
	filetest.Read(t, zidFile).Want(`{"layout":"zid"}`).Want(filetest.Rows(
		`{"sku":"hat-Red","title_en":"Hat - Red","title_ar":"قبعة - أحمر",
			"price_fils":9000,"stock_qty":6,"is_active":false,
			"category_paths":[{"en":["Wear"],"ar":["ملابس"]}]}`,
		`{"sku":"pen","track_stock":false,"is_active":true}`,
	))
}

func TestZidsOptionsMayBeNamedInArabicAlone(t *testing.T) {
	const file = "sku,name_ar,price,has_variants,option1_name_ar,option1_value_ar\nhat,قبعة,9,Yes,اللون,\nH1,,,,,أحمر\n"
	filetest.Read(t, file).Want(filetest.Rows(`{"variant_group":"hat","variant_options":{"اللون":"أحمر"}}`))
}
