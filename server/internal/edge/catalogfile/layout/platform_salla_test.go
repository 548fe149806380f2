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

func TestSallasImageOptionsStayOutOfTitles(t *testing.T) {
	const file = "النوع,اسم المنتج,سعر المنتج,رمز المنتج," +
		"[1] الاسم,[1] النوع,[1] القيمة,[2] الاسم,[2] النوع,[2] القيمة\n" +
		"منتج,شال,9,shawl,اللون,لون,,النقش,صورة,\n" +
		"خيار,,,A,,,أخضر,,,ورد\n" +
		"خيار,,,B,,بني,#663300,,نخيل,https://cdn.example/palm.png\n"
	filetest.Read(t, file).Want(filetest.Rows(
		`{"title_ar":"شال - أخضر","variant_options":{"اللون":"أخضر","النقش":"ورد"}}`,
		`{"title_ar":"شال - بني","variant_options":{"اللون":"بني","النقش":"نخيل"}}`,
	))
}
