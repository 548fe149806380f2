package guess

import "slices"

// comparison counts the rows in which two columns both have an amount other than 0.
type comparison struct {
	lower, equal, higher int
}

// compare says how a's amounts stand to b's.
func compare(a, b *column) comparison {
	var counts comparison
	for row := range a.values {
		ours := a.amountAt(row)
		theirs := b.amountAt(row)
		switch {
		case ours == 0 || theirs == 0:
		case ours < theirs:
			counts.lower++
		case ours > theirs:
			counts.higher++
		default:
			counts.equal++
		}
	}
	return counts
}

// isNoHigher allows for one slip in ten.
func (c comparison) isNoHigher() bool {
	return c.higher*10 <= c.lower+c.equal+c.higher
}

// agree reports whether columns have the same amount wherever two of them have one.
func agree(columns []*column) bool {
	for row := range columns[0].values {
		var amounts []float64
		for _, c := range columns {
			if value, ok := amountOf(c.values[row]); ok {
				amounts = append(amounts, value)
			}
		}
		if len(slices.Compact(amounts)) > 1 {
			return false
		}
	}
	return true
}

// SameAmount reports whether two cells hold the same number, as 5 and 5.00 do.
func SameAmount(a, b string) bool {
	first, _ := amountOf(a)
	second, _ := amountOf(b)
	return first == second
}

// isLower reports that it is so in most rows.
func (c comparison) isLower() bool {
	return c.lower > c.equal+c.higher
}

// amountAt returns 0 for a row that has no amount.
func (c *column) amountAt(row int) float64 {
	if c.numbers == nil {
		c.numbers = make([]float64, len(c.values))
		for i, value := range c.values {
			c.numbers[i], _ = amountOf(value)
		}
	}
	return c.numbers[row]
}

// withoutCopies keeps the first of columns that have the same values.
func withoutCopies(columns []*column) []*column {
	var kept []*column
	for _, c := range columns {
		if !slices.ContainsFunc(kept, func(earlier *column) bool { return slices.Equal(earlier.values, c.values) }) {
			kept = append(kept, c)
		}
	}
	return kept
}
