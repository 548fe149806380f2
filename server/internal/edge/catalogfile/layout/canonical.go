package layout

import (
	"maps"
	"slices"

	jisrv1 "github.com/jisr-hub/jisr/gen/jisr/v1"
	"github.com/jisr-hub/jisr/server/internal/base/fault"
	"github.com/jisr-hub/jisr/server/internal/core/batch"
	"github.com/jisr-hub/jisr/server/internal/edge/catalogfile/field"
	"github.com/jisr-hub/jisr/server/internal/edge/catalogfile/guess"
	"github.com/jisr-hub/jisr/server/internal/edge/catalogfile/table"
)

// canonical is the contract's own layout: a product to a row, which in a
// table a row with no SKU may continue.
type canonical struct{}

func (canonical) matchTable(t *table.Table, options *batch.Options) *table.Header {
	if !isCanonical(t.Header, options) {
		return nil
	}
	return t.Header
}

// isCanonical takes only a table that is plainly the contract's, since its rows are the
// products' full state. Where the layout is named, it lets a header with some required
// column missing through, so that each row is told which.
func isCanonical(h *table.Header, options *batch.Options) bool {
	bound := bindColumns(h, options)
	hasMatchKey := bound.has(field.Named(options.MatchKey))
	isNamed := options.Layout == jisrv1.Layout_LAYOUT_CANONICAL

	switch {
	case isNamed && options.Merge:
		return hasMatchKey
	case isNamed:
		return bound.has(field.SKU) || bound.has(field.TitleEn) || bound.has(field.TitleAr) || !bound.has(field.Extra)
	case options.Merge && !hasMatchKey:
		return false
	case hasSKUAndTitles(h, options), isReport(h):
		return true
	default:
		return options.Merge && isContractMerge(h, options)
	}
}

// isContractMerge reports a merge that programs send, which count on their other columns becoming
// metadata. It is a sheet only if it would write nothing else, and has a column that a sheet reads.
func isContractMerge(h *table.Header, options *batch.Options) bool {
	if usesContract(h, options) {
		return true
	}
	return !slices.ContainsFunc(bindColumns(h, options), func(b binding) bool {
		return b.to == field.Extra && b.name == h.Names[b.column] && guess.Knows(b.name)
	})
}

// usesContract reports a header whose match key is mapped, or that has some other canonical field.
func usesContract(h *table.Header, options *batch.Options) bool {
	matchKey := field.Named(options.MatchKey)
	for target, column := range options.ColumnMap {
		if bindName(target, options.Currency).to == matchKey && h.Has(table.Key(column)) {
			return true
		}
	}
	return slices.ContainsFunc(bindColumns(h, options), func(b binding) bool {
		return b.to != matchKey && b.to.IsCanonical()
	})
}

// matchList takes any list. Each row names its own fields, so the first does not speak for the rest.
func (canonical) matchList(*table.Header, *batch.Options) bool {
	return true
}

func (canonical) recognises(h *table.Header, options *batch.Options) bool {
	return hasSKUAndTitles(h, options)
}

// checkHeader warns of a mapped column that is missing, and of a price, a stock or a
// category that seems to be there under another name.
func (canonical) checkHeader(h *table.Header, options *batch.Options) ([]fault.Warning, error) {
	var warnings []fault.Warning
	bound := bindColumns(h, options)
	for _, key := range slices.Sorted(maps.Keys(options.ColumnMap)) {
		column := options.ColumnMap[key]
		target := bindName(key, options.Currency)
		isThere := h.Has(table.Key(column), table.Key(key)) || target.to.IsCanonical() && bound.hasInAnyUnit(target.to)
		if !isThere && !isReport(h) {
			warnings = append(warnings, fault.Warn("missing_column",
				"The column_map names %s for '%s', and the file has no such column.", fault.Quote(column), key))
		}
	}

	for _, b := range bound {
		told := guess.Tells(h.Names[b.column])
		if b.to == field.Extra && b.name == h.Names[b.column] && told != "" && !bound.hasTold(told) {
			warnings = append(warnings, fault.Warn("unmapped_column",
				"The column %s was stored as metadata. If it is '%s', rename it or add it to the column_map.",
				fault.Quote(b.name), toldFields[told].Name(options.Currency)))
		}
	}
	return warnings, nil
}

// read holds each product back until the next row shows that it has ended.
func (canonical) read(source *Source, emit func(*TextProduct) error) error {
	var reader *canonicalReader
	var current *TextProduct
	err := source.eachRow(func(row *table.RawRow) error {
		if reader == nil || reader.header != row.Header {
			reader = newCanonicalReader(row.Header, source.options)
		}
		next := reader.read(row)
		if current == nil {
			current = next
			return nil
		}
		if !source.file.IsList() && reader.continues(current, next) {
			current.addContinuation(next)
			return nil
		}

		finished := current
		current = next
		return emit(finished)
	})
	if err != nil {
		return err
	}
	if current == nil {
		return nil
	}
	return emit(current)
}

// continues reports whether next is more of current. A row with no SKU that
// names another product, or has no image or category to add, is a product of
// its own, and is refused for its missing SKU.
func (c *canonicalReader) continues(current, next *TextProduct) bool {
	if next.text(field.SKU) != "" || !c.bindings.has(field.SKU) || c.isReport {
		return false
	}
	matchKey := field.Named(c.options.MatchKey)
	if id := next.text(matchKey); id != "" && id != current.text(matchKey) {
		return false
	}
	return len(next.images) > 0 || len(next.paths) > 0
}

// addContinuation takes the images and categories of a row that continues the product.
func (p *TextProduct) addContinuation(next *TextProduct) {
	p.addImages(next.images)
	if len(p.paths) < maxListed {
		p.paths = append(p.paths, next.paths...)
	}
	if len(p.warnings) > maxListed {
		return
	}

	p.warnings = append(p.warnings, next.warnings...)
	if next.err != nil {
		p.fail(fault.New(fault.Invalid, "Line %d continues this product and cannot be read. %s",
			next.Line, fault.Of(next.err).Message))
	}

	if !p.isContradictedBy(next) {
		return
	}
	if next.text(field.TitleEn) != "" && next.cells[field.TitleEn] != p.cells[field.TitleEn] {
		p.swallowed = true
	}
	p.warn("continued_row",
		"Line %d has no SKU, so it continues this product: only its images and categories were read.", next.Line)
}

// isContradictedBy reports whether a continuation has values of its own, which are lost.
func (p *TextProduct) isContradictedBy(next *TextProduct) bool {
	if !next.extras.IsZero() {
		theirs := next.foldMetadata()
		ours := p.foldMetadata()
		if theirs != ours {
			return true
		}
	}
	for f, value := range next.cells {
		if value.Text != "" && value != p.cells[f] {
			return true
		}
	}
	return false
}
