package layout_test

import (
	"strconv"
	"strings"
	"testing"

	"github.com/jisr-hub/jisr/server/internal/app/filetest"
	"github.com/jisr-hub/jisr/server/internal/core/batch"
)

func sheetOf(rows ...string) string {
	return strings.Join(rows, "\n") + "\n"
}

func TestASheetNeedsNoMap(t *testing.T) {
	const want = `{"layout":"sheet","rows":[{"sku":"T1","price_fils":3750,"stock_qty":8}]}`
	for name, file := range map[string]string{
		"English":    sheetOf("Name,Code,Price,Quantity", "Tahini,T1,3.75,8"),
		"Arabic":     sheetOf("م,اسم المادة,رقم الصنف,سعر الشراء,سعر البيع,الرصيد", "1,طحينة,T1,2,٣٫٧٥,٨"),
		"bilingual":  sheetOf("الصنف / Item,الرمز / Code,السعر / Price (JOD),الكمية / Qty", "طحينة,T1,3.75 د.أ,8 حبة"),
		"one title":  sheetOf("sku,title_ar,price_fils,stock_qty", "T1,طحينة,3750,8"),
		"semicolons": sheetOf("Ref;Name;Price;Stock;Uses", `T1;Tahini;3,75;8;"dips,sauces,halva,salads,cakes,toast"`),
		"banner":     sheetOf("Corner shop", "Price list,May", "", "Item,Description,Price,Qty", "T1,Tahini,3.75,8"),
		"two rows":   sheetOf("Code,Name,Wholesale,Retail,Stock", ",,Price,Price,", "T1,Tahini,3,3.75,8"),
		"Odoo": sheetOf("Name,Internal Reference,Sales Price,Cost,Quantity On Hand,Forecasted Quantity",
			"Tahini,T1,3.75,2,8,20"),
		"Loyverse": sheetOf("Handle,SKU,Name,Cost,Track stock,Price [Souq],In stock [Souq],Low stock [Souq]",
			"tahini,T1,Tahini,2,Y,3.75,8.000,2"),
		"Square": sheetOf("Token,Item Name,Variation Name,SKU,Price,Current Quantity Souq,New Quantity Souq",
			"X9,Tahini,Regular,T1,3.75,5,8"),
		"Zoho": sheetOf("Item ID,Item Name,SKU,Selling Price,Purchase Price,Opening Stock,Stock On Hand,Status",
			"77,Tahini,T1,JOD 3.750,JOD 2.000,50,8,Active"),
		"PrestaShop": sheetOf("ID;Name *;Price tax excluded;Wholesale price;Reference #;Quantity;Minimal quantity",
			"5;Tahini;3.75;2;T1;8;1"),
		"OpenCart": sheetOf("product_id,name(en-gb),model,sku,quantity,price,points,weight,status,minimum",
			"5,Tahini,Jar,T1,8,3.75,100,0.4,true,1"),
		"QuickBooks": sheetOf("Product/Service Name,SKU,Type,Sales Price / Rate,Purchase Cost,Quantity on Hand",
			"Tahini,T1,Inventory,3.75,2,8"),
		"Lightspeed": sheetOf("id,handle,sku,name,supply_price,retail_price,inventory_Souq,reorder_point_Souq",
			"a-1,tahini,T1,Tahini,2,3.75,8,2"),
	} {
		t.Run(name, func(t *testing.T) { filetest.Read(t, file).Want(want) })
	}
}

func TestTheSurveySaysWhatEachColumnWasTakenFor(t *testing.T) {
	filetest.Read(t, sheetOf("No.,Name,الاسم,Cost,Price,Shelf", "1,Tahini,طحينة,2,3,top")).Want(`{
		"columns":{"No.":"","Name":"title_en","الاسم":"title_ar","Cost":"","Price":"price_jod","Shelf":""},
		"rows":[{"sku":"Tahini","title_ar":"طحينة","metadata":{"Cost":"-"}}]}`)
}

func TestValuesTellWhatANameDoesNot(t *testing.T) {
	filetest.Read(t, sheetOf("Name,Quantity,Price,Status", "Rice,500 g,2,Out of stock")).
		Want(`{"columns":{"Quantity":""},"rows":[{"stock_qty":0,"track_stock":true}]}`)
	filetest.Read(t, sheetOf("Name,Name 2,Price", "طحينة,Tahini,3")).
		Want(filetest.Rows(`{"title_en":"Tahini","title_ar":"طحينة"}`))

	rows := []string{"Ident,Spice,Price"}
	for i := range 10 {
		rows = append(rows, "SP"+strconv.Itoa(i)+",Blend no "+strconv.Itoa(i)+",2")
	}
	filetest.Read(t, sheetOf(rows...)).
		Want(`{"columns":{"Ident":"sku","Spice":"title"},
			"warnings":["guessed_column","guessed_column","names_if_new"]}`)
}

func TestASheetThatLooksLikeAFeedKeepsItsStockAndCategory(t *testing.T) {
	filetest.Read(t, sheetOf("id,title,price,stock,category,image link", "7,Jug,4,0,Table,https://x.example/j.jpg")).
		Want(`{"layout":"sheet","rows":[{"sku":"7","stock_qty":0,"category_paths":[{"en":["Table"]}]}]}`)
	filetest.Read(t, sheetOf("id,title,price,qoh,availability,google_product_category", "7,Jug,4,0,in stock,1")).
		Want(`{"layout":"google","warnings":["unread_column"]}`)
}

func TestOddCountsAreMendedInASheet(t *testing.T) {
	filetest.Read(t, sheetOf("Code,Name,Price,Qty", "A,Oil,5,-3", "B,Rice,2,7.5", "C,Salt,1,unlimited", "D,Tea,1,-")).
		Want(filetest.Rows(
			`{"stock_qty":0,"warnings":["title_filled","negative_stock"]}`,
			`{"stock_qty":7,"warnings":["title_filled","fractional_stock"]}`,
			`{"track_stock":false}`,
			`{"stock_qty":null}`,
		))
}

func TestARegularPriceIsToldFromASalePrice(t *testing.T) {
	const onSale = `{"price_fils":5000,"discount_price_fils":4000}`
	const plain = `{"price_fils":3000,"discount_price_fils":null}`
	for _, file := range []string{
		sheetOf("Name,Price,Sale price", "Oil,5,4", "Tea,3,"),
		sheetOf("Name,MRP,Selling price", "Oil,5,4", "Tea,3,3"),
		sheetOf("Name,Price,Compare at price", "Oil,4,5", "Tea,3,"),
		sheetOf("الصنف,السعر قبل الخصم,السعر بعد الخصم", "زيت,5,4", "شاي,3,"),
		sheetOf("Name,Price,Discount", "Oil,5,20%", "Tea,3,"),
		sheetOf("Name,Price,Discount amount", "Oil,5,1", "Tea,3,0"),
	} {
		filetest.Read(t, file).Want(filetest.Rows(onSale, plain))
	}

	filetest.Read(t, sheetOf("Name,Cost,Sale price", "Tea,2,3")).Want(filetest.Rows(plain))
	filetest.Read(t, sheetOf("Name,Price,Discount", "Tea,3,1")).
		Want(`{"warnings":["unused_column"],"rows":[` + plain + `]}`)
	filetest.Read(t, sheetOf("Name,Price,Discount amount,Discount percent", "Tea,3,1,50")).
		Want(filetest.Rows(`{"discount_price_fils":null,"warnings":["title_filled","unclear_discount","made_sku"]}`))
}

func TestACostIsNeverThePrice(t *testing.T) {
	for _, name := range []string{"Cost", "Wholesale price", "سعر الشراء", "Total", "Tax", "Points", "Weight"} {
		filetest.Read(t, sheetOf("Code,Name,"+name, "A,Oil,5")).
			Want(`{"warnings":["no_price_column"],"rows":[{"price_fils":null}]}`)
	}
	filetest.Read(t, sheetOf("Code,Name,Wholesale", "Code,Name,Price", "A,Oil,5")).
		Want(filetest.Rows(`{"price_fils":null}`))
}

func TestARowInAnotherCurrencyIsRefused(t *testing.T) {
	filetest.Read(t, sheetOf("Name,Price,Currency", "Oil,5,JOD", "Tea,3,USD")).
		Want(filetest.Rows(`{"price_fils":5000}`, filetest.Refused("shop's currency")))
	filetest.Read(t, sheetOf("Name,Price (USD),Price (JOD)", "Oil,7,5")).Want(filetest.Rows(`{"price_fils":5000}`))
	filetest.Read(t, sheetOf("Name,Price", "Oil,Rs. 50"), func(o *batch.Options) { o.Currency = "INR" }).
		Want(filetest.Rows(`{"price_fils":50000}`))
}

func TestAPointBeforeThreeDigitsIsAskedAboutInACurrencyOfHundredths(t *testing.T) {
	inLira := func(o *batch.Options) { o.Currency = "TRY" }
	filetest.Read(t, sheetOf("Name,Price", "Tea,2", "Samovar,3.000"), inLira).
		Want(filetest.Rows(`{"price_fils":2000}`, filetest.Refused("decimal=comma")))
	filetest.Read(t, sheetOf("Name,Price", "Tea,1.50", "Spoon,3.000"), inLira).
		Want(filetest.Rows(`{"price_fils":1500}`, `{"price_fils":3000}`))
}

func TestASheetsSaleHasItsDates(t *testing.T) {
	file := sheetOf(
		"Code,Name,Price,Discount %,Discount from,Discount to,Backorders",
		"A,Oil,5,10,25/06/2026,02/07/2026,yes",
	)
	filetest.Read(t, file).Want(filetest.Rows(`{"discount_price_fils":4500,"allow_backorder":true,
		"discount_starts_at":"2026-06-25T00:00:00Z","discount_ends_at":"2026-07-03T00:00:00Z"}`))
}

func TestARowWithItsOwnNameIsItsOwnProduct(t *testing.T) {
	filetest.Read(t, sheetOf("Code,Name,Category,Price", "A,Oil,Pantry,5", ",Loofah,Bath,1", "A,Tea,Pantry,2", ",,,9")).
		Want(filetest.Rows(
			`{"sku":"A","category_paths":[{"en":["Pantry"]}]}`,
			`{"sku":"Loofah","price_fils":1000}`,
			`{"title_en":"Tea","warnings":["title_filled","shared_code"]}`,
			filetest.Refused("neither a name nor a code"),
		))
	filetest.Read(t, sheetOf("Category,Item,Price", "Wraps,Chicken,2", "Meals,Chicken,4", "Meals,Fish,5")).
		Want(filetest.Rows(`{"sku":"Chicken-wraps"}`, `{"sku":"Chicken-meals"}`, `{"sku":"Fish"}`))
}

func TestHeadingsAndTotalsAreNotProducts(t *testing.T) {
	file := sheetOf(
		"Code,Name,Price,Qty",
		"الرمز,الاسم,السعر,الكمية",
		"Dry goods,,,",
		"A,Rice,2,3",
		",Drinks,,",
		"B,Total,1,4",
		",Total,3,7",
		"Prices include tax,,,",
	)
	filetest.Read(t, file).Want(`{"warnings":["skipped_rows"],"rows":[
		{"sku":"A","category_paths":[{"en":["Dry goods"]}]},
		{"sku":"B","title_en":"Total","category_paths":[{"en":["Drinks"]}]}]}`)
}

func TestANameAloneAmongProductsIsOneWithNoPrice(t *testing.T) {
	filetest.Read(t, sheetOf("Name,Price", "Tea,1", "Saffron,", "Salt,2", "Thank you,")).
		Want(`{"warnings":["skipped_rows"],"rows":[{"sku":"Tea"},{"sku":"Saffron","price_fils":null},{"sku":"Salt"}]}`)
}

func TestASheetsVariantsAreProducts(t *testing.T) {
	loyverse := sheetOf(
		"Handle,SKU,Name,Category,Option 1 name,Option 1 value,Price,SKU of included item",
		"cap,1,Cap,Hats,Size,S,5,",
		"cap,2,,,,L,6,",
		"box,3,Gift box,,,,9,1",
		",,,,,,,2",
	)
	filetest.Read(t, loyverse).Want(filetest.Rows(
		`{"sku":"1","title_en":"Cap - S","variant_group":"cap"}`,
		`{"sku":"2","title_en":"Cap - L","price_fils":6000,"category_paths":[{"en":["Hats"]}],
			"variant_group":"cap","variant_options":{"Size":"L"}}`,
		`{"sku":"3","title_en":"Gift box","variant_group":"-"}`,
	))
	filetest.Read(t, sheetOf("Item Name,Variation Name,Price", "Latte,Regular,2", "Latte,Large,3", "Bun,Regular,1")).
		Want(filetest.Rows(`{"title_en":"Latte - Regular"}`, `{"sku":"Latte-Large"}`, `{"title_en":"Bun"}`))
	filetest.Read(t, sheetOf("Code,Name,Size,Colour,Price", "T,Tee,S,Red,4", "T,Tee,M,Red,4")).
		Want(filetest.Rows(`{"sku":"T-S","title_en":"Tee - S"}`, `{"sku":"T-M"}`))
}

func TestCategoriesImagesAndFlagsOfASheet(t *testing.T) {
	file := sheetOf(
		"Name,Price,Sub category,Category,Image 1,Image 2,Brand,Archived",
		`Jug,4,"Cups, jugs",Home / Table,https://img.example/1.jpg,https://img.example/2.jpg,Kiln,Y`,
	)
	filetest.Read(t, file).Want(filetest.Rows(`{
		"category_paths":[{"en":["Home","Table","Cups, jugs"]}],"brand":{"en":"Kiln"},"is_active":false,
		"img_urls":["https://img.example/1.jpg","https://img.example/2.jpg"]}`))
}

func FuzzSheet(f *testing.F) {
	fuzzFrom(f,
		sheetOf("Corner shop", "م,الصنف,السعر,الكمية", "مشروبات,,,", "1,شاي,2,5 حبة", ",المجموع,2,5"),
		sheetOf("Handle;SKU;Name;Option 1 name;Option 1 value;Price [A];Price [B]", "c;1;Cap;Size;S;5;5", "c;2;;;L;6;"),
		sheetOf("Code,Name,MRP,Price,Discount %,Category,Barcode,Status", "A,Oil,5,4,10,A / B,12345678,active"),
		sheetOf("Code,Name,Retail,Stock", ",,Price,", "A,Oil,1,2"),
	)
}

func TestThousandsAreReadWhereOtherPricesShowThem(t *testing.T) {
	inLira := func(o *batch.Options) { o.Currency = "TRY" }
	filetest.Read(t, sheetOf("Code,Name,Price", "A,Tea,150", `B,Pot,"1,790 TL"`, "C,Samovar,3.000"), inLira).
		Want(filetest.Rows(
			`{"price_fils":150000}`,
			`{"price_fils":1790000,"warnings":["title_filled","read_as_thousands"]}`,
			`{"price_fils":3000000,"warnings":["title_filled","read_as_thousands"]}`,
		))
	filetest.Read(t, sheetOf("Name;Price", "Tea;12,50", "Samovar;3.000"), inLira).
		Want(filetest.Rows(`{"price_fils":12500}`, `{"price_fils":3000000}`))
	filetest.Read(t, sheetOf("Name;Price;Qty", "Tea;150;2.000", "Samovar;3.000;1"), inLira).
		Want(filetest.Rows(`{"stock_qty":2000}`, `{"stock_qty":1}`))
	filetest.Read(t, sheetOf("Name;Price;Qty", "Tea;12,50;1.200"), inLira).Want(filetest.Rows(`{"stock_qty":1200}`))
	filetest.Read(t, sheetOf("Name;Price;Qty", "Tea;150;8.000"), inLira).Want(filetest.Rows(`{"stock_qty":8}`))

	// Neither a lone price, a currency of thousandths nor a canonical file shows it.
	asks := filetest.Refused("decimal=comma")
	filetest.Read(t, sheetOf("Name;Price", "Pot;1,790"), inLira).Want(filetest.Rows(asks))
	filetest.Read(t, sheetOf("Name;Price", "Tea;150", "Pot;1,790")).Want(filetest.Rows(`{}`, asks))
	filetest.Read(t, sheetOf("sku;title_en;title_ar;price_try", "A;Tea;شاي;150", "B;Pot;قدر;1,790"), inLira).
		Want(filetest.Rows(`{}`, asks))
}

func TestNamesakesAreToldApart(t *testing.T) {
	filetest.Read(t, sheetOf("Name,Notes,Price", "Tea,green,2", "Tea,black,3")).
		Want(filetest.Rows(
			`{"sku":"Tea-green","warnings":["title_filled","same_name","made_sku"]}`,
			`{"sku":"Tea-black"}`,
		))
	filetest.Read(t, sheetOf("No.,Name,Price", "1,Tea,2 JD", "2,Tea,30 JD", "3,Tea,2 JD", "4,Tea 2,1 JD")).
		Want(filetest.Rows(
			`{"sku":"Tea"}`,
			`{"sku":"Tea~2","warnings":["title_filled","same_name_by_order","made_sku"]}`,
			`{"sku":"Tea"}`,
			`{"sku":"Tea-2"}`,
		))
}

func TestZeroIsNoPriceInASheet(t *testing.T) {
	const unpriced = `{"price_fils":null,"discount_price_fils":null,"warnings":["title_filled","zero_price"]}`
	filetest.Read(t, sheetOf("Code,Name,Price", "A,Oil,0", "B,Tea,0.00", "C,Salt,0.05", ",,0")).
		Want(filetest.Rows(unpriced, unpriced, `{"price_fils":50}`))
	filetest.Read(t, sheetOf("Code,Name,Price,Compare at price", "A,Oil,0,5", "B,Tea,4,5", "C,Salt,3,0")).
		Want(filetest.Rows(unpriced, `{"discount_price_fils":4000}`, `{"price_fils":3000}`))
}

func TestFiguresWrittenForPeople(t *testing.T) {
	file := sheetOf(
		"Code,Name,Price,Qty",
		"A,Figs,5 per kg,10+",
		"B,Dates,٣ للكيلو,متوفر",
		"C,Rice,500/-,نفد",
		"D,Salt,2,>20",
		"E,Cake,5-7,1",
		"F,Saffron,5/100g,1",
	)
	filetest.Read(t, file).Want(filetest.Rows(
		`{"price_fils":5000,"stock_qty":10,"warnings":["title_filled","price_per_unit","stock_at_least"]}`,
		`{"price_fils":3000,"stock_qty":null}`,
		`{"price_fils":500000,"stock_qty":0}`,
		`{"stock_qty":20}`,
		filetest.Refused("is not a number"),
		filetest.Refused("is not a number"),
	))
}

func TestWhatAnotherProgramLeftInCellsIsDropped(t *testing.T) {
	file := sheetOf(
		"Code,Barcode,Name,Price,Category,Image",
		`104.0,62510001.0,Oil,5,13,C:\Photos\oil.jpg`,
		"02.0,,Tea,2,__export__.product_category_3,https://img.example/tea.jpg",
		"C,,Salt,1,Pantry,",
		"D,,Rice,1,Pantry,",
	)
	filetest.Read(t, file).Want(filetest.Rows(
		`{"sku":"104","barcode":"62510001","category_paths":[],"img_urls":[],
			"warnings":["title_filled","local_image"]}`,
		`{"sku":"02.0","category_paths":[],"img_urls":["https://img.example/tea.jpg"]}`,
		`{"category_paths":[{"en":["Pantry"]}]}`,
		`{}`,
	))
}

func TestATitleGainsNoOptionThatSaysNothing(t *testing.T) {
	file := sheetOf("Code,Name,Size,Price", "A,Oil 1L,1L,5", "B,Comb,Piece,1", "C,Soap,Piece,1", "D,Soap,Box,9")
	filetest.Read(t, file).Want(filetest.Rows(
		`{"title_en":"Oil 1L"}`, `{"title_en":"Comb"}`, `{"title_en":"Soap - Piece"}`, `{"title_en":"Soap - Box"}`,
	))
}

func TestAHeadingNeedsNoLetters(t *testing.T) {
	filetest.Read(t, sheetOf("Name,Code,Price", "Babies,,", "Bib,A,1", "3-6,,", "Cap,B,2")).
		Want(filetest.Rows(`{"sku":"A"}`, `{"sku":"B","category_paths":[{"en":["3-6"]}]}`))
}

func TestANameMergedDownwardsIsOneProduct(t *testing.T) {
	file := sheetOf(
		"Code,Name,الاسم,Price", "Bath,,,", "A,Soap,صابون,1",
		",Soap,صابون,", "B,Comb,مشط,2", ",Comb,,", "C,Oil,زيت,3",
	)
	filetest.Read(t, file).
		Want(filetest.Rows(`{"sku":"A"}`, `{"sku":"B"}`, `{"sku":"C","category_paths":[{"en":["Bath"]}]}`))
}
