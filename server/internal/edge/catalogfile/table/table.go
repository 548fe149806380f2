package table

import (
	"slices"
	"strings"

	jisrv1 "github.com/jisr-hub/jisr/gen/jisr/v1"
	"github.com/jisr-hub/jisr/server/internal/base/fault"
)

const (
	// These count only rows with text.
	maxRowsAboveHeader = 20
	maxHeaders         = maxRowsAboveHeader + 1
	maxSampleRows      = 30
	// maxSampleBytes ends the samples of a grid early.
	maxSampleBytes = 256 << 10
)

// Table is one way to read a file as rows under a header.
type Table struct {
	// Header is given to each row. The caller may replace it, to rename the columns.
	Header *Header
	// Written is the header's row as it stands in the file.
	Written []string
	// Below is the first row under the header, if there is one.
	Below []string
	// Sample is the first rows with text under the header: up to 30, and fewer if they are large.
	// Rows may be shorter or longer than the header. Tables share them, so they must not be changed.
	Sample [][]string

	// Sheet is the name of a workbook's sheet, and "" for text.
	Sheet string

	grid       grid
	headerLine int
}

// Width counts the columns that have a name.
func (t *Table) Width() int {
	width := 0
	for _, text := range t.Written {
		if HasText(text) {
			width++
		}
	}
	return width
}

// FindTables offers a table for each row that could be the header, of every sheet
// or under every separator. Once accept takes one, it goes on to the next sheet, if any.
// Sheets come in the workbook's own order, without the hidden ones, and separators the likeliest first.
//
// The error is why the likeliest reading stopped short, if it did. It matters only
// if no table was accepted.
func (f *File) FindTables(accept func(*Table) bool) error {
	readings, err := f.readings()
	if err != nil {
		return err
	}

	var problem error
	for i, each := range readings {
		// The rows above an error are offered all the same.
		candidates, err := each.candidateTables()
		accepted := slices.ContainsFunc(candidates, accept)
		if accepted && f.book == nil {
			return nil
		}

		likeliest := i == 0
		if err != nil && (likeliest || !fault.IsRefusal(err)) {
			problem = err
		}
	}
	return problem
}

// reading is one way to read a file as a grid.
type reading struct {
	sheet string
	grid  grid
}

func (f *File) readings() ([]reading, error) {
	var readings []reading
	if f.book != nil {
		for _, s := range f.shownSheets() {
			rows := s.rows
			// A page has no types. In a true workbook, a text cell is text whatever it looks like.
			if f.format.id == jisrv1.Format_FORMAT_HTML {
				rows = withoutTextFormulas(rows)
			}
			readings = append(readings, reading{sheet: s.name, grid: rows})
		}
		return readings, nil
	}

	grids, err := f.format.textGrids(f)
	for _, g := range grids {
		readings = append(readings, reading{grid: withoutTextFormulas(g)})
	}
	return readings, err
}

// candidateTables returns a table for each of a grid's top rows, as far as it can be read.
// A header of two rows is offered once, as its lower row.
func (r reading) candidateTables() ([]*Table, error) {
	rows, err := topRows(r.grid)
	var texts [][]string
	for _, row := range rows {
		texts = append(texts, row.texts)
	}

	var candidates []*Table
	for i, row := range rows[:min(len(rows), maxHeaders)] {
		under := texts[i+1:]
		t := &Table{
			Header:     NewHeader(row.texts),
			Written:    row.texts,
			Sample:     under[:min(len(under), maxSampleRows)],
			Sheet:      r.sheet,
			grid:       r.grid,
			headerLine: row.line,
		}
		if len(under) > 0 {
			t.Below = under[0]
		}
		if i > 0 && row.isLowerTier() {
			t.Header = NewHeader(joinTiers(rows[i-1], row))
			candidates = candidates[:len(candidates)-1]
		}
		candidates = append(candidates, t)
	}
	return candidates, err
}

// eachRow emits the rows under the header, but for empty ones and repeats of the
// header, which come of pasting exports together.
func (t *Table) eachRow(emit func(*RawRow) error) error {
	return t.grid(func(row gridRow) error {
		if row.line <= t.headerLine {
			return nil
		}
		if row.isBlank() || slices.Equal(row.texts, t.Written) {
			return nil
		}
		return emit(t.nameCells(row))
	})
}

func (t *Table) nameCells(from gridRow) *RawRow {
	columns := len(t.Header.Names)
	cells := make([]Cell, min(len(from.texts), columns))
	for i := range cells {
		v := from.value(i)
		cells[i] = Cell{Text: strings.TrimSpace(v.text), Exact: v.kind == decimalKind, IsDate: v.kind == dateKind}
	}
	row := &RawRow{Line: from.line, Header: t.Header, Err: from.problem, cells: cells}

	unnamed := from.texts[len(cells):]
	if row.Err == nil && slices.ContainsFunc(unnamed, HasText) {
		row.Err = fault.New(fault.Invalid,
			"The row has %d cells and the header %d, so its values may be in the wrong columns. "+
				"Give every column a name, and put a value that holds the separator in quotes.",
			len(from.texts), columns)
	}
	if row.Err != nil {
		row.Original = from.texts
	}
	return row
}
