package layout

import (
	jisrv1 "github.com/jisr-hub/jisr/gen/jisr/v1"
	"github.com/jisr-hub/jisr/server/internal/base/fault"
	"github.com/jisr-hub/jisr/server/internal/core/batch"
	"github.com/jisr-hub/jisr/server/internal/edge/catalogfile/table"
)

// ErrNoProducts is the fault for a file that can be read, but has nothing in it.
var ErrNoProducts = fault.New(fault.Invalid, "The file has no products.")

// reader reads the products of a source whose layout is settled.
type reader interface {
	read(source *Source, emit func(*TextProduct) error) error
}

// layout is a way in which rows stand for products that is known by its header.
// In its methods, options.Layout is either its own id or, where the uploader named none
// and none is settled, 0.
type layout interface {
	reader
	// matchTable returns the header under which it reads a table, or nil if the table is not its own.
	matchTable(t *table.Table, options *batch.Options) *table.Header
	// matchList reports whether it reads a list whose first row has this header.
	matchList(first *table.Header, options *batch.Options) bool
	// recognises reports whether a header is plainly its own. It is asked of a workbook's
	// further sheets, whatever options.Layout is.
	recognises(h *table.Header, options *batch.Options) bool
	// checkHeader refuses a table that it has matched, or warns of what it may have misread.
	checkHeader(h *table.Header, options *batch.Options) ([]fault.Warning, error)
}

type knownLayout struct {
	id     jisrv1.Layout
	layout layout
}

// knownLayouts are in order of precedence: the first to match a file reads it.
// A table that none matches is a sheet.
var knownLayouts = []knownLayout{
	{id: jisrv1.Layout_LAYOUT_SHOPIFY, layout: shopify},
	{id: jisrv1.Layout_LAYOUT_WOOCOMMERCE, layout: wooCommerce},
	{id: jisrv1.Layout_LAYOUT_MAGENTO, layout: magento},
	{id: jisrv1.Layout_LAYOUT_ZID, layout: zid},
	{id: jisrv1.Layout_LAYOUT_SALLA, layout: salla},
	{id: jisrv1.Layout_LAYOUT_WIX, layout: wix},
	{id: jisrv1.Layout_LAYOUT_GOOGLE, layout: google},
	// After the platforms, since it takes a header on less evidence.
	{id: jisrv1.Layout_LAYOUT_CANONICAL, layout: canonical{}},
}

// Source is a file whose layout is known.
type Source struct {
	// Warnings are about its sheets and columns.
	Warnings []fault.Warning
	// Columns are those of a sheet whose plan has just been settled.
	Columns []*jisrv1.FileColumn

	file    *table.File
	options *batch.Options
	reader  reader
	// tables share one header. A list has none.
	tables []*table.Table
}

// EachProduct reads the file through.
func (s *Source) EachProduct(emit func(*TextProduct) error) error {
	return s.reader.read(s, emit)
}

// Sheets returns the names of the workbook's sheets that are read.
func (s *Source) Sheets() []string {
	var names []string
	for _, t := range s.tables {
		if t.Sheet != "" {
			names = append(names, t.Sheet)
		}
	}
	return names
}

func (s *Source) warn(code, format string, args ...any) {
	s.Warnings = append(s.Warnings, fault.Warn(code, format, args...))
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
