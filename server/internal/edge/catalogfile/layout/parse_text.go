package layout

import (
	"errors"
	"regexp"
	"slices"
	"strings"
	"unicode"

	"github.com/jisr-hub/jisr/server/internal/base/fault"
	"github.com/jisr-hub/jisr/server/internal/base/fold"
	"github.com/jisr-hub/jisr/server/internal/core/catalog"
	"github.com/jisr-hub/jisr/server/internal/edge/catalogfile/field"
)

// What a spreadsheet does to text, and what to do about it.
var (
	errNotString        = errors.New("must be a string")
	errSpreadsheetError = errors.New("is a spreadsheet's error")
	errLostLetters      = errors.New("has lost its letters, as when a spreadsheet saves Arabic as plain CSV. " +
		"Save the original as CSV UTF-8")
	errMojibake = errors.New("is garbled, as when a spreadsheet opens UTF-8 as another encoding. " +
		"Save the original as CSV UTF-8")
	errShortened = errors.New("was shortened by Excel, and its digits are lost. " +
		"Format the column as text and enter it again")
	errBecameDate = errors.New("is a date, as when Excel takes what was typed for one. " +
		"Format the column as text or as a number, and enter it again")
)

var spreadsheetErrors = []string{
	"#N/A", "#REF!", "#VALUE!", "#NAME?", "#DIV/0!", "#NUM!", "#NULL!", "#SPILL!", "#ERROR!",
}

var (
	// mojibake is Arabic in UTF-8 that has been read as Windows-1252 or Windows-1256.
	mojibake = regexp.MustCompile(`(?:[ØÙ][^\x00-\x7f]){3}|(?:ط[§¨©®¯±²³´µ¶·¸¹£¥¦¬«]|ظ[„…†‡ˆ‚ƒ‰]){3}`)
	// shortenedNumber is what a spreadsheet makes of a long number. 12E3 is not.
	shortenedNumber = regexp.MustCompile(`^\d(?:[.,]\d+[eE]\+?|[eE]\+)\d\d$`)
)

func (p *TextProduct) parseText(f field.Field) string {
	cell := p.cells[f]
	// Of JSON's other values, only a plain number passes for text. true and false have an e.
	if cell.JSON && strings.ContainsAny(cell.Text, "{[eE") {
		p.failCell(f, errNotString)
		return ""
	}
	if strings.HasPrefix(cell.Text, "#") && slices.Contains(spreadsheetErrors, cell.Text) {
		p.failCell(f, errSpreadsheetError)
		return ""
	}
	return cell.Text
}

func (p *TextProduct) parseTitle(f field.Field) string {
	text := p.parseText(f)
	meantAsArabic := f == field.TitleAr && p.standIns&catalog.TitleAr == 0
	switch {
	case hasLostAllLetters(text), meantAsArabic && hasLostItsArabic(text):
		p.failCell(f, errLostLetters)
	case isMojibake(text):
		p.failCell(f, errMojibake)
	case strings.ContainsAny(text, "\r\n"):
		p.warn("line_break",
			"'%s' has a line break. If a quote is out of place, it may have swallowed other rows.", f.BaseName())
	}
	return text
}

func hasLostAllLetters(text string) bool {
	return strings.Contains(text, "??") && !strings.ContainsFunc(text, unicode.IsLetter)
}

// hasLostItsArabic knows "??? 500g": what is not Arabic survives a save in the wrong code page.
func hasLostItsArabic(text string) bool {
	hasLostWord := strings.HasPrefix(text, "???") || strings.Contains(text, " ???")
	return hasLostWord && !fold.IsArabic(text)
}

// isMojibake spares most text the pattern.
func isMojibake(text string) bool {
	return strings.ContainsAny(text, "ØÙطظ") && mojibake.MatchString(text)
}

// isShortenedNumber spares most text the pattern.
func isShortenedNumber(text string) bool {
	return strings.ContainsAny(text, "eE") && shortenedNumber.MatchString(text)
}

// failIfDate reports whether it has failed the product for a cell that a workbook holds as a date.
func (p *TextProduct) failIfDate(f field.Field) bool {
	if !p.cells[f].IsDate {
		return false
	}
	p.failCell(f, errBecameDate)
	return true
}

// parseIdentifier never expands a shortened number. It fails the product only if
// that is what the product is found by.
func (p *TextProduct) parseIdentifier(f field.Field) string {
	if p.failIfDate(f) {
		return ""
	}
	if !isShortenedNumber(p.text(f)) {
		return p.parseText(f)
	}
	if f == field.SKU || f == field.Named(p.options.MatchKey) {
		p.failCell(f, errShortened)
		return ""
	}
	p.warn("excel_number", "'%s' %v. %s was left out.", f.BaseName(), errShortened, fault.Quote(p.text(f)))
	p.omitted |= f.Writes()
	return ""
}
