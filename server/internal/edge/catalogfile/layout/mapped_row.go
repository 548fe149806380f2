package layout

import (
	"cmp"
	"html"
	"maps"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/jisr-hub/jisr/server/internal/base/valid"
	"github.com/jisr-hub/jisr/server/internal/edge/catalogfile/field"
	"github.com/jisr-hub/jisr/server/internal/edge/catalogfile/table"
)

const maxOptions = 12

// mappedRow is a row of a platform's export, with its cells sorted into fields. It is
// small, since a family may be spread over the whole file and is held until its last row.
//
// The methods that read a field take nil for a row with nothing in it.
type mappedRow struct {
	Origin
	values  []fieldValue
	options []option
	// extras go into the metadata.
	extras []namedCell
	// hasColumn are the fields that the header has a column for.
	hasColumn map[field.Field]bool
	// partial says that a blank cell means nothing, and not that the field is empty.
	partial bool
	// dateOrder is that of its file.
	dateOrder dateOrder
	// sharesSKU says that its SKU was made from one that its siblings have too.
	sharesSKU bool
}

type fieldValue struct {
	field field.Field
	cell  table.Cell
}

type namedCell struct {
	name string
	cell table.Cell
}

// option is one way in which a variant differs from its siblings, such as its size.
type option struct {
	name, value, valueAr string
	// kind is how the platform shows it, such as a colour or an image.
	kind string
	// isImage says that it is chosen by a picture, and is no part of a title.
	isImage bool
}

// cell returns a field's first value.
func (r *mappedRow) cell(f field.Field) table.Cell {
	if r == nil {
		return table.Cell{}
	}
	for _, value := range r.values {
		if value.field == f {
			return value.cell
		}
	}
	return table.Cell{}
}

func (r *mappedRow) text(f field.Field) string {
	return r.cell(f).Text
}

// key returns a field's value folded, to compare with a platform's words.
func (r *mappedRow) key(f field.Field) string {
	return table.Key(r.text(f))
}

// texts returns all of a field's values.
func (r *mappedRow) texts(f field.Field) []string {
	if r == nil {
		return nil
	}
	var texts []string
	for _, value := range r.values {
		if value.field == f {
			texts = append(texts, value.cell.Text)
		}
	}
	return texts
}

// add gives a field one more value, after those that it has.
func (r *mappedRow) add(f field.Field, text string) {
	if text != "" {
		r.values = append(r.values, fieldValue{field: f, cell: table.Cell{Text: text}})
	}
}

// remove leaves a field with no value.
func (r *mappedRow) remove(f field.Field) {
	r.values = slices.DeleteFunc(r.values, func(value fieldValue) bool { return value.field == f })
}

// rowMapper maps the rows of one header.
type rowMapper struct {
	header    *table.Header
	blank     string
	bindings  bindings
	options   []optionColumns
	hasColumn map[field.Field]bool
}

// optionColumns are noColumn where the header lacks them.
type optionColumns struct {
	name, nameAr, value, valueAr, kind int
}

// noColumn is past the end of every row, so its cells are empty.
const noColumn = math.MaxInt

func (pl *platform) newRowMapper(h *table.Header) *rowMapper {
	m := &rowMapper{header: h, blank: pl.blank, options: pl.findOptions(h), hasColumn: map[field.Field]bool{}}
	for f, names := range pl.columns {
		m.bind(names, binding{to: f})
	}
	for _, key := range slices.Sorted(maps.Keys(pl.metadata)) {
		m.bind(pl.metadata[key], binding{to: field.Extra, name: key})
	}

	if pl.customKey == nil {
		return m
	}
	for column, name := range h.Names {
		if key := pl.customKey(name); key != "" {
			m.bindings = append(m.bindings, binding{column: column, to: field.Extra, name: key})
		}
	}
	return m
}

// bind adds b for every column that has one of these names, in the order of the names.
func (m *rowMapper) bind(names []string, b binding) {
	for _, name := range names {
		for column, key := range m.header.Keys {
			if key == name {
				b.column = column
				m.bindings = append(m.bindings, b)
				m.hasColumn[b.to] = true
			}
		}
	}
}

// findOptions returns the options that the header has a value for.
func (pl *platform) findOptions(h *table.Header) []optionColumns {
	if pl.optionValue == "" {
		return nil
	}
	var options []optionColumns
	for number := 1; number <= maxOptions; number++ {
		columns := optionColumns{
			name:    findNumbered(h, pl.optionName, number),
			nameAr:  findNumbered(h, pl.optionNameAr, number),
			value:   findNumbered(h, pl.optionValue, number),
			valueAr: findNumbered(h, pl.optionValueAr, number),
			kind:    findNumbered(h, pl.optionKind, number),
		}
		if columns.value != noColumn || columns.valueAr != noColumn {
			options = append(options, columns)
		}
	}
	return options
}

// findNumbered returns the column that pattern names, with a number for its #.
func findNumbered(h *table.Header, pattern string, number int) int {
	if pattern == "" {
		return noColumn
	}
	name := strings.ReplaceAll(pattern, "#", strconv.Itoa(number))
	column, found := h.Find(table.Key(name))
	if !found {
		return noColumn
	}
	return column
}

func (m *rowMapper) mapRow(raw *table.RawRow) *mappedRow {
	row := &mappedRow{Origin: originOf(raw), hasColumn: m.hasColumn}
	for _, b := range m.bindings {
		cell := raw.Cell(b.column)
		cell.Text = cleanText(b.to, cell.Text)
		if cell.Text == "" || cell.Text == m.blank {
			continue
		}
		if b.to == field.Extra {
			row.extras = append(row.extras, namedCell{name: b.name, cell: cell})
		} else {
			row.values = append(row.values, fieldValue{field: b.to, cell: cell})
		}
	}

	for _, columns := range m.options {
		value := table.UnguardFormula(raw.Cell(columns.value).Text)
		row.options = append(row.options, option{
			name:    cmp.Or(raw.Cell(columns.name).Text, raw.Cell(columns.nameAr).Text),
			value:   strings.ReplaceAll(value, `\,`, ","),
			valueAr: raw.Cell(columns.valueAr).Text,
			kind:    raw.Cell(columns.kind).Text,
		})
	}
	return row
}

// cleanText undoes what platforms do to a field's text as they export it.
func cleanText(f field.Field, text string) string {
	text = table.UnguardFormula(text)
	if f.IsIdentifier() || f.IsNumber() || f == field.Family {
		// An apostrophe keeps a spreadsheet from dropping the zeros of 0071.
		return valid.Identifier(unescapeEntities(strings.TrimPrefix(text, "'")))
	}

	switch f {
	case field.Title, field.Kind, field.Brand, field.PathsEn, field.PathsAr:
		return unescapeEntities(text)
	default:
		return text
	}
}

var entity = regexp.MustCompile(`&#?\w+;`)

// unescapeEntities reads the &amp; that platforms store in names and SKUs. Only whole
// entities count, so that "R&D" and "tea&copy" stay.
func unescapeEntities(text string) string {
	if !strings.Contains(text, "&") {
		return text
	}
	return entity.ReplaceAllStringFunc(text, html.UnescapeString)
}
