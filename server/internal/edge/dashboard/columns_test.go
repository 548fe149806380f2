package dashboard_test

import (
	"html"
	"net/url"
	"regexp"
	"strings"
	"testing"

	. "github.com/jisr-hub/jisr/server/internal/app/hubtest"
)

const twoPrices = "Code,Name,Price 1,Price 2,Barcode\nA,Tea,2.500,2.250,6291041500213\n"

var columnControls = regexp.MustCompile(
	`(?s)name="column" value="(.*?)".*?name="guess" value="(.*?)"(.*?)</select>`)

var selectedOption = regexp.MustCompile(`value="([^"]*)" selected`)

var englishOption = regexp.MustCompile(`<option[^>]*>[A-Z][^<]*`)

// shownForm returns what a browser would send from a mapping page.
func shownForm(page *Reply) url.Values {
	form := url.Values{"do": {"map"}}
	for _, match := range columnControls.FindAllStringSubmatch(page.Body, -1) {
		field := ""
		if selected := selectedOption.FindStringSubmatch(match[3]); selected != nil {
			field = selected[1]
		}
		form.Add("column", html.UnescapeString(match[1]))
		form.Add("guess", match[2])
		form.Add("field", field)
	}
	return form
}

// answer sends a mapping page's form, with the fields of some columns changed.
func answer(owner *Client, address string, fieldByColumn map[string]string) *Reply {
	form := shownForm(owner.Get(address).OK())
	for i, column := range form["column"] {
		if field, changed := fieldByColumn[column]; changed {
			form["field"][i] = field
		}
	}
	return owner.Post(address, form.Encode())
}

func TestTheMappingPageAsksInPlainWordsAndShowsSamples(t *testing.T) {
	t.Parallel()
	s := Start(t).NewShop("")
	owner := signIn(s, s.Owner.Key)

	address := uploadSheet(s, owner, twoPrices)
	page := owner.Get(address).OK().Contains("Which column is the price").Contains("<bdi>2.250</bdi>")
	Equal(t, "the guesses", shownForm(page)["field"], []string{"sku", "title", "", "", "barcode"})
	Equal(t, "the candidates", strings.Count(page.Body, "column candidate"), 2)

	inArabic := owner.Get(address + "&lang=ar").Contains("أي عمود هو السعر")
	Equal(t, "a choice left in English", englishOption.FindString(inArabic.Body), "")
}

func TestSeveralPricesAreAskedAboutUntilOneIsChosenOrAllAreDeclined(t *testing.T) {
	t.Parallel()
	h := Start(t)
	s := h.NewShop("")
	owner := signIn(s, s.Owner.Key)
	address := uploadSheet(s, owner, twoPrices)

	again := answer(owner, address, nil).Contains("Which column is the price").Contains(`name="no_price"`)
	Equal(t, "the status", again.Status, 400)
	Equal(t, "the batches", h.Count("SELECT count(*) FROM batches"), 0)

	location(owner.Post(address, shownForm(again).Encode()+"&no_price=on"))
	s.Finished("1").Want(`{"preview":[{"product":{"sku":"A","price_fils":null}}]}`)
}

func TestARefusedAnswerKeepsWhatWasChosen(t *testing.T) {
	t.Parallel()
	h := Start(t)
	s := h.NewShop("")
	owner := signIn(s, s.Owner.Key)
	address := uploadSheet(s, owner, twoPrices)

	twice := answer(owner, address, map[string]string{"Price 1": "price_jod", "Price 2": "price_jod", "Barcode": ""})
	Equal(t, "the status", twice.Contains("Only one column can be «Price»").Status, 400)
	Equal(t, "the choices", shownForm(twice)["field"], []string{"sku", "title", "price_jod", "price_jod", ""})

	nameless := answer(owner, address, map[string]string{"Code": "", "Name": "", "Barcode": "", "Price 1": "price_jod"})
	Equal(t, "the status", nameless.Contains("name, or its code?").Status, 400)

	Equal(t, "the status of a broken form", owner.Post(address, "do=map&column=Code").Status, 400)
	Equal(t, "the batches", h.Count("SELECT count(*) FROM batches"), 0)
}

func TestRememberedColumnsAnswerUntilOneIsMissingOrTheyAreForgotten(t *testing.T) {
	t.Parallel()
	s := Start(t).NewShop("")
	owner := signIn(s, s.Owner.Key)
	imports := "/shops/" + s.Key + "/imports"

	chosen := map[string]string{"Price 1": "", "Price 2": "price_jod", "Barcode": ""}
	preview := location(answer(owner, uploadSheet(s, owner, twoPrices), chosen))
	s.Finished("1")
	owner.Get(preview).Contains("Remember these columns")
	owner.Post(preview, "do=confirm&remember=on")
	s.Finished("2")
	s.Read("A").Want(`{"price_fils":2250}`).Lacks("6291041500213")
	Equal[any](t, "what is remembered", s.Owner.Get(s.Admin).At("sheet_columns"),
		map[string]any{"sku": "Code", "title": "Name", "price_jod": "Price 2", "barcode": "-"})
	Equal(t, "where the same sheet leads", uploadSheet(s, owner, twoPrices), imports+"/3")

	renamed := uploadSheet(s, owner, strings.Replace(twoPrices, "Price 2", "Price 3", 1))
	owner.Get(renamed).Contains("lacks a column that you chose before: <bdi>Price 2</bdi>")
	location(answer(owner, renamed, map[string]string{"Price 1": "", "Price 3": "price_jod"}))
	s.Finished("4").Want(`{"status":"done"}`)

	owner.Get(imports).Contains("<bdi>Price 2</bdi>")
	owner.Post(imports, "do=forget")
	owner.Get(imports).Lacks("Price 2")
	owner.Get(uploadSheet(s, owner, twoPrices)).Contains("Which column is the price")
}

func TestTheColumnsOfARecognisedSheetCanBeChanged(t *testing.T) {
	t.Parallel()
	h := Start(t)
	s := h.NewShop("")
	owner := signIn(s, s.Owner.Key)

	preview := uploadSheet(s, owner, "Code,Name,Price,Cost,Image 1,Image 2\n"+
		"A,Tea,2.500,1.500,https://img.test/1.jpg,https://img.test/2.jpg\n")
	s.Finished("1")
	owner.Get(preview).Contains("Not used").Contains(preview + "/columns").Lacks("Remember")
	other := h.NewShop("")
	foreign := signIn(other, other.Owner.Key).Get("/shops/" + other.Key + "/imports/1/columns")
	Equal(t, "the status for another shop", foreign.Status, 404)

	changed := location(answer(owner, preview+"/columns", map[string]string{"Price": "", "Cost": "price_jod"}))
	s.Finished("2")
	again := shownForm(owner.Get("/shops/" + s.Key + "/imports/2/columns"))
	Equal(t, "the choices, shown again", again["field"][:4], []string{"sku", "title", "", "price_jod"})
	Equal(t, "the files", h.Count("SELECT count(*) FROM uploads"), 1)

	owner.Post(changed, "do=confirm")
	s.Finished("3")
	s.Read("A").Want(`{"price_fils":1500,"img_urls":["https://img.test/1.jpg","https://img.test/2.jpg"]}`)
}

func TestTheFormAsItIsShownReadsASheetAsItsGuessesDid(t *testing.T) {
	t.Parallel()
	s := Start(t).NewShop("")
	owner := signIn(s, s.Owner.Key)

	preview := uploadSheet(s, owner, "ID,Name,Size,Category,Subcategory,Price,Currency,"+
		"Discount amount,Discount %,Quantity,In stock\n"+
		"701,Cap,S,Clothes,Hats,5.000,JOD,,10%,3,yes\n"+
		"702,Cap,L,Clothes,Hats,6.000,JOD,1,,0,no\n")
	guessed := s.Finished("1").Want(`{"created_rows":2}`)
	location(answer(owner, preview+"/columns", nil))
	answered := s.Finished("2")

	Equal(t, "the columns", answered.At("columns"), guessed.At("columns"))
	for _, field := range []string{"sku", "title_en", "price_fils", "discount_price_fils", "category_paths"} {
		Equal(t, field, answered.At("preview.0.product."+field), guessed.At("preview.0.product."+field))
	}
}

func TestAnExportWithAnUnreadColumnCanBeReadAsASheet(t *testing.T) {
	t.Parallel()
	s := Start(t).NewShop("")
	owner := signIn(s, s.Owner.Key)

	preview := uploadSheet(s, owner, "Handle,Title,Option1 Name,Option1 Value,Variant SKU,Variant Price,Quantity\n"+
		"tea,Tea,Title,Default Title,A,2.500,7\n")
	s.Finished("1").Want(`{"layout":"shopify"}`)
	owner.Get(preview).Contains("Change the columns")

	location(answer(owner, preview+"/columns", map[string]string{"Variant Price": "price_jod"}))
	s.Finished("2").Want(`{"layout":"sheet","preview":[{"product":{"price_fils":2500,"stock_qty":7}}]}`)
}

func TestPricesInAnotherCurrencyAreNotChosenForTheOwner(t *testing.T) {
	t.Parallel()
	s := Start(t).NewShop("")
	owner := signIn(s, s.Owner.Key)

	page := owner.Get(uploadSheet(s, owner, "Code,Name,Price (USD)\nA,Tea,2.50\n")).Contains("never converted")
	Equal(t, "the guesses", shownForm(page)["field"], []string{"sku", "title", ""})
}

func TestAPreviewAsksForTheDecimalMarkThatItsRowsLack(t *testing.T) {
	t.Parallel()
	files := map[string]string{
		"a sheet":          "Code;Name;Price\nA;Tea;1,250\n",
		"a canonical file": "sku;title_en;title_ar;price_jod\nA;Tea;شاي;1,250\n",
	}
	for name, file := range files {
		t.Run(name, func(t *testing.T) {
			s := Start(t).NewShop("")
			owner := signIn(s, s.Owner.Key)

			preview := uploadSheet(s, owner, file)
			s.Finished("1").Want(`{"error_rows":1}`)
			owner.Get(preview).Contains("can be read in two ways")

			settled := location(owner.Post(preview, "do=decimal&decimal=comma"))
			s.Finished("2").Want(`{"dry_run":true,"preview":[{"product":{"price_fils":1250}}]}`)
			owner.Get(settled).Lacks("can be read in two ways")
		})
	}
}
