package guess

import "slices"

func (s *sheet) chooseStock() {
	if s.isOpen(Stock) {
		s.chooseCount()
	}
	if !s.isOff(Stock) {
		s.useBest(Availability)
	}
	s.useBest(TrackStock)
	s.useBest(Backorder)

	s.useBest(Active)
	if s.isOpen(Active) {
		s.useBest(Hidden)
	}
}

// chooseCount prefers a new count to the stock beside it, row by row.
func (s *sheet) chooseCount() {
	for _, role := range []Role{newStock, Stock} {
		found := s.ofSameStore(s.claiming(role))
		filled := bestRanked(where(found, func(c *column) bool { return len(c.filled) > 0 }))
		if len(filled) > 1 && !agree(filled) {
			s.ask(SeveralStocks, filled)
			filled = filled[:1]
		}
		for _, c := range filled {
			s.use(c, Stock)
		}
	}
	s.useBest(Stock)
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
	s.PossiblePrices = indexesOf(s.possiblePrices())
}
