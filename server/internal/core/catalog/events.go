package catalog

import (
	"time"

	jisrv1 "github.com/jisr-hub/jisr/gen/jisr/v1"
	"github.com/jisr-hub/jisr/server/internal/core/change"
)

// SetStock writes a product's stock, and nothing of its content.
func (e *Editor) SetStock(data *jisrv1.StockChanged, at time.Time) (change.Outcome, error) {
	found, err := e.match(withoutContent, data)
	if err != nil {
		return change.Outcome{}, err
	}
	p := found.product
	if p == nil {
		return e.skipUnknown(found, data, at)
	}
	if e.isLate(p.stockGuard, at) {
		return skipLate(parts{stock: true}), nil
	}

	e.advance(&p.stockGuard, at)
	recordStock(e.tx, p, data.GetStockQty())
	err = e.tx.Exec(`
		UPDATE products
		SET stock_qty = ?, stock_at = ?, stock_fence = ?, stock_taken_since = NULL, updated_at = ?
		WHERE id = ?`,
		data.GetStockQty(), p.stockGuard.occurredAt, p.stockGuard.afterBatch, e.tx.Now, p.id)
	return change.Outcome{}, err
}

// SetPrices applies a change that has passed CheckPrices.
func (e *Editor) SetPrices(data *jisrv1.PriceChanged, at time.Time) (change.Outcome, error) {
	found, err := e.match(whole, data)
	if err != nil {
		return change.Outcome{}, err
	}
	old := found.product
	if old == nil {
		return e.skipUnknown(found, data, at)
	}

	setsPrice := data.PriceFils != nil || data.GetClearPrice()
	setsDiscount := data.DiscountPriceFils != nil || data.GetClearDiscountPrice()
	if !setsPrice && !setsDiscount {
		const reason = "Nothing to change: the event has neither 'price_fils' nor 'discount_price_fils'."
		return change.Outcome{Skipped: reason}, nil
	}
	if e.isLate(old.priceGuard, at) {
		return skipLate(parts{price: true}), nil
	}

	next := old.clone()
	e.advance(&next.priceGuard, at)
	if setsPrice {
		next.PriceFils = data.PriceFils
	}
	if setsDiscount {
		next.DiscountPriceFils = data.DiscountPriceFils
	}
	if _, err := e.write(old, next); err != nil {
		return change.Outcome{}, err
	}
	return change.Outcome{Warnings: discountWarnings(next.Product)}, nil
}

// Delete deactivates a product. An upsert brings it back.
func (e *Editor) Delete(data *jisrv1.ProductDeleted, at time.Time) (change.Outcome, error) {
	found, err := e.match(whole, data)
	if err != nil {
		return change.Outcome{}, err
	}
	if found.product == nil {
		return e.skipUnknown(found, data, at)
	}
	return e.deactivate(found.product, at)
}

func (e *Editor) deactivate(old *storedProduct, at time.Time) (change.Outcome, error) {
	if e.isLate(old.contentGuard, at) {
		return skipLate(parts{content: true}), nil
	}

	next := old.clone()
	e.advance(&next.contentGuard, at)
	next.IsActive = new(false)
	_, err := e.write(old, next)
	return change.Outcome{}, err
}
