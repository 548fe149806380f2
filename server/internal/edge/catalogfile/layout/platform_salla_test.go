package layout_test

import (
	_ "embed"
	"testing"

	"github.com/jisr-hub/jisr/server/internal/app/filetest"
)

//go:embed testdata/salla.csv
var sallaFile string

func TestSalla(t *testing.T) {
	filetest.Read(t, sallaFile).Want(`{"layout":"salla"}`).Want(filetest.Rows(
		`{"sku":"thobe-l","title_ar":"ثوب - كبير","price_fils":35000,"discount_price_fils":null,
			"category_paths":[{"en":["ملابس","رجالي"]}],"line":4}`,
		`{"sku":"thobe-صغير","price_fils":30000,"discount_price_fils":25000}`,
		`{"sku":"عطر","stock_qty":null}`,
	))
}
