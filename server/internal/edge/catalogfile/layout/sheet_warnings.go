package layout

import (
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
	if r.lacksHeader() {
		s.warn("no_header", "The first row was read as the header. If it is a product, add a header above it.")
	}
}
