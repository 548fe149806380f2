package guess

import (
	_ "embed"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"sync"
	"unicode/utf8"

	"github.com/jisr-hub/jisr/server/internal/base/fold"
)

//go:embed vocabulary.txt
var vocabularyText string

// known is read on first use, so that a command that reads no sheet does not pay for it.
var known = sync.OnceValue(func() *vocabulary { return parseVocabulary(vocabularyText) })

type vocabulary struct {
	// names are by their words, joined.
	names map[string]entry
	// patterns are the names that have a *, in the file's order.
	patterns []pattern
	// phrases are by their list and their first word, the longest first.
	phrases map[phraseStart][]phrase
	// values are by heading and then by key.
	values map[Saying]map[string]bool
	// currencies has the codes that each word or sign can stand for.
	currencies map[string][]string
	// costStems are parts of words, which find a cost even where it is misspelt.
	costStems []string
	// repeated are the names that stand under two headings.
	repeated []string
}

type entry struct {
	role Role
	// rank is 1 for the likeliest names.
	rank int
}

type pattern struct {
	entry
	// words matches a name's words, each between spaces.
	words *regexp.Regexp
}

type phraseStart struct {
	list, word string
}

// phrase is a run of folded words.
type phrase []string

func (p phrase) key() string { return strings.Join(p, "") }

func parseVocabulary(text string) *vocabulary {
	v := &vocabulary{
		names:      map[string]entry{},
		phrases:    map[phraseStart][]phrase{},
		values:     map[Saying]map[string]bool{},
		currencies: map[string][]string{},
	}
	heading := ""
	for line := range strings.Lines(text) {
		line = strings.TrimSpace(line)
		switch {
		case line == "" || strings.HasPrefix(line, "//"):
		case strings.HasPrefix(line, "["):
			heading = strings.Trim(line, "[]")
		default:
			for item := range strings.SplitSeq(line, ",") {
				v.add(heading, strings.TrimSpace(item))
			}
		}
	}

	for _, list := range v.phrases {
		slices.SortStableFunc(list, func(a, b phrase) int { return len(b) - len(a) })
	}
	return v
}

func (v *vocabulary) add(heading, item string) {
	if item == "" {
		return
	}
	kind, list, _ := strings.Cut(heading, ": ")
	switch kind {
	case "words":
		if words := wordsOf(item); len(words) > 0 {
			start := phraseStart{list: list, word: words[0]}
			v.phrases[start] = append(v.phrases[start], words)
		}
	case "values":
		if v.values[Saying(list)] == nil {
			v.values[Saying(list)] = map[string]bool{}
		}
		v.values[Saying(list)][valueKey(item)] = true
	case "cost stems":
		v.costStems = append(v.costStems, wordsOf(item).key())
	case "signs":
		key := currencyKey(item)
		v.currencies[key] = append(v.currencies[key], strings.Fields(list)...)
	default:
		v.addName(heading, item)
	}
}

func (v *vocabulary) addName(heading, name string) {
	role, rankText, _ := strings.Cut(heading, " ")
	rank, _ := strconv.Atoi(rankText) // A heading with no rank has the first.
	added := entry{role: Role(role), rank: max(rank, 1)}

	if strings.Contains(name, "*") {
		v.patterns = append(v.patterns, pattern{entry: added, words: compilePattern(name)})
		return
	}
	key := wordsOf(strings.ReplaceAll(name, "#", anyNumber)).key()
	if earlier, taken := v.names[key]; taken && earlier != added {
		v.repeated = append(v.repeated, name)
		return
	}
	v.names[key] = added
}

func compilePattern(name string) *regexp.Regexp {
	var parts []string
	for part := range strings.SplitSeq(name, "*") {
		parts = append(parts, regexp.QuoteMeta(wordsOf(part).spaced()))
	}
	return regexp.MustCompile("^" + strings.Join(parts, ".*") + "$")
}

// spaced puts each word between spaces of its own.
func (p phrase) spaced() string {
	if len(p) == 0 {
		return ""
	}
	return " " + strings.Join(p, "  ") + " "
}

// anyNumber is what # and a name's number both become.
const anyNumber = "0"

var (
	camelHump   = regexp.MustCompile(`(\p{Ll})(\p{Lu})`)
	spelledOut  = strings.NewReplacer("%", " percent ", "ı", "i", "ß", "ss")
	numberWords = map[string]string{"one": "1", "two": "2", "three": "3"}
)

// wordsOf folds a name, parts camelCase, and drops the Arabic article.
func wordsOf(name string) phrase {
	name = camelHump.ReplaceAllString(spelledOut.Replace(name), "$1 $2")
	var words phrase
	for word := range fold.Words(fold.Text(name)) {
		if bare, found := strings.CutPrefix(word, "ال"); found && utf8.RuneCountInString(bare) > 1 {
			word = bare
		}
		if digit, found := numberWords[word]; found {
			word = digit
		}
		words = append(words, word)
	}
	return words
}

// without returns the words that are left once a list's phrases are taken out.
func (p phrase) without(list string) phrase {
	var left phrase
	for len(p) > 0 {
		listed := known().phrases[phraseStart{list: list, word: p[0]}]
		if at := slices.IndexFunc(listed, p.startsWith); at >= 0 {
			p = p[len(listed[at]):]
			continue
		}
		left = append(left, p[0])
		p = p[1:]
	}
	return left
}

func (p phrase) startsWith(start phrase) bool {
	return len(p) >= len(start) && slices.Equal(p[:len(start)], start)
}

func (p phrase) hasAny(list string) bool {
	return len(p.without(list)) < len(p)
}
