package table

import (
	"errors"
	"regexp"
	"slices"
	"strings"

	"github.com/jisr-hub/jisr/server/internal/base/fault"
)

const (
	// These count only rows with text.
	maxRowsAboveHeader = 20
	maxSampleRows      = 30
	// maxSampleBytes ends the samples of a grid early.
	maxSampleBytes = 256 << 10
)

// grid is a sheet, or text split at one separator. Each call reads it from its start.
type grid func(emit func(gridRow) error) error

// gridRow is a row whose cells have no names yet.
type gridRow struct {
	// line is the one on which it starts.
	line int
	// texts are the receiver's to keep.
	texts []string
	// problem fails this row alone.
	problem error
}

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
	// typed says that numbers come from a workbook, in one notation whatever the locale.
	typed bool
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
//
// The error is why the likeliest reading stopped short, if it did. It matters only
// if no table was accepted.
func (f *File) FindTables(accept func(*Table) bool) error {
	grids, err := f.grids()
	if err != nil {
		return err
	}

	var problem error
	for i, g := range grids {
		// The rows above an error are offered all the same.
		candidates, err := f.candidateTables(g)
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

// grids returns the ways to read the file, the likeliest first.
func (f *File) grids() ([]grid, error) {
	if f.book != nil {
		return f.book.sheets(), nil
	}
	return f.format.textGrids(f)
}

// candidateTables returns a table for each of a grid's top rows, as far as it can be read.
func (f *File) candidateTables(g grid) ([]*Table, error) {
	lines, rows, err := topRows(g)

	var candidates []*Table
	for i, texts := range rows[:min(len(rows), maxRowsAboveHeader+1)] {
		under := rows[i+1:]
		t := &Table{
			Header:     NewHeader(texts),
			Written:    texts,
			Sample:     under[:min(len(under), maxSampleRows)],
			grid:       g,
			headerLine: lines[i],
			typed:      f.book != nil,
		}
		if len(under) > 0 {
			t.Below = under[0]
		}
		candidates = append(candidates, t)
	}
	return candidates, err
}

// topRows returns the rows with text that could be a header or its sample, and their lines.
func topRows(g grid) (lines []int, rows [][]string, err error) {
	const headers = maxRowsAboveHeader + 1
	size := 0
	err = g(func(row gridRow) error {
		if !slices.ContainsFunc(row.texts, HasText) {
			return nil
		}
		lines = append(lines, row.line)
		rows = append(rows, row.texts)
		for _, text := range row.texts {
			size += len(text)
		}
		if len(rows) == headers+maxSampleRows || (len(rows) > headers && size > maxSampleBytes) {
			return errStop
		}
		return nil
	})
	if errors.Is(err, errStop) {
		return lines, rows, nil
	}
	return lines, rows, err
}

// eachRow emits the rows under the header, but for empty ones and repeats of the
// header, which come of pasting exports together.
func (t *Table) eachRow(emit func(*RawRow) error) error {
	return t.grid(func(row gridRow) error {
		if row.line <= t.headerLine {
			return nil
		}
		if !slices.ContainsFunc(row.texts, HasText) || slices.Equal(row.texts, t.Written) {
			return nil
		}
		return emit(t.nameCells(row))
	})
}

// A number from a workbook never ends in a zero, as text such as 1.250 may.
var workbookNumber = regexp.MustCompile(`^\d+\.\d*[1-9]$`)

func (t *Table) nameCells(from gridRow) *RawRow {
	columns := len(t.Header.Names)
	cells := make([]Cell, min(len(from.texts), columns))
	for i := range cells {
		text := strings.TrimSpace(from.texts[i])
		cells[i] = Cell{Text: text, Exact: t.typed && workbookNumber.MatchString(text)}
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
