package guess

import "slices"

// choosePrices takes a column for the price only if no other could be it.
func (s *sheet) choosePrices() {
	s.useBest(PriceFils)
	s.useBest(DiscountFils)
	if s.isOpen(Price, PriceFils) {
		s.chooseRegularPrice()
		s.checkAgainstTotal()
	}
	s.checkCurrency()
	s.chooseDiscount()

	if s.Has(Discount, DiscountFils, Charged, DiscountAmount, DiscountPercent) {
		s.useBest(SaleFrom)
		s.useBest(SaleTo)
	}
}

// amounts returns the free columns of these roles that are in the shop's currency and have amounts.
func (s *sheet) amounts(roles ...Role) []*column {
	return where(s.claiming(roles...), func(c *column) bool {
		return !s.isForeign(c) && slices.ContainsFunc(c.filled, isNonZero)
	})
}

func (s *sheet) isForeign(c *column) bool {
	return c.currencies != nil && !slices.Contains(c.currencies, s.Currency)
}

func (s *sheet) chooseRegularPrice() {
	paid := s.preferTaxed(bestRanked(s.amounts(Price)))
	before := s.preferTaxed(withoutCopies(s.amounts(regularPrice, formerPrice)))
	sale := s.preferTaxed(s.amounts(salePrice))

	switch higher := s.higherThanPlain(paid); {
	case len(higher) > 0:
		s.askWhichPrice(slices.Concat(paid, higher))
	case len(paid) > 0 && len(before) > 0:
		s.choosePair(before, slices.Concat(paid, sale))
	case len(paid) > 0:
		s.useAgreeing(paid)
	case len(before) > 0 && len(sale) > 0:
		s.choosePair(before, sale)
	case len(sale) > 0:
		s.useAgreeing(sale)
	case len(s.amounts(regularPrice)) > 0 || len(s.amounts(Discount)) > 0 && len(before) > 0:
		s.useAgreeing(before)
	case s.loosePrice() != nil:
		loose := s.loosePrice()
		s.use(loose, Price)
		s.note(LoosePrice, loose)
	default:
		s.chooseEmptyPrice()
	}
}

// checkAgainstTotal asks about a higher total that no quantity or tax explains, such as a price and its charges.
func (s *sheet) checkAgainstTotal() {
	price := s.used(Price)
	hasQuantity := s.Has(Stock) || len(s.claiming(Stock, maybeStock, Availability)) > 0
	if price == nil || price.isSelling || price.tax == withoutTax || hasQuantity {
		return
	}
	higher := where(s.amounts(total), func(c *column) bool { return compare(price, c).isLower() })
	if len(higher) > 0 {
		s.ask(SeveralPrices, append([]*column{price}, higher...))
	}
}

// useAgreeing takes several columns for the price, such as each store's, only if they say the same.
func (s *sheet) useAgreeing(columns []*column) {
	if !agree(columns) {
		s.askWhichPrice(columns)
		return
	}
	for _, c := range columns {
		s.use(c, Price)
	}
}

// preferTaxed drops the prices that are another of them without its tax.
func (s *sheet) preferTaxed(prices []*column) []*column {
	taxed := where(prices, func(c *column) bool { return c.tax == withTax })
	if len(taxed) == 0 || !agree(taxed) {
		return prices
	}
	untaxed := where(prices, func(c *column) bool { return c.tax != withTax && isTaxed(taxed[0], c) })
	if len(untaxed) == 0 {
		return prices
	}
	for _, c := range untaxed {
		c.role = unused
	}
	s.note(TookTaxed, slices.Concat(taxed[:1], untaxed)...)
	return where(prices, func(c *column) bool { return c.role != unused })
}

// higherThanPlain returns the prices beside which a plain "Price" may be the cost: those
// that are higher, and are not plainly from before a sale. A "Rate" or a "Net price" may be one beside any.
func (s *sheet) higherThanPlain(paid []*column) []*column {
	if len(paid) == 0 || slices.ContainsFunc(paid, func(c *column) bool { return c.isSelling }) {
		return nil
	}
	isTradeTerm := paid[0].rank > 1 || hintsAtOtherPrice(s.Names[paid[0].index])
	return where(s.amounts(regularPrice, maybePrice), func(c *column) bool {
		isUnclear := c.role == regularPrice && (c.rank > 1 || isTradeTerm)
		return (isUnclear || c.isPiecePrice()) && compare(paid[0], c).isLower()
	})
}

// isPiecePrice reports a name with a price word, and none that makes it a pack's or another unit's.
func (c *column) isPiecePrice() bool {
	return c.role == maybePrice && c.rank == 1 && !c.isPack && !c.isScaled
}

// loosePrice returns the only column with a price word, if nothing hints that it is not the price. Otherwise it is nil.
func (s *sheet) loosePrice() *column {
	named := where(s.claiming(Price, regularPrice, formerPrice, salePrice, Discount, maybePrice), func(c *column) bool {
		return len(c.filled) > 0 || c.role != maybePrice
	})
	if len(named) != 1 {
		return nil
	}
	c := named[0]
	if !c.isPiecePrice() || s.isForeign(c) || hintsAtOtherPrice(s.Names[c.index]) || !c.holdsMoney() {
		return nil
	}

	isAbove := func(other *column) bool { return other.holdsMoney() && compare(c, other).isLower() }
	isSame := func(other *column) bool { return len(other.filled) > 0 && agree([]*column{c, other}) }
	if slices.ContainsFunc(s.claiming(unknown, cost), isAbove) || slices.ContainsFunc(s.claiming(cost), isSame) {
		return nil
	}
	return c
}

func (s *sheet) askWhichPrice(candidates []*column) {
	s.ask(SeveralPrices, withoutCopies(candidates))
	s.use(likeliestPrice(candidates), Price)
}

// likeliestPrice passes over a plain price that is below another, since it may be the cost.
func likeliestPrice(candidates []*column) *column {
	likeliest := candidates[0]
	for _, c := range candidates[1:] {
		if !likeliest.isSelling && c.role != formerPrice && compare(likeliest, c).isLower() {
			likeliest = c
		}
	}
	return likeliest
}

// choosePair reads "MRP" beside "Price", if the values bear out that the second is the lower.
func (s *sheet) choosePair(before, paid []*column) {
	all := slices.Concat(paid, before)
	if len(before) > 1 || !agree(paid) || !compare(paid[0], before[0]).isNoHigher() {
		s.askWhichPrice(all)
		return
	}
	if !s.isOpen(Discount, DiscountFils) {
		s.use(paid[0], Price)
		return
	}
	if discounts := s.amounts(Discount); len(discounts) > 0 && !agree(append(discounts, paid[0])) {
		s.askWhichPrice(slices.Concat(all, discounts))
		return
	}

	s.use(before[0], Price)
	if isAlwaysPaid(paid[0], before[0]) {
		s.use(paid[0], Charged)
		return
	}
	s.use(paid[0], Discount)
}

// isAlwaysPaid tells a price that every row has from one that only the rows on sale have.
func isAlwaysPaid(paid, before *column) bool {
	return paid.role == Price || len(paid.filled) > len(before.filled)
}

// chooseEmptyPrice deals with a sheet in which no price of the shop's currency has an amount.
func (s *sheet) chooseEmptyPrice() {
	named := s.claiming(Price, regularPrice, salePrice)
	foreign := where(named, func(c *column) bool { return s.isForeign(c) && len(c.filled) > 0 })
	if len(foreign) > 0 {
		s.ask(ForeignPrice, foreign)
		return
	}
	own := where(named, func(c *column) bool { return !s.isForeign(c) })
	if len(own) > 0 && len(s.possiblePrices()) == 0 {
		s.use(own[0], Price)
	}
}

// checkCurrency never lets amounts of another currency pass for the shop's, even if the map names their column.
func (s *sheet) checkCurrency() {
	for _, use := range s.Uses {
		if c := s.columns[use.Column]; (use.Role == Price || use.Role == Discount) && s.isForeign(c) {
			s.ask(ForeignPrice, []*column{c})
		}
	}

	named := where(s.claiming(Currency), func(c *column) bool { return !c.mostly(isCount) })
	if len(named) == 0 || !s.Has(Price) {
		return
	}
	s.use(named[0], Currency)
	isOwn := func(value string) bool { return IsCurrency(value, s.Currency) }
	if len(named[0].filled) > 0 && !slices.ContainsFunc(named[0].filled, isOwn) {
		s.ask(ForeignPrice, []*column{s.used(Price), named[0]})
	}
}

func (s *sheet) chooseDiscount() {
	if !s.isOpen(Discount, DiscountFils, Charged, DiscountAmount, DiscountPercent) {
		return
	}
	price := s.used(Price)
	offers := s.amounts(Discount, salePrice)
	switch {
	case len(offers) == 0:
		s.chooseReduction()
	case price == nil:
		if offers[0].role == Discount || s.Has(PriceFils) {
			s.use(offers[0], Discount)
		}
	case agree(offers) && (offers[0].role == Discount || compare(offers[0], price).isNoHigher()):
		s.use(offers[0], Discount)
	case !slices.Contains(s.Given, Use{Column: price.index, Role: Price}):
		// A "Sale price" above the "Price" shows that the latter may be the cost.
		candidates := append([]*column{price}, offers...)
		s.ask(SeveralPrices, candidates)
		s.Uses = slices.DeleteFunc(s.Uses, func(use Use) bool { return use.Role == Price })
		s.use(likeliestPrice(candidates), Price)
	}
}

// chooseReduction takes what is off the price, or else a column of sale prices that is empty, and so ends sales.
func (s *sheet) chooseReduction() {
	if s.Has(Price) {
		s.useBest(DiscountAmount)
		s.useBest(DiscountPercent)
	}
	empty := where(s.claiming(Discount, salePrice), func(c *column) bool { return !s.isForeign(c) })
	if len(empty) > 0 && !s.Has(DiscountAmount, DiscountPercent) {
		s.use(empty[0], Discount)
	}
}

// checkLoneSalePrice asks about a "Sale price" in an update of stored products, where it may as well start a sale.
func (s *sheet) checkLoneSalePrice() {
	price := s.used(Price)
	if price == nil || price.role != salePrice || s.HasTitle() {
		return
	}
	if !slices.Contains(s.Given, Use{Column: price.index, Role: Price}) {
		s.ask(UnknownPrice, []*column{price})
	}
}

// checkPriceIsKnown asks before products are made with no price, and before a sheet does nothing at all.
func (s *sheet) checkPriceIsKnown() {
	if !s.isOpen(Price, PriceFils) {
		return
	}
	candidates := s.possiblePrices()
	isCount := s.Has(Stock, Availability) && !s.HasTitle()
	if len(candidates) > 0 && !isCount {
		s.ask(UnknownPrice, candidates)
		return
	}

	// Names alone could be those of anything.
	code := s.used(SKU, Barcode, ExternalID)
	hasProductCode := code != nil && code.role != ID && code.rank < lastRank
	isVouchedFor := hasProductCode || s.namesProducts() || s.Has(Stock) || len(s.Given) > 0
	if !isVouchedFor || len(s.Uses) < 2 {
		s.ask(UnknownPrice, s.amounts(Discount))
	}
}

// namesProducts reports a name column that says what it names, as "Item name" does.
func (s *sheet) namesProducts() bool {
	title := s.used(Title, Title.In(English), Title.In(Arabic))
	return title != nil && wordsOf(s.Names[title.index]).hasAny("product")
}
