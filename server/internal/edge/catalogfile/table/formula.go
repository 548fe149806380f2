package table

import "strings"

// GuardFormula adds the apostrophe that keeps a spreadsheet from running a cell, if it needs one.
func GuardFormula(text string) string {
	if startsLikeFormula(text) {
		return "'" + text
	}
	return text
}

// UnguardFormula is the reverse of GuardFormula.
func UnguardFormula(text string) string {
	if startsLikeFormula(text) {
		return strings.TrimPrefix(text, "'")
	}
	return text
}

// startsLikeFormula looks past apostrophes, so that text which is guarded already
// gets one more, and reading takes just one off.
func startsLikeFormula(text string) bool {
	text = strings.TrimLeft(text, "'")
	return text != "" && strings.IndexByte("=+-@\t\r", text[0]) >= 0
}
