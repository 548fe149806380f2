package catalog

import (
	"github.com/jisr-hub/jisr/server/internal/base/store"
	"github.com/jisr-hub/jisr/server/internal/core/search"
)

const reindexPageSize = 500

// Reindex fills an empty search index from every shop's products.
func Reindex(tx *store.Tx) error {
	shopIDs, err := store.All(tx, store.Column[int64], "SELECT id FROM shops")
	if err != nil {
		return err
	}
	for _, shopID := range shopIDs {
		if err := reindexShop(tx, shopID); err != nil {
			return err
		}
	}
	return nil
}

func reindexShop(tx *store.Tx, shopID int64) error {
	query := shown.query + " WHERE shop_id = ? AND id > ? ORDER BY id LIMIT ?"
	var lastID int64
	for {
		page, err := store.All(tx, shown.scan, query, shopID, lastID, reindexPageSize)
		if err != nil {
			return err
		}
		if len(page) == 0 {
			return nil
		}

		var update search.Update
		for _, p := range page {
			update.Put(shopID, p.id, 0, search.TextOf(p.Product))
		}
		if err := update.Write(tx); err != nil {
			return err
		}
		lastID = page[len(page)-1].id
	}
}
