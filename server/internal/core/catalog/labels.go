package catalog

import (
	"github.com/jisr-hub/jisr/server/internal/base/store"
)

// Labels are what people know a stored product by.
type Labels struct {
	// ID orders the products, for paging.
	ID                             int64
	SKU, Barcode, TitleEn, TitleAr string
}

// ListLabels returns those of up to limit products of a shop, whose ids follow afterID.
func ListLabels(tx *store.Tx, shopID, afterID int64, limit int) ([]Labels, error) {
	scan := func(row store.Row) (Labels, error) {
		p, err := shown.scan(row)
		if err != nil {
			return Labels{}, err
		}
		return Labels{
			ID:      p.id,
			SKU:     p.GetSku(),
			Barcode: p.GetBarcode(),
			TitleEn: p.GetTitleEn(),
			TitleAr: p.GetTitleAr(),
		}, nil
	}
	return store.All(tx, scan, shown.query+" WHERE shop_id = ? AND id > ? ORDER BY id LIMIT ?", shopID, afterID, limit)
}
