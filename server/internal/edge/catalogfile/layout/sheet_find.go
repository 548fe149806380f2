package layout

import (
	"crypto/sha256"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"unicode"

	jisrv1 "github.com/jisr-hub/jisr/gen/jisr/v1"
	"github.com/jisr-hub/jisr/server/internal/base/fault"
	"github.com/jisr-hub/jisr/server/internal/core/batch"
	"github.com/jisr-hub/jisr/server/internal/edge/catalogfile/guess"
	"github.com/jisr-hub/jisr/server/internal/edge/catalogfile/table"
)

// These bound the memory and the time that guessing takes.
const (
	// namesToScore are those of all the rows that could be the header, and cellsToScore are under each.
	namesToScore = 50_000
	cellsToScore = 4_000
	// cellsToSettle are kept of the rows under the header that scores best.
	cellsToSettle       = 150_000
	maxSampleLength     = 160
	maxColumnNameLength = 255
)

// reading is one way to read a file as a sheet: a header, and a guess at its columns.
type reading struct {
	guess.Result
	options *batch.Options
	table   *table.Table
	names   []string
	// above are the cells over the header.
	above []string
	// rows are a sample, each as wide as names.
	rows  [][]string
	input guess.Input
	// missing are the columns that a map names and the table lacks.
	missing []string
}

// recogniseSheet settles a sheet's plan, unless it is settled, and finds its tables.
func (s *Source) recogniseSheet() error {
	if s.options.Sheet == nil {
		if err := s.settleSheet(); err != nil {
			return err
		}
	}
	s.reader = newSheet(s.options)
	return s.takeTables(s.options.Sheet.Header, s.options.Sheet.Names)
}

// takeTables takes the table under a header on each sheet that has it.
func (s *Source) takeTables(headerDigest string, names []string) error {
	header := table.NewHeader(names)
	s.tables = nil
	problem := s.file.FindTables(func(t *table.Table) bool {
		if digestOf(t) != headerDigest {
			return false
		}
		t.Header = header
		s.tables = append(s.tables, t)
		return true
	})
	if len(s.tables) == 0 && problem == nil {
		return ErrNoProducts
	}
	if len(s.tables) == 0 {
		return problem
	}
	return nil
}

// digestOf is the same for headers that differ only in case, spaces or blank cells at their end.
func digestOf(t *table.Table) string {
	var row strings.Builder
	for _, text := range t.Written {
		row.WriteString(strings.ToLower(strings.Join(strings.Fields(text), "")) + "\n")
	}
	return fmt.Sprintf("%.16x", sha256.Sum256([]byte(strings.TrimRight(row.String(), "\n"))))
}

func (s *Source) settleSheet() error {
	best, others, err := s.findSheet()
	if err != nil {
		return err
	}
	plan := &batch.SheetPlan{Header: digestOf(best.table)}
	if err := s.takeTables(plan.Header, s.widened(best.names)); err != nil {
		return err
	}
	if err := s.sampleAll(best); err != nil {
		return err
	}
	if len(best.rows) == 0 && best.Score > 0 {
		return ErrNoProducts
	}
	if err := best.question(); err != nil {
		return err
	}

	plan.Names = best.names
	for _, use := range best.Uses {
		plan.Uses = append(plan.Uses, batch.ColumnUse{Column: use.Column, Role: string(use.Role)})
	}
	s.options.Layout = jisrv1.Layout_LAYOUT_SHEET
	s.options.Sheet = plan
	s.Columns = best.details()

	for _, other := range others {
		if !slices.Contains(s.Sheets(), other.Sheet) {
			s.warnOfUnreadSheet(other)
		}
	}
	s.warnOfColumns(best)
	return nil
}

func (s *Source) warnOfColumns(r *reading) {
	for _, name := range r.missing {
		s.warn("missing_column", "The shop's map names %s, which this file does not have.", fault.Quote(name))
	}
	for _, use := range r.ByValues {
		s.warn("guessed_column", "The column %s was taken for '%s' by its values alone.",
			fault.Quote(r.names[use.Column]), use.Role)
	}
	if r.Has(guess.TitleIfNew) && r.Has(guess.SKU, guess.Barcode, guess.ExternalID) {
		s.warn("names_if_new", "No column is plainly the name, so stored products keep theirs. "+
			"To rename them, give 'title' in a column_map.")
	}
	for _, column := range r.Passed {
		s.warn("unused_column", "The column %s was not used, since it is not plain what it holds. "+
			"To use it, name it in a column_map.", fault.Quote(r.names[column]))
	}
	if r.HasTitle() && !r.HasPrice() && !s.options.Merge {
		s.warn("no_price_column", "The sheet has no selling price. Stored prices stay, and new products have none.")
	}
	if r.lacksHeader() {
		s.warn("no_header", "The first row was read as the header. If it is a product, add a header above it.")
	}
}

// lacksHeader reports a header that has a number in it, and no name that is known.
func (r *reading) lacksHeader() bool {
	isNumber := func(name string) bool {
		number, ok := guess.SplitNumber(name)
		return ok && number.Unit == ""
	}
	return slices.ContainsFunc(r.names, isNumber) && countKnown(r.names) == 0
}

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

func (r *reading) guess() {
	r.input = guess.Input{
		Names:     r.names,
		Rows:      r.rows,
		Above:     r.above,
		Currency:  r.options.Currency,
		MatchKey:  guess.Role(r.options.MatchKey),
		IsCatalog: r.options.OwnMap,
	}
	r.missing = nil
	r.applyMaps()
	r.Result = guess.Sheet(r.input)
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

func (r *reading) hasProducts() bool {
	isCatalog := r.Question == nil || r.Question.Doubt != guess.NotCatalog
	isNamed := r.HasTitle() || r.Has(guess.SKU, guess.Barcode)
	return len(r.rows) > 0 && isCatalog && isNamed && (r.HasPrice() || r.Has(guess.Stock))
}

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
	const enoughValues = 5
	named := len(r.names)
	r.names = s.tables[0].Header.Names
	r.rows = nil
	filled := make([]int, len(r.names))
	maxRows := cellsToSettle / len(r.names)

	err := s.eachRow(func(row *table.RawRow) error {
		isNews := false
		for column := range r.names {
			if row.Cell(column).Text != "" {
				filled[column]++
				isNews = isNews || filled[column] <= enoughValues
			}
		}
		// The cells of a row that has failed may be shifted.
		if row.Err == nil && (len(r.rows) < maxRows || isNews && len(r.rows) < 2*maxRows) {
			r.addRow(textsOf(row))
		}
		return nil
	})
	if err != nil {
		return err
	}

	for len(r.names) > named && filled[len(r.names)-1] == 0 {
		r.names = r.names[:len(r.names)-1]
	}
	r.guess()
	return nil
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
