package table

import (
	"cmp"
	"slices"
)

// split is how a text's top rows come apart at one separator.
type split struct {
	grid grid
	// width is the commonest number of cells above one, and rows is how many have it.
	width, rows int
	// even says that there are several rows, all of that width.
	even bool
	// splitsFirstRow says that the separator is in the first row.
	splitsFirstRow bool
}

// likeliestFirst orders the readings of a text by how well their rows agree. If one has even
// rows, those that cannot split even the first are left out: their separator is only in values.
func likeliestFirst(grids []grid) []grid {
	var splits []split
	for _, g := range grids {
		splits = append(splits, measureSplit(g))
	}
	slices.SortStableFunc(splits, func(a, b split) int {
		return cmp.Or(cmp.Compare(b.rows, a.rows), cmp.Compare(b.width, a.width))
	})

	var ordered []grid
	for _, each := range splits {
		if each.splitsFirstRow || !splits[0].even {
			ordered = append(ordered, each.grid)
		}
	}
	return ordered
}

func measureSplit(g grid) split {
	// An error is met again, and reported, when the grid is read for its tables.
	rows, err := topRows(g)

	s := split{grid: g, splitsFirstRow: len(rows) > 0 && len(rows[0].texts) > 1}
	rowsOfWidth := map[int]int{}
	for _, row := range rows {
		width := len(row.texts)
		rowsOfWidth[width]++
		if width > 1 && rowsOfWidth[width] > s.rows {
			s.width = width
			s.rows = rowsOfWidth[width]
		}
	}
	s.even = err == nil && s.rows > 1 && s.rows == len(rows)
	return s
}
