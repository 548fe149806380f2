package search

import (
	"cmp"
	"slices"
	"sync"

	"github.com/jisr-hub/jisr/server/internal/base/store"
)

const keysPerDelete = 256

// Update gathers a transaction's changes to the index, which is far quicker to
// write in one go and in order.
type Update struct {
	entries map[int64]*entry // by product id
}

type entry struct {
	// storedKey is the key that the index has, or 0.
	storedKey int64
	newKey    int64
	// tokens waits until they are ready.
	tokens func() tokens
}

// Put indexes a product's text. storedKey is its key so far, or 0 if it is new.
func (u *Update) Put(shopID, productID, storedKey int64, text Text) {
	if u.entries == nil {
		u.entries = map[int64]*entry{}
	}
	if earlier, ok := u.entries[productID]; ok {
		// The earlier entry's new key has not reached the index.
		storedKey = earlier.storedKey
	}

	e := &entry{
		storedKey: storedKey,
		newKey:    Key(text.Rank(), productID),
		tokens:    sync.OnceValue(func() tokens { return text.tokenize(shopID) }),
	}
	u.entries[productID] = e

	// Folding is done beside the writer, which all shops share.
	go e.tokens()
}

// Write applies the update.
func (u *Update) Write(tx *store.Tx) error {
	var staleKeys []int64
	entries := make([]*entry, 0, len(u.entries))
	for _, e := range u.entries {
		entries = append(entries, e)
		if e.storedKey != 0 {
			staleKeys = append(staleKeys, e.storedKey)
		}
	}

	slices.Sort(staleKeys)
	for keys := range slices.Chunk(staleKeys, keysPerDelete) {
		if err := Remove(tx, keys); err != nil {
			return err
		}
	}

	slices.SortFunc(entries, func(a, b *entry) int { return cmp.Compare(a.newKey, b.newKey) })
	for _, e := range entries {
		if err := engineOf(tx).insert(tx, e.newKey, e.tokens()); err != nil {
			return err
		}
	}
	return nil
}

// Remove takes keys out of the index.
func Remove(tx *store.Tx, keys []int64) error {
	filter := store.In(new(store.Filter), "rowid", keys)
	return tx.Exec("DELETE FROM product_search"+filter.SQL(), filter.Args...)
}
