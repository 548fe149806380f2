package batch_test

import (
	"encoding/json"
	"fmt"
	"maps"
	"math/rand/v2"
	"net/http"
	"slices"
	"strings"
	"testing"

	. "github.com/jisr-hub/jisr/server/internal/app/hubtest"
)

// shownProduct is a product's JSON, without what counts its changes.
type shownProduct = map[string]any

func productsOf(s *Shop) []shownProduct {
	var page struct{ Products []shownProduct }
	Must(s.T, json.Unmarshal([]byte(s.Owner.Get("/api/products?page_size=1000").OK().Body), &page))
	for _, p := range page.Products {
		delete(p, "content_version")
		delete(p, "updated_at")
	}
	return page.Products
}

// catalogOf returns all that readers see of a catalog: its products, its tree, and what is found.
func catalogOf(s *Shop) string {
	var text strings.Builder
	for _, p := range productsOf(s) {
		fmt.Fprintln(&text, p)
	}
	fmt.Fprintln(&text, s.Owner.Get("/api/categories").OK().At("categories"))
	for _, query := range []string{"q=tea", "q=jam", "q=salt", "q=drinks", "category=Food", "brand=leaf"} {
		fmt.Fprintln(&text, query, s.Owner.SKUs(query))
	}
	return text.String()
}

// randomShop makes up products, each of which is known by a number.
type randomShop struct {
	*Shop
	*rand.Rand
	matchKey string
	// isQuiet says that nothing but files is written, so they may also rename and untrack.
	isQuiet bool
}

const (
	storedProducts = 8
	allProducts    = 12
)

func newRandomShop(h *Hub, random *rand.Rand, round int) *randomShop {
	matchKey := []string{"sku", "external_id", "barcode"}[round%3]
	r := &randomShop{Shop: h.NewShop(`"match_key":"` + matchKey + `"`), Rand: random, matchKey: matchKey}
	for n := range storedProducts {
		r.Apply("product.upserted", r.product(n, n))
		r.Storefront.Post("/api/orders", Order(fmt.Sprint("S", r.IntN(2*storedProducts)), 1))
	}
	return r
}

func (r *randomShop) pick(choices ...string) string { return choices[r.IntN(len(choices))] }

func identifiers(n, sku int) string {
	return fmt.Sprintf(`"sku":"S%d","external_id":"E%d","barcode":"B%d"`, sku, n, n)
}

func (r *randomShop) product(n, sku int) string {
	tracking := ""
	if r.isQuiet {
		tracking = r.pick("", "", `"track_stock":false`, `"allow_backorder":true`)
	}
	return Object(
		identifiers(n, sku),
		tracking,
		`"title_en":"`+r.pick("Tea", "Jam", "Sea salt")+`","title_ar":"`+r.pick("شاي", "مربى")+`"`,
		r.pick("", `"desc_en":"With salt"`),
		r.pick("", `"price_fils":1000`, `"price_fils":2000`, `"price_fils":3000`),
		r.pick("", "", `"discount_price_fils":0`,
			`"discount_price_fils":900,"discount_ends_at":"2020-01-01T00:00:00Z"`),
		r.pick("", `"stock_qty":0`, `"stock_qty":2`, `"stock_qty":9`),
		r.pick("", "", "", `"is_active":false`),
		r.pick("", `"brand":"Leaf"`, `"brand":{"en":"Leaf","ar":"ورقة"}`),
		r.pick("", `"img_urls":["https://cdn.example/a.png"]`, `"metadata":{"shelf":1}`),
		r.pick("", `"variant_group":"G","variant_options":{"Size":"L"}`),
		r.categories(),
	)
}

func (r *randomShop) categories() string {
	english := r.pick("", `"category_paths":["Food"]`, `"category_paths":["Food > Jars","Drinks"]`)
	if !r.isQuiet {
		return english
	}
	return r.pick(english, english, `"category_paths":["Gifts > `+r.pick("Eid", "Tea")+`"]`,
		`"category_paths":[{"en":["Food","Jars"],"ar":["`+r.pick("طعام", "أكل")+`","جرار"]}]`)
}

// importAny imports a file of any kind, which may have a product more than once.
func (r *randomShop) importAny() *Reply {
	skus := make([]int, allProducts)
	for n := range skus {
		skus[n] = n
	}
	if r.isQuiet && r.matchKey != "sku" && r.IntN(2) == 0 {
		skus = r.Perm(allProducts)
	}

	numbers := r.Perm(allProducts)[:allProducts-r.IntN(5)]
	numbers = append(numbers, numbers[r.IntN(len(numbers))])
	var products []string
	var rows strings.Builder
	for _, n := range numbers {
		products = append(products, r.product(n, skus[n]))
		fmt.Fprintf(&rows, "S%d,E%d,B%d,%s,%s,%d\n", skus[n], n, n, r.pick("Tea", "Jam"), r.pick("1", "2"), r.IntN(9))
	}
	table := "sku,external_id,barcode,title_en,price_fils,stock_qty\n" + rows.String()
	sheet := "SKU,External ID,Barcode,Name,Price,Quantity\n" + rows.String()

	switch r.IntN(5) {
	case 0:
		return r.Import("?mode=merge", table)
	case 1:
		return r.Import(r.pick("", "?mode=replace&force=true"), sheet).Want(`{"layout":"sheet"}`)
	case 2:
		return r.Import("?mode=replace&force=true", List(products...))
	default:
		return r.Import("", List(products...))
	}
}

func TestImportsAndTheirUndosLeaveTheCatalogAsItWas(t *testing.T) {
	t.Parallel()
	h := Start(t)
	random := Seeded(t)
	for round := range Knob("JISR_TEST_HISTORIES", 18) {
		r := newRandomShop(h, random, round)
		r.isQuiet = true

		var before []string
		var imports []*Reply
		for range 1 + r.IntN(3) {
			before = append(before, catalogOf(r.Shop))
			imports = append(imports, r.importAny())
		}
		for i, imported := range slices.Backward(imports) {
			if imported.At("undoable") != true {
				// It counts as a write, so the earlier ones would rightly stay.
				break
			}
			undo(r.Shop, imported).Want(`{"warnings":[]}`)
			Equal(t, fmt.Sprintf("in round %d, the catalog before import %d", round, i), catalogOf(r.Shop), before[i])
		}
	}
}

// happening is what was done to one product between an import and its undo.
type happening struct {
	// written names the fields that events gave. upserted says that one gave all but the stock.
	written  []string
	upserted bool
	sold     float64
}

// act sends some events about a product, and orders it. now is the product after the import.
func (r *randomShop) act(n int, now shownProduct) happening {
	var did happening
	switch r.IntN(8) {
	case 0:
		r.Apply("product.deleted", Object(identifiers(n, n)))
		did.written = []string{"is_active"}
	case 1:
		r.Apply("product.upserted", Object(identifiers(n, n),
			fmt.Sprintf(`"title_en":%q,"title_ar":%q,"price_fils":1000`, now["title_en"], now["title_ar"])))
		did.upserted = true
	}
	if r.IntN(4) == 0 {
		r.Apply("price.changed", Object(identifiers(n, n), r.pick(`"price_fils":1000`, `"price_fils":2000`)))
		did.written = append(did.written, "price_fils")
	}
	if r.IntN(4) == 0 {
		r.Apply("stock.changed", Object(identifiers(n, n), r.pick(`"stock_qty":2`, `"stock_qty":9`)))
		did.written = append(did.written, "stock_qty")
	}
	if r.IntN(2) == 0 && r.Storefront.Post("/api/orders", Order(fmt.Sprint("S", n), 2)).Status < http.StatusBadRequest {
		did.sold = 2
	}
	return did
}

// after returns what an undo should leave of a product, or nil. before is nil if the import made it.
func (did happening) after(before, latest shownProduct) shownProduct {
	if before == nil {
		if len(did.written) == 0 && !did.upserted && did.sold == 0 {
			return nil
		}
		want := maps.Clone(latest)
		want["is_active"] = did.upserted
		return want
	}

	want := maps.Clone(before)
	if did.upserted {
		want = maps.Clone(latest)
	}
	want["stock_qty"] = nil
	if qty, known := before["stock_qty"].(float64); known {
		want["stock_qty"] = max(0, qty-did.sold)
	}
	for _, field := range did.written {
		want[field] = latest[field]
	}
	return want
}

// bySKU leaves out the two sides of the stock's sum, of which stock_qty is the result.
func bySKU(products []shownProduct) map[string]shownProduct {
	found := map[string]shownProduct{}
	for _, p := range products {
		delete(p, "reported_stock_qty")
		delete(p, "held_qty")
		found[fmt.Sprint(p["sku"])] = p
	}
	return found
}

func TestAnUndoLeavesExactlyWhatWasWrittenAndSoldSince(t *testing.T) {
	t.Parallel()
	h := Start(t)
	random := Seeded(t)
	for round := range Knob("JISR_TEST_HISTORIES", 18) {
		r := newRandomShop(h, random, round)
		before := bySKU(productsOf(r.Shop))
		imported := r.importAny()

		happened := map[string]happening{}
		afterImport := bySKU(productsOf(r.Shop))
		for n := range allProducts {
			sku := fmt.Sprint("S", n)
			if afterImport[sku] != nil {
				happened[sku] = r.act(n, afterImport[sku])
			}
		}
		latest := bySKU(productsOf(r.Shop))

		undo(r.Shop, imported)
		got := bySKU(productsOf(r.Shop))
		for sku, did := range happened {
			what := fmt.Sprintf("in round %d, %s after %+v", round, sku, did)
			Equal(t, what, got[sku], did.after(before[sku], latest[sku]))
		}
	}
}
