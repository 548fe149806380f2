// Package phone tells whether two texts are one phone number.
package phone

import (
	"cmp"
	"regexp"
	"strings"

	"github.com/nyaruka/phonenumbers"

	"github.com/jisr-hub/jisr/server/internal/base/fold"
	"github.com/jisr-hub/jisr/server/internal/base/valid"
)

const (
	// separators has the spaces and dashes that a phone's address book writes too.
	separators = " -()./\u00a0\u202f\u2010\u2011\u2013"
	tailLength = 6
	// minDigits is the fewest in anything but a stand-in, such as "123".
	minDigits = 7
	// minBareDigits is the fewest that are taken for a foreign number with no plus.
	minBareDigits = 11
)

var (
	// onlyDigits keeps from the library what it would guess at: it dials letters, and drops an extension.
	onlyDigits = regexp.MustCompile(`^\+?[0-9]{1,20}$`)
	hidden     = regexp.MustCompile(`^ENC_|[*•]|[xX]{2}`)
)

// IsCountry reports whether an upper-case ISO 3166 code is of a country with phone numbers.
func IsCountry(code string) bool {
	return phonenumbers.GetSupportedRegions()[code]
}

// Key is equal for all spellings of a number. It is the E.164 form of a valid one, and for any
// other text that text without its spacing. With no country, local numbers cannot be read.
func Key(text, country string) string {
	plain := compact(text)
	if number := read(plain, country); number != "" {
		return number
	}

	if rest, international := strings.CutPrefix(plain, "00"); international {
		return cmp.Or(read("+"+rest, ""), "+"+rest)
	}
	if len(plain) >= minBareDigits {
		// WhatsApp writes every number with its country code and no plus.
		return cmp.Or(read("+"+plain, ""), plain)
	}
	return plain
}

// IsInternational reports whether text is a valid number with its country code.
func IsInternational(text string) bool {
	return read(Key(text, ""), "") != ""
}

// read returns a valid number in E.164, or "".
func read(plain, country string) string {
	if !onlyDigits.MatchString(plain) {
		return ""
	}
	number, err := phonenumbers.Parse(plain, country)
	if err != nil || !phonenumbers.IsValidNumber(number) {
		return ""
	}
	return phonenumbers.Format(number, phonenumbers.E164)
}

// Tail is the end of a number, which all its spellings share in whatever country they are read.
// An index of tails finds the candidates, and Key decides among them. Tails are stored, and
// 003_customers.sql computes them too, so a change here needs a migration.
func Tail(text string) string {
	runes := []rune(strings.ReplaceAll(compact(text), "+", ""))
	return string(runes[max(0, len(runes)-tailLength):])
}

// IsHidden reports whether a number is masked or encrypted.
func IsHidden(text string) bool {
	return hidden.MatchString(compact(text))
}

// Identifies reports whether text can be only one person's. A hidden number could be
// anyone's, and so could what is typed for want of one, such as "none" or "0000000000".
func Identifies(text string) bool {
	digits := strings.Map(keepDigit, text)
	if len(digits) < minDigits || IsHidden(text) {
		return false
	}
	return strings.Trim(digits, digits[:1]) != ""
}

func keepDigit(r rune) rune {
	r = fold.Digit(r)
	if r < '0' || r > '9' {
		return -1
	}
	return r
}

// compact returns text with Latin digits and no separators.
func compact(text string) string {
	plain := strings.Map(func(r rune) rune {
		if strings.ContainsRune(separators, r) {
			return -1
		}
		return fold.Digit(r)
	}, valid.Identifier(text))

	// In right-to-left text, a plus that is typed last is shown first.
	if rest, plusLast := strings.CutSuffix(plain, "+"); plusLast {
		return "+" + rest
	}
	return plain
}
