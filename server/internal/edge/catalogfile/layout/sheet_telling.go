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

// unreadColumns returns the prices, stocks and categories of a header that are not a platform's own.
func (pl *platform) unreadColumns(h *table.Header) []string {
	read := slices.Concat(slices.Concat(slices.Collect(maps.Values(pl.columns))...),
		slices.Concat(slices.Collect(maps.Values(pl.metadata))...))

	var unread []string
	for column, name := range h.Names {
		if guess.Tells(name) != "" && !slices.Contains(read, h.Keys[column]) {
			unread = append(unread, name)
		}
	}
	return unread
}

// dropsColumn reports an unread column, for whose kind the platform reads no other.
func (pl *platform) dropsColumn(h *table.Header) bool {
	var bound bindings
	for f, names := range pl.columns {
		if h.Has(names...) {
			bound = append(bound, binding{to: f})
		}
	}
	return slices.ContainsFunc(pl.unreadColumns(h), func(name string) bool { return !bound.hasTold(guess.Tells(name)) })
}

// tells reports whether a header has a column that plainly holds this.
func tells(h *table.Header, role guess.Role) bool {
	return slices.ContainsFunc(h.Names, func(name string) bool { return guess.Tells(name) == role })
}

// warnOfDropped tells of a price, a stock or a category under a name that is not the platform's.
func (s *Source) warnOfDropped(found knownLayout) {
	pl, isPlatform := found.layout.(*platform)
	if !isPlatform {
		return
	}
	for _, name := range pl.unreadColumns(s.tables[0].Header) {
		s.warn("unread_column", "The column %s is not one of the %s layout, and was not read. "+
			"To read it, upload with layout=sheet.", fault.Quote(name), enum.Name(found.id))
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
	pl, isPlatform := r.layout.(*platform)
	return isPlatform && !hasOwnWords && pl.dropsColumn(h)
}

// namesProducts reports a header with a price or a stock, and something more that products have.
func namesProducts(h *table.Header) bool {
	return countKnown(h.Names) >= 2 && (tells(h, guess.Price) || tells(h, guess.Stock))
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
