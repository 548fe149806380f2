package guess

import "math"

// maxCompared bounds the columns of one kind that are tried against each other.
const maxCompared = 8

func firstFew(columns []*column) []*column {
	return columns[:min(len(columns), maxCompared)]
}

// checkArithmetic corrects a meaning that the sums between columns contradict.
func (s *sheet) checkArithmetic() {
	for _, price := range firstFew(s.amounts(Price, maybePrice)) {
		s.checkIsTotal(price)
		s.checkIsUntaxed(price)
		if !price.isSelling && s.isOpen(Price, PriceFils) {
			s.checkIsCost(price)
			s.checkIsShareOfCost(price)
		}
	}
}

// checkIsTotal finds a price that is a quantity times another. If it is that of a pack,
// the quantity is what the pack holds, and no stock.
func (s *sheet) checkIsTotal(price *column) {
	for _, count := range firstFew(s.claiming(Stock)) {
		for _, each := range firstFew(s.claiming(Price, regularPrice, salePrice, cost)) {
			switch {
			case each == price || !isProduct(price, count, each):
			case price.isPack:
				count.role = maybeStock
			case each.role == Price && each.rank > 1:
				// "Quantity, Rate, Value" is how books of account value a stock, at its cost.
				each.entry = entry{role: maybePrice, rank: lastRank}
				price.entry = each.entry
			default:
				price.entry = entry{role: maybePrice, rank: lastRank}
			}
		}
	}
}

func isProduct(product, count, each *column) bool {
	var rows tally
	for row := range product.values {
		if count.amountAt(row) > 1 && each.amountAt(row) > 0 {
			rows.add(isNear(product.amountAt(row), count.amountAt(row)*each.amountAt(row)))
		}
	}
	return rows.tried > 1 && rows.holds()
}

// checkIsUntaxed finds a price to which a tax is added to make a total.
func (s *sheet) checkIsUntaxed(price *column) {
	taxes := where(s.claiming(unused), func(c *column) bool { return wordsOf(s.Names[c.index]).hasAny("tax") })
	for _, sum := range firstFew(s.amounts(total)) {
		if len(taxes) > 0 && isTaxed(sum, price) && compare(price, sum).isLower() {
			price.tax = withoutTax
		}
	}
}

// checkIsCost finds a price to which a profit is added to make another.
func (s *sheet) checkIsCost(price *column) {
	profits := where(s.claiming(cost), func(c *column) bool { return wordsOf(s.Names[c.index]).hasAny("profit") })
	for _, profit := range firstFew(profits) {
		// An old price less a markdown is no cost.
		for _, higher := range firstFew(s.amounts(Price, regularPrice, salePrice, maybePrice, unknown)) {
			if isMarkup(profit, price, higher) {
				price.role = cost
				s.note(ShownCost, price, profit)
				return
			}
		}
	}
}

// checkIsShareOfCost finds a price that is a cost divided by a count, such as a wholesale pack's by its pieces.
func (s *sheet) checkIsShareOfCost(price *column) {
	counts := where(s.columns, func(c *column) bool { return c != price && c.mostly(isCount) })
	for _, whole := range firstFew(s.amounts(cost)) {
		for _, count := range firstFew(counts) {
			if price.role == Price && isProduct(whole, count, price) {
				price.entry = entry{role: maybePrice, rank: lastRank}
			}
		}
	}
}

// isMarkup reports a profit that is the difference of two columns, as an amount or as a share of either.
func isMarkup(profit, lower, higher *column) bool {
	var rows tally
	for row := range profit.values {
		low := lower.amountAt(row)
		high := higher.amountAt(row)
		given := profit.amountAt(row)
		if low == 0 || high == 0 || given == 0 {
			continue
		}
		gain := high - low
		isShareOf := func(whole float64) bool {
			return math.Abs(given-100*gain/whole) <= 0.5 || isNear(given, gain/whole)
		}
		rows.add(gain > 0 && (isNear(given, gain) || isShareOf(low) || isShareOf(high)))
	}
	return rows.holds()
}

// isTaxed reports a price that is another, or that and a rate of tax.
func isTaxed(gross, net *column) bool {
	const highestRate = 0.3
	return isAboveByAtMost(highestRate, gross, net)
}

// isAboveByAtMost reports whether higher is lower with no more than this share of it added.
func isAboveByAtMost(share float64, higher, lower *column) bool {
	var rows tally
	for row := range lower.values {
		if low := lower.amountAt(row); low > 0 {
			high := higher.amountAt(row)
			rows.add(high >= low && high <= low*(1+share))
		}
	}
	return rows.holds()
}

// isSum reports a column that adds up the others.
func isSum(sum *column, parts []*column) bool {
	var rows tally
	for row := range sum.values {
		added := 0.0
		for _, part := range parts {
			added += part.amountAt(row)
		}
		if added != 0 || sum.amountAt(row) != 0 {
			rows.add(isNear(sum.amountAt(row), added))
		}
	}
	return rows.holds()
}

// isNear allows for rounding.
func isNear(a, b float64) bool {
	return math.Abs(a-b) <= max(0.006, math.Abs(b)/500)
}

// tally counts the rows that a rule was tried on, and those that keep it.
type tally struct {
	tried, kept int
}

func (t *tally) add(keeps bool) {
	t.tried++
	if keeps {
		t.kept++
	}
}

// holds allows for one slip in ten.
func (t *tally) holds() bool {
	return t.tried > 0 && t.kept*10 >= t.tried*9
}
