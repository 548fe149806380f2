package catalog

import (
	"cmp"
	"slices"

	jisrv1 "github.com/jisr-hub/jisr/gen/jisr/v1"
	"github.com/jisr-hub/jisr/server/internal/base/fault"
	"github.com/jisr-hub/jisr/server/internal/core/change"
	"github.com/jisr-hub/jisr/server/internal/core/timeline"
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
	// Before is as it was, and Changes are how the two differ. Only a file's row of a stored product has them.
	Before  *jisrv1.Product
	Changes []FieldChange
}

// Upsert writes a product that has passed Check. Each of its parts is left alone if
// something newer has written it.
func (e *Editor) Upsert(in *Input, place timeline.Place) (Upserted, error) {
	found, err := e.matchOrNew(in)
	if err != nil {
		return Upserted{}, err
	}
	isReplaced, err := e.isReplacedSince(found.product, place)
	if err != nil {
		return Upserted{}, err
	}
	if isReplaced {
		return e.skipReplaced(in), nil
	}
	return e.upsertOver(found, in, place)
}

func (e *Editor) upsertOver(found lookup, in *Input, place timeline.Place) (Upserted, error) {
	old := found.product
	state, err := in.fullState(old, e.tx.Now)
	if err != nil {
		return Upserted{}, err
	}

	given := in.givenParts(old)
	late := old.guards.lateFor(given, place)
	inTime := given.without(late)
	if inTime.isEmpty() && !e.isBatch {
		return Upserted{Outcome: skipLate(late)}, nil
	}

	next := old.clone()
	partWarnings, err := e.replaceParts(next, state, inTime, place)
	if err != nil {
		return Upserted{}, err
	}
	twinWarnings, err := e.warnOfSameExternalID(old, next)
	if err != nil {
		return Upserted{}, err
	}

	effect, err := e.write(old, next)
	if err != nil {
		return Upserted{}, err
	}
	if effect == Created {
		e.created[found.key] = next.guards.content
	}

	result := e.resultOf(old, next, effect)
	result.Warnings = slices.Concat(
		found.warnings, partWarnings, twinWarnings, e.warnOfLostZeros(old, next), warnLate(late))
	return result, nil
}

// resultOf describes a write that has been made.
func (e *Editor) resultOf(old, next *storedProduct, effect jisrv1.RowEffect) Upserted {
	result := Upserted{Effect: effect, StockChanged: stockDiffers(old, next), Product: next.Product}
	if !e.isBatch || old.isNew() {
		return result
	}

	result.Before = old.Product
	if formerSKU := e.plan.takeRenamed(next.id); formerSKU != "" {
		result.Effect = Changed
		result.Before = shallowCopy(old.Product)
		result.Before.Sku = formerSKU
	}
	if result.Effect == Changed {
		result.Changes = changesBetween(result.Before, next.Product)
	}
	return result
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

	if in.MustExist {
		return lookup{}, fault.Field(e.keyColumn(),
			"%s is not in the catalog, and a merge makes no products.", fault.Quote(found.key))
	}
	if missing := missingField(in.Product, AllFields); missing != "" {
		return lookup{}, fault.Field(e.keyColumn(),
			"%s is not in the catalog, and the row has no '%s' to make it with.", fault.Quote(found.key), missing)
	}
	found.product = newStoredProduct()
	return found, nil
}

// replaceParts gives a product some parts of a state, and moves their guards.
func (e *Editor) replaceParts(
	next *storedProduct,
	state *jisrv1.Product,
	which parts,
	place timeline.Place,
) ([]fault.Warning, error) {
	var warnings []fault.Warning
	if which.content {
		// This is the last that may refuse, so it comes before any write.
		claim, err := e.claimSKU(next, state.GetSku(), place)
		if err != nil {
			return nil, err
		}
		warnings = claim.warnings
		if err := e.makeWay(next, claim); err != nil {
			return nil, err
		}
		if err := e.replaceContent(next, state); err != nil {
			return nil, err
		}
	}

	setIf(which.price, &next.PriceFils, state.PriceFils)
	if which.discount {
		setDiscount(next.Product, discountOf(state))
	}
	if which.price || which.discount {
		warnings = append(warnings, discountWarnings(next.Product)...)
	}

	if which.stock {
		nextStock, err := e.stockWith(next, state.StockQty, place)
		if err != nil {
			return nil, err
		}
		next.setStock(nextStock)
	}

	next.guards = next.guards.after(which, place)
	return warnings, nil
}

func (e *Editor) replaceContent(next *storedProduct, state *jisrv1.Product) error {
	if err := e.noteArabicNames(state.GetCategoryPaths()); err != nil {
		return err
	}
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
	next.VariantGroup = state.GetVariantGroup()
	next.VariantOptions = state.GetVariantOptions()
	next.AllowBackorder = state.GetAllowBackorder()
	next.TrackStock = cmp.Or(state.TrackStock, new(true))
	next.IsActive = cmp.Or(state.IsActive, new(true))
	return nil
}
