package batch

import (
	jisrv1 "github.com/jisr-hub/jisr/gen/jisr/v1"
	"github.com/jisr-hub/jisr/server/internal/base/fault"
	"github.com/jisr-hub/jisr/server/internal/base/money"
	"github.com/jisr-hub/jisr/server/internal/core/catalog"
)

// suspectFactor is how far a price moves when its decimal mark is misread, at the least.
const suspectFactor = 10

// harmWarnings tells of what a row did to a stored product that its sender may not have meant.
func (b *storedBatch) harmWarnings(result catalog.Upserted) []fault.Warning {
	if len(result.Changes) == 0 {
		return nil
	}
	warnings := warnOfTenfold(result.Before, result.Product, b.options.Currency)
	if b.options.Layout == jisrv1.Layout_LAYOUT_CANONICAL {
		warnings = append(warnings, warnOfCleared(result)...)
	}
	return warnings
}

// warnOfCleared has a code for each field, so that each is counted.
func warnOfCleared(result catalog.Upserted) []fault.Warning {
	saleIsCleared := result.Product.DiscountPriceFils == nil

	var warnings []fault.Warning
	for _, change := range result.Changes {
		isSaleDate := change.Name == "discount_starts_at" || change.Name == "discount_ends_at"
		if !change.Cleared || (isSaleDate && saleIsCleared) {
			continue
		}
		warnings = append(warnings, fault.Warn("cleared_"+change.Name,
			"The stored '%s' of %s is cleared: its row has no value for it.",
			change.Name, fault.Quote(result.Product.GetSku())))
	}
	return warnings
}

// warnOfTenfold gives at most one warning, so that its count is of products.
func warnOfTenfold(before, after *jisrv1.Product, currency string) []fault.Warning {
	warn := func(what string, from, to int64) []fault.Warning {
		return []fault.Warning{fault.Warn("price_tenfold",
			"The %s of %s moves tenfold or more, from %s to %s %s. Check the column and its decimal mark.",
			what, fault.Quote(after.GetSku()), money.Show(from, currency), money.Show(to, currency), currency)}
	}
	switch {
	case movesTenfold(before.PriceFils, after.PriceFils):
		return warn("price", before.GetPriceFils(), after.GetPriceFils())
	case movesTenfold(before.DiscountPriceFils, after.DiscountPriceFils):
		return warn("discount price", before.GetDiscountPriceFils(), after.GetDiscountPriceFils())
	case before.DiscountPriceFils == nil && movesTenfold(before.PriceFils, after.DiscountPriceFils):
		return warn("charged price", before.GetPriceFils(), after.GetDiscountPriceFils())
	default:
		return nil
	}
}

// warnOfHidden tells of a product that a row describes, but leaves off sale for want of a column.
func (b *storedBatch) warnOfHidden(row *Row, result catalog.Upserted) []fault.Warning {
	isDescribed := row.GetTitleEn() != "" && !b.options.Merge
	staysHidden := result.Before != nil && !result.Product.GetIsActive() && row.Omitted&catalog.IsActive != 0
	if !isDescribed || !staysHidden {
		return nil
	}
	return []fault.Warning{fault.Warn("still_inactive",
		"%s stays inactive. To put it on sale, add a column 'is_active' that says yes, or use mode=replace.",
		fault.Quote(result.Product.GetSku()))}
}

// movesTenfold is true of a fall to 0. It is not of a rise from 0, which stands for no price yet.
func movesTenfold(from, to *int64) bool {
	if from == nil || to == nil || *from == 0 {
		return false
	}
	return max(*from, *to) >= suspectFactor*min(*from, *to)
}
