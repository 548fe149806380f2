package catalog

import (
	jisrv1 "github.com/jisr-hub/jisr/gen/jisr/v1"
	"github.com/jisr-hub/jisr/server/internal/base/store"
	"github.com/jisr-hub/jisr/server/internal/core/change"
)

// hold is the stock that an order has taken of one product.
type hold struct {
	productID int64
	qty       int64
}

// Take takes up to qty of a product's stock for an order. It returns the product
// as it was, or nil if the SKU is unknown, and whether there was enough.
// Untracked or unknown stock is always enough, and stock stops at 0.
func Take(tx *change.Tx, orderID int64, sku string, qty int64) (product *jisrv1.Product, enough bool, err error) {
	p, err := loadBySKU(tx.Tx, tx.Shop.ID, sku)
	if err != nil {
		return nil, false, err
	}
	if p == nil {
		return nil, false, nil
	}
	if !p.GetTrackStock() || p.StockQty == nil {
		return p.Product, true, nil
	}

	taken := min(qty, p.GetStockQty())
	recordStock(tx, p, p.GetStockQty()-taken)
	if err := addHold(tx, orderID, hold{productID: p.id, qty: taken}); err != nil {
		return nil, false, err
	}
	return p.Product, taken == qty, nil
}

// addHold moves stock from a product to an order.
func addHold(tx *change.Tx, orderID int64, h hold) error {
	err := tx.Exec(`
		UPDATE products
		SET stock_qty = stock_qty - ?, stock_taken_since = coalesce(stock_taken_since, ?), updated_at = ?
		WHERE id = ?`,
		h.qty, orderID, tx.Now, h.productID)
	if err != nil {
		return err
	}

	afterBatch, err := latestBatch(tx)
	if err != nil {
		return err
	}
	return tx.Exec(`
		INSERT INTO stock_holds (order_id, product_id, qty, fence) VALUES (?, ?, ?, ?)
		ON CONFLICT (order_id, product_id) DO UPDATE SET qty = stock_holds.qty + excluded.qty`,
		orderID, h.productID, h.qty, afterBatch)
}

// GiveBack returns what an order took, except where the connector has written
// the stock since: its figure is the truth, and may already allow for the order.
func GiveBack(tx *change.Tx, orderID int64) error {
	holds, err := store.All(tx.Tx, scanHold,
		"DELETE FROM stock_holds WHERE order_id = ? RETURNING product_id, qty", orderID)
	if err != nil {
		return err
	}
	for _, h := range holds {
		if err := giveBackHold(tx, orderID, h); err != nil {
			return err
		}
	}
	return nil
}

func scanHold(row store.Row) (hold, error) {
	var h hold
	err := row.Scan(&h.productID, &h.qty)
	return h, err
}

func giveBackHold(tx *change.Tx, orderID int64, h hold) error {
	const query = selectWithoutContent + " WHERE id = ? AND stock_taken_since <= ?"
	p, stillHeld, err := store.One(tx.Tx, scanWithoutContent, query, h.productID, orderID)
	if err != nil {
		return err
	}
	if !stillHeld {
		return nil
	}

	recordStock(tx, p, p.GetStockQty()+h.qty)
	return tx.Exec("UPDATE products SET stock_qty = stock_qty + ?, updated_at = ? WHERE id = ?", h.qty, tx.Now, p.id)
}

// replaceStock gives a product the connector's figure. A file cannot know of what
// was sold after its upload, so that stays taken.
func (e *Editor) replaceStock(p *storedProduct, qty *int64) error {
	mayMissSales := e.isBatch() && p.takenSince != 0 && qty != nil
	if !mayMissSales {
		p.StockQty = qty
		p.takenSince = 0
		return nil
	}

	sold, err := e.soldSinceUpload(p)
	if err != nil {
		return err
	}
	if sold.qty > *qty {
		// There is less than was sold, and a cancellation must not bring more back.
		p.StockQty = new(int64(0))
		p.takenSince = 0
		return nil
	}
	p.StockQty = new(*qty - sold.qty)
	p.takenSince = sold.firstOrderID
	return nil
}

// sales sums some holds on one product.
type sales struct {
	qty int64
	// firstOrderID is 0 if there are none.
	firstOrderID int64
}

func (e *Editor) soldSinceUpload(p *storedProduct) (sales, error) {
	sold, _, err := store.One(e.tx.Tx, scanSales, `
		SELECT CAST(coalesce(sum(qty), 0) AS BIGINT), coalesce(min(order_id), 0)
		FROM stock_holds
		WHERE product_id = ? AND order_id >= ? AND fence >= ?`,
		p.id, p.takenSince, e.batchID)
	return sold, err
}

func scanSales(row store.Row) (sales, error) {
	var sold sales
	err := row.Scan(&sold.qty, &sold.firstOrderID)
	return sold, err
}
