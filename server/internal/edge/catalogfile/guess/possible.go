package guess

import (
	"slices"
	"unicode/utf8"
)

// listPossible offers what a question could be answered with.
func (s *sheet) listPossible() {
	prices := s.possiblePrices()
	s.PossiblePrices = indexesOf(prices)
	s.HasLikelyPrice = s.hasLikelyPrice(prices)
	s.PossibleTitles = indexesOf(s.wordyColumns())
}

// possiblePrices returns the free columns that hold amounts, under names that do not rule a price out.
func (s *sheet) possiblePrices() []*column {
	found := slices.Concat(s.amounts(maybePrice, formerPrice), where(s.claiming(unknown), (*column).holdsMoney))
	found = withoutCopies(found)

	likely := where(found, (*column).isLikelyPrice)
	return slices.Concat(likely, where(found, func(c *column) bool { return !slices.Contains(likely, c) }))
}

func (c *column) holdsMoney() bool {
	return c.mostly(isMoney) && slices.ContainsFunc(c.filled, isNonZero) && !c.isFlagOrRowNumber()
}

// isLikelyPrice reports a column with a price's name, or in which one amount in five looks like a price.
func (c *column) isLikelyPrice() bool {
	if c.role != unknown {
		return c.mostly(isMoney) && !c.isPack && !c.isScaled && c.rank < lastRank
	}
	count := 0
	for _, value := range c.filled {
		if LooksLikePrice(value) {
			count++
		}
	}
	return count*5 >= len(c.filled) && len(c.filled)*2 > len(c.values)
}

// hasLikelyPrice is false where two columns are as likely, since one may be the cost.
func (s *sheet) hasLikelyPrice(prices []*column) bool {
	likely := where(prices, (*column).isLikelyPrice)
	if len(likely) == 0 {
		return false
	}
	if likely[0].role != unknown {
		isAlone := len(likely) == 1 || likely[1].role == unknown
		return isAlone && !hasCostStem(wordsOf(s.Names[likely[0].index]))
	}
	isCatalog := s.Question == nil || s.Question.Doubt != NotCatalog
	// A cost often has a fraction where the price beside it is round.
	const highestMarkup = 3
	isItsPrice := func(c *column) bool { return c != likely[0] && isAboveByAtMost(highestMarkup, c, likely[0]) }
	return len(likely) == 1 && isCatalog && !slices.ContainsFunc(prices, isItsPrice)
}

func (c *column) isFlagOrRowNumber() bool {
	const enoughToTell = 4
	if len(c.filled) < enoughToTell {
		return false
	}
	return c.countsRows() || !slices.ContainsFunc(c.filled, func(value string) bool { return !Says(value, Yes, No) })
}

// wordyColumns returns the columns of unknown names whose values could be those of products.
// Those as long as descriptions come last.
func (s *sheet) wordyColumns() []*column {
	found := withoutCopies(where(s.claiming(unknown), func(c *column) bool {
		isWords := c.mostly(HasLetter) && !c.mostly(isMoney) && !c.mostly(IsCode) && !c.mostly(isMeasure)
		isFiles := c.mostly(isLink) || c.mostly(imageFile.MatchString)
		return isWords && !isFiles && c.countDistinct()*2 > len(c.values)
	}))
	slices.SortStableFunc(found, func(a, b *column) int { return trueFirst(a.mostly(isShort), b.mostly(isShort)) })
	return found
}

// isShort reports a text that is not too long for a name.
func isShort(text string) bool {
	const maxNameLength = 120
	return utf8.RuneCountInString(text) <= maxNameLength
}
