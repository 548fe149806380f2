package table

import (
	"math"
	"regexp"
	"strconv"
	"strings"
	"time"
)

// cellKind is what a workbook holds a cell as.
type cellKind byte

const (
	textKind cellKind = iota
	// decimalKind is a number with a fraction, written with a point whatever the locale.
	decimalKind
	dateKind
)

// value is a workbook's cell, written as text.
type value struct {
	text string
	kind cellKind
}

// A number from a workbook never ends in a zero, as text such as 1.250 may.
var workbookDecimal = regexp.MustCompile(`^\d+\.\d*[1-9]$`)

// numberValue writes the 15 digits that a spreadsheet keeps. A longer whole number has
// lost some, and shows it by an exponent.
func numberValue(number float64) value {
	if math.IsNaN(number) || math.IsInf(number, 0) {
		return value{text: "#NUM!"}
	}
	text := strconv.FormatFloat(number, 'G', 15, 64)
	if workbookDecimal.MatchString(text) {
		return value{text: text, kind: decimalKind}
	}
	return value{text: text}
}

func booleanValue(isTrue bool) value {
	if isTrue {
		return value{text: "TRUE"}
	}
	return value{text: "FALSE"}
}

func dateValue(at time.Time) value {
	text := at.Round(time.Second).Format(time.DateTime)
	return value{text: strings.TrimSuffix(text, " 00:00:00"), kind: dateKind}
}

func timeValue(sinceMidnight time.Duration) value {
	at := time.Time{}.Add(sinceMidnight.Round(time.Second))
	return value{text: at.Format(time.TimeOnly), kind: dateKind}
}

// isoDateValue reads a date as the XML formats write it. What is none stays text.
func isoDateValue(text string) value {
	for _, layout := range []string{time.DateOnly, "2006-01-02T15:04:05", time.RFC3339} {
		if at, err := time.Parse(layout, text); err == nil {
			return dateValue(at)
		}
	}
	return value{text: text}
}

// serialValue reads a date as Excel keeps it, in days since 1900 or 1904. A number
// that no date has, such as a barcode in a column of dates, stays a number.
func serialValue(days float64, from1904 bool) value {
	const (
		day       = 24 * time.Hour
		year10000 = 2_958_466
	)
	if math.IsNaN(days) || days < 0 || days >= year10000 {
		return numberValue(days)
	}
	whole, fraction := math.Modf(days)
	sinceMidnight := time.Duration(fraction * float64(day))
	if whole == 0 {
		return timeValue(sinceMidnight)
	}

	start := time.Date(1899, time.December, 30, 0, 0, 0, 0, time.UTC)
	if from1904 {
		start = time.Date(1904, time.January, 1, 0, 0, 0, 0, time.UTC)
	}
	return dateValue(start.AddDate(0, 0, int(whole)).Add(sinceMidnight))
}

// excelErrors are what a failed formula shows, by the code that .xls has for each.
var excelErrors = map[int]string{
	0x00: "#NULL!", 0x07: "#DIV/0!", 0x0f: "#VALUE!", 0x17: "#REF!", 0x1d: "#NAME?", 0x24: "#NUM!", 0x2a: "#N/A",
}

// shownError is how LibreOffice shows a formula's failure, in any language. Its value may claim to be 0.
var shownError = regexp.MustCompile(`^(#N/A|#[\pL/0]+[!?]|Err:\d+)$`)

// errorValue names a formula's failure as Excel does in English, by which its row is refused.
func errorValue(shown string) value {
	for _, known := range excelErrors {
		if shown == known {
			return value{text: known}
		}
	}
	return value{text: "#ERROR!"}
}
