package layout

import (
	"fmt"

	"github.com/jisr-hub/jisr/server/internal/base/fault"
	"github.com/jisr-hub/jisr/server/internal/edge/catalogfile/guess"
)

func (s *Source) warnOfColumns(r *reading) {
	for _, name := range r.missing {
		s.warn("missing_column", "The shop's map names %s, which this file does not have.", fault.Quote(name))
	}
	for _, use := range r.ByValues {
		s.warn("guessed_column", "The column %s was taken for '%s' by its values alone.",
			fault.Quote(r.names[use.Column]), use.Role)
	}
	if r.Has(guess.TitleIfNew) && r.Has(guess.SKU, guess.Barcode, guess.ExternalID) {
		s.warn("names_if_new", "No column is plainly the name, so stored products keep theirs. "+
			"To rename them, give 'title' in a column_map.")
	}
	for _, column := range r.Passed {
		s.warn("unused_column", "The column %s was not used, since it is not plain what it holds. "+
			"To use it, name it in a column_map.", fault.Quote(r.names[column]))
	}
	if r.HasTitle() && !r.HasPrice() && !s.options.Merge {
		s.warn("no_price_column", "The sheet has no selling price. Stored prices stay, and new products have none.")
	}
	for _, note := range r.Notes {
		code, message := r.wordNote(note)
		s.warn(code, "%s", message)
	}
	if r.isLettered {
		s.warn("lettered_columns", "The file has no header, so its columns were taken by their letters.")
	}
	if r.lacksHeader() {
		s.warn("no_header", "The first row was read as the header. If it is a product, add a header above it.")
	}
}

// wordNote returns the code and the message of a note's warning.
func (r *reading) wordNote(note guess.Note) (code, message string) {
	names := r.namesAt(note.Columns)
	first := fault.Quote(names[0])
	switch note.Remark {
	case guess.SummedStock:
		return "summed_stock", fmt.Sprintf("The stock is the sum of %s. "+
			"To take only one, give it as 'stock_qty' in a column_map.", quoteColumns(names))
	case guess.TookTaxed:
		return "price_with_tax", fmt.Sprintf("The price with tax, %s, was taken, and not %s.",
			first, quoteColumns(names[1:]))
	case guess.Untaxed:
		return "price_without_tax", fmt.Sprintf("The prices in %s are without tax, and the hub adds none.", first)
	case guess.LoosePrice:
		return "guessed_price", fmt.Sprintf("The column %s was taken for the price, since no other is named as one. "+
			"Check that it is what a customer pays.", first)
	case guess.ShownCost:
		return "cost_column", fmt.Sprintf("The column %s was not used, since %s shows it to be a cost.",
			first, quoteColumns(names[1:]))
	case guess.NumberedSKU:
		return "numbered_skus", fmt.Sprintf("The SKUs are the numbers in %s, which run 1, 2, 3. "+
			"Keep each with its product, or a later file will overwrite another.", first)
	default:
		return "scaled_price", fmt.Sprintf("The amounts in %s seem not to be in whole %s, and the hub converts none.",
			quoteColumns(names), r.options.Currency)
	}
}

func (r *reading) namesAt(columns []int) []string {
	var names []string
	for _, column := range columns {
		names = append(names, r.names[column])
	}
	return names
}
