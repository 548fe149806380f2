package layout_test

import (
	"errors"
	"io"
	"net/url"
	"strings"
	"testing"

	"github.com/jisr-hub/jisr/server/internal/app/filetest"
	. "github.com/jisr-hub/jisr/server/internal/app/hubtest"
	"github.com/jisr-hub/jisr/server/internal/core/batch"
	"github.com/jisr-hub/jisr/server/internal/edge/api"
	"github.com/jisr-hub/jisr/server/internal/edge/catalogfile"
	"github.com/jisr-hub/jisr/server/internal/edge/catalogfile/layout"
)

func questionAbout(t *testing.T, file string, remembered map[string]string) *layout.UnknownError {
	t.Helper()
	options := &batch.Options{Currency: "JOD", MatchKey: "sku", SheetColumns: remembered}
	_, err := catalogfile.Reader{}.Survey(io.NewSectionReader(strings.NewReader(file), 0, int64(len(file))), options)
	question, asks := errors.AsType[*layout.UnknownError](err)
	if !asks {
		t.Fatalf("%q: no question, but %v", file, err)
	}
	return question
}

func TestWhatIsUnsureIsAskedWithAMapThatWorks(t *testing.T) {
	s := Start(t).NewShop("")
	for _, each := range []struct {
		file       string
		reason     layout.Reason
		candidates string
	}{
		{sheetOf("Name,Price,Selling price", "Oil,4,5"), layout.SeveralPrices, "Price|Selling price"},
		{sheetOf("Name,Price,Sale price", "Oil,4,5"), layout.SeveralPrices, "Price|Sale price"},
		{sheetOf("Name,Price [A],Price [B]", "Oil,4,5"), layout.SeveralPrices, "Price [A]|Price [B]"},
		{sheetOf("Code,Name,الاسم,Price,Price", "A,Oil,زيت,4,5"), layout.SeveralPrices, "Price|Price (2)"},
		{sheetOf("Code,Name,Counter tag,Qty", "A,Oil,4.5,2"), layout.UnknownPrice, "Counter tag"},
		{sheetOf("Name,Old price", "Oil,4"), layout.UnknownPrice, "Old price"},
		{sheetOf("Name,Town", "Oil,Ajloun"), layout.UnknownPrice, ""},
		{sheetOf("Code,Name,Price (USD)", "A,Oil,4"), layout.ForeignPrice, "Price (USD)"},
		{sheetOf("Name,Price,Currency", "Oil,4,EUR"), layout.ForeignPrice, "Price|Currency"},
		{sheetOf("#,Thing,Price", "1,Olive oil,4"), layout.NoNameOrCode, "Thing"},
		{sheetOf("Name,Price,Stock (May),Stock (June)", "Oil,4,1,2"), layout.SeveralStocks, "Stock (May)|Stock (June)"},
		{sheetOf("Invoice No,Item,Price,Qty", "9,Oil,4,1"), layout.NotCatalog, "Invoice No"},
		{sheetOf("Date,Item,Price,Qty", "2026-05-01,Oil,4,1", "2026-05-02,Oil,4,1"), layout.NotCatalog, "Date"},
		{sheetOf("Invoice no: 9,", "Item,Qty,Price,Amount", "Oil,2,4,8"), layout.NotCatalog, "Amount"},
		{sheetOf("Name,Email", "Corner shop,shop@example.com"), layout.NotCatalog, "Email"},
	} {
		question := questionAbout(t, each.file, nil)
		Equal(t, "the reason for "+each.file, question.Reason, each.reason)
		Equal(t, "the candidates of "+each.file, strings.Join(question.Candidates, "|"), each.candidates)

		suggested := string(api.Encode(question.Suggested))
		s.Connector.Post(BulkPath, each.file).Fails("invalid_argument", suggested)
		reply := s.Import("?dry_run=true&column_map="+url.QueryEscape(suggested), each.file)
		reply.Want(`{"layout":"sheet","created_rows":1}`)
	}
}

func TestAQuestionShowsEachColumnWithItsValues(t *testing.T) {
	details := questionAbout(t, sheetOf("Name,Tag", "Oil,4.5", "Tea,2"), nil).Details
	Equal(t, "the guess", details[0].GetField(), "title")
	Equal(t, "the samples", strings.Join(details[1].GetSamples(), "|"), "4.5|2")
}

func remembering(columns map[string]string) filetest.Option {
	return func(o *batch.Options) { o.SheetColumns = columns }
}

func TestARememberedColumnWinsOverAGuess(t *testing.T) {
	file := sheetOf("Name,Price,Tag,Qty", "Oil,4,5,2")
	filetest.Read(t, file, remembering(map[string]string{"price_jod": "tag", "stock_qty": "-"})).
		Want(filetest.Rows(`{"price_fils":5000,"stock_qty":null}`))

	stores := sheetOf("Name,Price [A],In stock [A],Price [B],In stock [B]", "Oil,4,1,5,2")
	filetest.Read(t, stores, remembering(map[string]string{"price_jod": "Price [B]"})).
		Want(filetest.Rows(`{"price_fils":5000,"stock_qty":2}`))

	foreign := remembering(map[string]string{"price_jod": "Price (USD)"})
	filetest.Read(t, sheetOf("Name,Price (USD)", "Oil,4"), foreign).Fails("invalid_argument", "converts none")
}

func TestAMapThatRepeatsTheGuessChangesNothing(t *testing.T) {
	for _, file := range []string{
		sheetOf("Name,Price,Discount %,Category,Subcategory,Hidden", "Oil,5,20,Food,Oils,yes"),
		sheetOf("Name,Price,Old price,Size,Colour,Availability", "Tee,4,5,S,Red,sold out", "Tee,3,,M,Blue,in stock"),
	} {
		guessed := filetest.Read(t, file).OK()
		columns := map[string]string{}
		for name, key := range guessed.At("columns").(map[string]any) {
			if key != "" {
				columns[key.(string)] = name
			}
		}
		mapped := filetest.Read(t, file, remembering(columns))
		Equal(t, "the rows", string(api.Encode(mapped.At("rows"))), string(api.Encode(guessed.At("rows"))))
	}
}

func TestAMissingRememberedColumnIsAskedAgain(t *testing.T) {
	remembered := map[string]string{"sku": "Code", "title": "Thing", "price_jod": "Tag"}
	question := questionAbout(t, sheetOf("Code,Thing,Price", "A,Oil,4"), remembered)
	Equal(t, "the reason", question.Reason, layout.MissingColumn)
	Equal(t, "the column", question.Candidates[0], "Tag")

	another := sheetOf("SKU,Name,Price", "A,Oil,4")
	Equal(t, "the reason without the price's column", questionAbout(t, another, remembered).Reason, question.Reason)
	filetest.Read(t, another, remembering(map[string]string{"title": "Thing", "desc": "Notes"})).
		Want(`{"warnings":["missing_column","missing_column"],"rows":[{"price_fils":4000}]}`)
	filetest.Read(t, sheetOf("Code,Qty", "A,4"), remembering(remembered)).Want(filetest.Rows(`{"stock_qty":4}`))

	mapped := func(o *batch.Options) { o.ColumnMap = map[string]string{"price_jod": "Tag"} }
	filetest.Read(t, sheetOf("sku,title_en,title_ar", "A,Oil,زيت"), mapped).
		Want(`{"layout":"canonical","warnings":["missing_column"]}`)
}

func TestAStoredPlanIsReadAsItWasSettled(t *testing.T) {
	file := sheetOf("Name,Tag,Price", "Oil,5,4")
	content := io.NewSectionReader(strings.NewReader(file), 0, int64(len(file)))
	options := batch.Options{Currency: "JOD", MatchKey: "sku", SheetColumns: map[string]string{"price_jod": "Tag"}}
	_, err := catalogfile.Reader{}.Survey(content, &options)
	Must(t, err)

	// A new guess would take the other column.
	filetest.Read(t, file, func(o *batch.Options) { o.Layout, o.Sheet = options.Layout, options.Sheet }).
		Want(filetest.Rows(`{"price_fils":5000}`))
}
