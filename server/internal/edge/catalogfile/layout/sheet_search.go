package layout

import (
	"fmt"
	"slices"
	"strconv"
	"strings"
	"unicode"

	"github.com/jisr-hub/jisr/server/internal/base/fault"
	"github.com/jisr-hub/jisr/server/internal/core/batch"
	"github.com/jisr-hub/jisr/server/internal/edge/catalogfile/guess"
	"github.com/jisr-hub/jisr/server/internal/edge/catalogfile/table"
)

// headerSearch scores the rows that could be a header, in the order in which they are offered.
type headerSearch struct {
	options *batch.Options
	best    *reading
	// withProducts has a table for each sheet that has some.
	withProducts []*table.Table
	// above are the rows so far of this sheet, or under this separator.
	above []*table.Table
	// plainAt is how many of those end with a header that has names and prices, or 0.
	plainAt int
	scored  int
}

// findSheet returns the best reading of a file, and a table for each sheet that has products.
func (s *Source) findSheet() (*reading, []*table.Table, error) {
	search := &headerSearch{options: s.options}
	problem := s.file.FindTables(func(t *table.Table) bool {
		search.offer(t)
		return false
	})

	best := search.best
	switch {
	case problem != nil && (best == nil || best.Score == 0 || !fault.IsRefusal(problem)):
		return nil, nil, problem
	case best == nil:
		return nil, nil, ErrNoProducts
	default:
		return best, search.withProducts, nil
	}
}

func (search *headerSearch) offer(t *table.Table) {
	if last := len(search.above) - 1; last >= 0 && !slices.Equal(search.above[last].Below, t.Written) {
		search.above = nil
		search.plainAt = 0
	}
	// The row under a plain header may be its second half. Those further down are products.
	isProduct := search.plainAt > 0 && len(search.above) > search.plainAt
	if !isProduct && search.scored < namesToScore {
		for _, names := range namesOf(t, search.above) {
			search.keep(search.score(t, names))
		}
	}
	search.above = append(search.above, t)
}

func (search *headerSearch) keep(next *reading) {
	search.scored += len(next.names)
	if search.best == nil || next.isBetterThan(search.best) {
		search.best = next
	}
	if !next.hasProducts() {
		return
	}

	if next.HasTitle() && next.HasPrice() && countKnown(next.names) > 2 {
		search.plainAt = len(search.above) + 1
	}
	isSameSheet := func(t *table.Table) bool { return t.Sheet == next.table.Sheet }
	if next.table.Sheet != "" && !slices.ContainsFunc(search.withProducts, isSameSheet) {
		search.withProducts = append(search.withProducts, next.table)
	}
}

// namesOf returns the names that a table's columns may have: those of its row, and
// those joined with the row above, for a header of two rows.
func namesOf(t *table.Table, allAbove []*table.Table) [][]string {
	// Where merged cells show the two rows, the table has joined them already.
	own := distinctNames(t.Header.Names)
	if len(allAbove) == 0 {
		return [][]string{own}
	}
	above := allAbove[len(allAbove)-1]
	isBanner := above.Width() < 2 || isMergedAcross(above.Written)
	if isBanner || countKnown(t.Written) == 0 || countKnown(above.Written) == 0 {
		return [][]string{own}
	}

	joined := make([]string, max(len(above.Written), len(t.Written)))
	copy(joined, above.Written)
	alone := slices.Clone(t.Written)
	for i, name := range t.Written {
		if name != joined[i] {
			joined[i] += " " + name
		}
		// "Price" under "Wholesale" is a cost, whichever names are chosen.
		if guess.Tells(name) == guess.Price && guess.IsCost(joined[i]) {
			alone[i] = joined[i]
		}
	}
	return [][]string{distinctNames(alone), distinctNames(joined)}
}

// distinctNames gives each column a name of its own, so that a map can choose between two called "Price".
func distinctNames(written []string) []string {
	names := make([]string, len(written))
	for i, name := range written {
		names[i] = printable(name, maxColumnNameLength)
	}
	names = table.NewHeader(names).Names

	seen := map[string]int{}
	for i, name := range names {
		seen[name]++
		if seen[name] > 1 {
			names[i] += " (" + strconv.Itoa(seen[name]) + ")"
		}
	}
	return names
}

// printable returns the start of a text on one line, as a copy that can be stored.
func printable(text string, length int) string {
	start := strings.ToValidUTF8(fmt.Sprintf("%.*s", length, text), "?")
	isGap := func(r rune) bool { return unicode.IsSpace(r) || unicode.IsControl(r) }
	return strings.Join(strings.FieldsFunc(start, isGap), " ")
}

// score guesses at a table from its first rows.
func (search *headerSearch) score(t *table.Table, names []string) *reading {
	r := &reading{options: search.options, table: t, names: names}
	if len(names) < 2 {
		return r
	}
	for _, row := range search.above {
		r.above = append(r.above, row.Written...)
	}
	for _, texts := range t.Sample[:min(len(t.Sample), cellsToScore/len(names))] {
		r.addRow(texts)
	}
	r.guess()
	return r
}

// isBetterThan keeps the earlier of two that are as good. Of rows that name nothing, the widest is asked about.
func (r *reading) isBetterThan(other *reading) bool {
	switch {
	case r.Score != other.Score:
		return r.Score > other.Score
	case r.Score == 0:
		return r.table.Width() > other.table.Width()
	default:
		return r.table.Sheet != other.table.Sheet && len(r.rows) > len(other.rows)
	}
}
