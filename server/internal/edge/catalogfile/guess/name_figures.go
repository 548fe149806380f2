package guess

import (
	"regexp"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/jisr-hub/jisr/server/internal/base/fold"
)

// tax is what a price's name says of it.
type tax int

const (
	taxUnsaid tax = iota
	withTax
	withoutTax
)

// priceWords are what the further words of a price's name say.
type priceWords struct {
	tax tax
	// isSelling is for "Retail price". A plain "Price" may be what the shop pays.
	isSelling bool
	// isPack is for the price of a carton, and isScaled for one in cents or thousands.
	isPack, isScaled bool
}

func (m meaning) asPrice(name string) meaning {
	m.currencies = currenciesIn(name, wordsOf(name))

	words := wordsOf(storeName.ReplaceAllString(name, " "))
	m.priceWords = priceWords{
		tax:       taxOf(words),
		isSelling: words.hasAny("selling"),
		isPack:    words.hasAny("pack"),
		isScaled:  words.hasAny("scale"),
	}
	if m.isPack || m.isScaled {
		m.entry = entry{role: maybePrice, rank: 1}
	}
	return m
}

// taxOf looks for the denial first, since "غير شامل" has "شامل" in it.
func taxOf(words phrase) tax {
	switch {
	case words.hasAny("without tax"):
		return withoutTax
	case words.hasAny("with tax"):
		return withTax
	default:
		return taxUnsaid
	}
}

// withoutRemarks also drops the rate of "Price incl. VAT 15%".
func (p phrase) withoutRemarks() phrase {
	left := p.without("without tax").without("with tax")
	if at := slices.Index(left, "percent"); len(left) < len(p) && at >= 0 {
		left = slices.DeleteFunc(left, func(word string) bool { return word == "percent" || !HasLetter(word) })
	}
	return left.without("remark")
}

// hintsAtOtherPrice reports a name whose further words may make it a cost, or anything
// but today's price of one piece. An abbreviation or a number may stand for any of those.
func hintsAtOtherPrice(name string) bool {
	words := withoutCurrency(wordsOf(name).withoutRemarks().without("subject").without("filler"))
	isObscure := func(word string) bool {
		const shortestWord = 4
		return !fold.IsArabic(word) && utf8.RuneCountInString(word) < shortestWord || !HasLetter(word)
	}
	return hasCostStem(words) || words.hasAny("other price") || slices.ContainsFunc(words, isObscure)
}

func hasCostStem(words phrase) bool {
	return slices.ContainsFunc(known().costStems, func(stem string) bool { return strings.Contains(words.key(), stem) })
}

// repeatMark ends the name of a second column that is called the same.
var repeatMark = regexp.MustCompile(` \(\d+\)$`)

func (m meaning) asStock(name string) meaning {
	if wordsOf(storeName.ReplaceAllString(name, " ")).hasAny("pack") {
		// "Quantity (per box)".
		return meaning{entry: entry{role: maybeStock, rank: 1}}
	}

	// "Stock (May)" is of no place, but a store in square brackets or after "inventory_" may have any name.
	words := wordsOf(name)
	outside := wordsOf(bracketed.ReplaceAllString(name, " "))
	isPattern := lookUp(outside).role == unknown && lookUpPattern(outside).role == m.role
	isOfPlace := strings.Contains(name, "[") || isPattern || words.hasAny("place")
	if isOfPlace && !words.hasAny("not a place") && !words.hasAny("sum") {
		m.place = wordsOf(repeatMark.ReplaceAllString(name, "")).without("stock").key()
	}
	return m
}

// isStockOfPlace reports a name such as "Qty main warehouse" or "رصيد فرع إربد".
func isStockOfPlace(words phrase) bool {
	rest := words.without("place")
	isSomethingElse := rest.hasAny("other") || rest.hasAny("not a place") || rest.hasAny("not a count")
	return len(rest) < len(words) && rest.hasAny("stock") && !isSomethingElse
}
