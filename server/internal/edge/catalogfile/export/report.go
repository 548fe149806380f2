package export

import (
	"io"
	"slices"
	"strconv"
	"strings"

	"github.com/jisr-hub/jisr/server/internal/core/catalog"
	"github.com/jisr-hub/jisr/server/internal/edge/catalogfile/field"
	"github.com/jisr-hub/jisr/server/internal/edge/catalogfile/layout"
)

// Report is a CSV of refused rows, to mend and upload again. It is in the canonical
// layout, whatever the file's was, so that a variant carries what it took from its
// parent. With no rows it is empty, and has no header either.
type Report struct {
	to       io.Writer
	currency string
	started  bool
}

// NewReport returns a report for a shop of this currency.
func NewReport(to io.Writer, currency string) *Report {
	return &Report{to: to, currency: currency}
}

// Add writes a refused product, which has not been parsed yet. A cell that cannot
// be read is written as it was typed.
func (r *Report) Add(product *layout.TextProduct, reason string) error {
	if !r.started {
		if err := r.writeHeader(); err != nil {
			return err
		}
		r.started = true
	}

	row := product.Parse()
	cells := cellsOf(row.Product, r.currency)
	if row.Omitted&catalog.Backorder != 0 {
		cells[field.AllowBackorder] = ""
	}
	keep := keptNames(&row.Input, cells)
	for f, typed := range product.UnreadableCells() {
		cells[f] = typed
	}
	// The report has no columns for fils.
	if typed := cells[field.PriceFils]; typed != "" {
		cells[field.Price] = typed + " fils"
	}
	if typed := cells[field.DiscountFils]; typed != "" {
		cells[field.Discount] = typed + " fils"
	}

	before := []string{reason, strconv.Itoa(product.Number), strconv.Itoa(product.Line)}
	after := []string{keep, strings.Join(product.Original, " | ")}
	return writeCSVRow(r.to, reportRow(before, cells.row(), after, product.Rules()))
}

func (r *Report) writeHeader() error {
	before := []string{layout.ReportError, layout.ReportRow, layout.ReportLine}
	after := []string{layout.ReportKeep, layout.ReportOriginal}
	return writeCSVHeader(r.to, reportRow(before, columnNames(r.currency), after, layout.ReportRules))
}

// reportRow leaves the columns of the first release where they were, and puts the others last.
func reportRow(before, product, after []string, rules string) []string {
	first := product[:len(firstColumns)]
	later := product[len(firstColumns):]
	return slices.Concat(before, first, after, later, []string{rules})
}

// keptNames names the columns of the fields that a row leaves alone in a stored product.
func keptNames(in *catalog.Input, cells productCells) string {
	var names []string
	for _, f := range columns {
		omitted := f.Writes()&in.Omitted != 0
		switch {
		case omitted && cells[f] != "":
			names = append(names, layout.ReportIfNew+f.BaseName())
		case omitted || f.Writes()&in.StandIns != 0:
			names = append(names, f.BaseName())
		}
	}
	return strings.Join(names, " ")
}
