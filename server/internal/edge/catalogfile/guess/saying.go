package guess

import (
	"slices"
	"strings"
	"unicode"

	"github.com/jisr-hub/jisr/server/internal/base/fold"
)

// Saying is a list of the vocabulary's values.
type Saying string

// What a cell can say.
const (
	Yes            Saying = "yes"
	No             Saying = "no"
	InStock        Saying = "in stock"
	SoldOut        Saying = "sold out"
	Unlimited      Saying = "unlimited"
	nothing        Saying = "nothing"
	OpenPrice      Saying = "open price"
	PlainVariation Saying = "plain variation"
	Pieces         Saying = "pieces"
	Total          Saying = "total"
	Place          Saying = "place"
	kind           Saying = "kind"
)

// maxSayingBytes is past every listed value.
const maxSayingBytes = 48

// Says reports whether a cell is one of the values of these lists.
func Says(text string, sayings ...Saying) bool {
	if len(text) > maxSayingBytes {
		return false
	}
	key := valueKey(text)
	return slices.ContainsFunc(sayings, func(saying Saying) bool { return known().values[saying][key] })
}

// IsBlank reports a cell that is empty, or says that it is, as "-" and "n/a" do.
func IsBlank(text string) bool {
	// Most cells are spared the folding.
	const maxBytes = 16
	return text == "" || len(text) <= maxBytes && !strings.ContainsFunc(text, unicode.IsDigit) && Says(text, nothing)
}

// valueKey keeps what folding would lose: a sign by itself, and the minus of -1.
func valueKey(text string) string {
	folded := fold.Text(strings.TrimSuffix(text, ".0"))
	if folded == "" || strings.HasPrefix(text, "-") {
		return text
	}
	return strings.ReplaceAll(folded, " ", "")
}
