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
	if s.chooseAmongPlaces() {
		return
	}
	for _, role := range []Role{newStock, Stock} {
		filled := bestRanked(where(s.ofSameStore(s.claiming(role)), (*column).hasValues))
		if len(filled) > 1 && !agree(filled) {
			s.ask(SeveralStocks, withoutCopies(filled))
			filled = filled[:1]
		}
		for _, c := range filled {
			s.use(c, Stock)
		}
	}
	s.useBest(Stock)
}

func (c *column) hasValues() bool {
	return len(c.filled) > 0
}

// chooseAmongPlaces takes the total of several stores' stocks, or else has them added up.
// It reports whether the sheet has such columns.
func (s *sheet) chooseAmongPlaces() bool {
	stocks := s.ofSameStore(s.claiming(Stock))
	places := where(stocks, func(c *column) bool { return c.place != "" })
	if len(places) < 2 || !areOfDifferentPlaces(places) {
		return false
	}

	others := where(stocks, func(c *column) bool { return c.place == "" && c.hasValues() && c.rank < lastRank })
	totals := where(slices.Concat(others, s.amounts(total)), func(c *column) bool {
		return c.role == Stock && wordsOf(s.Names[c.index]).hasAny("sum") || isSum(c, places)
	})
	counted := where(places, func(c *column) bool { return c.hasValues() || s.recountOf(c) != nil })
	switch {
	case len(totals) > 0:
		s.use(totals[0], Stock)
	case len(others) > 0 && len(counted) > 0:
		s.ask(SeveralStocks, slices.Concat(others, counted))
		s.use(others[0], Stock)
	case len(others) > 0 || len(counted) == 1:
		return false
	case len(counted) > 1:
		s.addUp(counted)
	}
	return true
}

func areOfDifferentPlaces(columns []*column) bool {
	seen := map[string]bool{}
	for _, c := range columns {
		seen[c.place] = true
	}
	return len(seen) == len(columns)
}

func (s *sheet) addUp(places []*column) {
	for _, c := range places {
		s.use(c, StockPart)
		if recount := s.recountOf(c); recount != nil {
			s.use(recount, Recount)
		}
	}
	s.note(SummedStock, places...)
}

// recountOf returns the column that has new counts for a place, or nil.
func (s *sheet) recountOf(stock *column) *column {
	for _, c := range s.claiming(newStock) {
		if c.place == stock.place && c.hasValues() {
			return c
		}
	}
	return nil
}
