package search

import (
	"slices"
	"strconv"
	"strings"

	"github.com/jisr-hub/jisr/server/internal/base/fold"
	"github.com/jisr-hub/jisr/server/internal/base/store"
)

// maxQueryWords bounds the work of one query. Later words are passed over.
const maxQueryWords = 16

// stopWords are passed over, unless a query has no others.
var stopWords = []string{"and", "the", "of", "for", "with", "و", "في", "من", "مع"}

// tier is a way of matching. Each is listed in full before the next, which is
// wider: results are ranked, yet a page costs the same in a catalog of any size.
type tier struct {
	// columns is how many are searched, from the weightiest.
	columns  int
	prefixes bool
}

var tiers = []tier{{}, {titles + 1, false}, {titles + 1, true}, {labels + 1, true}, {columnCount, true}}

// query is a search, as tokens. They hold only letters, digits and underscores,
// so nothing that was typed can reach the index as syntax.
type query struct {
	prefix, code string
	words        []string
}

// expression writes a tier. The first is a whole identifier.
func (q query) expression(in *index, t tier) string {
	if t.columns == 0 {
		return "(" + in.token(q.prefix+q.code, false, columnCount) + ")"
	}
	token := func(text string, prefix bool) string { return in.token(q.prefix+text, prefix, t.columns) }
	terms := make([]string, len(q.words))
	for i, word := range q.words {
		forms := []string{token(fold.Stem(word), false)}
		if t.prefixes {
			forms = append(forms, token(word, true))
			if bare := fold.Bare(word); bare != "ال" {
				forms = append(forms, token(bare, true))
			}
			for _, guess := range fold.Unprefixed(word) {
				forms = append(forms, token(guess, false))
			}
		}
		terms[i] = "(" + strings.Join(slices.Compact(forms), in.or) + ")"
	}
	return "(" + strings.Join(terms, in.and) + ")"
}

// match finds what a tier has and no earlier one had.
func (q query) match(in *index, tier int) string {
	match := q.expression(in, tiers[tier])
	for _, earlier := range slices.Compact([]int{0, tier - 1})[:min(tier, 2)] {
		match += in.not + q.expression(in, tiers[earlier])
	}
	return match
}

// Find returns the ids of a page of the products that match text and pass a
// filter on the products table, the best first, and the next page's token.
func Find(tx *store.Tx, shopID int64, text string, filter *store.Filter, req store.PageRequest) (ids []int64, next string, err error) {
	position, err := store.ParseToken("page_token", req.GetPageToken())
	folded := fold.Text(text)
	if err != nil || folded == "" {
		return nil, "", err
	}
	q := query{prefix: shopPrefix(shopID), code: codeToken(folded)}
	for word := range fold.Words(folded) {
		if len(q.words) < maxQueryWords {
			q.words = append(q.words, clip(word))
		}
	}
	if telling := slices.DeleteFunc(slices.Clone(q.words), func(word string) bool { return slices.Contains(stopWords, word) }); len(telling) > 0 {
		q.words = telling
	}
	const idMask, keyMask = 1<<idBits - 1, 1<<keyBits - 1
	size, after := store.PageSize(req, 0), position&keyMask
	for index := int(position >> keyBits); index < len(tiers); index, after = index+1, 0 {
		keys, err := store.All(tx, store.Column[int64], `
			SELECT product_search.rowid FROM product_search CROSS JOIN products`+
			filter.SQL()+` AND id = product_search.rowid & `+strconv.Itoa(idMask)+` AND `+indexOf(tx).matches+` AND product_search.rowid > ? ORDER BY product_search.rowid LIMIT ?`,
			slices.Concat(filter.Args, []any{q.match(indexOf(tx), index), after, size + 1 - len(ids)})...)
		if err != nil {
			return nil, "", err
		}
		for _, key := range keys {
			if len(ids) == size {
				return ids, store.Token(position), nil
			}
			ids, position = append(ids, key&idMask), int64(index)<<keyBits|key
		}
	}
	return ids, "", nil
}
