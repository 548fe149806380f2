package layout_test

import (
	_ "embed"
	"strings"
	"testing"

	"github.com/jisr-hub/jisr/server/internal/app/filetest"
	. "github.com/jisr-hub/jisr/server/internal/app/hubtest"
)

var (
	//go:embed testdata/shopify.csv
	shopifyFile string

	shopifyNewerNames = strings.NewReplacer(
		"Handle", "URL handle",
		"Body (HTML)", "Description",
		"Variant SKU", "SKU",
		"Variant Inventory Tracker", "Inventory tracker",
		"Variant Inventory Qty", "Inventory quantity",
		"Variant Price", "Price",
		"Variant Compare At Price", "Compare-at price",
		"Image Src", "Product image URL",
	)
)

func TestShopify(t *testing.T) {
	const scarf = `"desc_en":"<p>Warm</p>","brand":{"en":"Loom"},"is_active":true,
		"category_paths":[{"en":["Wear","Hats, Scarves"]}],
		"img_urls":["https://cdn.example/1.jpg","https://cdn.example/2.jpg"]`
	want := filetest.Rows(
		`{"sku":"soap","title_en":"صابون","title_ar":"صابون",
			"price_fils":1500,"discount_price_fils":null,
			"track_stock":false,"stock_qty":null,"is_active":false}`,
		Object(scarf, `"sku":"0071","title_en":"Wool scarf - Red",
			"price_fils":10000,"discount_price_fils":8000,"stock_qty":0,
			"metadata":{"options":{"Colour":"Red"},"Cost per item":"-"},
			"warnings":["title_filled","negative_stock"]`),
		Object(scarf, `"sku":"scarf-Navy-blue","title_ar":"Wool scarf - Navy blue",
			"price_fils":9000,"discount_price_fils":null,
			"warnings":["title_filled","made_sku"]`),
	)
	for _, file := range []string{shopifyFile, shopifyNewerNames.Replace(shopifyFile)} {
		filetest.Read(t, file).Want(`{"layout":"shopify"}`).Want(want)
	}
}

func TestShopifysTypeIsACategory(t *testing.T) {
	const file = "Handle,Title,Product Category,Type,Variant SKU,Variant Price\n" +
		"a,Maamoul,,Sweets,A,5\n" +
		"b,Halva,Food > Sweets,sweets,B,5\n" +
		"c,Sage,Food,\"Herbs, dried\",C,5\n"
	filetest.Read(t, file).Want(filetest.Rows(
		`{"category_paths":[{"en":["Sweets"]}],"metadata":{"type":"Sweets"}}`,
		`{"category_paths":[{"en":["Food","Sweets"]}]}`,
		`{"category_paths":[{"en":["Food"]},{"en":["Herbs, dried"]}]}`,
	))
}

func TestShopifyEndsASaleOnlyByItsCompareAtColumn(t *testing.T) {
	s := Start(t).NewShop("")
	s.Upsert("A", oilOnSale)
	s.Import("", "Handle,Title,Variant SKU,Variant Price\noil,Oil,A,6\n").Contains("no_compare_at")
	s.Read("A").Want(Object(oilOnSale, `"price_fils":6000`))

	s.Import("", "Handle,Title,Variant SKU,Variant Price,Variant Compare At Price\noil,Oil,A,6,\n").
		Lacks("no_compare_at")
	s.Read("A").Want(`{"price_fils":6000,"discount_price_fils":null}`)
}

func TestShopifysTypeAloneJoinsTheStoredCategories(t *testing.T) {
	const file = "Handle,Title,Type,Variant SKU\noil,Oil,Dessert,A\n"
	const joined = `{"category_paths":[{"en":["Pantry","Oils"]},{"en":["Dessert"]}]}`
	s := Start(t).NewShop("")
	s.Upsert("A", oilOnSale)
	s.Import("", file)
	s.Read("A").Want(joined)
	s.Import("", file).Want(`{"unchanged_rows":1}`)

	s.Import("", "Handle,Title,Product Category,Type,Variant SKU\noil,Oil,Food,Dessert,A\n")
	s.Read("A").Want(`{"category_paths":[{"en":["Food"]},{"en":["Dessert"]}]}`)
}
