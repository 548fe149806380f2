package layout

import (
	"encoding/json"
	"fmt"
	"slices"
	"strings"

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

// allowed reports whether the uploader named this layout, or none.
func (r knownLayout) allowed(options *batch.Options) bool {
	return options.Layout == 0 || options.Layout == r.id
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
			return &Source{file: file, options: options, layout: each.layout}, nil
		}
	}
	return nil, fault.Field("layout", "is %s, whose files are CSV or XLSX, but this one is %s.",
		enum.Name(options.Layout), enum.Name(options.Format))
}

// recogniseTables settles the separator or sheet, the header and the layout together:
// they are those under which some row is a header that the hub knows.
func recogniseTables(file *table.File, options *batch.Options) (*Source, error) {
	source := &Source{file: file, options: options}
	var widest *table.Table
	problem := file.FindTables(func(t *table.Table) bool {
		if widest == nil || t.Width() > widest.Width() {
			widest = t
		}
		if source.layout == nil {
			return source.acceptFirstTable(t)
		}
		return source.acceptFurtherSheet(t)
	})

	if source.layout == nil {
		switch {
		case problem != nil:
			return nil, problem
		case widest == nil:
			return nil, ErrNoProducts
		default:
			return nil, unknownLayout(widest.Header, options)
		}
	}

	warnings, err := source.layout.checkHeader(source.tables[0].Header, options)
	if err != nil {
		return nil, err
	}
	source.Warnings = append(source.Warnings, warnings...)
	return source, nil
}

// acceptFirstTable takes a table, and settles the layout, if some layout matches it.
func (s *Source) acceptFirstTable(t *table.Table) bool {
	if t.Width() < 2 {
		return false
	}
	for _, each := range knownLayouts {
		if !each.allowed(s.options) {
			continue
		}
		header := each.layout.matchTable(t, s.options)
		if header == nil {
			continue
		}

		t.Header = header
		s.tables = []*table.Table{t}
		s.layout = each.layout
		s.options.Layout = each.id
		return true
	}
	return false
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

	for _, each := range knownLayouts {
		if each.layout.recognises(t.Header, s.options) {
			s.Warnings = append(s.Warnings, fault.Warn("unread_sheet",
				"Another sheet has products under other columns, and was not read. Upload it by itself."))
			return true
		}
	}
	return false
}

func unknownLayout(h *table.Header, options *batch.Options) error {
	cause := &UnknownError{Columns: h.Names, Suggested: suggestColumns(h, options)}

	expected := "one that the hub knows"
	if options.Layout != 0 {
		expected = enum.Name(options.Layout)
	}
	hint := "For a price or stock list, use mode=merge."
	if options.Merge {
		hint = "A merge needs the match key, '" + options.MatchKey + "'."
	}

	message := fmt.Sprintf(
		"The file's layout is not %s. Its columns are %s. Say which holds what with a column_map, such as %s. %s",
		expected, quoteColumns(h.Names), exampleColumnMap(cause.Suggested), hint)
	return &fault.Error{Code: fault.Invalid, Cause: cause, Message: message}
}

func quoteColumns(names []string) string {
	const maxShown = 60
	var quoted []string
	for _, name := range names[:min(len(names), maxShown)] {
		quoted = append(quoted, fault.Quote(name))
	}
	return strings.Join(quoted, ", ")
}

func exampleColumnMap(suggested map[string]string) string {
	if len(suggested) == 0 {
		suggested = map[string]string{"sku": "…", "title_en": "…", "title_ar": "…"}
	}
	example, _ := json.Marshal(suggested) // Strings always encode.
	return string(example)
}
