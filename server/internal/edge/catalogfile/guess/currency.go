package guess

import (
	"regexp"
	"slices"
	"strings"
	"unicode"

	"github.com/jisr-hub/jisr/server/internal/base/money"
)

// maxCurrencyWords is the length of "دينار أردني".
const maxCurrencyWords = 2

// findCurrency returns where in a name its currency starts and ends, and what it can stand for.
func findCurrency(words phrase) (start, end int, codes []string) {
	for length := maxCurrencyWords; length > 0; length-- {
		for start := 0; start+length <= len(words); start++ {
			run := words[start : start+length]
			if codes := known().currencies[run.key()]; codes != nil {
				return start, start + length, codes
			}
			if code, ok := money.Currency(run[0]); ok && length == 1 {
				return start, start + 1, []string{code}
			}
		}
	}
	return 0, 0, nil
}

func withoutCurrency(words phrase) phrase {
	start, end, _ := findCurrency(words)
	if start > 0 && (words[start-1] == "in" || words[start-1] == "en") {
		start--
	}
	return slices.Concat(words[:start], words[end:])
}

var storeName = regexp.MustCompile(`\[[^\]]{4,}\]`)

func currenciesIn(name string, words phrase) []string {
	if storeName.MatchString(name) {
		// "Price [Top Cup]" has two currencies' codes in it.
		words = wordsOf(storeName.ReplaceAllString(name, " "))
	}
	if _, _, codes := findCurrency(words); codes != nil {
		return codes
	}
	for _, r := range name {
		if unicode.Is(unicode.Sc, r) {
			return known().currencies[string(r)]
		}
	}
	return nil
}

// currencyKey keeps a sign, which folding would drop.
func currencyKey(text string) string {
	if strings.ContainsFunc(text, func(r rune) bool { return unicode.Is(unicode.Sc, r) }) {
		return strings.ToLower(strings.TrimSpace(text))
	}
	return wordsOf(text).key()
}

// IsCurrency reports whether a code, a word or a sign can stand for the currency of this code.
func IsCurrency(text, code string) bool {
	return strings.EqualFold(text, code) || slices.Contains(known().currencies[currencyKey(text)], code)
}
