package search

import (
	"fmt"
	"slices"

	"github.com/jisr-hub/jisr/server/internal/base/fold"
	"github.com/jisr-hub/jisr/server/internal/base/store"
)

// Find returns the ids of a page of the products that match text and pass a
// filter on the products table, the best first, and the next page's token.
func Find(
	tx *store.Tx,
	shopID int64,
	text string,
	filter *store.Filter,
	req store.PageRequest,
) (ids []int64, nextToken string, err error) {
	packed, err := store.ParseToken("page_token", req.GetPageToken())
	if err != nil {
		return nil, "", err
	}
	folded := fold.Text(text)
	if folded == "" {
		return nil, "", nil
	}

	// One result more than the page shows whether there is a next.
	size := store.PageSize(req, 0)
	q := newQuery(engineOf(tx), shopID, folded)
	results, err := q.resultsAfter(tx, filter, unpackPosition(packed), size+1)
	if err != nil {
		return nil, "", err
	}
	if len(results) > size {
		results = results[:size]
		nextToken = store.Token(results[size-1].pack())
	}

	for _, result := range results {
		ids = append(ids, productIDOf(result.key))
	}
	return ids, nextToken, nil
}

// resultsAfter returns up to limit results, from as many tiers as that takes.
func (q query) resultsAfter(tx *store.Tx, filter *store.Filter, after position, limit int) ([]position, error) {
	var results []position
	for after.tier < len(tiers) && len(results) < limit {
		keys, err := q.keysAfter(tx, filter, after, limit-len(results))
		if err != nil {
			return nil, err
		}
		for _, key := range keys {
			results = append(results, position{tier: after.tier, key: key})
		}
		after = position{tier: after.tier + 1}
	}
	return results, nil
}

// keysAfter returns up to limit keys that follow a position within its tier.
func (q query) keysAfter(tx *store.Tx, filter *store.Filter, after position, limit int) ([]int64, error) {
	// The rowid is the key. CROSS JOIN makes SQLite start from the index.
	statement := fmt.Sprintf(`
		SELECT product_search.rowid
		FROM product_search CROSS JOIN products
		%s
			AND id = product_search.rowid & %d
			AND %s
			AND product_search.rowid > ?
		ORDER BY product_search.rowid
		LIMIT ?`,
		filter.SQL(), int64(idMask), q.engine.matches)
	args := slices.Concat(filter.Args, []any{q.newInTier(after.tier), after.key, limit})
	return store.All(tx, store.Column[int64], statement, args...)
}
