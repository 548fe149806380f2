package dashboard

import (
	"cmp"
	"errors"
	"maps"
	"net/http"
	"net/url"
	"slices"
	"strings"

	jisrv1 "github.com/jisr-hub/jisr/gen/jisr/v1"
	"github.com/jisr-hub/jisr/server/internal/edge/catalogfile/layout"
)

// columnsForm is what the mapping page shows.
type columnsForm struct {
	Filename string
	// Decimal is "point", "comma" or "".
	Decimal string
	// Question names what the hub asks, and is "" if the owner came to change the columns.
	Question   string
	Candidates []string
	// NoPrice is the owner's answer that none of several columns is the price.
	NoPrice bool
	// MatchKey is what the shop matches products by, if that is not the SKU, which can be made.
	MatchKey string
	Columns  []shownColumn
	// Fields are what a column can be taken for.
	Fields []string
}

// shownColumn is a file's column, with its select.
type shownColumn struct {
	*jisrv1.FileColumn
	Guess string
	// Aid is a use that no map can name or forbid, such as telling the prices' currency. It stands for "not used".
	Aid         string
	Selected    string
	IsCandidate bool
}

// questionNames are what the template knows the reasons by.
var questionNames = map[layout.Reason]string{
	layout.NoNameOrCode:  "no_name_or_code",
	layout.SeveralPrices: "several_prices",
	layout.UnknownPrice:  "unknown_price",
	layout.ForeignPrice:  "foreign_price",
	layout.SeveralStocks: "several_stocks",
	layout.MissingColumn: "missing_column",
	layout.NotCatalog:    "not_catalog",
}

var decimalNames = map[string]string{".": "point", ",": "comma"}

// listColumns learns a file's columns, and the question that they raise, by reading it again.
func (d *dashboard) listColumns(c *pageContext) error {
	held, err := d.openDraft(c)
	if err != nil {
		return err
	}
	held.req.Layout = jisrv1.Layout_LAYOUT_SHEET
	columns, question, err := d.surveyColumns(c, c.Caller.Shop.Shop, held)
	if err != nil {
		return err
	}
	// The owner's answer may have raised another.
	if raised, ok := c.Data["Raised"].(*layout.UnknownError); ok {
		question = raised
	}

	form := &columnsForm{
		Filename: held.req.GetFilename(),
		Decimal:  decimalNames[held.req.GetDecimal()],
		Fields:   offeredFields(c),
	}
	if key := c.Caller.Shop.GetMatchKey(); key != jisrv1.MatchKey_MATCH_KEY_SKU {
		form.MatchKey = nameOf(key)
	}
	if question != nil {
		form.Question = cmp.Or(questionNames[question.Reason], "other")
		form.Candidates = question.Candidates
	}
	for _, column := range columns {
		form.add(column)
	}
	if c.Form != nil {
		form.keepTyped(c.Form)
	}
	c.Data["Form"] = form
	return nil
}

func offeredFields(c *pageContext) []string {
	return append(layout.SheetFields(c.Caller.Shop.GetCurrency()), "variant_options")
}

// surveyColumns returns what each column would be taken for, and the question if there is one.
func (d *dashboard) surveyColumns(
	c *pageContext,
	shop *jisrv1.Shop,
	from draft,
) ([]*jisrv1.FileColumn, *layout.UnknownError, error) {
	survey, err := d.Batches.Survey(c.ctx, shop, from.req, from.file)
	if question, asks := errors.AsType[*layout.UnknownError](err); asks {
		return question.Details, question, nil
	}
	return survey.Columns, nil, err
}

// add passes over a column with no name, since a map could not name it.
func (f *columnsForm) add(column *jisrv1.FileColumn) {
	if column.GetName() == "" {
		return
	}
	shown := shownColumn{FileColumn: column, IsCandidate: slices.Contains(f.Candidates, column.GetName())}
	field := column.GetField()
	switch {
	case !isMappable(field):
		shown.Aid = field
	case f.Question == questionNames[layout.ForeignPrice] && strings.Contains(field, "price"):
		// Another currency's amounts become prices only if the owner says so.
	case f.Question == questionNames[layout.SeveralPrices] && isPrice(field):
		// The likeliest of them is only a guess, which Preview would accept unseen.
	default:
		shown.Guess = field
		shown.Selected = field
	}

	if shown.Guess != "" && !slices.Contains(f.Fields, shown.Guess) {
		f.Fields = append(f.Fields, shown.Guess)
	}
	f.Columns = append(f.Columns, shown)
}

func isPrice(field string) bool {
	return strings.HasPrefix(field, "price_")
}

func isMappable(field string) bool {
	return layout.CheckSheetColumns("field", map[string]string{field: ""}) == nil
}

// keepTyped shows a refused form as it was sent.
func (f *columnsForm) keepTyped(typed url.Values) {
	f.Decimal = typed.Get("decimal")
	f.NoPrice = typed.Has("no_price")
	if len(typed["field"]) != len(f.Columns) {
		return
	}
	for i, field := range typed["field"] {
		f.Columns[i].Selected = field
	}
}

// mapColumns previews a file as a sheet, with the columns that its owner chose.
func (d *dashboard) mapColumns(c *pageContext) error {
	held, err := d.openDraft(c)
	if err != nil {
		return err
	}
	chosen, err := readChoices(c.Form, offeredFields(c))
	if err != nil {
		return err
	}
	if clash := chosen.findClash(); clash != nil {
		c.refuseInWords("Clash", clash)
		return nil
	}

	held.req.Layout = jisrv1.Layout_LAYOUT_SHEET
	unanswered, err := d.unansweredPrice(c, held, chosen)
	if err != nil {
		return err
	}
	if unanswered != nil {
		c.refuseInWords("Raised", unanswered)
		return nil
	}

	held.req.ColumnMap = chosen.columnMap()
	held.req.Decimal = c.Form.Get("decimal")
	err = d.preview(c, held, true)
	if question, asks := errors.AsType[*layout.UnknownError](err); asks {
		c.refuseInWords("Raised", question)
		return nil
	}
	return err
}

// unansweredPrice returns the question of several prices, if the owner has neither chosen one nor declined all.
func (d *dashboard) unansweredPrice(c *pageContext, held draft, chosen choices) (*layout.UnknownError, error) {
	if c.Form.Has("no_price") || slices.ContainsFunc(slices.Collect(maps.Keys(chosen.chosen)), isPrice) {
		return nil, nil
	}
	_, question, err := d.surveyColumns(c, c.Caller.Shop.Shop, held)
	if question == nil || question.Reason != layout.SeveralPrices {
		return nil, err
	}
	return question, nil
}

// hasColumnsToChoose reports a sheet, or a platform's export with a column that only a sheet would read.
func hasColumnsToChoose(b *jisrv1.Batch) bool {
	isOfColumn := func(warning *jisrv1.BatchWarning) bool {
		return warning.GetCode() == "unused_column" || warning.GetCode() == "unread_column"
	}
	return len(b.GetColumns()) > 0 || slices.ContainsFunc(b.GetWarnings(), isOfColumn)
}

// refuseInWords refuses a form for a cause that the template words in the page's language, as Data[name].
func (c *pageContext) refuseInWords(name string, cause any) {
	c.Data[name] = cause
	c.status = http.StatusBadRequest
}
