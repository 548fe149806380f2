package layout

import (
	"errors"
	"fmt"
	"regexp"
	"strings"
	"unicode"

	"github.com/jisr-hub/jisr/server/internal/base/fold"
	"github.com/jisr-hub/jisr/server/internal/base/money"
	"github.com/jisr-hub/jisr/server/internal/base/valid"
	"github.com/jisr-hub/jisr/server/internal/core/batch"
	"github.com/jisr-hub/jisr/server/internal/edge/catalogfile/table"
)

// numeral is a number as it was typed, before its file's decimal mark is known.
//
//	typed    ifPoint  ifComma
//	12       12       12
//	3.5      3.5
//	3,5               3.5
//	1,250    1250     1.250
//	1.250    1.250    1250
type numeral struct {
	// ifPoint and ifComma are its value, in plain decimal, if that is the decimal mark.
	// One that the text rules out is "".
	ifPoint, ifComma string
	// unit is what stood before or after it.
	unit string
}

const (
	unitBefore      = `(?:([^\d.,+-][^\d+-]*?) ?)??`
	digitsWithMarks = `([-+]?[.,]?\d(?:[\d., ]*\d)?[.,]?)`
	unitAfter       = ` ?([^\d.,][^\d]*)?`
)

var (
	// withUnit has three groups: "JD 1,250.5" gives "JD", "1,250.5" and ""; "3 pcs" gives "", "3" and "pcs".
	withUnit = regexp.MustCompile(`^` + unitBefore + digitsWithMarks + unitAfter + `$`)
	// With a larger exponent, a spreadsheet has most likely rounded the number.
	smallExponent = regexp.MustCompile(`^\d(\.\d+)?[eE][-+]0?[0-5]$`)
	// Thousands come in threes, after the other mark or a space.
	withDecimalPoint = regexp.MustCompile(`^[-+]?(\d*|[1-9]\d{0,2}(,\d{3})+|[1-9]\d{0,2}( \d{3})+)(\.\d*)?$`)
	withDecimalComma = regexp.MustCompile(`^[-+]?(\d*|[1-9]\d{0,2}(\.\d{3})+|[1-9]\d{0,2}( \d{3})+)(,\d*)?$`)

	plainFromPoint = strings.NewReplacer(",", "", " ", "")
	plainFromComma = strings.NewReplacer(".", "", " ", "", ",", ".")
)

const arabicDecimalMark = '٫'

func parseNumeral(cell table.Cell) numeral {
	text := cell.Text
	if cell.Exact || digitsOnly(text) {
		return numeral{ifPoint: text, ifComma: text}
	}

	// The usual price is spared the patterns below.
	whole, fraction, _ := strings.Cut(text, ".")
	if whole != "" && digitsOnly(whole) && digitsOnly(fraction) {
		mayBeThousands := len(fraction) == 3 && len(whole) <= 3 && whole[0] != '0'
		if mayBeThousands {
			return numeral{ifPoint: text, ifComma: whole + fraction}
		}
		return numeral{ifPoint: text}
	}

	if smallExponent.MatchString(text) {
		return numeral{ifPoint: text, ifComma: text}
	}
	return parseLocalNumeral(text)
}

// parseLocalNumeral reads digits of any script, with marks for thousands and a unit on one side.
func parseLocalNumeral(text string) numeral {
	match := withUnit.FindStringSubmatch(strings.Map(plainDigit, valid.Identifier(text)))
	if match == nil {
		return numeral{}
	}
	before := match[1]
	digits := match[2]
	after := match[3]
	if before != "" && after != "" {
		return numeral{}
	}

	n := numeral{unit: strings.TrimSpace(before + after)}
	if withDecimalPoint.MatchString(digits) {
		n.ifPoint = plainFromPoint.Replace(digits)
	}
	if withDecimalComma.MatchString(digits) {
		n.ifComma = plainFromComma.Replace(digits)
	}
	if strings.ContainsRune(text, arabicDecimalMark) {
		// The Arabic decimal mark is nothing else.
		n.ifComma = n.ifPoint
	}
	return n
}

func digitsOnly(text string) bool {
	return !strings.ContainsFunc(text, func(r rune) bool { return r < '0' || r > '9' })
}

// plainDigit returns the ASCII for a digit or a mark. Marks that only ever part thousands become spaces.
func plainDigit(r rune) rune {
	switch r {
	case arabicDecimalMark:
		return '.'
	case '،':
		return ','
	case '−':
		return '-'
	case '٬', '\'', '’':
		return ' '
	}
	if unicode.IsSpace(r) {
		return ' '
	}
	return fold.Digit(r)
}

// countMark adds what a price shows of its file's decimal mark.
func countMark(marks *batch.Marks, cell table.Cell) {
	n := parseNumeral(cell)
	switch {
	case n.ifPoint == n.ifComma:
		if len(n.ifPoint) == len("100") && digitsOnly(n.ifPoint) && n.ifPoint[0] != '0' {
			marks.Hundreds++
		}
	case n.ifComma == "":
		marks.Point++
	case n.ifPoint == "":
		marks.Comma++
	case strings.Contains(cell.Text, ".") && n.hasPoint():
		marks.PointAndThree++
	}
}

func (n numeral) hasTwoReadings() bool {
	return n.ifPoint != "" && n.ifComma != "" && n.ifPoint != n.ifComma
}

// hasPoint tells 1.250 from 1,250.
func (n numeral) hasPoint() bool {
	return strings.Contains(n.ifPoint, ".")
}

// decimal is the reading of a numeral that was chosen.
type decimal struct {
	text string
	// doubtful says that the file's other prices suggest the other reading.
	doubtful bool
}

// choose goes by the numeral itself, then the uploader's word, and last by the file's other prices.
func (n numeral) choose(options *batch.Options) (decimal, error) {
	switch {
	case n.ifPoint == "" && n.ifComma == "":
		return decimal{}, money.ErrSyntax
	case n.ifPoint == n.ifComma:
		return decimal{text: n.ifPoint}, nil
	case options.Decimal == ".":
		return requireReading(n.ifPoint, options.Decimal)
	case options.Decimal == ",":
		return requireReading(n.ifComma, options.Decimal)
	case n.ifComma == "":
		return decimal{text: n.ifPoint}, nil
	case n.ifPoint == "":
		return decimal{text: n.ifComma}, nil
	default:
		return n.chooseByOtherPrices(options.Marks)
	}
}

func requireReading(text, mark string) (decimal, error) {
	if text == "" {
		return decimal{}, fmt.Errorf("is not a number with %q as its decimal mark", mark)
	}
	return decimal{text: text}, nil
}

// chooseByOtherPrices decides between two readings. 1,250 needs the other prices to
// agree. 1.250 is the contract's own form, and is refused only where decimal commas outnumber it.
func (n numeral) chooseByOtherPrices(marks batch.Marks) (decimal, error) {
	pointsOnly := marks.Point > 0 && marks.Comma == 0
	commasOnly := marks.Comma > 0 && marks.Point == 0

	if n.hasPoint() {
		if commasOnly && marks.Comma > marks.PointAndThree {
			return decimal{}, n.ambiguous()
		}
		return decimal{text: n.ifPoint, doubtful: commasOnly}, nil
	}

	switch {
	case pointsOnly:
		return decimal{text: n.ifPoint}, nil
	case commasOnly:
		return decimal{text: n.ifComma}, nil
	default:
		return decimal{}, n.ambiguous()
	}
}

func (n numeral) ambiguous() error {
	return fmt.Errorf("is ambiguous, since it could be %s or %s "+
		"(say which mark is decimal with decimal=point or decimal=comma)", n.ifPoint, n.ifComma)
}

// pointIsAssumed reports a numeral such as 1.250, where neither the uploader nor
// any price says that a point is the decimal mark.
func (n numeral) pointIsAssumed(options *batch.Options) bool {
	pricesHavePoints := options.Marks.Point+options.Marks.PointAndThree > 0
	return n.hasPoint() && n.hasTwoReadings() && options.Decimal == "" && !pricesHavePoints
}

var errNotWhole = errors.New("must be a whole number")

// asCount returns a count in plain decimal. Of two readings, it takes the only
// one that is whole: 1,250.
func (n numeral) asCount(options *batch.Options) (string, error) {
	if n.unit != "" {
		return "", errNotWhole
	}
	chosen, err := n.choose(options)
	switch {
	case err == nil:
		return chosen.text, nil
	case errors.Is(err, money.ErrSyntax):
		return "", errNotWhole
	case options.Decimal == "" && !isWhole(n.ifComma):
		return n.ifPoint, nil
	default:
		return "", err
	}
}

func isWhole(text string) bool {
	_, err := money.Scale(text, 0)
	return err == nil
}
