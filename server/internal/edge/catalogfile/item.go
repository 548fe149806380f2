package catalogfile

import (
	"html"
	"maps"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/jisr-hub/jisr/server/internal/base/valid"
)

// item is what a platform reads of one record. It is small, since a family may be
// spread over the whole file and is held until its last item.
type item struct {
	number, line int
	values       []fieldValue
	options      []option
	extras       []namedCell
	// has are the fields that the header has a column for.
	has map[field]bool
	// partial says that a blank cell means nothing, and not that the field is empty.
	partial  bool
	err      error
	original []string
}

type fieldValue struct {
	field
	cell
}

type namedCell struct {
	name string
	cell
}

type option struct{ name, value, valueAr string }

// cell returns a field's first value. The item may be nil.
func (it *item) cell(f field) cell {
	if it != nil {
		for _, value := range it.values {
			if value.field == f {
				return value.cell
			}
		}
	}
	return cell{}
}

func (it *item) text(f field) string { return it.cell(f).text }

// key returns a field's value folded, to compare with a platform's words.
func (it *item) key(f field) string { return keyOf(it.text(f)) }

func (it *item) all(f field) (texts []string) {
	if it != nil {
		for _, value := range it.values {
			if value.field == f {
				texts = append(texts, value.text)
			}
		}
	}
	return texts
}

func (it *item) add(f field, text string) {
	if text != "" {
		it.values = append(it.values, fieldValue{f, cell{text: text}})
	}
}

// itemReader reads records of one header.
type itemReader struct {
	header  *header
	fields  []binding
	options [][3]int
	has     map[field]bool
}

func (p *platform) readerFor(h *header) *itemReader {
	r := &itemReader{header: h, has: map[field]bool{}}
	bind := func(names []string, b binding) {
		for _, name := range names {
			for b.column = range h.keys {
				if h.keys[b.column] == name {
					r.fields, r.has[b.to] = append(r.fields, b), true
				}
			}
		}
	}
	for f, names := range p.columns {
		bind(names, binding{to: f})
	}
	for _, key := range slices.Sorted(maps.Keys(p.kept)) {
		bind(p.kept[key], binding{to: extra, name: key})
	}
	for column, name := range h.names {
		if p.custom != nil && p.custom(name) != "" {
			r.fields = append(r.fields, binding{column: column, to: extra, name: p.custom(name)})
		}
	}
	for n := 1; n <= maxOptions && p.optionValue != ""; n++ {
		var columns [3]int
		for i, pattern := range []string{p.optionName, p.optionValue, p.optionValueAr} {
			column, found := h.index[keyOf(strings.ReplaceAll(pattern, "#", strconv.Itoa(n)))]
			if columns[i] = column; !found || pattern == "" {
				columns[i] = len(h.names)
			}
		}
		if min(columns[1], columns[2]) < len(h.names) {
			r.options = append(r.options, columns)
		}
	}
	return r
}

func (r *itemReader) read(p *platform, from *record) *item {
	it := &item{number: from.number, line: from.line, has: r.has, err: from.err, original: from.original}
	for _, b := range r.fields {
		value := from.at(b.column)
		if value.text = unguard(value.text); b.to <= barcode || b.to == family || b.to >= price && b.to <= stockQty {
			value.text = valid.Identifier(strings.TrimPrefix(value.text, "'"))
		}
		if b.to == title || b.to == brand || b.to == pathsEn || b.to == pathsAr {
			value.text = unescapeEntities(value.text)
		}
		switch {
		case value.text == "" || value.text == p.blank:
		case b.to == extra:
			it.extras = append(it.extras, namedCell{b.name, value})
		default:
			it.values = append(it.values, fieldValue{b.to, value})
		}
	}
	for _, columns := range r.options {
		it.options = append(it.options, option{from.at(columns[0]).text, strings.ReplaceAll(unguard(from.at(columns[1]).text), `\,`, ","), from.at(columns[2]).text})
	}
	return it
}

var entity = regexp.MustCompile(`&#?\w+;`)

// unescapeEntities reads the &amp; that platforms store in names. Only whole
// entities count, so that "R&D" and "tea&copy" stay.
func unescapeEntities(text string) string {
	if !strings.Contains(text, "&") {
		return text
	}
	return entity.ReplaceAllStringFunc(text, html.UnescapeString)
}
