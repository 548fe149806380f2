package layout

import (
	"cmp"

	jisrv1 "github.com/jisr-hub/jisr/gen/jisr/v1"
	"github.com/jisr-hub/jisr/server/internal/base/fault"
	"github.com/jisr-hub/jisr/server/internal/core/batch"
	"github.com/jisr-hub/jisr/server/internal/edge/catalogfile/field"
	"github.com/jisr-hub/jisr/server/internal/edge/catalogfile/table"
)

// platform is the layout of one platform's export. Names are compared as keys.
type platform struct {
	// marks recognise a table's header: it must have one name of each group.
	marks [][]string
	// feedMark has the names of which an XML feed's first row must have one. That asks
	// less than marks do, since a row may leave any tag out. Without it, only tables are read.
	feedMark []string
	// never are names that show a header to be some other file's.
	never []string
	// isLookalike reports a table that has the marks, but is more likely a shop's own sheet.
	isLookalike func(*table.Header) bool

	// columns names each field's columns. The first that has text wins, except for
	// images and categories, which add up.
	columns map[field.Field][]string
	// These name the columns of each option, with # for its number.
	optionName, optionNameAr, optionValue, optionValueAr, optionKind string
	// metadata are the columns that are kept there, by key. No cost is among them.
	metadata map[string][]string
	// customKey returns the metadata key of a column that the shop added, or "".
	customKey func(name string) string

	// blank is what the platform writes for an empty cell, if not nothing.
	blank string
	// pathSeparator is 0 where a cell holds one path.
	pathSeparator rune
	// levelSeparator defaults to '>'.
	levelSeparator rune
	// hasRoot drops the first level of each path.
	hasRoot bool
	// sortsPaths says that each language has its paths in an order of its own.
	sortsPaths bool

	// translate returns the header in English, for a table whose own is not, or nil.
	translate func(*table.Table) *table.Header
	// familyOf returns what a row shares with its parent and siblings, or "". Without
	// it, each row is a product.
	familyOf func(row *mappedRow, above *families) string
	// variants returns what can be sold of a family. It is needed with familyOf.
	variants func(family []*mappedRow) []variant
	// finish sets what only this platform can say: stock, and whether it is active.
	finish func(v variant, p *TextProduct)
}

// How many of a platform's fields a header must have, where its marks are not asked for.
const (
	minFieldsIfNamed = 2
	minFieldsOfFeed  = 3
)

func (pl *platform) matchTable(t *table.Table, options *batch.Options) *table.Header {
	h := t.Header
	if pl.translate != nil && !pl.recognises(h, options) {
		h = cmp.Or(pl.translate(t), h)
	}

	var matches bool
	if options.Layout == 0 {
		// A complete canonical header is canonical, whatever else it has.
		matches = pl.recognises(h, options) && !hasSKUAndTitles(t.Header, options)
	} else {
		matches = pl.recognises(h, options) || pl.countFields(h) >= minFieldsIfNamed
	}
	if !matches {
		return nil
	}
	return h
}

func (pl *platform) matchList(first *table.Header, options *batch.Options) bool {
	if pl.feedMark == nil {
		return false
	}
	if options.Layout != 0 {
		return true
	}
	if options.Format != jisrv1.Format_FORMAT_XML || hasSKUAndTitles(first, options) {
		return false
	}
	return first.Has(pl.feedMark...) && !first.Has(pl.never...) && pl.countFields(first) >= minFieldsOfFeed
}

func (pl *platform) recognises(h *table.Header, _ *batch.Options) bool {
	for _, names := range pl.marks {
		if !h.Has(names...) {
			return false
		}
	}
	if pl.isLookalike != nil && pl.isLookalike(h) {
		return false
	}
	return !h.Has(pl.never...)
}

// countFields counts the fields that a header has a column for.
func (pl *platform) countFields(h *table.Header) int {
	count := 0
	for _, names := range pl.columns {
		if h.Has(names...) {
			count++
		}
	}
	return count
}

// checkHeader warns of the columns of a translated export that are not known.
func (pl *platform) checkHeader(h *table.Header, _ *batch.Options) ([]fault.Warning, error) {
	var warnings []fault.Warning
	if names := untranslatedColumns(h); len(names) > 0 {
		warnings = append(warnings, fault.Warn("untranslated_columns",
			"These columns are not known by their names, and were not read: %s. "+
				"If one is needed, export all columns, or export in English.", quoteColumns(names)))
	}
	return warnings, nil
}

func (pl *platform) read(source *Source, emit func(*TextProduct) error) error {
	made := madeSKUs{}
	return pl.eachVariant(source, func(v variant) error {
		p := pl.product(v, source.options)
		if source.file.IsList() && !source.options.Merge {
			// A feed has no columns: it leaves out the tag of what a product lacks, such as a sale.
			for f := range pl.columns {
				p.given |= platformWrites(f)
			}
		}
		made.checkUnique(p)
		return emit(p)
	})
}

func (pl *platform) eachMappedRow(source *Source, emit func(*mappedRow) error) error {
	var mapper *rowMapper
	return source.eachRow(func(row *table.RawRow) error {
		if mapper == nil || mapper.header != row.Header {
			mapper = pl.newRowMapper(row.Header)
		}
		return emit(mapper.mapRow(row))
	})
}
