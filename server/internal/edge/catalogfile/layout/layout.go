package layout

import (
	"cmp"
	"slices"

	jisrv1 "github.com/jisr-hub/jisr/gen/jisr/v1"
	"github.com/jisr-hub/jisr/server/internal/base/fault"
	"github.com/jisr-hub/jisr/server/internal/core/batch"
	"github.com/jisr-hub/jisr/server/internal/edge/catalogfile/table"
)

// ErrNoProducts is the fault for a file that can be read, but has nothing in it.
var ErrNoProducts = fault.New(fault.Invalid, "The file has no products.")

// layout is one way in which rows stand for products. In its methods, options.Layout
// is either its own id or, where the uploader named none and none is settled, 0.
type layout interface {
	// matchTable returns the header under which it reads a table, or nil if the table is not its own.
	matchTable(t *table.Table, options *batch.Options) *table.Header
	// matchList reports whether it reads a list whose first row has this header.
	matchList(first *table.Header, options *batch.Options) bool
	// recognises reports whether a header is plainly its own. It is asked of a workbook's
	// further sheets, whatever options.Layout is.
	recognises(h *table.Header, options *batch.Options) bool
	// checkHeader refuses a table that it has matched, or warns of what it may have misread.
	checkHeader(h *table.Header, options *batch.Options) ([]fault.Warning, error)
	// read emits the products.
	read(source *Source, emit func(*TextProduct) error) error
}

type registration struct {
	id jisrv1.Layout
	// order decides between layouts that match the same file. The lowest wins.
	order  int
	layout layout
}

// registered are in their order.
var registered []registration

// register adds a layout. Each layout's file calls it from init.
func register(id jisrv1.Layout, order int, l layout) {
	registered = append(registered, registration{id: id, order: order, layout: l})
	slices.SortStableFunc(registered, func(a, b registration) int { return cmp.Compare(a.order, b.order) })
}

// Source is a file whose layout is known.
type Source struct {
	// Warnings are about its sheets and columns.
	Warnings []fault.Warning

	file    *table.File
	options *batch.Options
	layout  layout
	// tables share one header. A list has none.
	tables []*table.Table
}

// EachProduct reads the file through.
func (s *Source) EachProduct(emit func(*TextProduct) error) error {
	return s.layout.read(s, emit)
}

func (s *Source) eachRow(emit func(*table.RawRow) error) error {
	return s.file.EachRow(s.tables, emit)
}

// keys folds names as a header's are folded.
func keys(names ...string) []string {
	folded := make([]string, len(names))
	for i, name := range names {
		folded[i] = table.Key(name)
	}
	return folded
}
