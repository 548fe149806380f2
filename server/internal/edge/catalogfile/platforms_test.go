package catalogfile_test

import (
	"strings"
	"testing"

	jisrv1 "github.com/jisr-hub/jisr/gen/jisr/v1"
	. "github.com/jisr-hub/jisr/server/internal/app/hubtest"
	"github.com/jisr-hub/jisr/server/internal/core/batch"
)

const shopifyFile = `Handle,Title,Body (HTML),Vendor,Product Category,Option1 Name,Option1 Value,Variant SKU,Variant Inventory Tracker,Variant Inventory Qty,Variant Price,Variant Compare At Price,Image Src,Cost per item,Status
scarf,Wool scarf,<p>Warm</p>,Loom,"Wear > Hats, Scarves",Colour,Red,'0071,shopify,'-3,8.00,10.00,https://cdn.example/1.jpg,2.00,active
soap,صابون,,,,Title,Default Title,,,0,1.50,1.50,,,draft
scarf,,,,,,Navy blue,,shopify,4,9.00,5.00,,,
scarf,,,,,,,,,,,,https://cdn.example/2.jpg,,
`

func TestShopify(t *testing.T) {
	const scarf = `"desc_en":"<p>Warm</p>","brand":{"en":"Loom"},"category_paths":[{"en":["Wear","Hats, Scarves"]}],"is_active":true,
		"img_urls":["https://cdn.example/1.jpg","https://cdn.example/2.jpg"]`
	want := rows(
		`{"sku":"soap","title_en":"صابون","title_ar":"صابون","price_fils":1500,"discount_price_fils":null,"track_stock":false,"stock_qty":null,"is_active":false}`,
		Object(scarf, `"sku":"0071","title_en":"Wool scarf - Red","price_fils":10000,"discount_price_fils":8000,"stock_qty":0,"warnings":["title_filled","negative_stock"],
			"metadata":{"options":{"Colour":"Red"},"Cost per item":"-"}`),
		Object(scarf, `"sku":"scarf-Navy-blue","title_ar":"Wool scarf - Navy blue","price_fils":9000,"discount_price_fils":null,"warnings":["title_filled","made_sku"]`))
	newer := strings.NewReplacer("Handle", "URL handle", "Body (HTML)", "Description", "Variant SKU", "SKU", "Variant Inventory Tracker", "Inventory tracker",
		"Variant Inventory Qty", "Inventory quantity", "Variant Price", "Price", "Variant Compare At Price", "Compare-at price", "Image Src", "Product image URL")
	for _, file := range []string{shopifyFile, newer.Replace(shopifyFile)} {
		read(t, file).Want(`{"layout":"shopify"}`).Want(want)
	}
}

const wooFile = `ID,Type,SKU,Name,Published,Description,Date sale price starts,Date sale price ends,In stock?,Stock,Sale price,Regular price,Categories,Images,Parent,Attribute 1 name,Attribute 1 value(s)
11,variation,cup-s,,1,,,,1,parent,"1,5","2,5",,,id:10,Size,Small
12,"variation, virtual",,Cup - Large,1,,2026-01-01,2026-06-19,0,,3,4,,,cup,Size,Large
13,grouped,set,Set,1,,,,1,,,,,,,,
14,external,far,Far,1,,,,1,,,9,,,,,
15,simple,jam,Jam,'-1,One\ntwo,2026-06-01,2026-06-20,1,,5,6,,,,Size,Small
10,variable,cup,Cup,1,Clay,,,1,7,,,"Home > Cups\, Mugs, Gifts","https://cdn.example/w_1,h_1/a.jpg, https://cdn.example/b.jpg",,Size,"Small, Large"
`

func TestWooCommerce(t *testing.T) {
	const cup = `"desc_en":"Clay","category_paths":[{"en":["Home","Cups, Mugs"]},{"en":["Gifts"]}],"img_urls":["https://cdn.example/w_1,h_1/a.jpg","https://cdn.example/b.jpg"]`
	read(t, wooFile).Want(`{"layout":"woocommerce"}`).Want(rows(
		`{"sku":"jam","external_id":"15","title_en":"Jam","desc_en":"One\ntwo","is_active":false,"discount_price_fils":5000,"track_stock":false,"warnings":["title_filled","sale_ends"]}`,
		Object(cup, `"sku":"cup-s","title_en":"Cup - Small","price_fils":2500,"discount_price_fils":1500,"stock_qty":7`),
		Object(cup, `"sku":"id-12","title_en":"Cup - Large","discount_price_fils":null,"stock_qty":0,"track_stock":true`)))
}

func TestWooCommerceInAnotherLanguage(t *testing.T) {
	for _, version := range [][2]string{{"", ""}, {"", "حد المخزون,"}, {`"GTIN، أو UPC",`, "حد المخزون,"}} {
		line := func(text string) string {
			return strings.NewReplacer("G", strings.Repeat(",", min(1, len(version[0]))), "L", strings.Repeat(",", min(1, len(version[1])))).Replace(text)
		}
		file := "المعرف,النوع,الرمز," + version[0] + "الاسم,منشور,مميز,الظهور,وصف قصير,الوصف,بداية,نهاية,الضريبة,الفئة,متوفر,المخزون," + version[1] +
			"مسبق,منفرد,الوزن (كغ),الطول (سم),العرض (سم),الارتفاع (سم),مراجعات,ملاحظة,التخفيض,السعر,التصنيفات,الوسوم,الشحن,الصور,حد,انتهاء,الأب," +
			"مجمعة,بدائل,مرافقة,رابط,زر,الموضع,اسم السمة 1,قيمة السمة 1,ظهور السمة 1,السمة 1 عامة\n" +
			line("1,variable,cup,Gكوب,1,0,visible,,,,,,,1,,L,,,,,,,,,,منزل,,,,,,,,,,,,0,الحجم,كبير,1,1\n2,variation,cup-l,G,1,0,visible,,,,,,,1,3,L,,,,,,,,4,5,,,,,,,cup,,,,,,0,الحجم,كبير,,1\n")
		read(t, file).Want(rows(`{"sku":"cup-l","title_ar":"كوب - كبير","price_fils":5000,"discount_price_fils":4000,"stock_qty":3,"category_paths":[{"en":["منزل"]}]}`))
	}
}

const magentoFile = `sku,store_view_code,product_type,categories,name,product_online,price,special_price,special_price_from_date,special_price_to_date,base_image,additional_attributes,qty,is_in_stock,manage_stock,use_config_manage_stock,configurable_variations
rug-s,,simple,,Rug,1,20.000000,15,"6/13/26, 9:10 AM",12/31/26,,"manufacturer=Loom,care=Dry, never wash,cost=4",5.0000,1,0,1,
rug,,configurable,"Root/Home/Rugs\/Mats,Root",Rug,1,,,,,/r/u/rug.jpg,,,,,,"sku=rug-s,size=Small"
rug-s,de,,,Teppich,,99,,,,,,,,,,
rug-s,ar,,,سجادة,,,,,,,,,,,,
tea,ar,,,شاي,,,,,,,,,,,,
tea,en,virtual,,Tea,2,3,4,,,,,0,0,0,0,
jam,,simple,,Jam,1,3,2,,6/7/26,,,9,0,,,
`

func TestMagento(t *testing.T) {
	read(t, magentoFile, func(o *batch.Options) { o.ImageBaseURL = "https://shop.example/media/" }).Want(`{"layout":"magento"}`).Want(rows(
		`{"sku":"rug-s","title_en":"Rug - Small","title_ar":"سجادة - Small","price_fils":20000,"discount_price_fils":15000,"stock_qty":5,"track_stock":null,"brand":{"en":"Loom"},
			"category_paths":[{"en":["Home","Rugs/Mats"]}],"img_urls":["https://shop.example/media/r/u/rug.jpg"],"metadata":{"care":"Dry, never wash","cost":"-"}}`,
		`{"sku":"tea","title_en":"Tea","title_ar":"شاي","is_active":false,"track_stock":false,"discount_price_fils":null,"warnings":["sale_not_lower"]}`,
		refused("either way round")))
	read(t, strings.Replace(magentoFile, "6/7/26", "1/2/26", 1)).
		Want(rows(`{"img_urls":["/r/u/rug.jpg"],"warnings":["relative_images","sale_ends"]}`, `{}`, `{"discount_price_fils":null,"stock_qty":0}`))
}

const googleFile = `<feed xmlns="http://www.w3.org/2005/Atom" xmlns:g="http://base.google.com/ns/1.0"><title>Shop</title>
<entry><id>tag:1</id><g:id>A</g:id><title>Tea</title><g:shipping><g:price>9 JOD</g:price></g:shipping><g:price>21.1 JOD</g:price><g:sale_price>20 JOD</g:sale_price>
<g:sale_price_effective_date>2026-06-01T00:00+0300/2026-06-19T23:00+0300</g:sale_price_effective_date><g:availability>in_stock</g:availability><g:gtin>007</g:gtin>
<g:product_type>Food, Drink &gt; Tea</g:product_type><g:image_link>https://a.example/1</g:image_link><g:additional_image_link>https://a.example/2</g:additional_image_link></entry>
<entry><g:id>B</g:id><g:title>Jam</g:title><g:price>2 JOD</g:price><g:availability>out of stock</g:availability></entry>
<entry><g:id>C</g:id><g:title>Salt</g:title><g:price>2 USD</g:price></entry></feed>`

func TestGoogleMerchant(t *testing.T) {
	read(t, googleFile).Want(`{"layout":"google"}`).Want(rows(
		`{"sku":"A","barcode":"007","price_fils":21100,"discount_price_fils":null,"stock_qty":null,"category_paths":[{"en":["Food, Drink","Tea"]}],"img_urls":["*","*"]}`,
		`{"sku":"B","stock_qty":0}`, refused("is in USD")))
	read(t, "المعرف\tالعنوان\tالسعر\tمدى التوفّر\nA\tشاي\t٢٫٥ JOD\tغير متوفر\n").Want(`{"layout":"google"}`).Want(rows(`{"price_fils":2500,"stock_qty":0}`))
}

const sallaFile = `بيانات المنتج
النوع,أسم المنتج,تصنيف المنتج,سعر المنتج,رمز المنتج sku,سعر التكلفة,السعر المخفض,[1] الاسم,[1] القيمة
منتج,ثوب,ملابس > رجالي,30,thobe,10,25,المقاس,
خيار,ثوب,,35,thobe-l,11,,,كبير
خيار,,,,,,,,صغير
منتج,عطر,,12,,,,,
`

func TestSalla(t *testing.T) {
	read(t, sallaFile).Want(`{"layout":"salla"}`).Want(rows(
		`{"sku":"thobe-l","title_ar":"ثوب - كبير","price_fils":35000,"discount_price_fils":null,"category_paths":[{"en":["ملابس","رجالي"]}],"line":4}`,
		`{"sku":"thobe-صغير","price_fils":30000,"discount_price_fils":25000}`, `{"sku":"عطر","stock_qty":null}`))
}

const zidFile = `General
sku,name_ar,name_en,price,cost,quantity,categories_ar,categories_en,published,has_variants,option1_name_en,option1_value_ar,option1_value_en
hat,قبعة,Hat,9,4,,ملابس,Wear,No,Yes,Colour,,
,,,,,6,,,,,,أحمر,Red
pen,قلم,Pen,1,,infinite,,,Yes,No,,,
`

func TestZid(t *testing.T) {
	read(t, zidFile).Want(`{"layout":"zid"}`).Want(rows(
		`{"sku":"hat-Red","title_en":"Hat - Red","title_ar":"قبعة - أحمر","price_fils":9000,"stock_qty":6,"is_active":false,"category_paths":[{"en":["Wear"],"ar":["ملابس"]}]}`,
		`{"sku":"pen","track_stock":false,"is_active":true}`))
}

func TestALayoutCanBeForced(t *testing.T) {
	const file = "id,title,price\nA,Tea,2\n"
	read(t, file).Fails("invalid_argument", "column_map")
	read(t, file, func(o *batch.Options) { o.Layout = jisrv1.Layout_LAYOUT_GOOGLE }).Want(rows(`{"sku":"A","price_fils":2000}`))
}

func TestAPlatformsFileKeepsWhatItDoesNotKnow(t *testing.T) {
	s := Start(t).NewShop("")
	s.Upsert("A", `"title_en":"Old","title_ar":"شاي","desc_ar":"وصف","stock_qty":0,"brand":{"en":"Leaf","ar":"ورقة"}`)
	feed := func(title string) string {
		return "id\ttitle\tavailability\tbrand\tprice\nA\t" + title + "\tin stock\tLeaf\nB\t" + title + "\tin stock\t\n"
	}
	s.Import("", feed("Tea")).Want(`{"layout":"google","warnings":[{"code":"title_filled","count":2}]}`)
	s.Import("", feed("Green tea"))
	s.Read("A").Want(`{"title_en":"Green tea","title_ar":"شاي","desc_ar":"وصف","stock_qty":null,"brand":{"ar":"ورقة"}}`)
	s.Read("B").Want(`{"title_ar":"Green tea"}`)
	s.Import("", feed("شاي أخضر"))
	s.Read("B").Want(`{"title_en":"Green tea","title_ar":"شاي أخضر"}`)
}

func TestOnlyAPlatformsOwnExportIsTakenForIt(t *testing.T) {
	read(t, "ID,SKU,Title,Price,Availability\n1,A,Oil,5,yes\n").Fails("invalid_argument", "column_map")
	read(t, "Handle,Title,Option1 Value,SKU,Location,Available\na,Tee,S,A,Amman,3\n").Fails("invalid_argument", "column_map")
	read(t, "Handle,Title,Variant SKU\na,Tee,A\n").Fails("invalid_argument", "no prices")
	read(t, strings.Replace(sallaFile, "منتج,عطر", "منتج,عطر,,9\nمنتج,عطر", 1)).Want(rows(`{}`, `{}`, `{"sku":"عطر"}`, refused("same name")))
	read(t, "SKU,Name,Regular price,Published,Categories,Meta: purchase_price,Meta: costume\nA,Salt &amp; R&D,1,2,A &gt; B,3,4\n").
		Want(rows(`{"title_en":"Salt & R&D","is_active":false,"category_paths":[{"en":["A","B"]}],"metadata":{"purchase_price":"-","costume":"4"}}`))
}

func TestAPlatformsPartialFileChangesOnlyWhatItSays(t *testing.T) {
	s := Start(t).NewShop("")
	const stored = `"title_en":"Tee - S","desc_ar":"وصف","price_fils":5000,"discount_price_fils":4000,"stock_qty":7,"track_stock":true,"img_urls":["a.jpg"]`
	for _, each := range [][3]string{
		{"?mode=merge", "SKU,Regular price,In stock?\nA,6,1\n", `"price_fils":6000`},
		{"?mode=merge", "Handle,Title,Variant SKU,Variant Price\ntee,Tee,A,3\ntee,,B,3\n", `"price_fils":3000,"discount_price_fils":null`},
		{"?mode=merge", "Handle,Variant SKU,Body (HTML)\ntee,A,Soft cotton in size 5 قطن\n", `"desc_en":"~Soft"`},
		{"", "sku,store_view_code,name,price,special_price,base_image,description\nA,ar,قميص,,,,__EMPTY__VALUE__\n", `"title_ar":"قميص"`},
	} {
		s.Upsert("A", stored)
		s.Import(each[0], each[1])
		s.Read("A").Want(Object(stored, each[2]))
	}
}
