package batch_test

import (
	"testing"

	. "github.com/jisr-hub/jisr/server/internal/app/hubtest"
)

func TestASheetPutsAProductBackOnSaleOnlyAsAReplacement(t *testing.T) {
	t.Parallel()
	s := Start(t).NewShop("")
	const sheet = "Code,Name,Price\nA,Tea,1\nB,Jam,2\n"
	s.Import("", sheet)
	onSale := func() []string { return s.Storefront.SKUs("") }

	s.Apply("product.deleted", `{"sku":"A"}`)
	s.Import("", sheet).Contains("still_inactive")
	Equal(t, "after an update", onSale(), []string{"B"})

	s.Import("?mode=replace", sheet).Lacks("still_inactive")
	Equal(t, "after a replacement", onSale(), []string{"A", "B"})

	s.Import("?mode=replace", "Code,Name,Price,Active\nA,Tea,1,no\nB,Jam,2,yes\n")
	Equal(t, "as a replacement says", onSale(), []string{"B"})
}

func TestAnArabicSheetNamesTheStoredCategories(t *testing.T) {
	t.Parallel()
	s := Start(t).NewShop("")
	s.Upsert("A", `"category_paths":[{"en":["Pantry","Oils"],"ar":["المونة","زيوت"]}]`)

	s.Import("", "الكود,اسم الصنف,التصنيف\nA,شاي,المونة > زيوت\nB,زعتر,المونة > أعشاب\n").
		Want(`{"unchanged_rows":1,"created_rows":1}`)
	s.Read("B").Want(`{"category_paths":[{"en":["Pantry","أعشاب"],"ar":["المونة","أعشاب"]}]}`)
	Equal(t, "the pantry", s.Storefront.SKUs("category=Pantry"), []string{"A", "B"})
}

func TestANewSalePriceThatIsATenthOfThePriceIsWarnedOf(t *testing.T) {
	t.Parallel()
	s := Start(t).NewShop("")
	s.Upsert("A", `"price_fils":50000`)
	s.Upsert("B", `"price_fils":50000`)
	s.Import("", "Code,Price,Discount price\nA,50,0.45\nB,50,45\n").
		Want(`{"warnings":[{"code":"price_tenfold","count":1}]}`)
}
