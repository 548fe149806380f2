package layout_test

import (
	"net/url"
	"strings"
	"testing"

	"github.com/jisr-hub/jisr/server/internal/app/filetest"
	. "github.com/jisr-hub/jisr/server/internal/app/hubtest"
	"github.com/jisr-hub/jisr/server/internal/edge/api"
	"github.com/jisr-hub/jisr/server/internal/edge/catalogfile/layout"
)

func wantQuestion(t *testing.T, file string, reason layout.Reason) {
	t.Helper()
	Equal(t, "the reason for "+file, questionAbout(t, file, nil).Reason, reason)
}

func TestAPlainPriceBelowAnotherIsAskedAbout(t *testing.T) {
	for _, header := range []string{
		"Price,List price", "Price,Counter price today", "Rate,MRP", "Net price,RRP", "السعر,السعر الرسمي",
	} {
		question := questionAbout(t, sheetOf("Name,"+header, "Oil,4,5"), nil)
		Equal(t, "the reason for "+header, question.Reason, layout.SeveralPrices)
		_, higher, _ := strings.Cut(header, ",")
		Equal(t, "the suggestion", question.Suggested["price_jod"], higher)
	}
	for _, header := range []string{"Price,Original price", "Price,RRP", "Selling price,List price"} {
		filetest.Read(t, sheetOf("Name,"+header, "Oil,4,5")).
			Want(filetest.Rows(`{"price_fils":5000,"discount_price_fils":4000}`))
	}
}

func TestAProfitShowsAPriceToBeACost(t *testing.T) {
	for _, file := range []string{
		sheetOf("Name,Price,List price,Profit", "Oil,4,5,1"),
		sheetOf("Name,Price,MRP,Margin %", "Oil,4,5,20"),
		sheetOf("Name,Price,Selling price,Markup", "Oil,4,5,25%"),
	} {
		filetest.Read(t, file).
			Want(`{"warnings":["cost_column"],"rows":[{"price_fils":5000,"discount_price_fils":null}]}`)
	}
	wantQuestion(t, sheetOf("Name,Price,Tag,Profit", "Oil,4,5,1"), layout.UnknownPrice)
	filetest.Read(t, sheetOf("Name,Cost,Price,Profit", "Oil,4,5,1")).Want(filetest.Rows(`{"price_fils":5000}`))
}

func TestATotalOrAPackIsNotTheProductsOwn(t *testing.T) {
	filetest.Read(t, sheetOf("Name,Qty,Unit price,Price", "Oil,2,4,8", "Tea,3,1,3")).
		Want(filetest.Rows(`{"price_fils":4000}`, `{"price_fils":1000}`))
	filetest.Read(t, sheetOf("الصنف,العدد,سعر الحبة,سعر الكرتون", "زيت,12,4,48", "شاي,6,1,6")).
		Want(filetest.Rows(`{"price_fils":4000,"stock_qty":null}`, `{"price_fils":1000}`))
	filetest.Read(t, sheetOf("Name,Price (dozen),Price (piece),Quantity (per box)", "Oil,40,4,12")).
		Want(`{"warnings":["unused_column"],"rows":[{"price_fils":4000,"stock_qty":null}]}`)

	total := questionAbout(t, sheetOf("Name,Qty,Unit cost,Price", "Oil,2,4,8", "Tea,3,1,3"), nil)
	Equal(t, "the suggestion", total.Suggested["price_jod"], layout.Placeholder)
	filetest.Read(t, sheetOf("Code,Name,Rate", "A,Oil,16%")).Want(filetest.Rows(`{"price_fils":null}`))
}

func TestThePriceWithTaxIsTaken(t *testing.T) {
	for _, header := range []string{
		"Price excl. VAT,Price incl. VAT", "Price,Price inc VAT 16%", "Prix HT,Prix TTC",
		"السعر غير شامل الضريبة,السعر شامل الضريبة",
	} {
		filetest.Read(t, sheetOf("Name,"+header, "Oil,5,5.8", "Bread,1,1")).
			Want(`{"warnings":["price_with_tax"],"rows":[{"price_fils":5800},{"price_fils":1000}]}`)
	}
	for _, file := range []string{
		sheetOf("Name,Price before tax", "Oil,5"),
		sheetOf("Name,Price,VAT,Total", "Oil,5,1,6"),
	} {
		filetest.Read(t, file).Want(`{"warnings":["price_without_tax"]}`)
	}
	wantQuestion(t, sheetOf("Name,Prix HT,Prix TTC", "Oil,5,60"), layout.SeveralPrices)
}

func TestTheOnlyPriceIsTakenUnlessItsNameHintsAtAnother(t *testing.T) {
	filetest.Read(t, sheetOf("Name,Boutique price,Cost", "Oil,5,4")).
		Want(`{"warnings":["guessed_price"],"rows":[{"price_fils":5000}]}`)
	for _, name := range []string{
		"Purchse price", "Wholsale price", "P Price", "Price per 100 g", "price_minor", "Carton price", "Last price",
		"Factory price", "سعر الدرزن", "آخر سعر", "Amount",
	} {
		wantQuestion(t, sheetOf("Name,"+name, "Oil,5"), layout.UnknownPrice)
	}
	below := sheetOf("Name,Boutique price,Tag", "Oil,4,5")
	wantQuestion(t, below, layout.UnknownPrice)
}

func TestTheStocksOfSeveralStoresAreAddedUp(t *testing.T) {
	for _, header := range []string{
		"In stock [Souq],In stock [Mall]", "inventory_Souq,inventory_Mall", "Qty main warehouse,Qty (branch 2)",
		"رصيد فرع إربد,رصيد فرع عمان",
	} {
		file := sheetOf("Name,Price,"+header, "Oil,4,2,2", "Tea,1,,3", "Salt,1,,", "Rice,1,1.5,2.5", "Jam,1,2,few")
		filetest.Read(t, file).
			Want(`{"warnings":["summed_stock"]}`).
			Want(filetest.Rows(`{"stock_qty":4}`, `{"stock_qty":3}`, `{"stock_qty":null}`, `{"stock_qty":4}`,
				filetest.Refused("cannot be added up")))
	}

	recounted := "Name,Price,Current Quantity Souq,New Quantity Souq,Current Quantity Mall,New Quantity Mall"
	filetest.Read(t, sheetOf(recounted, "Oil,4,1,10,2,")).Want(filetest.Rows(`{"stock_qty":12}`))
	filetest.Read(t, sheetOf("Name,Price,Stock [A],Stock [B],Total qty", "Oil,4,1,2,9")).
		Want(filetest.Rows(`{"stock_qty":9}`))

	stores := sheetOf("Name,Price,Stock [A],Stock [B]", "Oil,4,1,2")
	filetest.Read(t, stores, remembering(map[string]string{"stock_qty": "Stock [B]"})).
		Want(filetest.Rows(`{"stock_qty":2}`))
	twice := sheetOf("Name,Price,Stock [A],Stock [A]", "Oil,4,2,2")
	filetest.Read(t, twice).Want(filetest.Rows(`{"stock_qty":2}`))
	months := sheetOf("Name,Price,Inventory start,Inventory end", "Oil,4,1,2")
	wantQuestion(t, months, layout.SeveralStocks)
}

func TestCopiesAreOneCandidate(t *testing.T) {
	question := questionAbout(t, sheetOf("Name,Price,Price,Selling price", "Oil,4,4,5"), nil)
	Equal(t, "the candidates", strings.Join(question.Candidates, "|"), "Price|Selling price")
}

func TestColumnsAreKnownByTheirWords(t *testing.T) {
	filetest.Read(t, sheetOf("cod. art,label,price1,stockAmount,external_barcode,type,Categoria",
		"A1,Oil,4,50,12345670,Produit stockable,__export__.product_category_1")).
		Want(`{"columns":{"cod. art":"sku","stockAmount":"stock_qty","external_barcode":"barcode",
			"type":"","Categoria":""}}`)
	filetest.Read(t, sheetOf("Fabric,Price", "Raw silk,9", "Linen,4", "Denim,3", "Wool felt,5", "Poplin,2")).
		Want(`{"columns":{"Fabric":"title"}}`)

	order := sheetOf("PO#,Item,Qty,Price per unit", "P1,Oil,2,4")
	wantQuestion(t, order, layout.NotCatalog)
}

func TestNothingImplausibleIsSuggested(t *testing.T) {
	s := Start(t).NewShop("")
	for _, file := range []string{
		sheetOf("Name,Terms", "Oil,30"),
		sheetOf("Name,Left,Right", "Oil,3.25,4.75"),
		sheetOf("Name,Left,Right", "Oil,3.25,5"),
		sheetOf("Name,price_minor", "Oil,400"),
		sheetOf("Name,Purchse price", "Oil,4"),
		sheetOf("File,Price", "oil.jpg,4"),
	} {
		suggested := string(api.Encode(questionAbout(t, file, nil).Suggested))
		s.Connector.Post(BulkPath+"?column_map="+url.QueryEscape(suggested), file).
			Fails("invalid_argument", `names "`+layout.Placeholder)
	}
	Equal(t, "the price", questionAbout(t, sheetOf("Name,Terms,Tag", "Oil,30,4.50"), nil).Suggested["price_jod"], "Tag")
}

func TestAFileWithNoHeaderIsMappedByLetters(t *testing.T) {
	file := sheetOf("oil.jpg,Olive oil,,4.50", "tea.jpg,Mint tea,7,1.25")
	s := Start(t).NewShop("")
	s.Connector.Post(BulkPath, file).
		Fails("invalid_argument", `B ("Olive oil")`).
		Fails("invalid_argument", `such as {"price_jod":"D","title":"B"}`)

	answer := map[string]string{"title": "B", "price_jod": "D", "stock_qty": "C"}
	s.Import("?column_map="+url.QueryEscape(string(api.Encode(answer))), file).Want(`{"created_rows":2}`)
	filetest.Read(t, file, remembering(answer)).Want(`{"warnings":["lettered_columns"],"rows":[
		{"title_en":"Olive oil","price_fils":4500},{"title_en":"Mint tea","stock_qty":7}]}`)

	named := map[string]string{"title": "Spice", "price_jod": "2026"}
	filetest.Read(t, sheetOf("Spice,2026", "Sumac,3"), remembering(named)).Want(filetest.Rows(`{"price_fils":3000}`))
}

func TestOpenCartsExportToolIsRead(t *testing.T) {
	file := sheetOf(
		"product_id,name(en-gb),categories,sku,upc,ean,jan,isbn,mpn,location,quantity,model,manufacturer,image_name,"+
			"shipping,price,points,date_added,weight,status,tax_class_id,description(en-gb),meta_title(en-gb),"+
			"stock_status_id,store_ids,sort_order,subtract,minimum",
		`5,Tahini,"20,26",T1,,,,,,,8,Jar,Mill,,yes,3.75,100,2026-01-02,0.4,true,9,Smooth,Buy tahini,7,0,1,true,1`,
	)
	filetest.Read(t, file).Want(`{"columns":{"categories":"","stock_status_id":""},"rows":[
		{"sku":"T1","title_en":"Tahini","price_fils":3750,"stock_qty":8,"is_active":true,"track_stock":true}]}`)
}

func TestFoodicsProductsAreRead(t *testing.T) {
	file := sheetOf(
		"id,name,sku,category_reference,tax_group_reference,is_sold_by_weight,is_active,is_stock_product,price,"+
			"barcode,description,preparation_time,calories,image,name_localized,ereceipt_item_code",
		"9f1,Mocha,sk-1,cat-1,vat,No,Yes,No,2.5,,Hot,5,90,,موكا,EG-1",
	)
	filetest.Read(t, file).Want(filetest.Rows(
		`{"sku":"sk-1","title_en":"Mocha","title_ar":"موكا","price_fils":2500,"is_active":true,"track_stock":false}`,
	))
}

func TestAStocksValuationIsNoPrice(t *testing.T) {
	valued := questionAbout(t, sheetOf("Particulars,Quantity,Rate,Value", "Oil,2 pcs,4,8", "Tea,3 pcs,1.5,4.5"), nil)
	Equal(t, "the suggestion", valued.Suggested["price_jod"], layout.Placeholder)

	counts := sheetOf("Particulars,July", ",Closing balance", ",Quantity", "Oil,2.5", "Tea,3.5", "Jam,1")
	counted := questionAbout(t, counts, nil)
	Equal(t, "the suggestion", counted.Suggested["price_jod"], layout.NoSuchColumn)
}

func TestSKUsThatCountTheRowsAreWarnedOf(t *testing.T) {
	filetest.Read(t, sheetOf("ID,Name,Price", "1,Oil,4", "2,Tea,1", "3,Jam,2", "4,Salt,1", "5,Rice,2")).
		Want(`{"warnings":["numbered_skus"]}`)
}

func TestAProductIsMadeWholeFromAGuessedNameAndNoCode(t *testing.T) {
	s := Start(t).NewShop("")
	s.Import("", sheetOf("Fabric,Price", "Raw silk,9", "Linen,4", "Denim,3", "Wool felt,5", "Poplin,2")).
		Want(`{"created_rows":5}`)
	s.Read("Linen").Want(`{"title_en":"Linen","price_fils":4000}`)
}

func TestAPriceThatMayNotBeTheOnePaidIsAskedAbout(t *testing.T) {
	wantQuestion(t, sheetOf("Name,Base price,Engraving,Total price", "Belt,11,4,15"), layout.SeveralPrices)
	wantQuestion(t, sheetOf("Name,Per pack,Wholesale price per pack,Price per piece", "Soap,48,96,2", "Pen,10,5,0.5"),
		layout.UnknownPrice)
	wantQuestion(t, sheetOf("Code,Sale price", "A,3.5"), layout.UnknownPrice)
	filetest.Read(t, sheetOf("Name,Price,Qty,Total", "Oil,4,2,8")).Want(filetest.Rows(`{"price_fils":4000}`))
	filetest.Read(t, sheetOf("Name,WAS Price,NOW ONLY Price", "Oil,5,4")).
		Want(filetest.Rows(`{"price_fils":5000,"discount_price_fils":4000}`))
}

func TestAListOfProductsWithNoPricesIsReadWithAWarning(t *testing.T) {
	filetest.Read(t, sheetOf("Product name,Description", "Oil,Cold pressed")).
		Want(`{"warnings":["no_price_column"],"rows":[{"title_en":"Oil","price_fils":null}]}`)
	wantQuestion(t, sheetOf("Name,Description", "Amman,The capital"), layout.UnknownPrice)
}

func TestEachPartOfAMenuMayRepeatThePricesHeader(t *testing.T) {
	filetest.Read(t, sheetOf("Item,Price", "Tea,1", "Sweets,Price", "Kunafa,3")).
		Want(filetest.Rows(`{"title_en":"Tea"}`, `{"title_en":"Kunafa"}`))
}

func TestASheetWhoseRowsAllFailSaysWhy(t *testing.T) {
	filetest.Read(t, sheetOf("Code,Name,Price", "A,Oil, cold,4")).Fails("invalid_argument", "4 cells and the header 3")
}
