package layout

import (
	"iter"
	"strconv"

	jisrv1 "github.com/jisr-hub/jisr/gen/jisr/v1"
	"github.com/jisr-hub/jisr/server/internal/base/fault"
	"github.com/jisr-hub/jisr/server/internal/core/batch"
	"github.com/jisr-hub/jisr/server/internal/core/catalog"
	"github.com/jisr-hub/jisr/server/internal/edge/catalogfile/field"
	"github.com/jisr-hub/jisr/server/internal/edge/catalogfile/table"
)

// Origin says where in its file a row is, and whether it could be read there.
type Origin struct {
	// Number counts data rows from 1. Line is what an editor shows.
	Number, Line int
	// Original is the row of a table that has failed, as it stands in the file.
	Original []string
	// rowErr says that the row's cells may be in the wrong columns, or cut short.
	rowErr error
}

func originOf(row *table.RawRow) Origin {
	return Origin{Number: row.Number, Line: row.Line, Original: row.Original, rowErr: row.Err}
}

// TextProduct is one product, with its cells still as they were typed. It gathers
// warnings and its first error as it is filled and parsed, so that a refused row
// still has all that could be read.
type TextProduct struct {
	Origin
	options *batch.Options

	cells          [field.SingleCount]table.Cell
	paths          []*jisrv1.CategoryPath
	images         []string
	variantOptions map[string]string
	// metadata is a whole object; extras are the columns that fold into it.
	metadata string
	extras   table.Object

	// given are the fields that the file has a column for.
	given catalog.Fields
	// These are as in catalog.Input.
	omitted, standIns       catalog.Fields
	available, addsMetadata bool
	addsCategories          bool

	// fromPlatform says that its file is not canonical. An odd number or sale is then mended
	// with a warning, and not refused, and only the given fields are written.
	fromPlatform bool
	// fromReport says that the hub wrote its cells, in a report of refused rows.
	fromReport bool
	madeSKU    bool
	// findBy and code are as in batch.Row.
	findBy batch.FindBy
	code   batch.SheetCode
	// compareAt says that the discount is what is charged, even if it is no lower.
	compareAt bool
	// dateOrder is what the other dates of its file show.
	dateOrder dateOrder

	warnings []fault.Warning
	err      error
	// swallowed is as in batch.Row.
	swallowed bool
	// unreadable are the cells that could not be read as values.
	unreadable []field.Field
	// unreadableOptions is such a cell of options, which are no single field.
	unreadableOptions string
}

func newTextProduct(origin Origin, options *batch.Options) *TextProduct {
	return &TextProduct{Origin: origin, options: options, err: origin.rowErr}
}

// UnreadableCells yields, as they were typed, the cells that Parse could not read.
func (p *TextProduct) UnreadableCells() iter.Seq2[field.Field, string] {
	return func(yield func(field.Field, string) bool) {
		for _, f := range p.unreadable {
			if !yield(f, p.text(f)) {
				return
			}
		}
		if p.unreadableOptions != "" {
			yield(field.VariantOptions, p.unreadableOptions)
		}
	}
}

// text returns the cell of a single field.
func (p *TextProduct) text(f field.Field) string {
	return p.cells[f].Text
}

func (p *TextProduct) hasText(f field.Field) bool {
	return table.HasText(p.text(f))
}

// fail refuses the product. Only the first reason is kept.
func (p *TextProduct) fail(err error) {
	if p.err == nil {
		p.err = err
	}
}

// failCell refuses the product for a cell that cannot be read.
func (p *TextProduct) failCell(f field.Field, why error) {
	p.unreadable = append(p.unreadable, f)
	p.fail(fault.Field(f.Name(p.options.Currency), "%v: %s.", why, fault.Quote(p.text(f))))
}

func (p *TextProduct) warn(code, format string, args ...any) {
	p.warnings = append(p.warnings, fault.Warn(code, format, args...))
}

func (p *TextProduct) setBool(f field.Field, value bool) {
	p.cells[f] = table.Cell{Text: strconv.FormatBool(value)}
}

// setUncounted says that the shop does not count this product's stock.
func (p *TextProduct) setUncounted() {
	p.cells[field.StockQty] = table.Cell{}
	p.setBool(field.TrackStock, false)
}

func (p *TextProduct) setSoldOut() {
	p.cells[field.StockQty] = table.Cell{Text: "0"}
	p.setBool(field.TrackStock, true)
}

// filled returns the fields that the product has a value for.
func (p *TextProduct) filled() catalog.Fields {
	var fields catalog.Fields
	for f := range field.SingleCount {
		if p.text(f) != "" {
			fields |= f.Writes()
		}
	}
	if len(p.variantOptions) > 0 {
		fields |= catalog.VariantOptions
	}
	if len(p.paths) > 0 {
		fields |= catalog.Categories
	}
	if len(p.images) > 0 {
		fields |= catalog.Images
	}
	if p.metadata != "" || !p.extras.IsZero() {
		fields |= catalog.Metadata
	}
	return fields
}
