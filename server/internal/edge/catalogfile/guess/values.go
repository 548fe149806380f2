package guess

import (
	"slices"

	"github.com/jisr-hub/jisr/server/internal/base/fold"
)

func (c *column) collect(rows [][]string) {
	c.values = make([]string, len(rows))
	for i, row := range rows {
		if c.index >= len(row) || IsBlank(row[c.index]) {
			continue
		}
		c.values[i] = row[c.index]
		c.filled = append(c.filled, row[c.index])
	}
}

// mostly reports whether more than half of the column's values match. An empty column does not.
func (c *column) mostly(matches func(string) bool) bool {
	count := 0
	for _, value := range c.filled {
		if matches(value) {
			count++
		}
	}
	return count*2 > len(c.filled)
}

func (c *column) mostlySays(sayings ...Saying) bool {
	return c.mostly(func(value string) bool { return Says(value, sayings...) })
}

// isDistinct reports whether at least four values in five differ.
func (c *column) isDistinct() bool {
	return c.countDistinct()*5 >= len(c.filled)*4
}

func (c *column) countDistinct() int {
	seen := map[string]bool{}
	for _, value := range c.filled {
		seen[value] = true
	}
	return len(seen)
}

// checkValues corrects or drops a meaning that the values contradict.
func (c *column) checkValues() {
	if len(c.filled) == 0 {
		return
	}
	switch c.role {
	case Stock, Availability, Active:
		c.checkStockOrFlag()
	case TrackStock, Backorder, Hidden:
		c.dropUnless(c.mostlySays(Yes, No))
	case Title:
		c.checkTitle()
	case Category, Paths, department, subcategory:
		// Numbers are another system's ids.
		isNames := c.mostly(HasLetter) && !c.mostly(recordID.MatchString)
		c.dropUnless(isNames && (c.rank < lastRank || !c.mostlySays(kind)))
	case Price, maybePrice:
		// Such as a "Rate" of tax.
		c.dropUnless(!c.mostly(isPercentage))
	case Brand, Desc:
		c.dropUnless(c.mostly(HasLetter))
	case Images:
		c.dropUnless(c.mostly(isAddress))
	case Barcode:
		c.dropUnless(!c.mostlySays(Yes, No) && (c.rank < lastRank || c.mostly(isBarcode)))
	case anyDiscount:
		if c.mostly(isPercentage) {
			c.role = DiscountPercent
		}
	case rowNumber:
		if c.isDistinct() && c.mostly(IsCode) && !c.mostly(isSmallNumber) {
			c.entry = entry{role: SKU, rank: lastRank}
		}
	case unknown:
		if c.mostly(imageAddress.MatchString) {
			c.entry = entry{role: Images, rank: lastRank}
		}
		c.checkLowerHeader()
	}
}

// checkLowerHeader keeps amounts from passing for prices, if the cell over them calls them something else.
func (c *column) checkLowerHeader() {
	if HasLetter(c.filled[0]) && c.mostly(IsFigure) && Tells(c.filled[0]) == Stock {
		c.entry = entry{role: maybeStock, rank: 1}
	}
}

// lastRank is that of the names that say least.
const lastRank = 3

func (c *column) dropUnless(fits bool) {
	if !fits {
		c.role = unused
	}
}

// checkStockOrFlag tells 12 from "in stock" and from "yes", which all stand under names such as "Available".
func (c *column) checkStockOrFlag() {
	isFlag := !slices.ContainsFunc(c.filled, func(value string) bool { return !Says(value, Yes, No) })
	hasCounts := slices.ContainsFunc(c.filled, isCount)
	switch {
	case c.role == Active && c.mostlySays(Yes, No):
	case c.role == Active && c.mostlySays(InStock, SoldOut):
		c.role = Availability
	case c.role == Active:
		c.role = unused
	case c.role == Availability && isFlag:
	case c.mostly(measure.MatchString):
		// "500 g" is what a pack holds.
		c.role = Attribute
	case hasCounts && c.role == Availability:
		c.entry = entry{role: Stock, rank: 2}
	case hasCounts || c.mostlySays(Unlimited):
		c.role = Stock
	case c.mostlySays(InStock, SoldOut, Yes, No):
		c.role = Availability
	case c.role == Availability || c.rank > 1:
		c.role = unused
	}
}

// checkTitle knows that "Item" is as often the code as the name.
func (c *column) checkTitle() {
	if c.rank == 1 || !c.mostly(IsCode) {
		return
	}
	if c.mostly(isSmallNumber) && c.countsRows() {
		c.role = rowNumber
		return
	}
	c.entry = entry{role: SKU, rank: lastRank}
}

// countsRows reports values that mostly go up by one.
func (c *column) countsRows() bool {
	steps := 0
	for i := 1; i < len(c.filled); i++ {
		before, _ := amountOf(c.filled[i-1])
		if now, ok := amountOf(c.filled[i]); ok && now == before+1 {
			steps++
		}
	}
	return c.filled[0] == "1" && steps*2 >= len(c.filled)-1
}

// script returns the language that the values are mostly written in.
func (c *column) script() Language {
	if c.mostly(fold.MostlyArabic) {
		return Arabic
	}
	return English
}
