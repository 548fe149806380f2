package fold

import (
	"strings"
	"unicode"
)

// IsArabic reports whether text has an Arabic letter.
func IsArabic(text string) bool {
	return strings.ContainsFunc(text, isArabicLetter)
}

func isArabicLetter(r rune) bool {
	// The comparison spares Latin text the tables.
	return r >= arabicBlockStart && unicode.IsLetter(r) && unicode.Is(unicode.Arabic, r)
}

// MostlyArabic reports whether text reads as Arabic: it starts so, or two in
// five of its words are.
func MostlyArabic(text string) bool {
	var words, arabicWords int
	for word := range strings.FieldsFuncSeq(text, isOutsideWord) {
		words++
		if !IsArabic(word) {
			continue
		}
		if words == 1 {
			return true
		}
		arabicWords++
	}
	return arabicWords > 0 && arabicWords*5 >= words*2
}

func isOutsideWord(r rune) bool {
	return !unicode.IsLetter(r) && !unicode.IsMark(r)
}
