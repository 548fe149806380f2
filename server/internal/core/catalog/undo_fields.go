package catalog

import (
	"slices"
	"strings"

	"google.golang.org/protobuf/proto"

	jisrv1 "github.com/jisr-hub/jisr/gen/jisr/v1"
	"github.com/jisr-hub/jisr/server/internal/base/fault"
	"github.com/jisr-hub/jisr/server/internal/base/store"
)

// writtenSinceCode is that of the warning about what an undo leaves.
const writtenSinceCode = "written_since"

// reversal is a product with one step taken back, as far as it can be. Nothing is written yet.
type reversal struct {
	next *storedProduct
	// stayed names the fields that have been written since.
	stayed   []string
	warnings []fault.Warning
}

// restore takes back a write of a product that was there before.
func (w *undoWrite) restore(p *storedProduct, step productStep) (Upserted, error) {
	r, err := w.reverse(p, step)
	if err != nil {
		return Upserted{}, err
	}
	if err := w.restoreStock(p, step, r); err != nil {
		return Upserted{}, err
	}
	if err := w.keepKeyUnique(p, r); err != nil {
		return Upserted{}, err
	}
	if err := w.freeSKU(p, r); err != nil {
		return Upserted{}, err
	}

	r.next.guards = w.guardsWithout(p.guards, *step.Guards)
	effect, err := w.write(p, r.next)
	if err != nil {
		return Upserted{}, err
	}

	result := w.resultOf(p, r.next, effect)
	result.Warnings = r.warnings
	if len(r.stayed) > 0 {
		result.Warnings = append(result.Warnings, fault.Warn(writtenSinceCode,
			"%s keeps what has been written since the import: %s.",
			fault.Quote(r.next.GetSku()), strings.Join(r.stayed, ", ")))
	}
	return result, nil
}

// reverse does all the fields but the stock.
func (w *undoWrite) reverse(p *storedProduct, step productStep) (*reversal, error) {
	var before, after jisrv1.Product
	if err := proto.Unmarshal(step.Before, &before); err != nil {
		return nil, err
	}
	if err := proto.Unmarshal(step.After, &after); err != nil {
		return nil, err
	}

	written := w.writtenSince(p, *step.Guards)
	if w.emptiedSince && before.GetIsActive() {
		written |= IsActive
	}
	// Fields that are written as one, such as a sale's price and dates, also stay as one.
	var fields []field
	for _, f := range productFields {
		if !slices.Contains(step.Fields, f.name) || f.same(p.Product, &before) {
			continue
		}
		fields = append(fields, f)
		if !isStill(f, p.Product, &after) {
			written |= f.writtenAs
		}
	}

	r := &reversal{next: p.clone()}
	for _, f := range fields {
		switch {
		case written&f.writtenAs != 0:
			r.stayed = append(r.stayed, f.name)
		case priceFields.has(f.writtenAs) && w.Currency != w.tx.Shop.GetCurrency():
			r.warnings = append(r.warnings, fault.Warn("currency_changed",
				"The '%s' of %s is not put back: it was in %s, and the shop's currency is now %s.",
				f.name, fault.Quote(p.GetSku()), w.Currency, w.tx.Shop.GetCurrency()))
		default:
			f.copy(r.next.Product, &before)
		}
	}
	return r, nil
}

// isStill reports whether a field is as the import left it. A translation that has since
// reached a product's categories is no write of that product.
func isStill(f field, now, after *jisrv1.Product) bool {
	if f.writtenAs != Categories {
		return f.same(now, after)
	}
	return slices.EqualFunc(now.GetCategoryPaths(), after.GetCategoryPaths(), func(a, b *jisrv1.CategoryPath) bool {
		return slices.Equal(a.GetEn(), b.GetEn())
	})
}

// keepKeyUnique leaves the match key as it is if another product now has the former one.
func (w *undoWrite) keepKeyUnique(p *storedProduct, r *reversal) error {
	column := w.keyColumn()
	former := r.next.identifier(column)
	if column == columnSKU || former == "" || former == p.identifier(column) {
		return nil
	}
	filter := withKey(store.Where("shop_id = ?", w.tx.Shop.ID), column, former)
	isTaken, err := w.tx.Exists("SELECT 1 FROM products"+filter.SQL(), filter.Args...)
	if err != nil || !isTaken {
		return err
	}
	r.keepIdentifier(p, column)
	return nil
}

func (r *reversal) keepIdentifier(p *storedProduct, column string) {
	r.warnings = append(r.warnings, fault.Warn("identifier_taken",
		"%s does not get its %s back: %s now belongs to another product.",
		fault.Quote(p.GetSku()), column, fault.Quote(r.next.identifier(column))))
	productFields[fieldIndex(column)].copy(r.next.Product, p.Product)
}

// freeSKU moves what stands in the way of a product's former SKU. If it cannot, the SKU stays.
func (w *undoWrite) freeSKU(p *storedProduct, r *reversal) error {
	if r.next.GetSku() == p.GetSku() {
		return nil
	}

	var claim skuClaim
	for wanted := r.next.GetSku(); ; {
		holder, err := loadBySKU(w.tx.Tx, whole, w.tx.Shop.ID, wanted)
		if err != nil {
			return err
		}
		if holder == nil || holder.id == p.id {
			return w.makeWay(p, claim)
		}

		to, err := w.nextSKUOf(holder)
		if err != nil {
			return err
		}
		if to == wanted || to == r.next.GetSku() || claim.movesAnyTo(to) {
			r.keepIdentifier(p, columnSKU)
			return nil
		}
		claim.renames = append(claim.renames, rename{product: holder, to: to})
		wanted = to
	}
}

// nextSKUOf returns the SKU that a product may be moved to, which is its own if it must stay.
func (w *undoWrite) nextSKUOf(holder *storedProduct) (string, error) {
	// In a swap, its own step is still to come.
	for _, step := range slices.Backward(w.page.Products) {
		if step.ID != holder.id || !slices.Contains(step.Fields, columnSKU) {
			continue
		}
		r, err := w.reverse(holder, step)
		if err != nil {
			return "", err
		}
		return r.next.GetSku(), nil
	}

	// One that the import made, and that could only be deactivated, gives up the SKU that it took.
	if !holder.GetIsActive() && w.owns(holder.guards.content) {
		return retiredSKU(holder), nil
	}
	return holder.GetSku(), nil
}
