package layout

import (
	"fmt"
	"slices"
	"strings"

	jisrv1 "github.com/jisr-hub/jisr/gen/jisr/v1"
	"github.com/jisr-hub/jisr/server/internal/edge/catalogfile/table"
)

// widened adds room for the cells that a workbook's rows may have past its header, such as
// a note. In text, those would show that a separator has shifted the row.
func (s *Source) widened(names []string) []string {
	const spareColumns = 32
	if s.options.Format == jisrv1.Format_FORMAT_CSV {
		return names
	}
	return slices.Concat(names, make([]string, spareColumns))
}

// sampleAll guesses again from as many rows as may be held. Past those, it keeps the
// rows that fill a column which has been nearly empty, such as a rare sale price.
func (s *Source) sampleAll(r *reading) error {
	named := len(r.names)
	r.names = s.tables[0].Header.Names
	r.rows = nil
	filled := make([]int, len(r.names))
	maxRows := cellsToSettle / len(r.names)

	var firstFailure error
	err := s.eachRow(func(row *table.RawRow) error {
		if firstFailure == nil {
			firstFailure = row.Err
		}
		isNews := countFilled(filled, row)
		// The cells of a row that has failed may be shifted.
		if row.Err == nil && (len(r.rows) < maxRows || isNews && len(r.rows) < 2*maxRows) {
			r.addRow(textsOf(row))
		}
		return nil
	})
	if err != nil {
		return err
	}
	if len(r.rows) == 0 && firstFailure != nil {
		return firstFailure
	}

	for len(r.names) > named && filled[len(r.names)-1] == 0 {
		r.names = r.names[:len(r.names)-1]
	}
	r.guess()
	return nil
}

// countFilled adds a row to the counts of each column's values, and reports whether it fills one that has had few.
func countFilled(filled []int, row *table.RawRow) (isNews bool) {
	const enoughValues = 5
	for column := range filled {
		if row.Cell(column).Text != "" {
			filled[column]++
			isNews = isNews || filled[column] <= enoughValues
		}
	}
	return isNews
}

func textsOf(row *table.RawRow) []string {
	texts := make([]string, len(row.Header.Names))
	for column := range texts {
		texts[column] = row.Cell(column).Text
	}
	return texts
}

// addRow keeps short copies of a row's cells, unless it is a heading.
func (r *reading) addRow(texts []string) {
	if isMergedAcross(texts) {
		return
	}
	cells := make([]string, len(r.names))
	for column, text := range texts[:min(len(texts), len(cells))] {
		if text != "" {
			cells[column] = fmt.Sprintf("%.*s", maxSampleLength, table.UnguardFormula(strings.TrimSpace(text)))
		}
	}
	r.rows = append(r.rows, cells)
}
