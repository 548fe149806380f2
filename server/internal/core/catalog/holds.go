package catalog

import (
	"strconv"
	"time"

	jisrv1 "github.com/jisr-hub/jisr/gen/jisr/v1"
	"github.com/jisr-hub/jisr/server/internal/base/store"
	"github.com/jisr-hub/jisr/server/internal/core/change"
	"github.com/jisr-hub/jisr/server/internal/core/outbox"
	"github.com/jisr-hub/jisr/server/internal/core/timeline"
)

// notKnown is the known_at of a sale that is on its way to the connector. It is later than any figure.
var notKnown = time.Date(9999, time.January, 1, 0, 0, 0, 0, time.UTC)

// Sale takes stock for one new order.
type Sale struct {
	tx      *change.Tx
	orderID int64
	soldAt  time.Time
	knownAt time.Time
}

// StartSale places an order in its shop's order of writes.
func StartSale(tx *change.Tx, orderID int64) (*Sale, error) {
	soldAt, err := timeline.Tick(tx.Tx, tx.Shop.ID, 1)
	if err != nil {
		return nil, err
	}
	isSent, err := outbox.SendsToConnector(tx.Tx, tx.Shop.ID)
	if err != nil {
		return nil, err
	}

	sale := &Sale{tx: tx, orderID: orderID, soldAt: soldAt, knownAt: soldAt}
	if isSent {
		sale.knownAt = notKnown
	}
	return sale, nil
}

// Take holds qty of a product. It returns the product as it was, or nil if the SKU is unknown,
// and whether there was enough. Untracked or unknown stock is always enough.
func (s *Sale) Take(sku string, qty int64) (product *jisrv1.Product, enough bool, err error) {
	p, err := loadBySKU(s.tx.Tx, whole, s.tx.Shop.ID, sku)
	if err != nil {
		return nil, false, err
	}
	if p == nil {
		return nil, false, nil
	}
	if !p.GetTrackStock() {
		return p.Product, true, nil
	}

	// Even with no figure it is held, since the first to come may be older than the sale.
	err = s.tx.Exec(`
		INSERT INTO stock_holds (order_id, product_id, shop_id, qty, sold_at, known_at) VALUES (?, ?, ?, ?, ?, ?)
		ON CONFLICT (order_id, product_id) DO UPDATE SET qty = stock_holds.qty + excluded.qty`,
		s.orderID, p.id, s.tx.Shop.ID, qty, s.soldAt, s.knownAt)
	if err != nil {
		return nil, false, err
	}
	if err := addToHeld(s.tx, p, qty); err != nil {
		return nil, false, err
	}
	return p.Product, p.StockQty == nil || p.GetStockQty() >= qty, nil
}

func addToHeld(tx *change.Tx, p *storedProduct, qty int64) error {
	next := p.stock
	next.held += qty
	return saveStock(tx, p, next)
}

// hold is the stock that an order has taken of one product.
type hold struct {
	productID int64
	qty       int64
	soldAt    time.Time
	knownAt   time.Time
	cancelled bool
	// figureTrueAt is the trueAt of the product's stock.
	figureTrueAt time.Time
}

// counts reports whether it is part of what the product holds.
func (h hold) counts() bool {
	return !h.cancelled && h.knownAt.After(h.figureTrueAt)
}

func scanHold(row store.Row) (hold, error) {
	var h hold
	err := row.Scan(
		&h.productID, &h.qty, store.Time(&h.soldAt), store.Time(&h.knownAt), &h.cancelled,
		store.Time(&h.figureTrueAt),
	)
	return h, err
}

func loadHolds(tx *store.Tx, orderID int64) ([]hold, error) {
	return store.All(tx, scanHold, `
		SELECT h.product_id, h.qty, h.sold_at, h.known_at, h.cancelled, p.stock_true_at
		FROM stock_holds h
		JOIN products p ON p.id = h.product_id
		WHERE h.order_id = ?
		ORDER BY h.product_id`,
		orderID)
}

// editHolds changes each hold of an order, and keeps what its product holds in step.
func editHolds(tx *change.Tx, orderID int64, edit func(hold) hold) error {
	holds, err := loadHolds(tx.Tx, orderID)
	if err != nil {
		return err
	}
	for _, old := range holds {
		if err := saveHold(tx, orderID, old, edit(old)); err != nil {
			return err
		}
	}
	return nil
}

func saveHold(tx *change.Tx, orderID int64, old, next hold) error {
	if next == old {
		return nil
	}
	err := tx.Exec("UPDATE stock_holds SET known_at = ?, cancelled = ? WHERE order_id = ? AND product_id = ?",
		next.knownAt, next.cancelled, orderID, next.productID)
	if err != nil || next.counts() == old.counts() {
		return err
	}

	p, err := loadByID(tx.Tx, stockOnly, next.productID)
	if err != nil {
		return err
	}
	if next.counts() {
		return addToHeld(tx, p, next.qty)
	}
	return addToHeld(tx, p, -next.qty)
}

// CancelSale ends the holds of an order whose goods stay in the shop.
func CancelSale(tx *change.Tx, orderID int64) error {
	return editHolds(tx, orderID, func(h hold) hold {
		h.cancelled = true
		return h
	})
}

// RestoreSale undoes CancelSale, for goods that turn out to have left.
func RestoreSale(tx *change.Tx, orderID int64) error {
	return editHolds(tx, orderID, func(h hold) hold {
		h.cancelled = false
		return h
	})
}

// MarkKnown notes that the shop's system has had an order since a time. A figure that came
// in the meantime, as one does that is sent before the webhook is answered, has allowed for it.
func MarkKnown(tx *change.Tx, orderID int64, since time.Time) error {
	return editHolds(tx, orderID, func(h hold) hold {
		if since.Before(h.knownAt) {
			h.knownAt = since
		}
		// Whatever a sender's clock says, it did not know before the sale.
		if h.knownAt.Before(h.soldAt) {
			h.knownAt = h.soldAt
		}
		return h
	})
}

// MarkAllKnown is for a shop that has stopped sending orders to its connector. What was on its
// way stays held until the next figure, and no longer.
func MarkAllKnown(tx *store.Tx, shopID int64) error {
	now, err := timeline.Tick(tx, shopID, 1)
	if err != nil {
		return err
	}
	// The time is written out so that the partial index is used.
	query := "UPDATE stock_holds SET known_at = ? WHERE shop_id = ? AND known_at = " +
		strconv.FormatInt(notKnown.UnixMicro(), 10)
	return tx.Exec(query, now, shopID)
}
