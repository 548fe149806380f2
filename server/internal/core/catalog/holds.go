package catalog

import (
	jisrv1 "github.com/jisr-hub/jisr/gen/jisr/v1"
	"github.com/jisr-hub/jisr/server/internal/base/store"
	"github.com/jisr-hub/jisr/server/internal/core/change"
)

// Take takes up to qty of a product's stock for an order. It returns the product
// as it was, or nil if the SKU is unknown, and whether there was enough.
// Untracked or unknown stock is always enough, and stock stops at 0.
func Take(tx *change.Tx, orderID int64, sku string, qty int64) (product *jisrv1.Product, enough bool, err error) {
	r, err := bySKU(tx.Tx, tx.Shop.ID, sku)
	if r == nil || err != nil {
		return nil, false, err
	}
	if !r.GetTrackStock() || r.StockQty == nil {
		return r.Product, true, nil
	}
	taken := min(qty, r.GetStockQty())
	recordStock(tx, r, r.GetStockQty()-taken)
	err = tx.Exec(`
		UPDATE products SET stock_qty = stock_qty - ?, stock_taken_since = coalesce(stock_taken_since, ?), updated_at = ? WHERE id = ?`,
		taken, orderID, tx.Now, r.id)
	if err != nil {
		return nil, false, err
	}
	fence, err := latestBatch(tx)
	if err != nil {
		return nil, false, err
	}
	return r.Product, taken == qty, tx.Exec(`
		INSERT INTO stock_holds (order_id, product_id, qty, fence) VALUES (?, ?, ?, ?)
		ON CONFLICT (order_id, product_id) DO UPDATE SET qty = stock_holds.qty + excluded.qty`, orderID, r.id, taken, fence)
}

// setStock takes the connector's figure. A file cannot know of what was sold
// after its upload, so that stays taken.
func (e *Editor) setStock(r *record, qty *int64) error {
	var sold, since int64
	if e.batch != 0 && r.takenSince != 0 && qty != nil {
		err := e.tx.Each(func(row store.Row) error { return row.Scan(&sold, &since) }, `
			SELECT CAST(coalesce(sum(qty), 0) AS BIGINT), coalesce(min(order_id), 0) FROM stock_holds
			WHERE product_id = ? AND order_id >= ? AND fence >= ?`, r.id, r.takenSince, e.batch)
		if err != nil {
			return err
		}
		if sold > *qty {
			// There is less than was sold, and a cancellation must not bring more back.
			sold, since = *qty, 0
		}
		qty = new(*qty - sold)
	}
	r.StockQty, r.takenSince = qty, since
	return nil
}

// GiveBack returns what an order took, except where the connector has written
// the stock since: its figure is the truth, and may already allow for the order.
func GiveBack(tx *change.Tx, orderID int64) error {
	scan := func(row store.Row) (hold [2]int64, err error) {
		err = row.Scan(&hold[0], &hold[1])
		return hold, err
	}
	holds, err := store.All(tx.Tx, scan, "DELETE FROM stock_holds WHERE order_id = ? RETURNING product_id, qty", orderID)
	if err != nil {
		return err
	}
	for _, hold := range holds {
		r, found, err := store.One(tx.Tx, scanCounts, selectCounts+" WHERE id = ? AND stock_taken_since <= ?", hold[0], orderID)
		if found {
			recordStock(tx, r, r.GetStockQty()+hold[1])
			err = tx.Exec("UPDATE products SET stock_qty = stock_qty + ?, updated_at = ? WHERE id = ?", hold[1], tx.Now, r.id)
		}
		if err != nil {
			return err
		}
	}
	return nil
}
