package layout

import (
	"cmp"
	"regexp"
	"slices"
	"strings"

	"github.com/jisr-hub/jisr/server/internal/edge/catalogfile/field"
	"github.com/jisr-hub/jisr/server/internal/edge/catalogfile/guess"
	"github.com/jisr-hub/jisr/server/internal/edge/catalogfile/table"
)

// sheetRow is a row of a sheet, with what the rows above it say of it.
type sheetRow struct {
	*mappedRow
	raw *table.RawRow
	// parent has what a variant shares with the row that names it. It is nil if the row has no options.
	parent *mappedRow
	// id is another system's number for it.
	id string
	// heading is the last one above it, and isUnderCategory says that this surely is a category.
	heading         string
	isUnderCategory bool
	// keys are set once it is known to be a product.
	keys rowKeys
}

// fieldOfRole returns the field that a column of a role is read into as it is, if there is one.
func fieldOfRole(role guess.Role) (field.Field, bool) {
	switch role {
	case guess.Title:
		return field.Title, true
	case guess.Desc:
		return field.Desc, true
	case guess.Price:
		return field.Price, true
	case guess.Discount:
		return field.Discount, true
	case guess.Group:
		return field.Family, true
	}
	if strings.HasPrefix(string(role), guess.MetadataPrefix) {
		return field.Extra, true
	}
	f := field.Named(string(role))
	return f, f.IsCanonical()
}

// cellOf returns a column's cell, which is blank if it says "-" or "n/a".
func cellOf(raw *table.RawRow, column int) table.Cell {
	cell := raw.Cell(column)
	if !table.HasText(cell.Text) || guess.IsBlank(cell.Text) {
		return table.Cell{}
	}
	return cell
}

// cell returns the first of a role's cells that has text.
func (sh *sheet) cell(raw *table.RawRow, role guess.Role) table.Cell {
	for _, column := range sh.columns[role] {
		if cell := cellOf(raw, column); cell.Text != "" {
			cell.Text = table.UnguardFormula(cell.Text)
			return cell
		}
	}
	return table.Cell{}
}

func (sh *sheet) mapRow(raw *table.RawRow) *sheetRow {
	row := &sheetRow{mappedRow: &mappedRow{Origin: originOf(raw), hasColumn: sh.hasColumn}, raw: raw}
	optionName := ""
	for _, use := range sh.plan.Uses {
		role := guess.Role(use.Role)
		cell := cellOf(raw, use.Column)
		switch role {
		case guess.OptionName:
			optionName = cell.Text
		case guess.OptionValue:
			row.addOption(optionName, cell)
			optionName = ""
		case guess.Attribute:
			name := sh.plan.Names[use.Column]
			row.addOption(cmp.Or(keyAfter(optionPrefix, name), name), cell)
		case guess.ID:
			row.id = cell.Text
		default:
			row.addCell(role, cell)
		}
	}

	// It repeats the values of the options, where there are any.
	if !row.hasOptions() && sh.has(guess.Variation) {
		row.addOption(sh.plan.Names[sh.columns[guess.Variation][0]], sh.cell(raw, guess.Variation))
	}
	row.add(field.PathsEn, sh.joinLevels(raw, guess.Category))
	row.add(field.PathsAr, sh.joinLevels(raw, guess.Category.In(guess.Arabic)))
	return row
}

func (r *sheetRow) addOption(name string, value table.Cell) {
	r.options = append(r.options, option{name: name, value: table.UnguardFormula(value.Text)})
}

// imageSeparator is any but the comma, which splitImages knows.
var imageSeparator = regexp.MustCompile(`\s*[|\n]\s*|\s*;\s*(https?:)|\s+(https?:)`)

func (r *sheetRow) addCell(role guess.Role, cell table.Cell) {
	f, ok := fieldOfRole(role)
	if !ok || cell.Text == "" {
		return
	}
	cell.Text = cleanText(f, cell.Text)

	switch f {
	case field.Extra:
		r.extras = append(r.extras, namedCell{name: strings.TrimPrefix(string(role), guess.MetadataPrefix), cell: cell})
		return
	case field.SKU, field.Barcode:
		cell.Text = withoutPointZero(cell.Text)
	case field.Images:
		cell.Text = imageSeparator.ReplaceAllString(cell.Text, ", $1$2")
	case field.Title, field.TitleEn, field.TitleAr:
		// A name is often padded with spaces.
		cell.Text = strings.Join(strings.FieldsFunc(cell.Text, func(r rune) bool { return r == ' ' }), " ")
	}
	r.values = append(r.values, fieldValue{field: f, cell: cell})
}

var (
	escapeInPath = strings.NewReplacer(`\`, `\\`, ",", `\,`)
	// Odoo writes "All / Food". "Tea/Coffee" is one name.
	spacedSlash = strings.NewReplacer(" / ", " > ")
)

// joinLevels writes a row's category, subcategory and so on as one path.
func (sh *sheet) joinLevels(raw *table.RawRow, role guess.Role) string {
	var levels []string
	for _, column := range sh.columns[role] {
		name := cleanText(field.PathsEn, cellOf(raw, column).Text)
		if name != "" && !slices.Contains(levels, name) {
			levels = append(levels, name)
		}
	}
	if !slices.ContainsFunc(levels, isCategoryName) {
		return ""
	}
	return spacedSlash.Replace(escapeInPath.Replace(strings.Join(levels, " > ")))
}

func (r *sheetRow) hasOptions() bool {
	return slices.ContainsFunc(r.options, func(o option) bool { return o.value != "" })
}

// name is the row's own, or else that of the row that it is a variant of.
func (r *sheetRow) name() string {
	return cmp.Or(nameOf(r.mappedRow), nameOf(r.parent))
}

func nameOf(r *mappedRow) string {
	return cmp.Or(r.text(field.TitleEn), r.text(field.Title), r.text(field.TitleAr))
}

func (r *sheetRow) hasName() bool {
	return r.name() != ""
}

func (r *sheetRow) hasCode() bool {
	return cmp.Or(r.text(field.SKU), r.text(field.Barcode), r.text(field.ExternalID)) != ""
}

// sharedFields are what a variant with no name takes from the row above. A price is not among them.
var sharedFields = []field.Field{
	field.Title, field.TitleEn, field.TitleAr, field.Desc, field.DescEn, field.DescAr,
	field.Brand, field.PathsEn, field.PathsAr, field.Images, field.Family,
}

// asParent returns what the row shares with its variants.
func (r *sheetRow) asParent() *mappedRow {
	parent := &mappedRow{Origin: r.Origin, options: r.options, hasColumn: r.hasColumn}
	for _, value := range r.values {
		if slices.Contains(sharedFields, value.field) {
			parent.values = append(parent.values, value)
		}
	}
	return parent
}
