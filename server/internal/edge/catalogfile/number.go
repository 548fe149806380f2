package catalogfile

import (
	"cmp"
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strings"
	"unicode"

	"github.com/jisr-hub/jisr/server/internal/base/fold"
	"github.com/jisr-hub/jisr/server/internal/base/money"
	"github.com/jisr-hub/jisr/server/internal/base/valid"
	"github.com/jisr-hub/jisr/server/internal/core/batch"
)

// numeral is a number as it was typed.
type numeral struct {
	// point and comma are its value, in plain decimal, if that is the decimal mark.
	// One that the text rules out is "".
	point, comma string
	// unit is what stood before or after it.
	unit string
}

var (
	withUnit = regexp.MustCompile(`^(?:([^\d.,+-][^\d+-]*?) ?)??([-+]?[.,]?\d(?:[\d., ]*\d)?[.,]?) ?([^\d.,][^\d]*)?$`)
	// With a larger exponent, a spreadsheet has most likely rounded the number.
	smallExponent = regexp.MustCompile(`^\d(\.\d+)?[eE][-+]0?[0-5]$`)
	// Thousands come in threes, after the other mark or a space.
	byPoint = regexp.MustCompile(`^[-+]?(\d*|[1-9]\d{0,2}(,\d{3})+|[1-9]\d{0,2}( \d{3})+)(\.\d*)?$`)
	byComma = regexp.MustCompile(`^[-+]?(\d*|[1-9]\d{0,2}(\.\d{3})+|[1-9]\d{0,2}( \d{3})+)(,\d*)?$`)
)

func digitsOnly(text string) bool {
	return !strings.ContainsFunc(text, func(r rune) bool { return r < '0' || r > '9' })
}

func parseNumeral(c cell) numeral {
	if c.exact || digitsOnly(c.text) {
		return numeral{point: c.text, comma: c.text}
	}
	if whole, fraction, _ := strings.Cut(c.text, "."); whole != "" && digitsOnly(whole) && digitsOnly(fraction) {
		// The usual price is spared the patterns below.
		if len(fraction) == 3 && len(whole) <= 3 && whole[0] != '0' {
			return numeral{point: c.text, comma: whole + fraction}
		}
		return numeral{point: c.text}
	}
	if smallExponent.MatchString(c.text) {
		return numeral{point: c.text, comma: c.text}
	}
	match := withUnit.FindStringSubmatch(strings.Map(plainDigit, valid.Identifier(c.text)))
	if match == nil || match[1] != "" && match[3] != "" {
		return numeral{}
	}
	n, digits := numeral{unit: strings.TrimSpace(match[1] + match[3])}, match[2]
	if byPoint.MatchString(digits) {
		n.point = strings.NewReplacer(",", "", " ", "").Replace(digits)
	}
	if byComma.MatchString(digits) {
		n.comma = strings.NewReplacer(".", "", " ", "", ",", ".").Replace(digits)
	}
	if strings.Contains(c.text, "٫") {
		// The Arabic decimal mark is nothing else.
		n.comma = n.point
	}
	return n
}

func plainDigit(r rune) rune {
	switch {
	case r == '٫':
		return '.'
	case r == '،':
		return ','
	case r == '−':
		return '-'
	case r == '٬' || r == '\'' || r == '’' || unicode.IsSpace(r):
		return ' '
	}
	return fold.Digit(r)
}

// count adds what the numeral shows of its file's decimal mark.
func (n numeral) count(marks *batch.Marks, typed string) {
	switch {
	case n.point == n.comma:
	case n.comma == "":
		marks.Point++
	case n.point == "":
		marks.Comma++
	case strings.Contains(typed, ".") && strings.Contains(n.point, "."):
		marks.PointAndThree++
	}
}

const sayDecimal = "say which mark is decimal with decimal=point or decimal=comma"

// value returns the numeral in plain decimal. 1,250 needs the uploader's word or
// the file's other prices. 1.250 is the contract's own form, and is doubted only
// where decimal commas outnumber it.
func (n numeral) value(options *batch.Options) (text string, doubtful bool, err error) {
	marks := options.Marks
	switch {
	case n.point == "" && n.comma == "":
		return "", false, money.ErrSyntax
	case n.point == n.comma:
		return n.point, false, nil
	case options.Decimal == "." && n.point == "", options.Decimal == "," && n.comma == "":
		return "", false, fmt.Errorf("is not a number with %q as its decimal mark", options.Decimal)
	case options.Decimal == "." || n.comma == "":
		return n.point, false, nil
	case options.Decimal == "," || n.point == "":
		return n.comma, false, nil
	}
	commasOnly := marks.Comma > 0 && marks.Point == 0
	switch hasPoint := strings.Contains(n.point, "."); {
	case hasPoint && (!commasOnly || marks.PointAndThree >= marks.Comma):
		return n.point, commasOnly, nil
	case !hasPoint && marks.Point > 0 && marks.Comma == 0:
		return n.point, false, nil
	case !hasPoint && commasOnly:
		return n.comma, false, nil
	}
	return "", false, fmt.Errorf("is ambiguous, since it could be %s or %s (%s)", n.point, n.comma, sayDecimal)
}

// symbols lists the currencies that each mark can stand for.
var symbols = map[string]string{
	"jd": "JOD", "دأ": "JOD", "دا": "JOD", "دينار": "JOD KWD BHD IQD LYD TND DZD", "ديناراردني": "JOD", "دينارأردني": "JOD", "دنانير": "JOD KWD BHD IQD LYD TND DZD",
	"sr": "SAR", "رس": "SAR", "ريال": "SAR QAR OMR YER", "﷼": "SAR QAR OMR YER", "ريالسعودي": "SAR", "⃁": "SAR",
	"دإ": "AED", "dh": "AED MAD", "dhs": "AED MAD", "درهم": "AED MAD", "kd": "KWD", "دك": "KWD", "bd": "BHD", "دب": "BHD",
	"ro": "OMR", "رع": "OMR", "qr": "QAR", "رق": "QAR", "le": "EGP", "جم": "EGP", "جنيه": "EGP SDG", "دع": "IQD", "لل": "LBP",
	"$": "USD CAD AUD NZD SGD MXN", "us$": "USD", "دولار": "USD", "€": "EUR", "يورو": "EUR", "£": "GBP EGP", "₪": "ILS", "₺": "TRY", "r": "ZAR",
}

func checkUnit(unit, currency string) error {
	if unit == "" {
		return nil
	}
	unit = strings.NewReplacer(".", "", " ", "").Replace(strings.ToLower(unit))
	meant := strings.Fields(symbols[unit])
	if code, ok := money.Currency(unit); ok {
		meant = []string{code}
	}
	switch {
	case len(meant) == 0:
		return money.ErrSyntax
	case !slices.Contains(meant, currency):
		return fmt.Errorf("is in %s, not in the shop's currency, %s", meant[0], currency)
	}
	return nil
}

// readPrice returns the fils in a cell.
func readPrice(c cell, options *batch.Options) (fils int64, doubtful bool, err error) {
	n := parseNumeral(c)
	text, doubtful, err := n.value(options)
	if err = cmp.Or(checkUnit(n.unit, options.Currency), err); err == nil {
		fils, err = money.ParsePrice(text)
	}
	return fils, doubtful, err
}

var errNotWhole = errors.New("must be a whole number")

// readCount returns a whole number in decimal text. Of two readings, it takes
// the only one that is whole: 1,250.
func readCount(c cell, options *batch.Options) (string, error) {
	n := parseNumeral(c)
	text, _, err := n.value(options)
	switch _, fraction := money.Scale(n.comma, 0); {
	case n.unit != "" || errors.Is(err, money.ErrSyntax):
		return "", errNotWhole
	case err != nil && options.Decimal == "" && fraction != nil:
		return n.point, nil
	}
	return text, err
}
