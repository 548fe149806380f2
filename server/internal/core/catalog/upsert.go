package catalog

import (
	"cmp"
	"time"

	jisrv1 "github.com/jisr-hub/jisr/gen/jisr/v1"
	"github.com/jisr-hub/jisr/server/internal/base/fault"
	"github.com/jisr-hub/jisr/server/internal/core/change"
)

// The effects of an upsert.
const (
	Created   = jisrv1.RowEffect_ROW_EFFECT_CREATED
	Changed   = jisrv1.RowEffect_ROW_EFFECT_CHANGED
	Unchanged = jisrv1.RowEffect_ROW_EFFECT_UNCHANGED
)

// Upserted is the outcome of an upsert.
type Upserted struct {
	change.Outcome
	Effect       jisrv1.RowEffect
	StockChanged bool
	// Product is as it now is. It must not be modified.
	Product *jisrv1.Product
}

// Upsert writes a product that has passed Check. Each of content, price and
// stock is left alone if something newer has written it.
func (e *Editor) Upsert(in *Input, at time.Time) (Upserted, error) {
	found, err := e.matchOrNew(in)
	if err != nil {
		return Upserted{}, err
	}
	old := found.product
	state, err := in.fullState(old)
	if err != nil {
		return Upserted{}, err
	}

	given := in.givenParts(old)
	late := e.lateParts(old, given, at)
	inTime := given.without(late)
	if inTime.isEmpty() && !e.isBatch() {
		return Upserted{Outcome: skipLate(late)}, nil
	}

	next := old.clone()
	partWarnings, err := e.replaceParts(next, state, inTime, at)
	if err != nil {
		return Upserted{}, err
	}
	warnings := found.warnings
	warnings = append(warnings, partWarnings...)
	if !late.isEmpty() {
		warnings = append(warnings, fault.Warn("newer_kept",
			"The product's %s stayed: a newer write has set it.", late.String()))
	}

	effect, err := e.write(old, next)
	if err != nil {
		return Upserted{}, err
	}
	if effect == Created && e.isBatch() {
		e.createdKeys = append(e.createdKeys, found.key)
	}
	return Upserted{
		Outcome:      change.Outcome{Warnings: warnings},
		Effect:       effect,
		StockChanged: stockDiffers(old, next),
		Product:      next.Product,
	}, nil
}

// matchOrNew is match, with a new product in place of a missing one.
func (e *Editor) matchOrNew(in *Input) (lookup, error) {
	found, err := e.match(whole, in)
	if err != nil {
		return lookup{}, err
	}
	if found.product != nil {
		return found, nil
	}

	if in.Merge {
		return lookup{}, fault.Field(e.keyColumn(),
			"%s is not in the catalog, and a merge makes no products.", fault.Quote(found.key))
	}
	found.product = newStoredProduct()
	return found, nil
}

// replaceParts gives a product some parts of a state, and advances their guards.
func (e *Editor) replaceParts(
	next *storedProduct,
	state *jisrv1.Product,
	which parts,
	at time.Time,
) ([]fault.Warning, error) {
	var warnings []fault.Warning
	if which.content {
		skuWarnings, err := e.checkSKUIsFree(next, state.GetSku())
		if err != nil {
			return nil, err
		}
		warnings = skuWarnings

		if err := e.replaceContent(next, state); err != nil {
			return nil, err
		}
		e.advance(&next.contentGuard, at)
	}

	if which.price {
		next.PriceFils = state.PriceFils
		next.DiscountPriceFils = state.DiscountPriceFils
		warnings = append(warnings, discountWarnings(next.Product)...)
		e.advance(&next.priceGuard, at)
	}

	if which.stock {
		if err := e.replaceStock(next, state.StockQty); err != nil {
			return nil, err
		}
		e.advance(&next.stockGuard, at)
	}
	return warnings, nil
}

// checkSKUIsFree refuses to give a product another's SKU, as a shop that matches by another key might.
func (e *Editor) checkSKUIsFree(p *storedProduct, sku string) ([]fault.Warning, error) {
	column := e.keyColumn()
	if column == columnSKU || sku == p.GetSku() {
		return nil, nil
	}

	holder, err := e.find(withoutContent, columnSKU, sku)
	if err != nil {
		return nil, err
	}
	if holder.product != nil {
		return nil, fault.Field("sku", "%s belongs to another product, whose %s is %s.",
			fault.Quote(sku), column, fault.Quote(holder.product.identifier(column)))
	}
	return holder.warnings, nil
}

func (e *Editor) replaceContent(next *storedProduct, state *jisrv1.Product) error {
	paths, err := e.resolvePaths(state.GetCategoryPaths())
	if err != nil {
		return err
	}

	next.Sku = state.GetSku()
	next.ExternalId = cmp.Or(state.ExternalId, next.ExternalId)
	next.Barcode = state.Barcode
	next.TitleEn = state.GetTitleEn()
	next.TitleAr = state.GetTitleAr()
	next.DescEn = state.GetDescEn()
	next.DescAr = state.GetDescAr()
	next.CategoryPaths = paths
	next.Brand = state.GetBrand()
	next.ImgUrls = state.GetImgUrls()
	next.MetadataJson = state.GetMetadataJson()
	next.TrackStock = cmp.Or(state.TrackStock, new(true))
	next.IsActive = cmp.Or(state.IsActive, new(true))
	return nil
}
