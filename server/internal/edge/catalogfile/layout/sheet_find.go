package layout

import (
	"crypto/sha256"
	"fmt"
	"slices"
	"strings"

	jisrv1 "github.com/jisr-hub/jisr/gen/jisr/v1"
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
	// missesPrice says that the price's is among them.
	missesPrice bool
	// isLettered says that the table has no header, and that its names are A, B, C.
	isLettered bool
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
	headerDigest, isLettered := strings.CutPrefix(headerDigest, letteredMark)
	header := table.NewHeader(names)
	s.tables = nil
	problem := s.file.FindTables(func(t *table.Table) bool {
		if digestOf(t) != headerDigest {
			return false
		}
		t.Header = header
		if isLettered {
			t.DropHeader()
		}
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
	names := s.widened(best.names)
	if best.needsLetters() {
		best.isLettered = true
		plan.Header = letteredMark + plan.Header
		names = lettersFor(len(names))
	}
	if err := s.takeTables(plan.Header, names); err != nil {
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

func (r *reading) guess() {
	r.input = guess.Input{
		Names:     r.names,
		Rows:      r.rows,
		Above:     r.above,
		IsUnnamed: r.isLettered,
		Currency:  r.options.Currency,
		MatchKey:  guess.Role(r.options.MatchKey),
		IsCatalog: r.options.OwnMap,
	}
	r.missing = nil
	r.missesPrice = false
	r.applyMaps()
	r.Result = guess.Sheet(r.input)
}

func (r *reading) hasProducts() bool {
	isCatalog := r.Question == nil || r.Question.Doubt != guess.NotCatalog
	isNamed := r.HasTitle() || r.Has(guess.SKU, guess.Barcode)
	return len(r.rows) > 0 && isCatalog && isNamed && (r.HasPrice() || r.Has(guess.Stock))
}
