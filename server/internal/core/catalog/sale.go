package catalog

import (
	"time"

	jisrv1 "github.com/jisr-hub/jisr/gen/jisr/v1"
	"github.com/jisr-hub/jisr/server/internal/core/change"
	"github.com/jisr-hub/jisr/server/internal/core/outbox"
	"github.com/jisr-hub/jisr/server/internal/core/timeline"
)

// notKnown is the sent_at of a sale that the connector has not been sent, and the known_at of
// one that is on its way there. It is later than any figure.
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
// and whether there was enough. Untracked or unknown stock is always enough, as is any with backorders.
func (s *Sale) Take(sku string, qty int64) (product *jisrv1.Product, enough bool, err error) {
	p, err := loadBySKU(s.tx.Tx, whole, s.tx.Shop.ID, sku)
	if err != nil {
		return nil, false, err
	}
	if p == nil {
		return nil, false, nil
	}
	product = ShownAt(p.Product, s.tx.Now)
	if !p.GetTrackStock() {
		return product, true, nil
	}

	// Even with no figure it is held, since the first to come may be older than the sale.
	err = s.tx.Exec(`
		INSERT INTO stock_holds (order_id, product_id, shop_id, qty, sold_at, sent_at, known_at)
		VALUES (?, ?, ?, ?, ?, ?, ?)
		ON CONFLICT (order_id, product_id) DO UPDATE SET qty = stock_holds.qty + excluded.qty`,
		s.orderID, p.id, s.tx.Shop.ID, qty, s.soldAt, notKnown, s.knownAt)
	if err != nil {
		return nil, false, err
	}
	if err := saveStock(s.tx, p, p.stock.plus(qty)); err != nil {
		return nil, false, err
	}
	return product, p.StockQty == nil || p.GetAllowBackorder() || p.GetStockQty() >= qty, nil
}
