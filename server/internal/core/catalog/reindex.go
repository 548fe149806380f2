package catalog

import (
	"cmp"

	"github.com/jisr-hub/jisr/server/internal/base/store"
	"github.com/jisr-hub/jisr/server/internal/core/search"
)

// Reindex fills an empty search index from every shop's products.
func Reindex(tx *store.Tx) error {
	shops, err := store.All(tx, store.Column[int64], "SELECT id FROM shops")
	for _, shopID := range shops {
		for after := int64(0); err == nil; {
			var page []*record
			if page, err = store.All(tx, scanWhole, selectWhole+" WHERE shop_id = ? AND id > ? ORDER BY id LIMIT 500", shopID, after); len(page) == 0 {
				break
			}
			var update search.Update
			for _, r := range page {
				update.Put(shopID, r.id, 0, search.TextOf(r.Product))
				after = r.id
			}
			err = cmp.Or(err, update.Write(tx))
		}
	}
	return err
}
