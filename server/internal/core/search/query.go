package search

import (
	"slices"
	"strings"

	"github.com/jisr-hub/jisr/server/internal/base/fold"
)

// maxQueryWords bounds the work of one query. Later words are passed over.
const maxQueryWords = 16

// stopWords are passed over, unless a query has no others.
var stopWords = []string{"and", "the", "of", "for", "with", "و", "في", "من", "مع"}

// tier is a way of matching.
type tier struct {
	// wholeCode matches the query as one identifier, and not word by word.
	wholeCode bool
	// lastColumn is searched, and so are the weightier ones.
	lastColumn column
	// prefixes lets a word match the start of a longer one.
	prefixes bool
}

// tiers are in the order of the results. Each of those that go word by word
// finds all that the previous such tier does, and more.
var tiers = []tier{
	{lastColumn: descriptions, wholeCode: true},
	{lastColumn: titles},
	{lastColumn: titles, prefixes: true},
	{lastColumn: labels, prefixes: true},
	{lastColumn: descriptions, prefixes: true},
}

// query is a search, as tokens. They hold only letters, digits and underscores,
// so nothing that was typed can reach the index as syntax.
type query struct {
	engine     *engine
	shopPrefix string
	// code is the whole text as an identifier.
	code  string
	words []string
}

func newQuery(e *engine, shopID int64, folded string) query {
	return query{
		engine:     e,
		shopPrefix: shopPrefix(shopID),
		code:       codeToken(folded),
		words:      queryWords(folded),
	}
}

func queryWords(folded string) []string {
	var all, significant []string
	for word := range fold.Words(folded) {
		if len(all) == maxQueryWords {
			break
		}
		word = clip(word)
		all = append(all, word)
		if !slices.Contains(stopWords, word) {
			significant = append(significant, word)
		}
	}

	if len(significant) == 0 {
		return all
	}
	return significant
}

// newInTier returns the expression for what a tier finds and no earlier one did.
// Since the tiers widen, it need only leave out the first and the previous.
func (q query) newInTier(index int) string {
	expression := q.inTier(tiers[index])
	if index > 0 {
		expression += q.engine.andNot + q.inTier(tiers[0])
	}
	if index > 1 {
		expression += q.engine.andNot + q.inTier(tiers[index-1])
	}
	return expression
}

// inTier returns the expression for all that a tier finds.
func (q query) inTier(t tier) string {
	if t.wholeCode {
		return "(" + q.exact(q.code, t) + ")"
	}
	terms := make([]string, len(q.words))
	for i, word := range q.words {
		terms[i] = q.anyFormOf(word, t)
	}
	return "(" + strings.Join(terms, q.engine.and) + ")"
}

func (q query) anyFormOf(word string, t tier) string {
	forms := []string{q.exact(fold.Stem(word), t)}
	if t.prefixes {
		forms = append(forms, q.startsWith(word, t))
		// The article alone would match every definite word.
		if bare := fold.Bare(word); bare != fold.Article {
			forms = append(forms, q.startsWith(bare, t))
		}
		for _, guess := range fold.Unprefixed(word) {
			forms = append(forms, q.exact(guess, t))
		}
	}
	return "(" + strings.Join(slices.Compact(forms), q.engine.or) + ")"
}

func (q query) exact(token string, t tier) string {
	return q.engine.exact(q.shopPrefix+token, t.lastColumn)
}

func (q query) startsWith(token string, t tier) string {
	return q.engine.startsWith(q.shopPrefix+token, t.lastColumn)
}
