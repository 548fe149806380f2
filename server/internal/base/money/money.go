// Package money converts between decimal text and fils, the thousandths of a
// currency, without ever meeting a float.
package money

import (
	"errors"
	"strconv"
	"strings"
)

// Max is the largest amount in fils. It is below 2^53, so that a JavaScript
// client reads every amount exactly.
const Max = 999_999_999_999_999

const (
	// filsDecimals is the number of decimals that fils hold.
	filsDecimals = 3
	// maxDigits is the most digits that always fit an int64.
	maxDigits = 18
)

// The ways in which decimal text can fail. Each reads on from a field's name.
var (
	ErrSyntax   = errors.New("is not a number")
	ErrTooFine  = errors.New("has more than 3 decimals, and is never rounded")
	ErrNegative = errors.New("must not be negative")
	ErrTooLarge = errors.New("is too large")
)

// ParsePrice returns the fils, from 0 to Max, in text such as "1.005" or "14.000000".
func ParsePrice(text string) (int64, error) {
	fils, err := Scale(text, filsDecimals)
	if err != nil {
		return 0, err
	}
	if fils < 0 {
		return 0, ErrNegative
	}
	if fils > Max {
		return 0, ErrTooLarge
	}
	return fils, nil
}

// Scale returns the decimal text times 10^places, if that is a whole number of
// at most 18 digits. It takes all that JSON calls a number, and "+1", "1." and ".5".
func Scale(text string, places int) (int64, error) {
	number, err := parseDecimal(text)
	if err != nil {
		return 0, err
	}
	if number.digits == "" {
		return 0, nil
	}

	zeros := number.exponent + places
	if zeros < 0 {
		return 0, ErrTooFine
	}
	if len(number.digits)+zeros > maxDigits {
		return 0, ErrTooLarge
	}

	value, err := strconv.ParseInt(number.digits, 10, 64)
	if err != nil {
		return 0, err
	}
	value *= powerOfTen(zeros)
	if number.negative {
		return -value, nil
	}
	return value, nil
}

// decimal is the number digits × 10^exponent. "-0.0250" has digits "25" and exponent -3.
type decimal struct {
	negative bool
	// digits neither start nor end with 0, so they are empty for zero.
	digits   string
	exponent int
}

func parseDecimal(text string) (decimal, error) {
	exponent := 0
	if at := strings.IndexAny(text, "eE"); at >= 0 {
		written, err := strconv.ParseInt(text[at+1:], 10, 16)
		if err != nil {
			return decimal{}, ErrSyntax
		}
		exponent = int(written)
		text = text[:at]
	}

	text, negative := strings.CutPrefix(text, "-")
	if !negative {
		text = strings.TrimPrefix(text, "+")
	}

	whole, fraction, _ := strings.Cut(text, ".")
	digits := whole + fraction
	if digits == "" || strings.ContainsFunc(digits, isNotDigit) {
		return decimal{}, ErrSyntax
	}

	digits = strings.TrimLeft(digits, "0")
	significant := strings.TrimRight(digits, "0")
	trailingZeros := len(digits) - len(significant)
	return decimal{
		negative: negative,
		digits:   significant,
		exponent: exponent - len(fraction) + trailingZeros,
	}, nil
}

func isNotDigit(r rune) bool {
	return r < '0' || r > '9'
}

func powerOfTen(exponent int) int64 {
	power := int64(1)
	for range exponent {
		power *= 10
	}
	return power
}

// Format writes fils as decimal text with at least the given number of
// decimals, and more only where fils would be lost.
func Format(fils int64, decimals int) string {
	digits, negative := strings.CutPrefix(strconv.FormatInt(fils, 10), "-")

	// Leading zeros leave at least one digit before the point.
	padding := max(0, filsDecimals+1-len(digits))
	digits = strings.Repeat("0", padding) + digits

	point := len(digits) - filsDecimals
	text := digits[:point]
	fraction := digits[point:]

	needed := len(strings.TrimRight(fraction, "0"))
	if shown := max(decimals, needed); shown > 0 {
		text += "." + fraction[:shown]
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
