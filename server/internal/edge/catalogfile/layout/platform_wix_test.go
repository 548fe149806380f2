package layout_test

import (
	"testing"

	"github.com/jisr-hub/jisr/server/internal/app/filetest"
	. "github.com/jisr-hub/jisr/server/internal/app/hubtest"
)

const wixHeader = "handleId,fieldType,name,productImageUrl,collection,sku,price,surcharge,visible," +
	"discountMode,discountValue,inventory,cost,productOptionName1,productOptionDescription1\n"

const wixFile = wixHeader +
	"p1,Product,Mug,a~mv2.jpg;https://cdn.example/b.jpg,Kitchen;Gifts,,8.0,,true,PERCENT,25.0,InStock,3," +
	"Colour,#fff:White;#000:Black;#f00:Red\n" +
	"p1,Variant,,,,MUG-W,,,true,,,InStock,,,#fff:White\n" +
	"p1,Variant,,,,MUG-B,,2.0,false,,,4,,,#000:Black\n" +
	"p1,Variant,,,,,,-4.0,true,,,OutOfStock,,,#f00:Red\n" +
	"p2,Product,Tray,,,TRAY,12.5,,true,AMOUNT,2.5,7,,Size,S;L\n" +
	"p3,Product,Jug,,,JUG,3.0,,false,PERCENT,0.0,InStock,,,\n" +
	"p3,Variant,,,,,,,true,,,2,,,\n"

func TestWix(t *testing.T) {
	const mug = `"variant_group":"p1","category_paths":[{"en":["Kitchen"]},{"en":["Gifts"]}],
		"img_urls":["https://static.wixstatic.com/media/a~mv2.jpg","https://cdn.example/b.jpg"],
		"metadata":{"cost":"-"}`
	filetest.Read(t, wixFile).Want(`{"layout":"wix","warnings":[]}`).Want(filetest.Rows(
		Object(mug, `"sku":"MUG-W","title_en":"Mug - White","variant_options":{"Colour":"White"},
			"price_fils":8000,"discount_price_fils":6000,"track_stock":false,"is_active":true`),
		Object(mug, `"sku":"MUG-B","price_fils":10000,"discount_price_fils":7500,"stock_qty":4,"is_active":false`),
		Object(mug, `"sku":"p1-Red","price_fils":4000,"stock_qty":0,"track_stock":true`),
		`{"sku":"TRAY","title_en":"Tray","price_fils":12500,"discount_price_fils":10000,"stock_qty":7,
			"variant_group":"-","variant_options":"-"}`,
		`{"sku":"JUG","title_en":"Jug","discount_price_fils":null,"stock_qty":2,"is_active":false}`,
	))
}

func TestAWixPercentageIsRoundedToTheCurrencysCoin(t *testing.T) {
	const file = wixHeader + "p,Product,Pen,,,PEN,19.99,,true,PERCENT,15,InStock\n"
	for currency, want := range map[string]string{"JOD": "16992", "USD": "16990", "JPY": "17000"} {
		filetest.Read(t, file, inCurrency(currency)).Want(filetest.Rows(`{"discount_price_fils":` + want + `}`))
	}
}

func TestAWixSumThatCannotBeMadeIsRefused(t *testing.T) {
	const file = wixHeader +
		"p,Product,Pen,,,,5,,true,,,,,Size,S;L\n" +
		"p,Variant,,,,A,,-6,true,,,,,,S\n" +
		"p,Variant,,,,B,,dear,true,,,,,,L\n" +
		"q,Product,Ink,,,C,5,,true,PERCENT,120\n" +
		"r,Product,Nib,,,D,5,,true,,1\n" +
		"s,Product,Cap,,,E,free\n"
	filetest.Read(t, file).Want(filetest.Rows(
		filetest.Refused("'surcharge'"),
		filetest.Refused("'surcharge'"),
		filetest.Refused("'discountValue'"),
		filetest.Refused("'discountValue'"),
		filetest.Refused("not a number"),
	))

	s := Start(t).NewShop("")
	s.Import("", refusedRows(s, s.Import("", file))).Want(`{"processed_rows":0,"error_rows":5}`)
}

func TestWixsNewerCatalog(t *testing.T) {
	const file = "handle,fieldType,name,visible,media,price,strikethroughPrice,inventory,preOrderEnabled,sku," +
		"productOptionName1,productOptionChoices1\n" +
		"rug,PRODUCT,Rug,TRUE,,30,,,,,Size,S;L\n" +
		"rug,VARIANT,,TRUE,,30,35,6,TRUE,RUG-S,Size,S\n" +
		"rug,VARIANT,,TRUE,,42,,OUT_OF_STOCK,FALSE,RUG-L,Size,L\n" +
		"rug,MEDIA,,,r~mv2.png\n"
	filetest.Read(t, file).Want(`{"layout":"wix"}`).Want(filetest.Rows(
		`{"title_en":"Rug - S","price_fils":35000,"discount_price_fils":30000,"stock_qty":6,"allow_backorder":true,
			"img_urls":["https://static.wixstatic.com/media/r~mv2.png"]}`,
		`{"sku":"RUG-L","price_fils":42000,"discount_price_fils":null,"stock_qty":0,"allow_backorder":"-"}`,
	))
}

func TestWixVariantsThatShareASKUAreEachAProduct(t *testing.T) {
	file := wixHeader +
		"p1,Product,Top,,,C9,8.0,,true,,,InStock,,Size,S;Extra large\n" +
		"p1,Variant,,,,C9,,,true,,,1,,,S\n" +
		"p1,Variant,,,,C9,,,true,,,2,,,Extra large\n"
	filetest.Read(t, file).Contains("shared_code").
		Want(filetest.Rows(`{"sku":"C9-S","stock_qty":1}`, `{"sku":"C9-Extra-large","stock_qty":2}`))
}
