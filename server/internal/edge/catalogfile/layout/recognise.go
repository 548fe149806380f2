package layout

import (
	"slices"

	jisrv1 "github.com/jisr-hub/jisr/gen/jisr/v1"
	"github.com/jisr-hub/jisr/server/internal/base/enum"
	"github.com/jisr-hub/jisr/server/internal/base/fault"
	"github.com/jisr-hub/jisr/server/internal/core/batch"
	"github.com/jisr-hub/jisr/server/internal/edge/catalogfile/table"
)

// Recognise settles a file's layout where the options leave it open, and writes it there.
func Recognise(file *table.File, options *batch.Options) (*Source, error) {
	if file.IsList() {
		return recogniseList(file, options)
	}
	return recogniseTables(file, options)
}

// allowed reports whether the uploader named this layout, or none. One who sent a map
// of their own has said that the file is no platform's.
func (r knownLayout) allowed(options *batch.Options) bool {
	if options.Layout != 0 {
		return options.Layout == r.id
	}
	if !options.OwnMap {
		return true
	}
	return r.id == jisrv1.Layout_LAYOUT_CANONICAL && !isSheetMap(options.ColumnMap)
}

func recogniseList(file *table.File, options *batch.Options) (*Source, error) {
	first, err := file.FirstRow()
	if err != nil {
		return nil, err
	}
	if first == nil && options.Format == jisrv1.Format_FORMAT_XML {
		return nil, fault.New(fault.Invalid,
			"The file has no products: each must be a <product> element, or an <item> or <entry> of a feed.")
	}
	if first == nil {
		return nil, ErrNoProducts
	}

	for _, each := range knownLayouts {
		if each.allowed(options) && each.layout.matchList(first.Header, options) {
			options.Layout = each.id
			return &Source{file: file, options: options, reader: each.layout}, nil
		}
	}
	if options.Layout == 0 {
		// Only a sheet's map rules the canonical layout out.
		return nil, fault.Field("column_map", "is one for a sheet, but the file is %s.", enum.Name(options.Format))
	}
	return nil, fault.Field("layout", "is %s, whose files are CSV or XLSX, but this one is %s.",
		enum.Name(options.Layout), enum.Name(options.Format))
}

// recogniseTables settles the separator or sheet, the header and the layout together:
// they are those under which some row is a header that the hub knows.
func recogniseTables(file *table.File, options *batch.Options) (*Source, error) {
	source := &Source{file: file, options: options}
	if options.Layout == jisrv1.Layout_LAYOUT_SHEET {
		return source, source.recogniseSheet()
	}

	var found knownLayout
	problem := file.FindTables(func(t *table.Table) bool {
		if found.layout != nil {
			return source.acceptFurtherSheet(t)
		}
		found = source.acceptFirstTable(t)
		return found.layout != nil
	})
	switch {
	case found.layout != nil:
	case options.Layout == 0:
		return source, source.recogniseSheet()
	case problem != nil:
		return nil, problem
	default:
		return nil, source.otherLayout()
	}

	options.Layout = found.id
	source.reader = found.layout
	header := source.tables[0].Header
	warnings, err := found.layout.checkHeader(header, options)
	if err != nil {
		return nil, err
	}
	source.Warnings = append(source.Warnings, warnings...)
	source.warnOfDropped(found)
	source.warnOfKeptSales(header)
	return source, nil
}

// acceptFirstTable takes a table if some layout matches it, and returns that layout.
func (s *Source) acceptFirstTable(t *table.Table) knownLayout {
	if t.Width() < 2 {
		return knownLayout{}
	}
	for _, each := range knownLayouts {
		if !each.allowed(s.options) {
			continue
		}
		header := each.layout.matchTable(t, s.options)
		if header == nil || s.options.Layout == 0 && each.isDoubtful(t, header, s.options) {
			continue
		}

		t.Header = header
		s.tables = []*table.Table{t}
		return each
	}
	return knownLayout{}
}

// isDoubtful reports a table that a layout has matched under h, but takes only if it is named.
func (r knownLayout) isDoubtful(t *table.Table, h *table.Header, options *batch.Options) bool {
	if r.id == jisrv1.Layout_LAYOUT_WOOCOMMERCE {
		return wooIsDoubtful(t, h, options)
	}
	return r.isLookalike(h)
}

// acceptFurtherSheet reads a sheet too if it has the same header as the first, and
// warns of one that has products under another. It reports whether t is either.
func (s *Source) acceptFurtherSheet(t *table.Table) bool {
	first := s.tables[0]
	if slices.Equal(t.Written, first.Written) {
		t.Header = first.Header
		s.tables = append(s.tables, t)
		return true
	}

	hasProducts := t.Below != nil && namesProducts(t.Header)
	for _, each := range knownLayouts {
		hasProducts = hasProducts || each.layout.recognises(t.Header, s.options)
	}
	if hasProducts {
		s.warnOfUnreadSheet(t)
	}
	return hasProducts
}

func (s *Source) warnOfUnreadSheet(t *table.Table) {
	s.warn("unread_sheet",
		"The sheet %s has products under other columns, and was not read. Upload it by itself.", fault.Quote(t.Sheet))
}
