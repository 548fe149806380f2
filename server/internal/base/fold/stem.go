package fold

import (
	"strings"
	"unicode/utf8"
)

// Stem returns what a folded word shares with its plural and its definite form.
// That need not be a word: cookie and cookies are both "cooky".
func Stem(word string) string {
	if !startsWithASCII(word) {
		return Bare(word)
	}
	return trimFinalE(singular(word))
}

func startsWithASCII(word string) bool { return word[0] < utf8.RuneSelf }

var irregularPlurals = map[string]string{
	"men":      "man",
	"women":    "woman",
	"children": "child",
	"feet":     "foot",
	"teeth":    "tooth",
	"mice":     "mouse",
	"knives":   "knife",
	"leaves":   "leaf",
	"loaves":   "loaf",
	"shelves":  "shelf",
	"scarves":  "scarf",
	"halves":   "half",
	"wolves":   "wolf",
	"calves":   "calf",
	"wives":    "wife",
	"quizzes":  "quiz",
	"lenses":   "lens",
	"chillies": "chilli",
	"chilies":  "chili",
	"gases":    "gas",
	"canvases": "canvas",
	"buses":    "bus",
	"cactuses": "cactus",
}

// singular returns an English word without a plural's s.
func singular(word string) string {
	if irregular, ok := irregularPlurals[word]; ok {
		word = irregular
	}
	if len(word) > 2 && strings.HasSuffix(word, "s") && !strings.HasSuffix(word, "ss") {
		word = word[:len(word)-1]
	}
	// Again, for a possessive such as "mens".
	if irregular, ok := irregularPlurals[word]; ok {
		word = irregular
	}
	return word
}

// endingsBeforeES are the endings whose plural adds "es".
var endingsBeforeES = []string{"ss", "x", "z", "ch", "sh", "o"}

// trimFinalE undoes what is left of "es" and "ies": "boxe" is "box", and "berrie" is "berry".
func trimFinalE(word string) string {
	if len(word) <= 3 || !strings.HasSuffix(word, "e") {
		return word
	}
	if before, ok := strings.CutSuffix(word, "ie"); ok {
		return before + "y"
	}

	withoutE := word[:len(word)-1]
	for _, ending := range endingsBeforeES {
		if strings.HasSuffix(withoutE, ending) {
			return withoutE
		}
	}
	return word
}

// The Arabic prefixes.
const (
	// Article is the definite article.
	Article = "ال"

	and     = "و"
	andThe  = "وال"
	withThe = "بال"
	forThe  = "لل"
	lam     = "ل"
)

// prefix is the start of an Arabic word that may not belong to the word.
type prefix struct {
	text string
	// minRest is how many letters must follow it.
	minRest int
	// restored is a letter of the word that the prefix has absorbed.
	restored string
}

func (p prefix) cut(word string) (rest string, ok bool) {
	rest, ok = strings.CutPrefix(word, p.text)
	if !ok || utf8.RuneCountInString(rest) < p.minRest {
		return "", false
	}
	return p.restored + rest, true
}

// articles are taken to be prefixes wherever they fit.
var articles = []prefix{
	{text: andThe, minRest: 3},
	{text: withThe, minRest: 3},
	{text: forThe, minRest: 3},
	{text: Article, minRest: 2},
}

// Bare returns a folded word without the Arabic definite article.
func Bare(word string) string {
	if startsWithASCII(word) {
		return word
	}
	for _, article := range articles {
		if rest, ok := article.cut(word); ok {
			// Again, since ألبان only looks as if it had one, and must equal الألبان.
			return Bare(rest)
		}
	}
	return word
}

var possiblePrefixes = []prefix{
	{text: and, minRest: 3},
	{text: andThe, minRest: 2},
	{text: withThe, minRest: 2},
	{text: forThe, minRest: 2},
	{text: forThe, minRest: 2, restored: lam},
}

// Unprefixed returns what a folded word would be if its first letters were "and",
// "with the" or "for the". They may be part of the word, so these are only guesses.
func Unprefixed(word string) []string {
	if startsWithASCII(word) {
		return nil
	}
	var guesses []string
	for _, possible := range possiblePrefixes {
		if rest, ok := possible.cut(word); ok {
			guesses = append(guesses, Bare(rest))
		}
	}
	return guesses
}
