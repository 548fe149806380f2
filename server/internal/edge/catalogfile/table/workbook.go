package table

import (
	"errors"
	"slices"
	"strings"

	"github.com/jisr-hub/jisr/server/internal/base/fault"
)

// These hold for every kind of workbook.
const (
	maxUnzippedBytes = 250 << 20
	maxSharedStrings = 1_000_000
	maxRowXML        = 2 * maxRowBytes
)

var (
	errUnzipsTooLarge = fault.New(fault.TooLarge, "The workbook unzips to more than the limit of 250 MiB.")
	errTooMuchText    = fault.New(fault.TooLarge, "The workbook's cells hold more than the limit of 250 MiB.")
	errTooManySheets  = unreadable("the workbook has too many sheets. Save the products' sheet by itself")
	errTooManyTexts   = unreadable("the workbook has more than the limit of 1,000,000 distinct texts")
	errHugeRow        = unreadable("the workbook has a row of more than the limit of 2 MiB")
	errNotCalculated  = unreadable(
		"the workbook has formulas that were never calculated. Open it in a spreadsheet and save it")
	errPassword = unreadable("the workbook is locked with a password. Save it with none")
)

// workbook is an open spreadsheet.
type workbook interface {
	// sheets returns them in the workbook's own order.
	sheets() []*sheet
	close()
}

// sheet is one of a workbook's. Its hidden rows and columns are read like any other: a
// product that a filter hides is still a product.
type sheet struct {
	name   string
	hidden bool
	merges []merge
	// cells has the value of merged cells only in the first of them.
	cells grid
}

func damagedWorkbook(err error) error {
	return damaged("the workbook", err)
}

// rows is the sheet's grid, with merged cells filled and the limits applied.
func (s *sheet) rows(emit func(gridRow) error) error {
	filler := newMergeFiller(s.merges)
	total := 0
	return s.cells(func(row gridRow) error {
		filler.fill(&row)

		size := row.size()
		total += size
		if total > maxUnzippedBytes {
			return errTooMuchText
		}
		if size > maxRowBytes || len(row.texts) > maxColumns {
			row.texts = row.texts[:min(len(row.texts), maxColumns)]
			row.problem = errRowTooLarge
		}
		return emit(row)
	})
}

// hasRows is false too for a sheet that cannot be read, such as a chart.
func (s *sheet) hasRows() bool {
	err := s.cells(func(row gridRow) error {
		if row.isBlank() {
			return nil
		}
		return errStop
	})
	return errors.Is(err, errStop)
}

// shownSheets leaves out the hidden ones, which most often hold old prices or lists of choices.
func (f *File) shownSheets() []*sheet {
	return slices.DeleteFunc(slices.Clone(f.book.sheets()), func(s *sheet) bool { return s.hidden })
}

// checkHiddenSheets warns of those with rows, or refuses the file if no other has any.
func (f *File) checkHiddenSheets() error {
	var names []string
	for _, s := range f.book.sheets() {
		if s.hidden && s.hasRows() {
			names = append(names, fault.Quote(s.name))
		}
	}
	if len(names) == 0 {
		return nil
	}

	const maxNamed = 10
	if len(names) > maxNamed {
		names = append(names[:maxNamed], "and more")
	}
	list := strings.Join(names, ", ")
	if !slices.ContainsFunc(f.shownSheets(), (*sheet).hasRows) {
		return unreadable("only hidden sheets have any rows (%s). Unhide the products' sheet and save it", list)
	}
	f.Warnings = append(f.Warnings, fault.Warn("hidden_sheet", "Hidden sheets were not read: %s.", list))
	return nil
}
