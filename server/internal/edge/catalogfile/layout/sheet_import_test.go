package layout_test

import (
	"fmt"
	"maps"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	. "github.com/jisr-hub/jisr/server/internal/app/hubtest"
	"github.com/jisr-hub/jisr/server/internal/edge/api"
)

const storedOil = `"title_en":"Olive oil","title_ar":"زيت","price_fils":5000,"stock_qty":9,` +
	`"brand":{"en":"Grove"},"category_paths":[{"en":["Pantry"]}]`

func TestACountChangesOnlyStock(t *testing.T) {
	s := Start(t).NewShop("")
	s.Upsert("A", storedOil)
	s.Import("", sheetOf("الكود,الكمية", "A,2", "Z,5")).
		Want(`{"layout":"sheet","errors":[{"error":"~is not in the catalog"}]}`)
	s.Read("A").Want(`{"stock_qty":2,"title_en":"Olive oil","price_fils":5000,"brand":{"en":"Grove"},
		"category_paths":[{"en":["Pantry"]}]}`)
}

func TestASheetKeepsATranslationAndWhatItLeavesBlank(t *testing.T) {
	s := Start(t).NewShop("")
	s.Upsert("A", storedOil)
	s.Import("", sheetOf("اسم الصنف,الكود,السعر,الكمية", "زيت بلدي,A,,", "شاي,B,2,1")).Want(`{"errors":[]}`)
	s.Read("A").Want(`{"title_en":"Olive oil","title_ar":"زيت بلدي","price_fils":5000,"stock_qty":9}`)
}

func TestADescriptionNamesANewProductButRenamesNone(t *testing.T) {
	s := Start(t).NewShop("")
	s.Upsert("A", storedOil)
	s.Import("", sheetOf("Code,Description,Price", "A,Cold pressed,6", "B,Tahini,2")).Want(`{"errors":[]}`)
	s.Read("A").Want(`{"title_en":"Olive oil","price_fils":6000}`)
	s.Read("B").Want(`{"title_en":"Tahini"}`)
}

func TestASheetWithNoCodesChangesNothingTheSecondTime(t *testing.T) {
	s := Start(t).NewShop("")
	s.Import("", sheetOf("الصنف,السعر,الكمية", "طحينة,3,4", "سماق,2,9")).Want(`{"created_rows":2}`)
	s.Import("", sheetOf("الصنف,السعر,الكمية", "سماق,2,9", "طحينة,3,4")).Want(`{"created_rows":0,"unchanged_rows":2}`)
}

func TestARowWithNoCodeFindsItsStoredProduct(t *testing.T) {
	s := Start(t).NewShop("")
	s.Upsert("A", storedOil, `"barcode":"62510001"`)
	s.Upsert("B", `"title_en":"Tea"`)
	s.Upsert("C", `"title_en":"Tea"`)

	s.Import("", sheetOf("Barcode,Qty", "62510001,3")).Want(`{"errors":[]}`)
	s.Import("", sheetOf("Name,Price", "olive oil,6")).Want(`{"created_rows":0,"errors":[]}`)
	s.Read("A").Want(`{"stock_qty":3,"price_fils":6000}`)

	// Neither a name that two products have, nor one with another barcode, is taken for a stored one.
	s.Import("", sheetOf("Name,Barcode,Price", "Tea,,2", "Olive oil,62510002,9")).Want(`{"created_rows":2}`)
	s.Import("?mode=replace&force=true", sheetOf("Barcode,Name,Price", "62510001,Oil,7")).Want(`{"created_rows":0}`)
	s.Read("A").Want(`{"price_fils":7000,"is_active":true}`)
}

func TestASheetFindsProductsByTheShopsMatchKey(t *testing.T) {
	h := Start(t)
	byBarcode := h.NewShop(`"match_key":"barcode"`)
	byBarcode.Upsert("A", storedOil, `"barcode":"62510001"`)
	byBarcode.Import("", sheetOf("Code,Qty", "62510001,3")).Want(`{"errors":[]}`)
	byBarcode.Import("", sheetOf("Barcode,Name,Price", "62510001,Olive oil,6", "62510002,Tea,2")).
		Want(`{"created_rows":1,"errors":[]}`)
	byBarcode.Read("A").Want(`{"price_fils":6000,"stock_qty":3}`)
	byBarcode.Connector.Post(BulkPath, sheetOf("Name,Price", "Tea,2")).Fails("invalid_argument", "by 'barcode'")

	byID := h.NewShop(`"match_key":"external_id"`)
	byID.Upsert("A", storedOil, `"external_id":"17"`)
	byID.Import("", sheetOf("ID,Name,Price", "17,Olive oil,6")).Want(`{"created_rows":0,"errors":[]}`)
	byID.Read("A").Want(`{"price_fils":6000}`)
}

func TestAMergeUnderTheContractsNamesIsStillCanonical(t *testing.T) {
	s := Start(t).NewShop("")
	s.Upsert("A", storedOil)
	s.Import("?mode=merge", sheetOf("sku,price_fils,origin,metadata.shelf", "A,6000,Ajloun,top")).
		Want(`{"layout":"canonical"}`)
	s.Import("?mode=merge", sheetOf("sku,qty", "A,3")).Want(`{"layout":"sheet"}`)
	s.Read("A").Want(`{"price_fils":6000,"stock_qty":3,"metadata":{"origin":"Ajloun","shelf":"top"}}`)
}

// sheetColumn is one that a random sheet may have, with the fields that it may change.
type sheetColumn struct {
	name, value string
	fields      []string
}

var sheetColumns = []sheetColumn{
	{name: "Name", value: "New name", fields: []string{"title_en"}},
	{name: "الاسم", value: "اسم جديد", fields: []string{"title_ar"}},
	{name: "Price", value: "9", fields: []string{"price_fils"}},
	{name: "سعر العرض", value: "2", fields: []string{"discount_price_fils", "discount_starts_at", "discount_ends_at"}},
	{name: "Stock", value: "3", fields: []string{"stock_qty", "reported_stock_qty", "held_qty"}},
	{name: "Barcode", value: "62510009", fields: []string{"barcode"}},
	{name: "Description (EN)", value: "New text", fields: []string{"desc_en"}},
	{name: "Brand", value: "New brand", fields: []string{"brand"}},
	{name: "Category", value: "New shelf", fields: []string{"category_paths"}},
	{name: "Image", value: "https://img.example/new.jpg", fields: []string{"img_urls"}},
	{name: "Active", value: "yes", fields: []string{"is_active"}},
	{name: "Backorders", value: "no", fields: []string{"allow_backorder"}},
	{name: "metadata.shelf", value: "top", fields: []string{"metadata"}},
	{name: "Cost", value: "1"},
	{name: "Notes", value: "fragile"},
}

var storedFields = []string{
	`"desc_en":"Old text"`, `"desc_ar":"نص"`, `"stock_qty":7`, `"barcode":"111"`, `"is_active":false`,
	`"discount_price_fils":4000,"discount_ends_at":"2099-01-01T00:00:00Z"`, `"brand":{"en":"Old","ar":"قديم"}`,
	`"category_paths":[{"en":["Old"],"ar":["قديم"]}]`, `"img_urls":["https://img.example/old.jpg"]`,
	`"metadata":{"origin":"Ajloun"}`, `"variant_group":"g","variant_options":{"Size":"L"}`, `"allow_backorder":true`,
}

func someOf[T any](random *rand.Rand, all []T) []T {
	some := slices.DeleteFunc(slices.Clone(all), func(T) bool { return random.IntN(2) == 0 })
	random.Shuffle(len(some), func(i, j int) { some[i], some[j] = some[j], some[i] })
	return some
}

func TestASheetNeverChangesAFieldThatItHasNoColumnFor(t *testing.T) {
	s := Start(t).NewShop("")
	random := rand.New(rand.NewPCG(1, 2))
	for round := range 40 {
		sku := fmt.Sprint("P", round)
		s.Upsert(sku, append(someOf(random, storedFields), `"title_en":"Old","title_ar":"قديم","price_fils":5000`)...)
		before := s.Read(sku).At("").(map[string]any)

		names := []string{"Code", "Track stock"}
		cells := []string{sku, ""}
		mayChange := []string{"updated_at", "content_version"}
		for _, column := range someOf(random, sheetColumns) {
			names = append(names, column.name)
			cells = append(cells, []string{column.value, column.value, ""}[random.IntN(3)])
			mayChange = append(mayChange, column.fields...)
		}
		file := sheetOf(strings.Join(names, ","), strings.Join(cells, ","))
		s.Import("", file).Want(`{"layout":"sheet","processed_rows":1,"errors":[]}`)

		after := s.Read(sku).At("").(map[string]any)
		for _, product := range []map[string]any{before, after} {
			maps.DeleteFunc(product, func(name string, _ any) bool { return slices.Contains(mayChange, name) })
		}
		Equal(t, file, string(api.Encode(after)), string(api.Encode(before)))
	}
}

func TestASheetsMetadataIsAddedToWhatIsStored(t *testing.T) {
	s := Start(t).NewShop("")
	s.Upsert("A", `"metadata":{"origin":"Ajloun"}`)
	s.Import("", sheetOf("Code,Qty,metadata.shelf", "A,1,top")).Want(`{"errors":[]}`)
	s.Read("A").Want(`{"metadata":{"origin":"Ajloun","shelf":"top"}}`)
}

func TestProductsThatShareACodeKeepTheirSKUs(t *testing.T) {
	const header, oil, tea, salt = "Code,Name,Price", "A,Oil,5", "A,Tea,2", "A,Salt,1"
	s := Start(t).NewShop("")
	s.Import("", sheetOf(header, oil, tea)).Want(`{"created_rows":2,"errors":[]}`)
	s.Import("", sheetOf(header, oil, tea)).Want(`{"unchanged_rows":2}`)
	s.Import("", sheetOf(header, tea, oil)).Want(`{"unchanged_rows":2}`)
	s.Import("", sheetOf(header, tea)).Want(`{"unchanged_rows":1}`)
	s.Import("", sheetOf(header, salt, tea, oil)).Want(`{"created_rows":1,"unchanged_rows":2}`)
	s.Read("A").Want(`{"title_en":"Oil","price_fils":5000}`)

	// A code that is alone in its file still renames its product.
	s.Import("", sheetOf(header, "A,Olive oil,5")).Want(`{"created_rows":0}`)
	s.Read("A").Want(`{"title_en":"Olive oil"}`)
}

func TestTheSameRowTwiceIsOneProduct(t *testing.T) {
	s := Start(t).NewShop("")
	file := sheetOf("Name,Price", "Juice,2", "Juice,2", "Tea,1", "Tea,12")
	s.Import("", file).Want(`{"created_rows":3,"errors":[]}`)
	s.Import("", file).Want(`{"unchanged_rows":4}`)
	s.Read("Juice").Want(`{"price_fils":2000}`)
}

func TestStockInSeveralPlacesIsAddedUp(t *testing.T) {
	s := Start(t).NewShop("")
	file := sheetOf("Code,Name,Warehouse,Qty", "A,Oil,Front,1", "B,Tea,Front,4", "A,Oil,Back,150")
	s.Import("", file).Want(`{"created_rows":2}`)
	s.Import("", file).Want(`{"unchanged_rows":3}`)
	s.Read("A").Want(`{"stock_qty":151}`)

	// One place that is there twice was counted again.
	s.Import("", sheetOf("Code,Name,Warehouse,Qty", "B,Tea,Front,4", "B,Tea,Front,3"))
	s.Read("B").Want(`{"stock_qty":3}`)
}

func TestAPriceOfZeroLeavesTheStoredOne(t *testing.T) {
	s := Start(t).NewShop("")
	s.Upsert("A", storedOil, `"discount_price_fils":4000`)
	s.Import("", sheetOf("Code,Price,Qty", "A,0,2")).Want(`{"errors":[]}`)
	s.Read("A").Want(`{"price_fils":5000,"discount_price_fils":4000,"stock_qty":2}`)
}
