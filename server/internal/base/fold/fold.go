// Package fold reduces Arabic and English text to a form in which spellings that
// a reader takes for the same are equal.
package fold

import (
	"html"
	"iter"
	"regexp"
	"strings"
	"unicode"
	"unicode/utf8"

	"golang.org/x/text/unicode/norm"
)

const (
	dropped   = -1
	separator = ' '
)

// common has the folded form of each character up to the end of the Arabic block.
var common = func() (table [0x700]rune) {
	for r := range rune(len(table)) {
		table[r] = plain([]rune(norm.NFD.String(string(r)))[0])
	}
	return table
}()

// plain folds a character that has no accent left on it.
func plain(r rune) rune {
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
	gap := false
	write := func(r rune) {
		if r == separator {
			gap = out.Len() > 0
		} else if r != dropped {
			if gap {
				out.WriteByte(separator)
			}
			out.WriteRune(r)
			gap = false
		}
	}
	for _, r := range text {
		switch {
		case r < rune(len(common)):
			write(common[r])
		case unicode.IsLetter(r) || unicode.IsDigit(r):
			// Arabic presentation forms, ligatures and full-width letters.
			for _, part := range norm.NFKD.String(string(r)) {
				write(plain(part))
			}
		default:
			write(plain(r))
		}
	}
	return out.String()
}

// Words yields the words of folded text, and parts digits from letters: "500g" is two.
func Words(folded string) iter.Seq[string] {
	return func(yield func(string) bool) {
		start := 0
		for i := 1; i <= len(folded); i++ {
			if i < len(folded) && folded[i] != separator && isDigit(folded[i]) == isDigit(folded[start]) {
				continue
			}
			if !yield(folded[start:i]) {
				return
			}
			if i < len(folded) && folded[i] == separator {
				i++
			}
			start = i
		}
	}
}

func isDigit(c byte) bool { return c >= '0' && c <= '9' }

// Bare returns a folded word without the Arabic definite article.
func Bare(word string) string {
	if word[0] < utf8.RuneSelf {
		return word
	}
	for _, article := range []string{"وال", "بال", "لل"} {
		if rest, ok := strings.CutPrefix(word, article); ok && utf8.RuneCountInString(rest) >= 3 {
			return Bare(rest)
		}
	}
	// Again, since ألبان only looks as if it had one, and must equal الألبان.
	if rest, ok := strings.CutPrefix(word, "ال"); ok && utf8.RuneCountInString(rest) >= 2 {
		return Bare(rest)
	}
	return word
}

var irregular = map[string]string{
	"men": "man", "women": "woman", "children": "child", "feet": "foot", "teeth": "tooth", "mice": "mouse",
	"knives": "knife", "leaves": "leaf", "loaves": "loaf", "shelves": "shelf", "scarves": "scarf", "halves": "half",
	"wolves": "wolf", "calves": "calf", "wives": "wife", "quizzes": "quiz",
	"lenses": "lens", "chillies": "chilli", "chilies": "chili", "gases": "gas", "canvases": "canvas", "buses": "bus", "cactuses": "cactus",
}

// Stem returns what a folded word shares with its plural and its definite form.
// That need not be a word: cookie and cookies are both "cooky".
func Stem(word string) string {
	if word[0] >= utf8.RuneSelf {
		return Bare(word)
	}
	if singular, ok := irregular[word]; ok {
		word = singular
	}
	if len(word) > 2 && strings.HasSuffix(word, "s") && !strings.HasSuffix(word, "ss") {
		word = word[:len(word)-1]
	}
	if singular, ok := irregular[word]; ok {
		word = singular
	}
	if len(word) <= 3 || !strings.HasSuffix(word, "e") {
		return word
	}
	word = word[:len(word)-1]
	for _, ending := range []string{"ss", "x", "z", "ch", "sh", "o"} {
		if strings.HasSuffix(word, ending) {
			return word
		}
	}
	if before, ok := strings.CutSuffix(word, "i"); ok {
		return before + "y"
	}
	return word + "e"
}

// IsArabic reports whether text has an Arabic letter.
func IsArabic(text string) bool {
	return strings.ContainsFunc(text, func(r rune) bool { return r >= 0x600 && unicode.IsLetter(r) && unicode.Is(unicode.Arabic, r) })
}

// MostlyArabic reports whether text reads as Arabic: it starts so, or two in
// five of its words are.
func MostlyArabic(text string) bool {
	words, arabic := 0, 0
	for word := range strings.FieldsFuncSeq(text, func(r rune) bool { return !unicode.IsLetter(r) && !unicode.IsMark(r) }) {
		if words++; IsArabic(word) {
			if arabic++; words == 1 {
				return true
			}
		}
	}
	return arabic > 0 && arabic*5 >= words*2
}

// Unprefixed returns what a folded word would be if its first letters were "and",
// "with the" or "for the". They may be part of the word, so these are only guesses.
func Unprefixed(word string) (guesses []string) {
	if word[0] < utf8.RuneSelf {
		return nil
	}
	for _, prefix := range []struct {
		text, put string
		least     int
	}{{"و", "", 3}, {"وال", "", 2}, {"بال", "", 2}, {"لل", "", 2}, {"لل", "ل", 2}} {
		if rest, ok := strings.CutPrefix(word, prefix.text); ok && utf8.RuneCountInString(rest) >= prefix.least {
			guesses = append(guesses, Bare(prefix.put+rest))
		}
	}
	return guesses
}

var markup = regexp.MustCompile(`(?is)<style.*?</style>|<script.*?</script>|</?[a-z!][^<>]*>`)

// WithoutMarkup returns the text of HTML.
func WithoutMarkup(text string) string {
	if strings.Contains(text, "<") {
		text = markup.ReplaceAllString(text, " ")
	}
	return html.UnescapeString(text)
}
