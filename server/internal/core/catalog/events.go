package catalog

import (
	jisrv1 "github.com/jisr-hub/jisr/gen/jisr/v1"
	"github.com/jisr-hub/jisr/server/internal/base/fault"
	"github.com/jisr-hub/jisr/server/internal/core/change"
	"github.com/jisr-hub/jisr/server/internal/core/timeline"
)

// CheckStock refuses a change of stock that has no figure, or a negative one.
func CheckStock(data *jisrv1.StockChanged) error {
	if data.StockQty == nil {
		return fault.Field("stock_qty", "is required and must be a whole number.")
	}
	return checkFigure(data.StockQty)
}

// SetStock applies a change that has passed CheckStock. It writes nothing of the product's content.
func (e *Editor) SetStock(data *jisrv1.StockChanged, place timeline.Place) (change.Outcome, error) {
	found, err := e.match(stockOnly, data)
	if err != nil {
		return change.Outcome{}, err
	}
	p := found.product
	if p == nil {
		return e.skipUnknown(found, data, place)
	}
	if p.guards.stock.IsLate(place) {
		return skipLate(parts{stock: true}), nil
	}

	next, err := e.stockWith(p, data.StockQty, place)
	if err != nil {
		return change.Outcome{}, err
	}
	p.guards.stock = p.guards.stock.After(place)
	return change.Outcome{}, saveStock(e.tx, p, next)
}

// SetPrices applies a change that has passed CheckPrices.
func (e *Editor) SetPrices(data *jisrv1.PriceChanged, place timeline.Place) (change.Outcome, error) {
	found, err := e.match(whole, data)
	if err != nil {
		return change.Outcome{}, err
	}
	old := found.product
	if old == nil {
		return e.skipUnknown(found, data, place)
	}

	given := parts{
		price:    data.PriceFils != nil || data.GetClearPrice(),
		discount: data.DiscountPriceFils != nil || data.GetClearDiscountPrice(),
	}
	if given.isEmpty() {
		const reason = "Nothing to change: the event has neither 'price_fils' nor 'discount_price_fils'."
		return change.Outcome{Skipped: reason}, nil
	}
	late := old.guards.lateFor(given, place)
	inTime := given.without(late)
	if inTime.isEmpty() {
		return skipLate(late), nil
	}

	next := old.clone()
	next.guards = old.guards.after(inTime, place)
	setIf(inTime.price, &next.PriceFils, data.PriceFils)
	if inTime.discount {
		setDiscount(next.Product, discountIn(data))
	}
	if _, err := e.write(old, next); err != nil {
		return change.Outcome{}, err
	}
	return change.Outcome{Warnings: append(discountWarnings(next.Product), warnLate(late)...)}, nil
}

// Delete deactivates a product. An upsert brings it back.
func (e *Editor) Delete(data *jisrv1.ProductDeleted, place timeline.Place) (change.Outcome, error) {
	found, err := e.match(whole, data)
	if err != nil {
		return change.Outcome{}, err
	}
	if found.product == nil {
		return e.skipUnknown(found, data, place)
	}
	return e.deactivate(found.product, place)
}

func (e *Editor) deactivate(old *storedProduct, place timeline.Place) (change.Outcome, error) {
	if old.guards.content.IsLate(place) {
		return skipLate(parts{content: true}), nil
	}

	next := old.clone()
	next.guards.content = old.guards.content.After(place)
	next.IsActive = new(false)
	_, err := e.write(old, next)
	return change.Outcome{}, err
}
