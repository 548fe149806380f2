package catalogfile

import (
	"cmp"
	"encoding/json"
	"fmt"
	"slices"
	"strings"

	jisrv1 "github.com/jisr-hub/jisr/gen/jisr/v1"
	"github.com/jisr-hub/jisr/server/internal/base/enum"
	"github.com/jisr-hub/jisr/server/internal/base/fault"
)

const layoutCanonical = jisrv1.Layout_LAYOUT_CANONICAL

// platforms are tried in this order. A new layout is one more file and one more name here.
var platforms = []*platform{shopify, wooCommerce, magento, zid, salla, google}

func (s *source) settleLayout() error {
	if s.Format == formatCSV || s.Format == formatXLSX {
		return s.findHeader()
	}
	var first *record
	err := s.records(func(r *record) error {
		first = r
		return errStop
	})
	if first == nil {
		if err == nil && s.Format == formatXML {
			return fault.New(fault.Invalid, "The file has no products: each must be a <product> element, or an <item> or <entry> of a feed.")
		}
		return cmp.Or(err, errNoProducts)
	}
	// Each record names its own fields, so the first does not speak for the rest.
	if s.Layout == google.id || s.Layout == 0 && s.Format == formatXML && !s.hasTitles(first.header) && google.knownColumns(first.header) >= 3 && isFeed(first.header) {
		s.platform, s.Layout = google, google.id
		return nil
	}
	if s.Layout = cmp.Or(s.Layout, layoutCanonical); s.Layout != layoutCanonical {
		return fault.Field("layout", "is %s, whose files are CSV or XLSX, but this one is %s.", enum.Name(s.Layout), enum.Name(s.Format))
	}
	return nil
}

// isFeed asks less than a table's marks do, since an item may leave any tag out.
func isFeed(h *header) bool {
	_, named := h.find(googleID)
	_, other := h.find(google.never)
	return named && !other
}

// findHeader settles the separator or sheet, the header and the layout together:
// they are those under which some row is a header that the hub knows.
func (s *source) findHeader() error {
	var widest *table
	problem := s.tables(func(t *table) bool {
		if widest == nil || width(t.written) > width(widest.written) {
			widest = t
		}
		if s.table == nil {
			return s.adopt(t)
		}
		return s.adoptSheet(t)
	})
	switch {
	case s.table != nil:
		return s.checkHasPrices()
	case problem != nil:
		return problem
	case widest == nil:
		return errNoProducts
	}
	return s.unknownLayout(widest.header)
}

// adoptSheet reads a further sheet too if it has the same header as the first.
func (s *source) adoptSheet(t *table) bool {
	if slices.Equal(t.written, s.table.written) {
		t.header, s.moreSheets = s.table.header, append(s.moreSheets, t)
		return true
	}
	known := s.hasTitles(t.header) || slices.ContainsFunc(platforms, func(p *platform) bool { return p.recognises(t.header) })
	if known {
		s.warnings = append(s.warnings, fault.Warn("unread_sheet", "Another sheet has products under other columns, and was not read. Upload it by itself."))
	}
	return known
}

// checkHasPrices keeps a platform's stock or translation file from passing for
// the products' full state.
func (s *source) checkHasPrices() error {
	if s.platform == nil || s.Merge {
		return nil
	}
	if _, priced := s.table.header.find(slices.Concat(s.platform.columns[price], s.platform.columns[discount])); !priced {
		return fault.New(fault.Invalid, "The file has the %s layout but no prices, so it would clear them. To change only its columns, use mode=merge.", enum.Name(s.Layout))
	}
	return nil
}

func width(texts []string) int {
	return len(slices.DeleteFunc(slices.Clone(texts), func(text string) bool { return !hasText(text) }))
}

func (s *source) adopt(t *table) bool {
	if width(t.written) < 2 {
		return false
	}
	if s.Layout != 0 || !s.hasTitles(t.header) {
		for _, p := range platforms {
			if s.Layout != 0 && s.Layout != p.id {
				continue
			}
			h := t.header
			if p.translate != nil && !p.recognises(h) {
				h = cmp.Or(p.translate(t), h)
			}
			if p.recognises(h) || s.Layout == p.id && p.knownColumns(h) >= 2 {
				t.header, s.table, s.platform, s.Layout = h, t, p, p.id
				return true
			}
		}
	}
	if cmp.Or(s.Layout, layoutCanonical) == layoutCanonical && s.isCanonical(t.header) {
		s.table, s.Layout = t, layoutCanonical
	}
	return s.table != nil
}

func (s *source) hasTitles(h *header) bool {
	bindings := bindColumns(h, s.Options)
	return binds(bindings, sku) && binds(bindings, titleEn) && binds(bindings, titleAr)
}

// isCanonical lets a header with some required column missing through, so that
// each row is told which.
func (s *source) isCanonical(h *header) bool {
	bindings := bindColumns(h, s.Options)
	if s.Merge {
		return binds(bindings, fieldNamed(s.MatchKey))
	}
	return binds(bindings, titleEn) || binds(bindings, titleAr) || !binds(bindings, extra) || s.Layout == layoutCanonical && binds(bindings, sku)
}

// UnknownLayout is the cause of the fault for a sheet whose columns the hub does not know.
type UnknownLayout struct {
	Columns []string
	// Suggested is a column map, guessed from the names.
	Suggested map[string]string
}

func (*UnknownLayout) Error() string { return "unknown layout" }

func (s *source) unknownLayout(h *header) error {
	cause := &UnknownLayout{Columns: h.names, Suggested: suggestColumns(h, s.Options)}
	var quoted []string
	for _, name := range h.names[:min(len(h.names), 60)] {
		quoted = append(quoted, fault.Quote(name))
	}
	suggestion := cause.Suggested
	if len(suggestion) == 0 {
		suggestion = map[string]string{"sku": "…", "title_en": "…", "title_ar": "…"}
	}
	example, _ := json.Marshal(suggestion) // Strings always encode.
	known := "is not one that the hub knows"
	if s.Layout != 0 {
		known = "is not " + enum.Name(s.Layout)
	}
	hint := "For a price or stock list, use mode=merge."
	if s.Merge {
		hint = "A merge needs the match key, '" + s.MatchKey + "'."
	}
	return &fault.Error{Code: fault.Invalid, Cause: cause, Message: fmt.Sprintf(
		"The file's layout %s. Its columns are %s. Say which holds what with a column_map, such as %s. %s", known, strings.Join(quoted, ", "), example, hint)}
}
