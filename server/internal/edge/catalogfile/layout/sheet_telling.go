package layout

import (
	"maps"
	"slices"

	jisrv1 "github.com/jisr-hub/jisr/gen/jisr/v1"
	"github.com/jisr-hub/jisr/server/internal/base/enum"
	"github.com/jisr-hub/jisr/server/internal/base/fault"
	"github.com/jisr-hub/jisr/server/internal/edge/catalogfile/field"
	"github.com/jisr-hub/jisr/server/internal/edge/catalogfile/guess"
	"github.com/jisr-hub/jisr/server/internal/edge/catalogfile/table"
)

// toldFields are the fields whose columns no layout may drop in silence.
var toldFields = map[guess.Role]field.Field{
	guess.Price:    field.Price,
	guess.Discount: field.Discount,
	guess.Stock:    field.StockQty,
	guess.Category: field.PathsEn,
}

// hasTold reports whether some column already holds what guess.Tells has found in another.
func (all bindings) hasTold(told guess.Role) bool {
	return all.hasInAnyUnit(toldFields[told]) || told == guess.Category && all.has(field.PathsAr)
}

// hasInAnyUnit is has, but takes a column of fils for its amount too.
func (all bindings) hasInAnyUnit(f field.Field) bool {
	switch f {
	case field.Price, field.PriceFils:
		return all.has(field.Price) || all.has(field.PriceFils)
	case field.Discount, field.DiscountFils:
		return all.has(field.Discount) || all.has(field.DiscountFils)
	default:
		return all.has(f)
	}
}

// droppedColumns returns the prices, stocks and categories of a header for which a platform reads nothing.
func droppedColumns(l layout, h *table.Header) []string {
	pl, isPlatform := l.(*platform)
	if !isPlatform {
		return nil
	}
	var bound bindings
	for f, names := range pl.columns {
		if h.Has(names...) {
			bound = append(bound, binding{to: f})
		}
	}
	read := slices.Concat(slices.Concat(slices.Collect(maps.Values(pl.columns))...),
		slices.Concat(slices.Collect(maps.Values(pl.metadata))...))

	var dropped []string
	for column, name := range h.Names {
		told := guess.Tells(name)
		if told != "" && !bound.hasTold(told) && !slices.Contains(read, h.Keys[column]) {
			dropped = append(dropped, name)
		}
	}
	return dropped
}

// warnOfDropped tells of those columns that only the vocabulary knows. A platform warns of the plainest itself.
func (s *Source) warnOfDropped(found knownLayout) {
	for _, name := range droppedColumns(found.layout, s.tables[0].Header) {
		isPlain := func(kind tellingKind) bool { return slices.Contains(kind.names, table.Key(name)) }
		if !slices.ContainsFunc(tellingKinds, isPlain) {
			s.warn("unread_column", "The column %s is not one of the %s layout, and was not read. "+
				"To read it, upload with layout=sheet.", fault.Quote(name), enum.Name(found.id))
		}
	}
}

// isLookalike reports a shop's own sheet that has a platform's marks by chance: they are
// everyday words, and the platform would drop something that it tells.
func (r knownLayout) isLookalike(h *table.Header) bool {
	var hasOwnWords bool
	switch r.id {
	case jisrv1.Layout_LAYOUT_GOOGLE:
		hasOwnWords = h.Has(keys("sale_price_effective_date", "google_product_category")...)
	case jisrv1.Layout_LAYOUT_SALLA:
		hasOwnWords = h.Has(keys("[1] القيمة", "تصنيف المنتج", "صورة المنتج")...)
	case jisrv1.Layout_LAYOUT_ZID:
		hasOwnWords = h.Has(keys("has_variants", "vat_free")...)
	default:
		return false
	}
	return !hasOwnWords && len(droppedColumns(r.layout, h)) > 0
}

// namesProducts reports a header with a price or a stock, and something more that products have.
func namesProducts(h *table.Header) bool {
	isTelling := func(name string) bool { return guess.Tells(name) == guess.Price || guess.Tells(name) == guess.Stock }
	return countKnown(h.Names) >= 2 && slices.ContainsFunc(h.Names, isTelling)
}

func countKnown(names []string) int {
	count := 0
	for _, name := range names[:min(len(names), guess.MaxColumns)] {
		if guess.Knows(name) {
			count++
		}
	}
	return count
}
