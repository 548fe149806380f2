package guess

import "slices"

// Remark is the kind of a note.
type Remark int

// The remarks.
const (
	// SummedStock is about the stores' columns that were added up.
	SummedStock Remark = iota
	// TookTaxed is about a price with tax, and then those without it that were passed over.
	TookTaxed
	// Untaxed is about a price whose name says that it is without tax.
	Untaxed
	// LoosePrice is about a price whose name has words that are not known.
	LoosePrice
	// ShownCost is about a "price" that is a cost, and then the profit that shows it.
	ShownCost
	// Scaled is about a price, or a candidate for it, that is in cents, thousands or the like.
	Scaled
	// NumberedSKU is about a column of SKUs that may only count the rows.
	NumberedSKU
)

// Note is something that was decided without a question.
type Note struct {
	Remark  Remark
	Columns []int
}

func (s *sheet) note(remark Remark, columns ...*column) {
	s.Notes = append(s.Notes, Note{Remark: remark, Columns: indexesOf(columns)})
}

// notePrice tells of a price that may not be what a customer pays for one piece.
func (s *sheet) notePrice() {
	isScaled := func(c *column) bool { return c.isScaled }
	price := s.used(Price)
	switch {
	case price != nil && price.isScaled:
		s.note(Scaled, price)
	case price != nil && price.tax == withoutTax:
		s.note(Untaxed, price)
	case s.isOpen(Price, PriceFils) && slices.ContainsFunc(s.possiblePrices(), isScaled):
		s.note(Scaled, where(s.possiblePrices(), isScaled)...)
	}
}

// notePassed lists the columns whose loss their owner would want to hear of.
func (s *sheet) notePassed() {
	var passed []*column
	if s.isOpen(Price, PriceFils) {
		passed = s.possiblePrices()
	}
	if s.isOpen(Discount, DiscountFils, Charged, DiscountAmount, DiscountPercent) {
		passed = slices.Concat(passed, s.amounts(anyDiscount, DiscountAmount, DiscountPercent, Discount, salePrice))
	}
	if s.isOpen(Stock) {
		passed = slices.Concat(passed, s.amounts(maybeStock))
	}
	s.Passed = indexesOf(passed)
}

// noteCode tells of an "ID" of 1, 2, 3, which the next sheet may give to other products.
func (s *sheet) noteCode() {
	code := s.used(SKU)
	if code != nil && code.role == ID && len(code.filled) >= enoughRows && code.countsRows() {
		s.note(NumberedSKU, code)
	}
}
