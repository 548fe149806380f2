package table

import (
	"slices"
	"unicode/utf8"

	"github.com/jisr-hub/jisr/server/internal/base/fault"
	"github.com/jisr-hub/jisr/server/internal/base/valid"
)

// These bound the memory that one row can take.
const (
	maxRowBytes = 2 << 20
	maxColumns  = 2048
)

// Cell is one value of a row.
type Cell struct {
	Text string
	// JSON says that Text is a JSON value other than a string.
	JSON bool
	// Exact says that a point in Text is a decimal point, whatever the file's habit.
	Exact bool
	// IsDate says that a workbook holds it as a date or time. Text is then 2026-12-31,
	// 2026-12-31 18:30:00 or 18:30:00.
	IsDate bool
}

// HasText reports whether text has anything to see.
func HasText(text string) bool {
	return text != "" && !valid.Blank(text)
}

// RawRow is one row of a table, or one element of a list, under the file's own names.
type RawRow struct {
	// Number counts data rows from 1. Line is what an editor shows.
	Number, Line int
	// Header is the same pointer for neighbours with the same names.
	Header *Header
	// Err fails this row alone.
	Err error
	// Original is the row of a table that has failed, as it stands in the file.
	Original []string

	// cells may be fewer than the header's names.
	cells []Cell
}

// Cell returns the cell of a column, which is empty past the row's end.
func (r *RawRow) Cell(column int) Cell {
	if column < len(r.cells) {
		return r.cells[column]
	}
	return Cell{}
}

// checkText fails a row with bytes that are not of the file's encoding.
func (r *RawRow) checkText() {
	if r.Err != nil {
		return
	}
	for column, cell := range r.cells {
		if !utf8.ValidString(cell.Text) {
			name := fault.Quote(r.Header.Names[column])
			r.Err = fault.New(fault.Invalid, "%s is not valid UTF-8, as the rest of the file is.", name)
			return
		}
	}
}

// rowBuilder builds the rows of a list, which carry their own names. Neighbours
// with the same names share a header.
type rowBuilder struct {
	names []string
	cells []Cell

	lastNames  []string
	lastHeader *Header
}

// add keeps one cell past the limit, by which finish knows that it was passed.
func (b *rowBuilder) add(name string, value Cell) {
	if len(b.names) <= maxColumns {
		b.names = append(b.names, name)
		b.cells = append(b.cells, value)
	}
}

// finish returns the row, and starts the next. problem fails that row alone.
func (b *rowBuilder) finish(line int, problem error) *RawRow {
	if b.lastHeader == nil || !slices.Equal(b.names, b.lastNames) {
		b.lastHeader = NewHeader(b.names)
		b.lastNames = slices.Clone(b.names)
	}
	if len(b.names) > maxColumns {
		problem = errRowTooLarge
	}
	row := &RawRow{Line: line, Header: b.lastHeader, Err: problem, cells: b.cells}

	b.names = b.names[:0]
	b.cells = make([]Cell, 0, len(b.cells))
	return row
}
