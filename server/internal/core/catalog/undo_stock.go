package catalog

import (
	"time"

	jisrv1 "github.com/jisr-hub/jisr/gen/jisr/v1"
	"github.com/jisr-hub/jisr/server/internal/base/store"
	"github.com/jisr-hub/jisr/server/internal/core/change"
)

const ordersPerWrite = 500

// stockStepOf returns nil if a write has left the stock alone.
func stockStepOf(tx *store.Tx, old, next *storedProduct) (*stockStep, error) {
	if sameSum(old.stock, next.stock) && old.stock.trueAt.Equal(next.stock.trueAt) {
		return nil, nil
	}
	step := &stockStep{Before: storedStockOf(old.stock), After: storedStockOf(next.stock)}

	var err error
	step.Cancelled, err = step.countCancelled(tx, old.id)
	return step, err
}

func storedStockOf(s stock) storedStock {
	stored := storedStock{TrueAt: s.trueAt, Held: s.held, HeldAtLeast: s.heldAtLeast}
	if s.reported != nil {
		stored.HasFigure = true
		stored.Figure = *s.reported
	}
	return stored
}

func (s storedStock) figure() *int64 {
	if !s.HasFigure {
		return nil
	}
	return &s.Figure
}

func (s storedStock) stock() stock {
	return stock{reported: s.figure(), trueAt: s.TrueAt, held: s.Held, heldAtLeast: s.HeldAtLeast}
}

// since is TrueAt for a query, in which the zero time would be NULL.
func (s storedStock) since() time.Time { return latest(s.TrueAt, time.UnixMicro(1)) }

// released is the units that the old figure held, and the new one allows for.
func (s *stockStep) released() int64 { return max(0, s.Before.Held-s.After.Held) }

func (s *stockStep) countCancelled(tx *store.Tx, productID int64) (int64, error) {
	if s.released() == 0 {
		return 0, nil
	}
	qty, _, err := store.One(tx, store.Column[int64], `
		SELECT CAST(coalesce(sum(qty), 0) AS BIGINT) FROM stock_holds
		WHERE product_id = ? AND known_at > ? AND known_at <= ? AND cancelled`,
		productID, s.Before.since(), s.After.since())
	return qty, err
}

// restoreStock puts the old figure back, less all the sales that it cannot allow for.
func (w *undoWrite) restoreStock(p *storedProduct, step productStep, r *reversal) error {
	if !p.GetTrackStock() && r.next.GetTrackStock() {
		if err := w.holdUntrackedSales(p.GetSku(), r.next); err != nil {
			return err
		}
	}
	if step.Stock == nil {
		return nil
	}

	isStill := sameValue(p.stock.reported, step.Stock.After.figure())
	if !isStill || w.isWrittenSince(p.guards.stock, step.Guards.Stock) {
		if !sameValue(step.Stock.Before.figure(), step.Stock.After.figure()) {
			r.stayed = append(r.stayed, "stock_qty")
		}
		return nil
	}

	restored, err := step.Stock.byHolds(w.tx.Tx, p.id, w.page.LastOrderID)
	if err != nil {
		return err
	}
	// A hold goes when its order is cleaned up, but the sums still have the sale.
	bySums, err := step.Stock.bySums(w.tx.Tx, p.id, r.next.stock)
	if err != nil {
		return err
	}
	if bySums.held > restored.held {
		restored = bySums
	}
	r.next.setStock(restored)
	return nil
}

// byHolds returns the old figure with the sales that still have a hold.
func (s *stockStep) byHolds(tx *store.Tx, productID, lastOrderID int64) (stock, error) {
	sold, err := salesAfter(tx, productID, stock{trueAt: s.Before.since()})
	if err != nil {
		return stock{}, err
	}
	if sold.total == 0 {
		return s.Before.stock().settled(sold), nil
	}

	// The old figure certainly does not allow for what was ordered after the import.
	orderedSince, _, err := store.One(tx, store.Column[int64], `
		SELECT CAST(coalesce(sum(qty), 0) AS BIGINT) FROM stock_holds
		WHERE product_id = ? AND order_id > ? AND NOT cancelled`,
		productID, lastOrderID)
	if err != nil {
		return stock{}, err
	}
	return s.Before.stock().plus(orderedSince).settled(sold), nil
}

// bySums returns the old figure with what the running sums say has been sold.
func (s *stockStep) bySums(tx *store.Tx, productID int64, now stock) (stock, error) {
	cancelled, err := s.countCancelled(tx, productID)
	if err != nil {
		return stock{}, err
	}
	// Cancelling a sale that the new figure allows for gave nothing back. Under the old one it does.
	givenBack := min(s.released(), max(0, cancelled-s.Cancelled))
	soldSince := now.held - s.After.Held
	return s.Before.stock().plus(soldSince - givenBack), nil
}

// holdUntrackedSales gives a hold to what was sold while the import had the product's stock untracked.
func (w *undoWrite) holdUntrackedSales(sku string, next *storedProduct) error {
	for _, sale := range w.orders.unheldBySKU[sku] {
		if sale.orderID <= w.page.LastOrderID {
			continue
		}
		lacksHold, err := w.tx.Exists(`
			SELECT 1 FROM orders o
			WHERE id = ? AND status <> 'cancelled'
				AND NOT EXISTS (SELECT 1 FROM stock_holds WHERE order_id = o.id AND product_id = ?)`,
			sale.orderID, next.id)
		if err != nil {
			return err
		}
		if !lacksHold {
			continue
		}

		// The shop's clock may be ahead of the one that dated the order.
		soldAt := latest(sale.placedAt, w.Arrived.Add(time.Microsecond))
		err = w.tx.Exec(`
			INSERT INTO stock_holds (order_id, product_id, shop_id, qty, sold_at, sent_at, known_at)
			VALUES (?, ?, ?, ?, ?, ?, ?)`,
			sale.orderID, next.id, w.tx.Shop.ID, sale.qty, soldAt, notKnown, soldAt)
		if err != nil {
			return err
		}
		if soldAt.After(next.stock.trueAt) {
			next.setStock(next.stock.plus(sale.qty))
		}
	}
	return nil
}

// ordersSince is what has been ordered since an import began. The holds do not tell
// all of it, since a product whose stock is untracked gets none.
type ordersSince struct {
	lastID int64
	// newestBySKU has the id of each product's last order.
	newestBySKU map[string]int64
	// unheldBySKU has the items of the orders that lack some hold.
	unheldBySKU map[string][]unheldSale
}

type unheldSale struct {
	orderID  int64
	placedAt time.Time
	qty      int64
}

// readOrders reads some of the orders that it has not yet, and reports whether that was all of them.
func (u *Undo) readOrders(tx *change.Tx) (caughtUp bool, err error) {
	if u.orders == nil {
		first, found, err := store.One(tx.Tx, scanUndoPage,
			"SELECT data FROM undo_pages WHERE batch_id = ? AND of_products ORDER BY id LIMIT 1", u.BatchID)
		if err != nil {
			return false, err
		}
		if !found {
			return true, nil
		}
		u.orders = &ordersSince{
			lastID:      first.LastOrderID,
			newestBySKU: map[string]int64{},
			unheldBySKU: map[string][]unheldSale{},
		}
	}

	count := 0
	add := func(row store.Row) error {
		count++
		return u.orders.add(row)
	}
	err = tx.Each(add, `
		SELECT id, created_at, state, (SELECT count(*) FROM stock_holds WHERE order_id = o.id) FROM orders o
		WHERE shop_id = ? AND id > ?
		ORDER BY id LIMIT ?`,
		tx.Shop.ID, u.orders.lastID, ordersPerWrite)
	return count < ordersPerWrite, err
}

func (o *ordersSince) add(row store.Row) error {
	var placedAt time.Time
	var order jisrv1.Order
	var holds int
	if err := row.Scan(&o.lastID, store.Time(&placedAt), store.Proto(&order), &holds); err != nil {
		return err
	}

	qtyBySKU := map[string]int64{}
	for _, item := range order.GetItems() {
		qtyBySKU[item.GetSku()] += int64(item.GetQty())
	}
	for sku, qty := range qtyBySKU {
		o.newestBySKU[sku] = o.lastID
		if holds < len(qtyBySKU) {
			o.unheldBySKU[sku] = append(o.unheldBySKU[sku], unheldSale{orderID: o.lastID, placedAt: placedAt, qty: qty})
		}
	}
	return nil
}
