package table

import (
	"regexp"
	"strings"
)

// textFormula is how programs keep Excel from taking a code for a number: ="0043".
var textFormula = regexp.MustCompile(`^\s*="((?:[^"]|"")*)"\s*$`)

// withoutTextFormulas returns a grid in which each such cell is its text.
func withoutTextFormulas(g grid) grid {
	return func(emit func(gridRow) error) error {
		return g(func(row gridRow) error {
			for column, text := range row.texts {
				row.texts[column] = plainText(text)
			}
			return emit(row)
		})
	}
}

func plainText(cell string) string {
	if !strings.Contains(cell, `="`) {
		return cell
	}
	match := textFormula.FindStringSubmatch(cell)
	if match == nil {
		return cell
	}
	return strings.ReplaceAll(match[1], `""`, `"`)
}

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
