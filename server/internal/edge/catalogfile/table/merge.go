package table

import (
	"cmp"
	"slices"
)

// maxMerges bounds those of a whole workbook.
const maxMerges = 500_000

var errTooManyMerges = unreadable("the workbook has more than the limit of 500,000 merged cells")

// merge is a cell that spans rows. One that spans columns has its value in the first
// alone, so that a banner never looks like a header, nor one price like two.
type merge struct {
	column              int
	firstLine, lastLine int
}

// mergeFiller gives a merged cell's value to each row that it spans.
type mergeFiller struct {
	// ahead have not begun, and are in order.
	ahead []merge
	// open are by column.
	open map[int]openMerge
}

type openMerge struct {
	value    value
	lastLine int
}

// newMergeFiller sorts the merges in place.
func newMergeFiller(merges []merge) *mergeFiller {
	slices.SortFunc(merges, func(a, b merge) int { return cmp.Compare(a.firstLine, b.firstLine) })
	return &mergeFiller{ahead: merges, open: map[int]openMerge{}}
}

// fill takes the rows in order. One with nothing of its own stays empty: it is only
// the lower part of a tall row.
func (m *mergeFiller) fill(row *gridRow) {
	if row.isBlank() {
		return
	}
	for column, open := range m.open {
		if open.lastLine < row.line {
			delete(m.open, column)
			continue
		}
		row.set(column, open.value)
		if open.lastLine == row.line {
			row.mergeEnds = append(row.mergeEnds, column)
		}
	}

	for len(m.ahead) > 0 && m.ahead[0].firstLine <= row.line {
		next := m.ahead[0]
		m.ahead = m.ahead[1:]
		first := row.value(next.column)
		if next.firstLine == row.line && HasText(first.text) {
			m.open[next.column] = openMerge{value: first, lastLine: next.lastLine}
		}
	}
}

// isLowerTier reports whether a row could be the second of a header of two rows: it
// ends cells that are merged from above, and has no numbers.
func (r *gridRow) isLowerTier() bool {
	isNumber := func(text string) bool { return text != "" && allDigits(text) }
	isTyped := func(kind cellKind) bool { return kind != textKind }
	return len(r.mergeEnds) > 0 && !slices.ContainsFunc(r.texts, isNumber) && !slices.ContainsFunc(r.kinds, isTyped)
}

// joinTiers names the columns of a header of two rows. "Price" over "Cost" and "Retail"
// gives "Price Cost" and "Price Retail".
func joinTiers(upper, lower gridRow) []string {
	names := make([]string, max(len(upper.texts), len(lower.texts)))
	group := ""
	for column := range names {
		above := upper.value(column).text
		own := lower.value(column).text
		if HasText(above) {
			group = above + " "
		}

		if HasText(own) && !slices.Contains(lower.mergeEnds, column) {
			names[column] = group + own
			continue
		}
		names[column] = cmp.Or(own, above)
		group = ""
	}
	return names
}
