package table

import (
	"regexp"
	"slices"
	"strings"
)

// maxStyles is more than Excel allows a workbook.
const maxStyles = 1 << 16

// numberFormat is the little of a cell's look that bears on its value.
type numberFormat struct {
	// isTime is a time of day, or a length of time, with no date.
	isDate, isTime bool
	// digits is how far zeros pad a whole number: that is how a barcode is typed.
	digits int
}

var (
	zeroPadding = regexp.MustCompile(`^0{2,64}$`)
	elapsedTime = regexp.MustCompile(`\[(h+|m+|s+)\]`)
	// formatLiterals say nothing of what the number is: quoted and escaped text, colours
	// and locales, spacing, and the decimals of a second.
	formatLiterals = regexp.MustCompile(`"[^"]*"|\[[^\]]*\]|[\\_*].|\.0+`)
)

// These names stand for codes in the HTML and XML that Excel writes.
var plainFormatNames = []string{
	"general", "general number", "standard", "fixed", "scientific", "currency", "euro currency", "yes/no",
}

// parseNumberFormat reads a code such as #,##0.00 or d-mmm-yy, or a name such as Short Date.
func parseNumberFormat(code string) numberFormat {
	code = strings.ToLower(code)
	if zeroPadding.MatchString(code) {
		return numberFormat{digits: len(code)}
	}
	if slices.Contains(plainFormatNames, code) {
		return numberFormat{}
	}
	if strings.HasSuffix(code, " time") {
		return numberFormat{isTime: true}
	}

	symbols := formatLiterals.ReplaceAllString(elapsedTime.ReplaceAllString(code, "$1"), "")
	// Programs leave a currency's letters unquoted, as in 0.000 JOD.
	if strings.ContainsAny(symbols, "0#?") || strings.Contains(symbols, "general ") {
		return numberFormat{}
	}
	if strings.ContainsAny(symbols, "hs") && !strings.ContainsAny(symbols, "yd") {
		return numberFormat{isTime: true}
	}
	return numberFormat{isDate: strings.ContainsAny(symbols, "ymd")}
}

// numberFormats are those that a workbook defines, by id.
type numberFormats map[int]numberFormat

// byID knows Excel's built-in formats too, among them the dates of East Asian and Thai locales.
func (defined numberFormats) byID(id int) numberFormat {
	if format, ok := defined[id]; ok {
		return format
	}
	within := func(first, last int) bool { return first <= id && id <= last }
	return numberFormat{
		isDate: within(14, 17) || id == 22 || within(27, 36) || within(50, 58) || within(71, 81),
		isTime: within(18, 21) || within(45, 47),
	}
}

// firstLikelyDay is in 1927. Nothing typed in a catalog becomes an earlier date, so a smaller
// number is only in a cell that was formatted for one, as the sale prices of Salla's template are.
const firstLikelyDay = 10_000

// read returns the value of a number that has this format.
func (f numberFormat) read(number float64, from1904 bool) value {
	if f.isTime || (f.isDate && number >= firstLikelyDay) {
		return serialValue(number, from1904)
	}
	plain := numberValue(number)
	if len(plain.text) < f.digits && allDigits(plain.text) {
		plain.text = strings.Repeat("0", f.digits-len(plain.text)) + plain.text
	}
	return plain
}

// keepPadding returns a number as it is shown, if that only puts zeros before it.
func keepPadding(number value, shown string) value {
	zeros, endsSo := strings.CutSuffix(shown, number.text)
	if endsSo && allDigits(number.text) && strings.Trim(zeros, "0") == "" {
		return value{text: shown}
	}
	return number
}

func allDigits(text string) bool {
	return strings.Trim(text, "0123456789") == ""
}
