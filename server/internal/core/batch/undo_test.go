package batch_test

import (
	"strings"
	"testing"

	. "github.com/jisr-hub/jisr/server/internal/app/hubtest"
)

func postUndo(s *Shop, imported *Reply) *Reply {
	return s.Owner.Post(BulkPath+"/"+imported.Text("batch_id")+"/undo", "")
}

// undo takes an import back, and waits until that is done.
func undo(s *Shop, imported *Reply) *Reply {
	s.T.Helper()
	return s.Finished(postUndo(s, imported).OK().Text("batch_id")).Want(`{"status":"done"}`)
}

var undoScenarios = []Scenario{
	{
		Name: "an undo is a batch of its own, and one change",
		Run: func(t *testing.T, s *Shop) {
			s.Upsert("A", EveryField)
			before := catalogOf(s)
			imported := s.Import("", List(Product("A"), Product("B", `"category_paths":["Jars > Clay"]`)))
			imported.Want(`{"undoable":true}`)
			changes := s.Subscriber.Feed("")

			id := imported.Text("batch_id")
			undone := undo(s, imported).Want(`{
				"undone_batch_id":` + id + `,"undoable":false,"warnings":[],
				"total_rows":2,"processed_rows":2,"changed_rows":1,"deactivated_products":1
			}`)
			Equal(t, "the catalog", catalogOf(s), before)
			Equal(t, "the changes", Topics(changes()), "catalog.updated")
			s.Finished(id).Want(`{"undoable":false,"undo_batch_id":` + undone.Text("batch_id") + `}`)
			Equal(t, "a second undo", postUndo(s, imported).Text("batch_id"), undone.Text("batch_id"))
			postUndo(s, undone).Fails("failed_precondition", "an undo itself")
		},
	},
	{
		Name: "what has changed nothing cannot be undone",
		Run: func(_ *testing.T, s *Shop) {
			s.Upsert("A")
			dry := s.Import("?dry_run=true", List(Product("B"))).Want(`{"undoable":false}`)
			postUndo(s, dry).Fails("failed_precondition", "dry run")
			same := s.Import("", List(Product("A"))).Want(`{"undoable":false}`)
			postUndo(s, same).Fails("failed_precondition", "changed nothing")
			s.Owner.Post(BulkPath+"/999999/undo", "").Fails("not_found", "no batch")
		},
	},
	{
		Name: "a later write of the same value stays",
		Run: func(_ *testing.T, s *Shop) {
			s.Upsert("A", Stocked)
			s.Upsert("B", Stocked)
			const row = "sku,title_en,price_fils,stock_qty\nB,Jam,7000,3\n"
			imported := s.Import("?mode=merge", row+"A,Jam,7000,3\n")
			s.Apply("price.changed", `{"sku":"A","price_fils":7000}`)
			s.Import("?mode=merge", row).Want(`{"unchanged_rows":1}`)

			undo(s, imported).Want(`{"warnings":[{"code":"written_since","count":2,"examples":[
				{"message":"~import: price_fils."},{"message":"~import: title_en, price_fils, stock_qty."}
			]}]}`)
			s.Read("A").Want(`{"title_en":"Tea","price_fils":7000,"stock_qty":10}`)
			s.Read("B").Want(`{"title_en":"Jam","price_fils":7000,"stock_qty":3}`)
		},
	},
	{
		Name: "a later write of one field leaves the others to be undone",
		Run: func(_ *testing.T, s *Shop) {
			s.Upsert("A", `"desc_en":"Old"`)
			s.Upsert("B", `"desc_en":"Old"`)
			imported := s.Import("?mode=merge", "sku,title_en,desc_en\nA,Jam,Wrong\nB,Jam,Wrong\n")
			s.Import("?mode=merge", "sku,title_en\nA,Jam\n")
			s.Import("?mode=merge", "sku,stock_qty\nB,4\n")
			s.Apply("product.deleted", `{"sku":"B"}`)

			undo(s, imported)
			s.Read("A").Want(`{"title_en":"Jam","desc_en":"Old"}`)
			s.Read("B").Want(`{"title_en":"Tea","desc_en":"Old","stock_qty":4,"is_active":false}`)
		},
	},
	{
		Name: "a product that the import made is kept for an order or a later write",
		Run: func(t *testing.T, s *Shop) {
			imported := s.Import("", List(
				Product("SOLD", Stocked), Product("UNTRACKED", Stocked, `"track_stock":false`),
				Product("COUNTED"), Product("SENT"), Product("UNTOUCHED"),
			))
			s.Place("SOLD", 1)
			s.Place("UNTRACKED", 1)
			s.SetStock("COUNTED", 4)
			s.Upsert("SENT")

			undo(s, imported).Want(`{"deactivated_products":4,"warnings":[
				{"code":"written_since","count":1},{"code":"deactivated_instead","count":3}
			]}`)
			Equal(t, "what is kept", s.Owner.SKUs(""), []string{"SOLD", "UNTRACKED", "COUNTED", "SENT"})
			Equal(t, "what is on sale", s.Storefront.SKUs(""), []string{"SENT"})
		},
	},
	{
		Name: "what was sold stays sold, and can still be cancelled",
		Run: func(_ *testing.T, s *Shop) {
			s.Upsert("A", Stocked)
			s.Upsert("B", Stocked)
			s.Upsert("C", Stocked)
			s.Place("A", 1)
			imported := s.Import("?mode=merge", "sku,stock_qty,track_stock\nA,100,true\nB,100,true\nC,10,false\n")
			orders := []string{s.Place("A", 2), s.Place("B", 50), s.Place("C", 4)}

			undo(s, imported)
			s.Owner.Get("/api/products").Want(`{"products":[{"stock_qty":7},{"stock_qty":0},{"stock_qty":6}]}`)
			for _, ref := range orders {
				s.Cancel(ref)
			}
			s.Owner.Get("/api/products").Want(`{"products":[{"stock_qty":9},{"stock_qty":10},{"stock_qty":10}]}`)
		},
	},
	{
		Name:     "a SKU that was taken over goes back, even from a product that was sold",
		Settings: `"match_key":"external_id"`,
		Run: func(_ *testing.T, s *Shop) {
			s.Upsert("A", `"external_id":"old"`)
			imported := s.Import("?mode=replace&force=true", List(Product("A", `"external_id":"new"`, Stocked)))
			s.Place("A", 1)

			undo(s, imported)
			s.Owner.Get("/api/products").Want(`{"products":[
				{"sku":"A","external_id":"old","is_active":true},{"sku":"~A~","external_id":"new","is_active":false}
			]}`)
		},
	},
	{
		Name:     "an identifier that another product has taken since stays with that one",
		Settings: `"match_key":"external_id"`,
		Run: func(_ *testing.T, s *Shop) {
			s.Upsert("A", `"external_id":"1","barcode":"111"`)
			imported := s.Import("", List(Product("B", `"external_id":"1","barcode":"222","price_fils":5`)))
			s.Upsert("A", `"external_id":"2","barcode":"111"`)
			s.Owner.Patch(s.Admin, `{"match_key":"barcode"}`).OK()

			undo(s, imported).Want(`{"warnings":[{"code":"identifier_taken","count":2}]}`)
			s.Read("B").Want(`{"barcode":"222","price_fils":null}`)
		},
	},
	{
		Name: "a price is not put back in another currency",
		Run: func(_ *testing.T, s *Shop) {
			s.Upsert("A", `"price_fils":1000,"desc_en":"Old"`)
			imported := s.Import("", List(Product("A")))
			s.Owner.Patch(s.Admin, `{"currency":"USD"}`).OK()

			undo(s, imported).Want(`{"warnings":[{"code":"currency_changed"}]}`)
			s.Read("A").Want(`{"price_fils":null,"desc_en":"Old"}`)
		},
	},
	{
		Name: "a replacement that is undone makes no older file stale",
		Run: func(t *testing.T, s *Shop) {
			s.Upsert("A")
			older := s.Import("?dry_run=true", List(Product("A", Stocked), Product("B"))).Text("batch_id")
			undo(s, s.Import("?mode=replace&force=true", List(Product("C"))))

			s.Finished(s.Owner.Post(BulkPath+"/"+older+"/confirm", "").Text("batch_id")).Want(`{"warnings":[]}`)
			Equal(t, "what is on sale", s.Storefront.SKUs(""), []string{"A", "B"})
		},
	},
	{
		Name: "nothing comes back that a later replacement or deletion would have taken off sale",
		Run: func(t *testing.T, s *Shop) {
			replace := func(products ...string) *Reply {
				return s.Import("?mode=replace&force=true", List(products...))
			}
			s.Upsert("A")
			s.Upsert("B")
			first := replace(Product("B", Stocked))
			replace(Product("B"), Product("C"))
			undo(s, first)
			Equal(t, "what is on sale", s.Storefront.SKUs(""), []string{"B", "C"})

			third := replace(Product("C", Stocked))
			s.Owner.Delete("/api/catalog").OK()
			undo(s, third)
			Equal(t, "what is on sale after a deletion", s.Storefront.SKUs(""), nil)
			s.Read("C").Want(`{"price_fils":null}`)
		},
	},
	{
		Name: "a translation is taken back from every product that it reached, unless it has been sent since",
		Run: func(t *testing.T, s *Shop) {
			s.Import("", strings.ReplaceAll(ProductsCSV(300, 1), "stock_qty", "category_paths"))
			before := catalogOf(s)
			const translated = `"category_paths":[{"en":["1"],"ar":["واحد"]}]`
			imported := s.Import("", List(Product("NEW", translated)))
			s.Read("P299").Want(Object(translated))
			undo(s, imported)
			Equal(t, "the catalog", catalogOf(s), before)

			imported = s.Import("", List(Product("NEW", translated)))
			s.Upsert("SENT", translated)
			undo(s, imported)
			s.Owner.Get("/api/categories").Want(`{"categories":[{"name_ar":"واحد"}]}`)
		},
	},
}

func TestAFileThatWasSentTwiceIsUndoneByItsFirstBatch(t *testing.T) {
	t.Parallel()
	s := Start(t).NewShop("")
	s.Upsert("A", EveryField)
	before := catalogOf(s)

	for _, file := range []string{"sku,title_en,title_ar\nA,x,y\nNEW,x,y\n", "Code,Price,Qty\nA,6,1\n"} {
		first := s.Import("", file)
		s.Import("", file).Want(`{"changed_rows":0,"undoable":false}`)
		undo(s, first).Want(`{"warnings":[]}`)
		Equal(t, "the catalog", catalogOf(s), before)
	}
}

func TestUndoingTheOlderImportFirstIsWarnedOf(t *testing.T) {
	t.Parallel()
	s := Start(t).NewShopWithProduct()
	older := s.Import("", "Code,Price\nA,6\n")
	newer := s.Import("", "Code,Price\nA,7\n")

	undo(s, older).Want(`{"warnings":[{"code":"written_since"}]}`)
	undo(s, newer).Want(`{"warnings":[{"code":"undone_out_of_order"}]}`)
	s.Read("A").Want(`{"price_fils":6000}`)
}
