// Package money converts between decimal text and fils, the thousandths of a
// currency, without ever meeting a float.
package money

import (
	"errors"
	"strconv"
	"strings"

	"golang.org/x/text/currency"
)

// Max is the largest amount in fils. It is below 2^53, so that a JavaScript
// client reads every amount exactly.
const Max = 999_999_999_999_999

// The ways in which decimal text can fail. Each reads on from a field's name.
var (
	ErrSyntax   = errors.New("is not a number")
	ErrTooFine  = errors.New("has more than 3 decimals, and is never rounded")
	ErrNegative = errors.New("must not be negative")
	ErrTooLarge = errors.New("is too large")
)

// ParsePrice returns the fils, from 0 to Max, in text such as "1.005" or "14.000000".
func ParsePrice(text string) (int64, error) {
	fils, err := Scale(text, 3)
	switch {
	case fils < 0:
		return 0, ErrNegative
	case fils > Max:
		return 0, ErrTooLarge
	}
	return fils, err
}

// Scale returns the decimal text times 10^places, if that is a whole number of
// at most 18 digits. It takes all that JSON calls a number, and "+1", "1." and ".5".
func Scale(text string, places int) (int64, error) {
	if at := strings.IndexAny(text, "eE"); at >= 0 {
		exponent, err := strconv.ParseInt(text[at+1:], 10, 16)
		if err != nil {
			return 0, ErrSyntax
		}
		text, places = text[:at], places+int(exponent)
	}
	text, negative := strings.CutPrefix(text, "-")
	if !negative {
		text = strings.TrimPrefix(text, "+")
	}
	whole, fraction, _ := strings.Cut(text, ".")
	digits := whole + fraction
	if digits == "" || strings.ContainsFunc(digits, func(r rune) bool { return r < '0' || r > '9' }) {
		return 0, ErrSyntax
	}
	digits = strings.TrimLeft(digits, "0")
	significant := strings.TrimRight(digits, "0")
	zeros := places - len(fraction) + len(digits) - len(significant)
	switch {
	case significant == "":
		return 0, nil
	case zeros < 0:
		return 0, ErrTooFine
	case len(significant)+zeros > 18:
		return 0, ErrTooLarge
	}
	value, err := strconv.ParseInt(significant, 10, 64)
	for range zeros {
		value *= 10
	}
	if negative {
		value = -value
	}
	return value, err
}

// Format writes fils as decimal text with at least the given number of
// decimals, and more only where fils would be lost.
func Format(fils int64, decimals int) string {
	digits, negative := strings.CutPrefix(strconv.FormatInt(fils, 10), "-")
	digits = strings.Repeat("0", max(0, 4-len(digits))) + digits
	text, fraction := digits[:len(digits)-3], digits[len(digits)-3:]
	if fraction = fraction[:max(decimals, len(strings.TrimRight(fraction, "0")))]; fraction != "" {
		text += "." + fraction
	}
	if negative {
		return "-" + text
	}
	return text
}

// AddLine returns total + unit × qty for amounts that are not negative, and
// false if that would pass Max.
func AddLine(total, unit, qty int64) (int64, bool) {
	if qty > 0 && unit > (Max-total)/qty {
		return 0, false
	}
	return total + unit*qty, true
}

// Currency returns the ISO 4217 code that text spells in any case.
func Currency(text string) (string, bool) {
	unit, err := currency.ParseISO(text)
	return unit.String(), err == nil && unit != currency.XXX
}

// filsPerMinor is how many fils make the currency's smallest coin.
func filsPerMinor(code string) int64 {
	unit, _ := currency.ParseISO(code)
	decimals, _ := currency.Standard.Rounding(unit)
	return []int64{1000, 100, 10, 1}[min(decimals, 3)]
}

// ToMinor returns fils in the currency's minor units, to the nearest.
func ToMinor(fils int64, code string) int64 {
	per := filsPerMinor(code)
	return (fils + per/2) / per
}

// FromMinor returns the fils in an amount of minor units, and false if that is
// negative or past Max.
func FromMinor(minor int64, code string) (int64, bool) {
	if minor < 0 {
		return 0, false
	}
	return AddLine(0, minor, filsPerMinor(code))
}

// Show writes an amount with its currency's usual decimals, or more if it has more.
func Show(fils int64, code string) string {
	return Format(fils, 4-len(strconv.FormatInt(filsPerMinor(code), 10)))
}
