package guess

import (
	"cmp"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/jisr-hub/jisr/server/internal/base/fold"
)

// maxNameBytes is past any column's name, and spares a row of long text the search.
const maxNameBytes = 200

// MetadataPrefix starts the role of a column that is one key of the metadata.
const MetadataPrefix = "metadata."

// optionPrefix starts the contract's name for a column that is one option.
const optionPrefix = "variant_options."

// meaning is what a column's name says.
type meaning struct {
	entry
	language Language
	// currencies are those that the name can stand for, if it has one.
	currencies []string
	// number is the 2 of "Option 2 name".
	number int
	// store is what the name has in brackets.
	store string
	// place is the store or warehouse of a stock's column, if its name has one.
	place string
	priceWords
	// isPreferred puts its column before the others of its role.
	isPreferred bool
}

// Knows reports whether a name is that of something a product has, or of its cost.
func Knows(name string) bool {
	switch meaningOf(name).role {
	case unknown, unused, rowNumber, Attribute, ID, record, contact, date, total:
		return false
	default:
		return true
	}
}

// IsCost reports whether a name is that of what the shop pays or earns.
func IsCost(name string) bool {
	return meaningOf(name).role == cost
}

// Tells returns Price, Discount, Stock or Category for a name that plainly is one, and otherwise "".
func Tells(name string) Role {
	m := meaningOf(name)
	switch m.role {
	case Price, regularPrice:
		return Price
	case Discount, salePrice:
		return Discount
	case Stock, newStock:
		return Stock
	case Category, Paths, department:
		if m.rank == 1 {
			return Category
		}
	}
	return unknown
}

var bracketed = regexp.MustCompile(`\([^)]*\)?|\[[^\]]*\]?`)

// meaningOf tries the whole name first, and then less and less of it.
func meaningOf(name string) meaning {
	if len(name) > maxNameBytes {
		return meaning{}
	}
	if len(name) > len(MetadataPrefix) && strings.EqualFold(name[:len(MetadataPrefix)], MetadataPrefix) {
		return meaning{entry: entry{role: Role(MetadataPrefix + name[len(MetadataPrefix):])}}
	}
	if strings.HasPrefix(name, optionPrefix) {
		return meaning{entry: entry{role: Attribute}, isPreferred: true}
	}

	m := lookUpName(name)
	switch {
	case m.isAmount():
		return m.asPrice(name)
	case m.role == Stock || m.role == newStock:
		return m.asStock(name)
	default:
		return m
	}
}

func (m meaning) isAmount() bool {
	return slices.Contains([]Role{Price, regularPrice, formerPrice, salePrice, Discount, maybePrice}, m.role)
}

func lookUpName(name string) meaning {
	words := wordsOf(name)
	if len(words) == 0 {
		// Such as #.
		return meaning{entry: entry{role: rowNumber}}
	}
	if m := lookUp(words); m.role != unknown {
		return m
	}
	if words.hasAny("cost") {
		return meaning{entry: entry{role: cost}}
	}

	outside := bracketed.ReplaceAllString(name, " ")
	if m := lookUpInEitherScript(outside); m.role != unknown {
		return m.withBrackets(bracketed.FindAllString(name, -1))
	}
	if isStockOfPlace(words) {
		return meaning{entry: entry{role: Stock, rank: 2}}
	}
	if words.withoutRemarks().hasAny("other") {
		return meaning{entry: entry{role: unused}}
	}
	if m := lookUpAlternatives(outside); m.role != unknown {
		return m
	}
	return lookUpPattern(words)
}

// withBrackets adds what a name says in brackets: a language, a store, or that it is something else after all.
func (m meaning) withBrackets(brackets []string) meaning {
	for _, text := range brackets {
		words := wordsOf(text).withoutRemarks()
		m.language = cmp.Or(m.language, languageOf(words))
		m.store = words.key()

		// A store may have any name.
		isStore := strings.HasPrefix(text, "[") || m.role == Stock && words.hasAny("place")
		if !isStore && words.hasAny("other") {
			m.role = unused
		}
		// "Price (after discount)".
		if inner := lookUp(words); m.role == Price && inner.isAmount() && inner.role != maybePrice {
			m.entry = inner.entry
		}
	}
	return m
}

// lookUp finds a name that is listed, but for words that do not change what it is.
func lookUp(words phrase) meaning {
	if m := lookUpExactly(words); m.role != unknown {
		return m
	}

	language := languageOf(words)
	// A header of two rows may say a word twice: "Retail price" over "Price".
	bare := slices.Compact(withoutLanguage(words).withoutRemarks())
	if len(bare) == 0 && language != "" {
		// A column that is called only "Arabic".
		return meaning{entry: entry{role: Title, rank: 2}, language: language}
	}
	for _, shorter := range []phrase{bare, bare.without("subject")} {
		if m := lookUpExactly(shorter); m.role != unknown {
			m.language = language
			return m
		}
		if m := lookUpExactly(withoutCurrency(shorter)); m.isAmount() {
			return m
		}
	}
	return meaning{}
}

func lookUpExactly(words phrase) meaning {
	if found, ok := known().names[words.key()]; ok {
		return meaning{entry: found}
	}
	for i, word := range words {
		number, err := strconv.Atoi(word)
		if err != nil {
			continue
		}
		general := slices.Clone(words)
		general[i] = anyNumber
		return meaning{entry: known().names[general.key()], number: number}
	}
	return meaning{}
}

// lookUpInEitherScript also reads a name that is given in two languages: "السعر / Price".
func lookUpInEitherScript(name string) meaning {
	words := wordsOf(name)
	if m := lookUp(words); m.role != unknown {
		return m
	}
	if words.withoutRemarks().hasAny("other") {
		return meaning{}
	}

	arabic := slices.DeleteFunc(slices.Clone(words), func(word string) bool { return !fold.IsArabic(word) })
	latin := slices.DeleteFunc(slices.Clone(words), fold.IsArabic)
	if len(arabic) == 0 || len(latin) == 0 {
		return meaning{}
	}
	m := lookUp(latin)
	other := lookUp(arabic)
	// "سعر العرض / Price" says more in one language than in the other.
	if m.role == unknown || (m.role == Price && other.isAmount()) {
		return other
	}
	return m
}

// lookUpAlternatives reads "Code / Barcode" and "Product / Service". Of a price, all its parts must agree.
func lookUpAlternatives(name string) meaning {
	parts := strings.Split(name, "/")
	if len(parts) == 1 {
		return meaning{}
	}
	var roles []Role
	for _, part := range parts {
		roles = append(roles, lookUp(wordsOf(part)).role)
	}

	switch {
	case len(slices.Compact(slices.Clone(roles))) == 1:
		return lookUp(wordsOf(parts[0]))
	case slices.Contains(roles, SKU):
		return meaning{entry: entry{role: SKU, rank: lastRank}}
	case slices.Contains(roles, Title):
		return meaning{entry: entry{role: Title, rank: 2}}
	case slices.Contains(roles, Variation):
		return meaning{entry: entry{role: Variation, rank: 2}}
	default:
		return meaning{}
	}
}

func lookUpPattern(words phrase) meaning {
	spaced := withoutLanguage(words).spaced()
	for _, p := range known().patterns {
		namesProduct := slices.Contains([]Role{Title, SKU, ID, Barcode}, p.role)
		if p.words.MatchString(spaced) && (!namesProduct || !words.hasAny("not the product")) {
			return meaning{entry: p.entry, language: languageOf(words)}
		}
	}
	return meaning{}
}

func languageOf(words phrase) Language {
	isEnglish := words.hasAny("english")
	isArabic := words.hasAny("arabic")
	switch {
	case isEnglish == isArabic:
		return ""
	case isArabic:
		return Arabic
	default:
		return English
	}
}

func withoutLanguage(words phrase) phrase {
	return words.without("english").without("arabic")
}
