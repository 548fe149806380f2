package layout_test

import (
	"net/url"
	"testing"

	"github.com/jisr-hub/jisr/server/internal/app/filetest"
	. "github.com/jisr-hub/jisr/server/internal/app/hubtest"
)

const oilOnSale = `"title_en":"Oil","title_ar":"زيت","price_fils":5000,"discount_price_fils":4000,
	"discount_ends_at":"2090-01-01T00:00:00Z","stock_qty":9,"category_paths":[{"en":["Pantry","Oils"]}]`

func TestAMergeThatWroteAFieldInTheFirstReleaseIsCanonical(t *testing.T) {
	const shopMap = `"column_map":{"sku":"Code","price_jod":"Price","title_en":"English","title_ar":"Arabic"}`
	h := Start(t)
	for _, each := range []struct{ settings, columnMap, file, changed string }{
		{file: "sku,price_jod,category\nA,6,Gifts", changed: `"price_fils":6000,"metadata":{"category":"Gifts"}`},
		{file: "sku,stock_qty,price\nA,2,7", changed: `"stock_qty":2,"metadata":{"price":"7"}`},
		{file: "sku,barcode,qty\nA,62510001,2", changed: `"barcode":"62510001","metadata":{"qty":"2"}`},
		{
			columnMap: `{"sku":"Code","price_jod":"Price"}`,
			file:      "Code,Price,Shelf,Qty\nA,6,top,2",
			changed:   `"price_fils":6000,"metadata":{"Shelf":"top","Qty":"2"}`,
		},
		{columnMap: `{"sku":"Code"}`, file: "Code,Qty\nA,2", changed: `"metadata":{"Qty":"2"}`},
		{settings: shopMap, file: "Code,Price,Qty\nA,6,2", changed: `"price_fils":6000,"metadata":{"Qty":"2"}`},
	} {
		s := h.NewShop(each.settings)
		s.Upsert("A", oilOnSale)
		query := "?mode=merge"
		if each.columnMap != "" {
			query += "&column_map=" + url.QueryEscape(each.columnMap)
		}
		s.Import(query, each.file).Want(`{"layout":"canonical"}`).Contains("unmapped_column")
		s.Read("A").Want(Object(oilOnSale, each.changed))
	}
}

func TestAMergeOfNothingButMetadataOrWithASheetsMapIsASheet(t *testing.T) {
	s := Start(t).NewShop("")
	for query, file := range map[string]string{
		"":              "sku,price\nA,6",
		"&layout=sheet": "sku,stock_qty,price\nA,9,6",
		"&column_map=" + url.QueryEscape(`{"sku":"Code","stock_qty":"-"}`): "Code,Price,Qty\nA,6,2",
	} {
		s.Upsert("A", oilOnSale)
		s.Import("?mode=merge"+query, file).Want(`{"layout":"sheet"}`)
		s.Read("A").Want(Object(oilOnSale, `"price_fils":6000`))
	}
}

func TestAShopsOwnValueUnderALaterFieldsNameIsMetadata(t *testing.T) {
	for name, value := range map[string]string{
		"variant_options":               `"Size L / Blue"`,
		"variant_group":                 `{"id":7}`,
		"allow_backorder":               `"notify"`,
		"discount_starts_at":            `"0000-00-00 00:00:00"`,
		"discount_ends_at":              `"end of Ramadan"`,
		"scheduled_discount_price_fils": `"soon"`,
	} {
		member := `"` + name + `":` + value
		filetest.Read(t, `[{"sku":"A","title_en":"Tee","title_ar":"قميص",`+member+`}]`).
			Want(filetest.Rows(`{"metadata":{` + member + `},"warnings":["kept_as_metadata"]}`))
	}
}

func TestSuchAValueClearsNothingButASalesEnd(t *testing.T) {
	const variant = `"variant_group":"oil","variant_options":{"Size":"L"},"allow_backorder":true`
	s := Start(t).NewShop("")
	s.Upsert("A", oilOnSale, variant)

	s.Import("?mode=merge",
		`[{"sku":"A","variant_options":["S","M"],"allow_backorder":"notify","discount_ends_at":"Eid"}]`)
	s.Read("A").Want(Object(oilOnSale, variant, `"metadata":{"variant_options":["S","M"]}`))

	s.Import("?mode=merge", "sku,discount_price_jod,discount_ends_at\nA,3.5,end of Ramadan").
		Want(`{"warnings":[{"code":"kept_as_metadata"},{"code":"cleared_discount_ends_at"}]}`).
		Contains(`\"3.5\" has no end`)
	s.Read("A").Want(`{"discount_price_fils":3500}`).Lacks("2090")
}

func TestAColumnMappedToALaterFieldMustHoldIt(t *testing.T) {
	s := Start(t).NewShop(`"column_map":{"discount_ends_at":"Until"}`)
	s.Import("", "sku,title_en,title_ar,discount_price_jod,Until\nA,Oil,زيت,4,Eid").
		Want(`{"errors":[{"error":"~must be a time"}]}`)
}
