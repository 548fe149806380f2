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

func TestWooCommerceInAnotherLanguageWithSomeColumns(t *testing.T) {
	const file = "ID,Тип,Артикул,Имя,Опубликован,В наличии?,Запасы,Акционная цена,Базовая цена,Категории," +
		"Родительский,Имя атрибута 1,Значение(-я) аттрибута(-ов) 1\n" +
		"1,variable,cup,Чашка,1,1,,,,Посуда,,Размер,\"S, L\"\n" +
		"2,variation,cup-l,,1,1,3,4,5,,cup,Размер,L\n"
	want := filetest.Rows(`{"sku":"cup-l","title_en":"Чашка - L","price_fils":5000,"discount_price_fils":4000,
		"stock_qty":3,"category_paths":[{"en":["Посуда"]}],"variant_options":{"Размер":"L"}}`)
	filetest.Read(t, file).Want(`{"layout":"woocommerce","warnings":[]}`).Want(want)

	// With as many columns as a whole export has, it is still not read by position.
	wide := strings.Replace(file, "\n", strings.Repeat(",Мета: x", 30)+"\n", 1)
	filetest.Read(t, wide).Want(want)

	filetest.Read(t, strings.Replace(file, "Запасы", "На складе", 1)).Want(`{"warnings":["untranslated_columns"]}`)
}

func TestWooCommerceInTwoLanguages(t *testing.T) {
	const file = "ID,Type,SKU,Name,Regular price,Categories,Parent,Attribute 1 name,Attribute 1 value(s),Language\n" +
		"1,simple,T&amp;J,شاي,5,\"مشروبات > شاي, هدايا\",,,,ar\n" +
		"2,variable,cup,Cup,,\"Home, Gifts\",,Size,Large,en\n" +
		"3,simple,T&amp;J,Tea,5,\"Gifts, Drinks > Tea\",,,,en\n" +
		"4,variable,cup,كوب,,\"هدايا, منزل\",,الحجم,كبير,ar\n" +
		"5,variation,cup-l,,2,,id:2,Size,Large,en\n" +
		"6,variation,cup-l,,2,,id:4,الحجم,كبير,ar\n"
	filetest.Read(t, file).Want(filetest.Rows(
		`{"sku":"T&J","external_id":"3","title_en":"Tea","title_ar":"شاي","warnings":[],
			"category_paths":[{"en":["Gifts"],"ar":["هدايا"]},{"en":["Drinks","Tea"],"ar":["مشروبات","شاي"]}]}`,
		`{"sku":"cup-l","title_en":"Cup - Large","title_ar":"كوب - كبير","warnings":["unpaired_categories"],
			"category_paths":[{"en":["Home"],"ar":[]},{"en":["Gifts"],"ar":[]}]}`,
	))
}

func TestAWooCommerceExportOfSomeColumnsChangesOnlyThose(t *testing.T) {
	s := Start(t).NewShop("")
	for _, each := range []struct{ columns, cells, changed string }{
		{columns: "Published,Sale price", cells: "1,3", changed: `"discount_price_fils":3000`},
		{columns: "Stock", cells: "2", changed: `"stock_qty":2`},
		{columns: "Categories", cells: "Gifts", changed: `"category_paths":[{"en":["Gifts"]}]`},
	} {
		for _, query := range []string{"", "?mode=merge"} {
			s.Upsert("A", oilOnSale)
			s.Import(query, "ID,Type,SKU,Name,"+each.columns+"\n7,simple,A,Oil,"+each.cells).
				Want(`{"layout":"woocommerce"}`)
			s.Read("A").Want(Object(oilOnSale, each.changed))
		}
	}

	s.Import("?mode=merge", "ID,Type,SKU,Name,stock_qty\n7,simple,A,Oil,3").Want(`{"layout":"canonical"}`)
	s.Import("", "ID,Type,SKU,Name,Sale price\n7,Grocery,A,Oil,3").Want(`{"layout":"sheet"}`)
	s.Import("", "ID,Type,SKU,Name,Price\n7,simple,A,Oil,3").Want(`{"layout":"sheet"}`)
}
