package catalog

import (
	"time"

	jisrv1 "github.com/jisr-hub/jisr/gen/jisr/v1"
	"github.com/jisr-hub/jisr/server/internal/core/change"
)

// SetStock writes a product's stock, and nothing of its content.
func (e *Editor) SetStock(data *jisrv1.StockChanged, at time.Time) (change.Outcome, error) {
	r, outcome, err := e.existing(selectCounts, scanCounts, data, at)
	if r == nil {
		return outcome, err
	}
	if !e.admit(&r.stock, at) {
		return stale("stock"), nil
	}
	recordStock(e.tx, r, data.GetStockQty())
	return outcome, e.tx.Exec(`
		UPDATE products SET stock_qty = ?, stock_at = ?, stock_fence = ?, stock_taken_since = NULL, updated_at = ? WHERE id = ?`,
		data.GetStockQty(), r.stock.at, r.stock.fence, e.tx.Now, r.id)
}

// SetPrices applies a change that has passed CheckPrices.
func (e *Editor) SetPrices(data *jisrv1.PriceChanged, at time.Time) (change.Outcome, error) {
	old, outcome, err := e.existing(selectWhole, scanWhole, data, at)
	if old == nil {
		return outcome, err
	}
	setsPrice := data.PriceFils != nil || data.GetClearPrice()
	setsDiscount := data.DiscountPriceFils != nil || data.GetClearDiscountPrice()
	if !setsPrice && !setsDiscount {
		return change.Outcome{Skipped: "Nothing to change: the event has neither 'price_fils' nor 'discount_price_fils'."}, nil
	}
	r := old.clone()
	if !e.admit(&r.price, at) {
		return stale("price"), nil
	}
	if setsPrice {
		r.PriceFils = data.PriceFils
	}
	if setsDiscount {
		r.DiscountPriceFils = data.DiscountPriceFils
	}
	_, err = e.store(old, r)
	return change.Outcome{Warnings: checkDiscount(r)}, err
}
