package layout_test

import (
	"strings"
	"testing"

	jisrv1 "github.com/jisr-hub/jisr/gen/jisr/v1"
	"github.com/jisr-hub/jisr/server/internal/app/filetest"
	. "github.com/jisr-hub/jisr/server/internal/app/hubtest"
	"github.com/jisr-hub/jisr/server/internal/core/batch"
)

func TestALayoutCanBeForced(t *testing.T) {
	const file = "id,title,price\nA,Tea,2\n"
	filetest.Read(t, file).Want(`{"layout":"sheet"}`)
	filetest.Read(t, file, func(o *batch.Options) { o.Layout = jisrv1.Layout_LAYOUT_GOOGLE }).
		Want(filetest.Rows(`{"sku":"A","price_fils":2000}`))
}

func TestOnlyAPlatformsOwnExportIsTakenForIt(t *testing.T) {
	filetest.Read(t, "ID,SKU,Title,Price,Availability\n1,A,Oil,5,yes\n").
		Want(`{"layout":"sheet"}`)
	filetest.Read(t, "Handle,Title,Option1 Value,SKU,Location,Available\na,Tee,S,A,Amman,3\n").
		Want(`{"layout":"sheet"}`)
	filetest.Read(t, "Handle,Title,Variant SKU\na,Tee,A\n").
		Want(`{"layout":"shopify"}`)
}

func TestNoSKUIsMadeTwice(t *testing.T) {
	twoPerfumes := strings.Replace(sallaFile, "منتج,عطر", "منتج,عطر,,9\nمنتج,عطر", 1)
	filetest.Read(t, twoPerfumes).Want(filetest.Rows(`{}`, `{}`, `{"sku":"عطر"}`, filetest.Refused("same name")))
}

func TestEntitiesAreReadAndCostsAreLeftOut(t *testing.T) {
	const file = "SKU,Name,Regular price,Published,Categories,Meta: purchase_price,Meta: costume\n" +
		"A,Salt &amp; R&D,1,2,A &gt; B,3,4\n"
	filetest.Read(t, file).Want(filetest.Rows(`{"title_en":"Salt & R&D","is_active":false,
		"category_paths":[{"en":["A","B"]}],
		"metadata":{"purchase_price":"-","costume":"4"}}`))
}

func TestAPlatformsFileKeepsWhatItDoesNotKnow(t *testing.T) {
	s := Start(t).NewShop("")
	s.Upsert("A", `"title_en":"Old","title_ar":"شاي","desc_ar":"وصف","stock_qty":0,"brand":{"en":"Leaf","ar":"ورقة"}`)
	feed := func(title string) string {
		return "id\ttitle\tavailability\tbrand\tprice\n" +
			"A\t" + title + "\tin stock\tLeaf\n" +
			"B\t" + title + "\tin stock\t\n"
	}

	s.Import("", feed("Tea")).Want(`{"layout":"google","warnings":[{"code":"title_filled","count":2}]}`)
	s.Import("", feed("Green tea"))
	s.Read("A").Want(`{"title_en":"Green tea","title_ar":"شاي","desc_ar":"وصف","stock_qty":null,"brand":{"ar":"ورقة"}}`)
	s.Read("B").Want(`{"title_ar":"Green tea"}`)

	s.Import("", feed("شاي أخضر"))
	s.Read("B").Want(`{"title_en":"Green tea","title_ar":"شاي أخضر"}`)
}

func TestAPlatformsPartialFileChangesOnlyWhatItSays(t *testing.T) {
	s := Start(t).NewShop("")
	const stored = `"title_en":"Tee - S","desc_ar":"وصف","price_fils":5000,"discount_price_fils":4000,
		"stock_qty":7,"track_stock":true,"img_urls":["a.jpg"]`
	for _, each := range []struct{ query, file, changed string }{
		{
			query:   "?mode=merge",
			file:    "SKU,Regular price,In stock?\nA,6,1\n",
			changed: `"price_fils":6000`,
		},
		{
			query:   "?mode=merge",
			file:    "Handle,Title,Variant SKU,Variant Price\ntee,Tee,A,3\ntee,,B,3\n",
			changed: `"price_fils":3000`,
		},
		{
			query:   "?mode=merge",
			file:    "Handle,Variant SKU,Body (HTML)\ntee,A,Soft cotton in size 5 قطن\n",
			changed: `"desc_en":"~Soft"`,
		},
		{
			file: "sku,store_view_code,name,price,special_price,base_image,description\n" +
				"A,ar,قميص,,,,__EMPTY__VALUE__\n",
			changed: `"title_ar":"قميص"`,
		},
	} {
		s.Upsert("A", stored)
		s.Import(each.query, each.file)
		s.Read("A").Want(Object(stored, each.changed))
	}
}

func TestNoPlatformDropsATellingColumnInSilence(t *testing.T) {
	for _, file := range []string{
		"Handle,Title,Variant SKU,Variant Price,Compare-at price,Qty\na,Tee,A,5,,0\n",
		"SKU,Type,Name,Regular price,Category\nA,simple,Tee,5,Wear\n",
		"sku,name,product_online,السعر\nA,Tee,1,5\n",
	} {
		filetest.Read(t, file).Want(`{"warnings":["unread_column"]}`)
	}
}
