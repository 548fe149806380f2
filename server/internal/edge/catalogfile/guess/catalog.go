package guess

import (
	"slices"
	"strings"
	"unicode"
)

// checkIsCatalog refuses orders, invoices, lists of people and logs of sales.
func (s *sheet) checkIsCatalog() {
	if s.IsCatalog {
		return
	}
	filled := func(role Role) []*column {
		return where(s.claiming(role), func(c *column) bool { return len(c.filled) > 0 })
	}

	signs := filled(record)
	if !s.HasPrice() && !s.Has(Stock) {
		signs = slices.Concat(signs, filled(contact))
	}
	if dates := filled(date); len(dates) > 0 && s.isLog(len(filled(total)) > 0) {
		signs = slices.Concat(signs, dates)
	}
	totals := slices.Concat(filled(total), where(s.claiming(maybePrice), s.isLineTotal))
	if len(totals) > 0 && slices.ContainsFunc(s.Above, namesRecord) {
		signs = slices.Concat(signs, totals)
	}
	if len(signs) > 0 {
		s.ask(NotCatalog, signs)
	}
}

// namesRecord reports a cell such as "Tax invoice" or "Invoice no: 12".
func namesRecord(text string) bool {
	if end := strings.IndexFunc(text, func(r rune) bool { return r == ':' || unicode.IsDigit(r) }); end >= 0 {
		text = text[:end]
	}
	return meaningOf(text).role == record
}

// isLineTotal reports an "Amount" beside a price and a quantity.
func (s *sheet) isLineTotal(c *column) bool {
	return len(c.filled) > 0 && s.Has(Price) && s.Has(Stock)
}

// isLog reports whether the rows of a table with dates are things that happened, and not products.
func (s *sheet) isLog(hasTotals bool) bool {
	product := s.used(SKU, Barcode)
	if product == nil || product.role == ID {
		product = s.used(titleRoles...)
	}
	if product != nil && !product.isDistinct() && !s.Has(OptionValue, Variation, Attribute) {
		return true
	}
	stock := s.used(Stock)
	isPlainlyStock := stock != nil && stock.rank == 1
	return hasTotals && !isPlainlyStock
}

// What each kind of column adds to a table's score.
const (
	priceScore = 8
	titleScore = 6
	codeScore  = 4
	stockScore = 4
	// maxDetails keeps a wide sheet of other things from outscoring a narrow one of products.
	maxDetails = 3
)

// score counts a price that is in doubt too, so that the products' sheet is asked about and not passed over.
func (s *sheet) score() int {
	isNamed := func(c *column) bool { return c.role != unknown && c.role != rowNumber && c.role != unused }
	named := len(where(s.columns, isNamed)) + len(s.Given)
	if named == 0 {
		return 0
	}
	if s.Question != nil && s.Question.Doubt == NotCatalog {
		// Above what a row of its values could score by chance.
		return titleScore + maxDetails
	}

	score := min(named, maxDetails)
	if s.HasPrice() || len(s.claiming(Price, regularPrice, salePrice, maybePrice)) > 0 {
		score += priceScore
	}
	if title := s.used(titleRoles...); title != nil && (title.role != unknown || len(s.ByValues) > 0) {
		score += titleScore
	}
	if s.Has(SKU, Barcode, ExternalID) {
		score += codeScore
	}
	if s.Has(Stock) {
		score += stockScore
	}
	// One known word is as likely a banner or a value as a header.
	if named+len(s.ByValues) == 1 || len(s.Rows) == 0 {
		return min(score, named+1)
	}
	return score
}
