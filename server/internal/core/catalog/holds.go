package catalog

import (
	"slices"
	"strconv"
	"time"

	"github.com/jisr-hub/jisr/server/internal/base/store"
	"github.com/jisr-hub/jisr/server/internal/core/change"
	"github.com/jisr-hub/jisr/server/internal/core/timeline"
)

// hold is the stock that an order has taken of one product.
type hold struct {
	productID int64
	qty       int64
	cancelled bool
	soldAt    time.Time
	// The shop's system knows of the sale from knownAt, and may have since sentAt.
	sentAt  time.Time
	knownAt time.Time
}

func scanHold(row store.Row) (hold, error) {
	var h hold
	err := row.Scan(
		&h.productID, &h.qty, &h.cancelled,
		store.Time(&h.soldAt), store.Time(&h.sentAt), store.Time(&h.knownAt),
	)
	return h, err
}

// sales adds up the holds of a product that became known after its figure was true.
type sales struct {
	total int64
	// doubtful are those of them that may have been known by then.
	doubtful int64
	// inFlight are those of them whose webhook is being sent.
	inFlight int64
}

func scanSales(row store.Row) (sales, error) {
	var sold sales
	err := row.Scan(&sold.total, &sold.doubtful, &sold.inFlight)
	return sold, err
}

func salesAfter(tx *store.Tx, productID int64, s stock) (sales, error) {
	sold, _, err := store.One(tx, scanSales, `
		SELECT
			CAST(coalesce(sum(qty), 0) AS BIGINT),
			CAST(coalesce(sum(qty) FILTER (WHERE sent_at <= ?), 0) AS BIGINT),
			CAST(coalesce(sum(qty) FILTER (WHERE known_at = ? AND EXISTS (
				SELECT 1 FROM orders o
				JOIN deliveries d ON d.shop_id = o.shop_id AND d.subject = o.subject
				WHERE o.id = h.order_id AND d.sending
			)), 0) AS BIGINT)
		FROM stock_holds h
		WHERE product_id = ? AND known_at > ? AND NOT cancelled`,
		s.trueUntil(), notKnown, productID, s.trueAt)
	return sold, err
}

// editHolds changes each hold of an order, and keeps what its product holds in step.
func editHolds(tx *change.Tx, orderID int64, edit func(hold) hold) error {
	holds, err := store.All(tx.Tx, scanHold, `
		SELECT product_id, qty, cancelled, sold_at, sent_at, known_at FROM stock_holds
		WHERE order_id = ?
		ORDER BY product_id`,
		orderID)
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
	err := tx.Exec(
		"UPDATE stock_holds SET cancelled = ?, sent_at = ?, known_at = ? WHERE order_id = ? AND product_id = ?",
		next.cancelled, next.sentAt, next.knownAt, orderID, next.productID)
	if err != nil {
		return err
	}

	p, err := loadByID(tx.Tx, stockOnly, next.productID)
	if err != nil {
		return err
	}
	nextStock, err := stockAfter(tx.Tx, p, old, next)
	if err != nil || nextStock == p.stock {
		return err
	}
	return saveStock(tx, p, nextStock)
}

// stockAfter returns a product's stock once one of its holds has changed.
func stockAfter(tx *store.Tx, p *storedProduct, old, next hold) (stock, error) {
	// The usual case needs no sum, which grows long in a shop that seldom sends a figure.
	if next.sentAt.After(p.stock.trueUntil()) && next.knownAt.After(p.stock.trueAt) {
		return p.stock.plus(next.liveQty() - old.liveQty()), nil
	}

	sold, err := salesAfter(tx, p.id, p.stock)
	if err != nil {
		return stock{}, err
	}
	// A sale that is restored is no more evident in the figure than it was.
	restored := max(0, next.liveQty()-old.liveQty())
	after := p.stock.plus(restored).settled(sold)

	// The sum lacks the orders that have been cleaned up, so it frees no more than this hold had taken.
	var taken int64
	if old.knownAt.After(p.stock.trueAt) {
		taken = old.liveQty()
	}
	after.held = max(after.held, p.stock.held-taken)
	after.heldAtLeast = max(after.heldAtLeast, p.stock.heldAtLeast-taken)
	return after, nil
}

func (h hold) liveQty() int64 {
	if h.cancelled {
		return 0
	}
	return h.qty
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

// MarkKnown notes that the shop's system came to know of an order between two times.
func MarkKnown(tx *change.Tx, orderID int64, from, by time.Time) error {
	return editHolds(tx, orderID, func(h hold) hold {
		// Whatever a sender's clock says, it did not know before the sale.
		h.sentAt = latest(h.soldAt, earliest(h.sentAt, from))
		h.knownAt = latest(h.soldAt, earliest(h.knownAt, by))
		return h
	})
}

func earliest(times ...time.Time) time.Time { return slices.MinFunc(times, time.Time.Compare) }

func latest(times ...time.Time) time.Time { return slices.MaxFunc(times, time.Time.Compare) }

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
