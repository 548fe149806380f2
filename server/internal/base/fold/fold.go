// Package fold reduces Arabic and English text to a form in which spellings that
// a reader takes for the same are equal.
package fold

import (
	"iter"
	"strings"
	"unicode"

	"golang.org/x/text/unicode/norm"
)

// What a character that is no letter or digit folds to.
const (
	dropped   = -1
	separator = ' '
)

const (
	arabicBlockStart = 0x600
	arabicBlockEnd   = 0x700
)

// common has the folded form of each character up to the end of the Arabic block.
var common = foldCommon()

func foldCommon() [arabicBlockEnd]rune {
	var table [arabicBlockEnd]rune
	for r := range rune(arabicBlockEnd) {
		// A character decomposes to its base, and then its accents.
		decomposed := []rune(norm.NFD.String(string(r)))
		table[r] = foldRune(decomposed[0])
	}
	return table
}

// foldRune folds a character that has no accent left on it.
func foldRune(r rune) rune {
	switch r {
	case 'ـ', '\'', '’', 'ʼ':
		return dropped
	case 'ٱ':
		return 'ا'
	case 'ى', 'ی':
		return 'ي'
	case 'ة':
		return 'ه'
	case 'ک':
		return 'ك'
	}

	switch {
	case unicode.IsLetter(r) || unicode.IsDigit(r):
		return unicode.ToLower(Digit(r))
	case unicode.In(r, unicode.Mn, unicode.Cf):
		return dropped
	}
	return separator
}

// Digit turns an Arabic, Persian or full-width digit into an ASCII one.
func Digit(r rune) rune {
	switch {
	case r >= '٠' && r <= '٩':
		return '0' + r - '٠'
	case r >= '۰' && r <= '۹':
		return '0' + r - '۰'
	case r >= '０' && r <= '９':
		return '0' + r - '０'
	}
	return r
}

// Text returns the letters and digits of text in lower case, with one space
// between words. Diacritics, tatweel and apostrophes go, and the forms of alef,
// ya, ta marbuta and the digits become one each.
func Text(text string) string {
	var out strings.Builder
	out.Grow(len(text))

	// A space is written only once another word follows it.
	spaceDue := false
	write := func(r rune) {
		switch r {
		case dropped:
		case separator:
			spaceDue = out.Len() > 0
		default:
			if spaceDue {
				out.WriteByte(separator)
			}
			out.WriteRune(r)
			spaceDue = false
		}
	}

	for _, r := range text {
		switch {
		case r < arabicBlockEnd:
			write(common[r])
		case unicode.IsLetter(r) || unicode.IsDigit(r):
			// Arabic presentation forms, ligatures and full-width letters.
			for _, part := range norm.NFKD.String(string(r)) {
				write(foldRune(part))
			}
		default:
			write(foldRune(r))
		}
	}
	return out.String()
}

// Words yields the words of folded text, and parts digits from letters: "500g" is two.
func Words(folded string) iter.Seq[string] {
	return func(yield func(string) bool) {
		rest := folded
		for rest != "" {
			end := endOfFirstWord(rest)
			if !yield(rest[:end]) {
				return
			}
			rest = strings.TrimPrefix(rest[end:], string(separator))
		}
	}
}

func endOfFirstWord(folded string) int {
	isNumber := isDigit(folded[0])
	for i := 1; i < len(folded); i++ {
		if folded[i] == separator || isDigit(folded[i]) != isNumber {
			return i
		}
	}
	return len(folded)
}

func isDigit(c byte) bool { return c >= '0' && c <= '9' }
