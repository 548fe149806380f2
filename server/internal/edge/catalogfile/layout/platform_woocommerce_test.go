package layout_test

import (
	_ "embed"
	"strings"
	"testing"

	"github.com/jisr-hub/jisr/server/internal/app/filetest"
	. "github.com/jisr-hub/jisr/server/internal/app/hubtest"
)

//go:embed testdata/woocommerce.csv
var wooFile string

func TestWooCommerce(t *testing.T) {
	const cup = `"desc_en":"Clay",
		"category_paths":[{"en":["Home","Cups, Mugs"]},{"en":["Gifts"]}],
		"img_urls":["https://cdn.example/w_1,h_1/a.jpg","https://cdn.example/b.jpg"]`
	filetest.Read(t, wooFile).Want(`{"layout":"woocommerce"}`).Want(filetest.Rows(
		`{"sku":"jam","external_id":"15","title_en":"Jam","desc_en":"One\ntwo",
			"is_active":false,"discount_price_fils":5000,"track_stock":false,
			"discount_ends_at":"2026-06-21T00:00:00Z","warnings":["title_filled"]}`,
		Object(cup, `"sku":"cup-s","title_en":"Cup - Small",
			"price_fils":2500,"discount_price_fils":1500,"stock_qty":7`),
		Object(cup, `"sku":"id-12","title_en":"Cup - Large",
			"discount_price_fils":3000,"discount_ends_at":"2026-06-20T00:00:00Z","stock_qty":0,"track_stock":true`),
	))
}

// wooInArabic has {barcode} and {low stock} where newer versions have one more column.
const wooInArabic = "المعرف,النوع,الرمز," +
	"{barcode}" +
	"الاسم,منشور,مميز,الظهور,وصف قصير,الوصف,بداية,نهاية,الضريبة,الفئة,متوفر,المخزون," +
	"{low stock}" +
	"مسبق,منفرد,الوزن (كغ),الطول (سم),العرض (سم),الارتفاع (سم),مراجعات,ملاحظة," +
	"التخفيض,السعر,التصنيفات,الوسوم,الشحن,الصور,حد,انتهاء,الأب," +
	"مجمعة,بدائل,مرافقة,رابط,زر,الموضع,اسم السمة 1,قيمة السمة 1,ظهور السمة 1,السمة 1 عامة\n" +
	"1,variable,cup,{barcode}كوب,1,0,visible,,,,,,,1,,{low stock},,,,,,,,,,منزل,,,,,,,,,,,,0,الحجم,كبير,1,1\n" +
	"2,variation,cup-l,{barcode},1,0,visible,,,,,,,1,3,{low stock},,,,,,,,4,5,,,,,,,cup,,,,,,0,الحجم,كبير,,1\n"

// fillColumn puts a column with no values at a placeholder, or none if name is "".
func fillColumn(file, placeholder, name string) string {
	if name == "" {
		return strings.ReplaceAll(file, placeholder, "")
	}
	file = strings.Replace(file, placeholder, name+",", 1)
	return strings.ReplaceAll(file, placeholder, ",")
}

func TestWooCommerceInAnotherLanguage(t *testing.T) {
	for _, version := range []struct{ barcode, lowStock string }{
		{},
		{lowStock: "حد المخزون"},
		{lowStock: "حد المخزون", barcode: `"GTIN، أو UPC"`},
	} {
		file := fillColumn(wooInArabic, "{barcode}", version.barcode)
		file = fillColumn(file, "{low stock}", version.lowStock)
		filetest.Read(t, file).Want(filetest.Rows(`{"sku":"cup-l","title_ar":"كوب - كبير",
			"price_fils":5000,"discount_price_fils":4000,"stock_qty":3,
			"category_paths":[{"en":["منزل"]}]}`))
	}
}
