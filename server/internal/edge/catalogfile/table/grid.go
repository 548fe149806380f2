package table

import (
	"errors"
	"slices"
)

// grid is a sheet, or text split at one separator. Each call reads it from its start.
type grid func(emit func(gridRow) error) error

// gridRow is a row whose cells have no names yet.
type gridRow struct {
	// line is the one on which it starts.
	line int
	// texts are the receiver's to keep.
	texts []string
	// kinds may be fewer than the texts. The rest are text.
	kinds []cellKind
	// mergeEnds are the columns in which a cell that is merged from above ends.
	mergeEnds []int
	// problem fails this row alone.
	problem error
}

func (r *gridRow) isBlank() bool {
	return r.problem == nil && !slices.ContainsFunc(r.texts, HasText)
}

func (r *gridRow) size() int {
	size := 0
	for _, text := range r.texts {
		size += len(text)
	}
	return size
}

// value is empty past the row's end.
func (r *gridRow) value(column int) value {
	var v value
	if column < len(r.texts) {
		v.text = r.texts[column]
	}
	if column < len(r.kinds) {
		v.kind = r.kinds[column]
	}
	return v
}

// set lengthens the row as it needs to.
func (r *gridRow) set(column int, v value) {
	r.texts = append(r.texts, make([]string, max(0, column+1-len(r.texts)))...)
	r.kinds = append(r.kinds, make([]cellKind, max(0, column+1-len(r.kinds)))...)
	r.texts[column] = v.text
	r.kinds[column] = v.kind
}

// boundedRow gathers a row that is failed, and stops growing, once it is past the limits.
type boundedRow struct {
	gridRow
	bytes int
}

func (r *boundedRow) put(column int, v value) {
	if v.text == "" {
		return
	}
	r.bytes += len(v.text)
	if column >= maxColumns || r.bytes > maxRowBytes {
		r.problem = errRowTooLarge
		return
	}
	r.set(column, v)
}

// topRows returns the rows with text that could be a header or its sample, as far as they can be read.
func topRows(g grid) ([]gridRow, error) {
	var rows []gridRow
	size := 0
	err := g(func(row gridRow) error {
		if !slices.ContainsFunc(row.texts, HasText) {
			return nil
		}
		rows = append(rows, row)
		size += row.size()
		if len(rows) == maxHeaders+maxSampleRows || (len(rows) > maxHeaders && size > maxSampleBytes) {
			return errStop
		}
		return nil
	})
	if errors.Is(err, errStop) {
		return rows, nil
	}
	return rows, err
}
