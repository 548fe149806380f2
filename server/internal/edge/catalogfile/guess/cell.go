package guess

import (
	"regexp"
	"slices"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/jisr-hub/jisr/server/internal/base/fold"
)

var (
	amount       = regexp.MustCompile(`^([^\d]{0,8}?)(-?\d[\d.,' ]*)([^\d]{0,16})$`)
	measure      = regexp.MustCompile(`(?i)\d ?(g|gms?|gr|mg|ml|cl|l|ltr|oz|kg|غم?|جم|غرام|جرام|مل|لتر|كغم?|كيلو)$`)
	imageAddress = regexp.MustCompile(`(?i)^https?://\S+\.(jpe?g|png|webp|gif|avif)(\?\S*)?$`)
	imageFile    = regexp.MustCompile(`(?i)\.(jpe?g|png|webp|gif|avif)$`)
	// recordID is how Odoo refers to a record, as in "product.category_all".
	recordID   = regexp.MustCompile(`^\w+\.[a-z]\w*_\w+$`)
	fraction   = regexp.MustCompile(`[.,](\d\d|[1-9])$|[.,]\d[05]0$`)
	plainMarks = strings.NewReplacer("٫", ".", "٬", "", "،", ",")
	ungrouped  = strings.NewReplacer(" ", "", "'", "")
)

// Number is a cell that holds one number.
type Number struct {
	// Digits has the marks as they were typed. Unit is what stood before or after them.
	Digits, Unit string
}

// SplitNumber parts "JD 1,250" into its digits and its unit. It is not ok for any other kind of text.
func SplitNumber(text string) (Number, bool) {
	match := amount.FindStringSubmatch(strings.Map(fold.Digit, plainMarks.Replace(text)))
	if match == nil {
		return Number{}, false
	}
	return Number{Digits: strings.TrimSpace(match[2]), Unit: strings.TrimSpace(match[1] + match[3])}, true
}

// amountOf reads a number well enough to compare it with another of its row. No price is read with it.
func amountOf(text string) (float64, bool) {
	number, ok := SplitNumber(text)
	if !ok {
		return 0, false
	}
	digits := ungrouped.Replace(number.Digits)
	comma := strings.LastIndex(digits, ",")
	isDecimalComma := comma > strings.LastIndex(digits, ".") && len(digits)-comma != len(",000")
	if isDecimalComma || strings.Count(digits, ".") > 1 {
		digits = strings.ReplaceAll(strings.ReplaceAll(digits, ".", ""), ",", ".")
	}
	value, err := strconv.ParseFloat(strings.ReplaceAll(digits, ",", ""), 64)
	return value, err == nil
}

func isCount(text string) bool {
	_, ok := SplitNumber(text)
	return ok
}

// isMoney reports a number that is bare or has a currency, and is too short for a barcode.
func isMoney(text string) bool {
	const barcodeDigits = 8
	number, ok := SplitNumber(text)
	if !ok || (len(number.Digits) >= barcodeDigits && !strings.ContainsAny(number.Digits, "., ")) {
		return false
	}
	_, _, codes := findCurrency(wordsOf(number.Unit))
	return number.Unit == "" || codes != nil || known().currencies[currencyKey(number.Unit)] != nil
}

func isNonZero(text string) bool {
	value, ok := amountOf(text)
	return ok && value != 0
}

// isSmallNumber reports what could be the number of a row.
func isSmallNumber(text string) bool {
	const maxRows = 50_000
	value, ok := amountOf(text)
	return ok && value <= maxRows && !HasLetter(text) && !strings.HasPrefix(text, "0")
}

// IsCode reports one word with a digit in it.
func IsCode(text string) bool {
	return strings.ContainsFunc(text, unicode.IsDigit) && !strings.ContainsFunc(text, unicode.IsSpace)
}

func isBarcode(text string) bool {
	isDigits := !strings.ContainsFunc(text, func(r rune) bool { return r < '0' || r > '9' })
	return isDigits && slices.Contains([]int{8, 12, 13, 14}, len(text))
}

// HasLetter reports whether text has a letter of any script.
func HasLetter(text string) bool {
	return strings.ContainsFunc(text, unicode.IsLetter)
}

func isLink(text string) bool {
	return strings.Contains(text, "://")
}

func isAddress(text string) bool {
	return strings.ContainsAny(text, "./") && HasLetter(text) && !strings.HasPrefix(text, "#")
}

func isPercentage(text string) bool {
	return strings.ContainsAny(text, "%٪")
}

// IsFigure reports a cell that is one number, bare or with a currency.
func IsFigure(text string) bool {
	number, ok := SplitNumber(text)
	return ok && (number.Unit == "" || isMoney(text))
}

// LooksLikePrice reports an amount with a fraction or a currency, which a count or a code seldom has.
func LooksLikePrice(text string) bool {
	number, _ := SplitNumber(text)
	return isMoney(text) && (number.Unit != "" || fraction.MatchString(number.Digits))
}

// isMeasure reports "500 g" by itself, and not "Rice 500 g".
func isMeasure(text string) bool {
	first, _ := utf8.DecodeRuneInString(text)
	return unicode.IsDigit(first) && isCount(text) && measure.MatchString(text)
}
