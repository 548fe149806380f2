package dashboard

import (
	"maps"
	"net/url"
	"slices"

	"google.golang.org/protobuf/proto"

	jisrv1 "github.com/jisr-hub/jisr/gen/jisr/v1"
	"github.com/jisr-hub/jisr/server/internal/base/fault"
	"github.com/jisr-hub/jisr/server/internal/edge/catalogfile/layout"
)

// choices are what the mapping page's form says. Both maps have columns' names by field.
type choices struct {
	// fields are those that the form offered.
	fields  []string
	chosen  map[string][]string
	guessed map[string][]string
}

// clash is a field for which several columns were chosen.
type clash struct {
	Field   string
	Columns []string
}

// readChoices reads the lists column, guess and field, which go together by position.
// It also reads the first release's form, in which each field names its column.
func readChoices(form url.Values, fields []string) (choices, error) {
	names := form["column"]
	if len(form["field"]) != len(names) || len(form["guess"]) != len(names) {
		return choices{}, fault.New(fault.Invalid, "The form could not be read.")
	}

	all := choices{
		fields:  fields,
		chosen:  columnsByField(names, form["field"]),
		guessed: columnsByField(names, form["guess"]),
	}
	for _, field := range fields {
		if name := form.Get(field); name != "" {
			all.chosen[field] = append(all.chosen[field], name)
		}
	}
	return all, nil
}

func columnsByField(names, fields []string) map[string][]string {
	columns := map[string][]string{}
	for i, field := range fields {
		if field != "" {
			columns[field] = append(columns[field], names[i])
		}
	}
	return columns
}

// findClash allows several columns for a field only where the hub itself took them so, as it does for images.
func (all choices) findClash() *clash {
	for _, field := range slices.Sorted(maps.Keys(all.chosen)) {
		columns := all.chosen[field]
		if len(columns) > 1 && !slices.Equal(columns, all.guessed[field]) {
			return &clash{Field: field, Columns: columns}
		}
	}
	return nil
}

// columnMap answers for every field, so that no guess can take a column that the owner left unused.
func (all choices) columnMap() map[string]string {
	columnMap := map[string]string{}
	for _, field := range slices.Concat(all.fields, slices.Collect(maps.Keys(all.guessed))) {
		columnMap[field] = layout.NoSuchColumn
	}
	// The sale price answers for this too, which would otherwise forbid a discount of several columns.
	delete(columnMap, "discount_price_fils")

	for field, columns := range all.chosen {
		columnMap[field] = columns[0]
		// A map names one column. Left out of it, the same several are taken again.
		if len(columns) > 1 {
			delete(columnMap, field)
		}
	}
	return columnMap
}

// rememberColumns saves a preview's choices for later sheets. That a field has no column
// is saved only where the hub would guess one, so that a later sheet can still bring it.
func (d *dashboard) rememberColumns(c *pageContext) error {
	previewed, err := d.openDraft(c)
	if err != nil {
		return err
	}
	if previewed.req.GetLayout() != jisrv1.Layout_LAYOUT_SHEET {
		return nil
	}

	answers := previewed.req.GetColumnMap()
	remembered := maps.Clone(answers)
	maps.DeleteFunc(remembered, func(_, column string) bool { return column == layout.NoSuchColumn })
	previewed.req.ColumnMap = maps.Clone(remembered)
	guessed, err := d.guessedFields(c, previewed)
	if err != nil {
		return err
	}
	for _, field := range guessed {
		if answers[field] == layout.NoSuchColumn {
			remembered[field] = layout.NoSuchColumn
		}
	}

	_, err = d.UpdateShop(c.ctx, &jisrv1.UpdateShopRequest{Shop: c.r.PathValue("shop"), SheetColumns: remembered})
	return err
}

// guessedFields returns those that the hub would fill or ask about, if it remembered nothing.
func (d *dashboard) guessedFields(c *pageContext, from draft) ([]string, error) {
	forgetful := proto.CloneOf(c.Caller.Shop.Shop)
	forgetful.SheetColumns = nil
	columns, question, err := d.surveyColumns(c, forgetful, from)
	if err != nil {
		return nil, err
	}

	var fields []string
	for _, column := range columns {
		fields = append(fields, column.GetField())
	}
	if question != nil {
		fields = slices.AppendSeq(fields, maps.Keys(question.Suggested))
	}
	return fields, nil
}

func (d *dashboard) forgetColumns(c *pageContext) error {
	_, err := d.UpdateShop(c.ctx, &jisrv1.UpdateShopRequest{Shop: c.r.PathValue("shop"), ClearSheetColumns: true})
	return err
}
