package catalogfile

import (
	"errors"
	"slices"
	"strconv"
	"strings"
	"unicode/utf8"

	"github.com/jisr-hub/jisr/server/internal/base/fault"
	"github.com/jisr-hub/jisr/server/internal/base/fold"
	"github.com/jisr-hub/jisr/server/internal/base/valid"
)

const (
	// These bound the memory that one record can take.
	maxRecordBytes = 2 << 20
	maxColumns     = 2048
)

// errStop ends a pass over a file early.
var errStop = errors.New("stop reading")

func isStop(err error) bool { return errors.Is(err, errStop) }

var errRecordTooLarge = fault.New(fault.Invalid, "The record is past the limit of 2 MiB or %d cells.", maxColumns)

// cell is one value of a record.
type cell struct {
	text string
	// json says that text is a JSON value other than a string.
	json bool
	// exact says that a point in text is a decimal point, whatever the file's habit.
	exact bool
}

// header names the cells of records.
type header struct {
	// names are as written; keys are as compared.
	names, keys []string
	index       map[string]int
}

func newHeader(names []string) *header {
	h := &header{index: map[string]int{}}
	for i, name := range names {
		if name = valid.Identifier(strings.ToValidUTF8(name, "?")); name == "" {
			name = "column_" + strconv.Itoa(i+1)
		}
		key := keyOf(name)
		h.names, h.keys = append(h.names, name), append(h.keys, key)
		if _, taken := h.index[key]; !taken {
			h.index[key] = i
		}
	}
	return h
}

// find returns the first column that has one of these keys.
func (h *header) find(keys []string) (int, bool) {
	for _, key := range keys {
		if column, ok := h.index[key]; ok {
			return column, true
		}
	}
	return 0, false
}

// keyOf folds the spellings of a name: " Title EN " and "title-en" are "title_en".
func keyOf(name string) string { return strings.ReplaceAll(fold.Text(name), " ", "_") }

// record is one row of a table, or one element of a list.
type record struct {
	number, line int
	*header
	// cells may be fewer than the header's names.
	cells []cell
	// err fails this record alone.
	err error
	// original is the row of a table that has failed, as it stands in the file.
	original []string
}

// checkText fails a record with bytes that are not of the file's encoding.
func (r *record) checkText() {
	for i, c := range r.cells {
		if r.err == nil && !utf8.ValidString(c.text) {
			r.err = fault.New(fault.Invalid, "%s is not valid UTF-8, as the rest of the file is.", fault.Quote(r.names[i]))
		}
	}
}

func (r *record) at(column int) cell {
	if column < len(r.cells) {
		return r.cells[column]
	}
	return cell{}
}

// selfNamed builds records that carry their own names, as in JSON and XML.
// Neighbours with the same names share a header.
type selfNamed struct {
	names, lastNames []string
	cells            []cell
	header           *header
}

func (b *selfNamed) add(name string, value cell) {
	if len(b.names) <= maxColumns {
		b.names, b.cells = append(b.names, name), append(b.cells, value)
	}
}

func (b *selfNamed) finish(line int, err error) *record {
	if b.header == nil || !slices.Equal(b.names, b.lastNames) {
		b.header, b.lastNames = newHeader(b.names), slices.Clone(b.names)
	}
	if len(b.names) > maxColumns {
		err = errRecordTooLarge
	}
	r := &record{line: line, header: b.header, cells: b.cells, err: err}
	b.names, b.cells = b.names[:0], make([]cell, 0, len(b.cells))
	return r
}
