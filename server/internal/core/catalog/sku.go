package catalog

import (
	"slices"
	"strconv"

	"github.com/jisr-hub/jisr/server/internal/base/fault"
	"github.com/jisr-hub/jisr/server/internal/core/timeline"
)

const (
	// maxRenames bounds how many products one row may move out of its way.
	maxRenames   = 1000
	maxSKULength = 255
)

// SKUPlan is the SKU that a file gives each product, in a shop that matches by another key.
// It lets a row take a SKU that a later row frees, as when two are swapped.
type SKUPlan struct {
	// ByKey is by the shop's match key.
	ByKey map[string]string
	// Leaving has the ids of the products that the file lacks, and is about to deactivate.
	Leaving []int64
	// renamed has, by id, the former SKUs of the products that got theirs before their own row came.
	renamed map[int64]string
}

// takeRenamed returns, once, the former SKU of a product that was renamed ahead of its row, or "".
func (plan *SKUPlan) takeRenamed(id int64) string {
	if plan == nil {
		return ""
	}
	formerSKU := plan.renamed[id]
	delete(plan.renamed, id)
	return formerSKU
}

// rename moves a product out of the way of another.
type rename struct {
	product *storedProduct
	to      string
}

// skuClaim is what it takes to give a product a SKU.
type skuClaim struct {
	// renames are in the order in which they were found: each frees the SKU for the one before.
	renames  []rename
	warnings []fault.Warning
}

// claimSKU finds out, without writing, how a product can have a SKU, which in a shop that
// matches by another key may be another product's. An inactive product gives up its SKU.
func (e *Editor) claimSKU(p *storedProduct, sku string, place timeline.Place) (skuClaim, error) {
	if e.keyColumn() == columnSKU || sku == p.GetSku() {
		return skuClaim{}, nil
	}
	first, err := e.find(whole, columnSKU, sku)
	if err != nil {
		return skuClaim{}, err
	}

	claim := skuClaim{warnings: first.warnings}
	for holder := first.product; holder != nil && holder.id != p.id; {
		to := e.plannedSKU(holder, place)
		if to == "" && (!holder.GetIsActive() || e.isLeaving(holder, place)) {
			to = retiredSKU(holder)
			claim.warnings = append(claim.warnings, e.warnRetired(holder, to))
		}
		if to == "" || to == sku || claim.movesAnyTo(to) || len(claim.renames) == maxRenames {
			return skuClaim{}, e.refuseSKU(first.product)
		}
		claim.renames = append(claim.renames, rename{product: holder, to: to})

		next, err := e.find(whole, columnSKU, to)
		if err != nil {
			return skuClaim{}, err
		}
		holder = next.product
	}
	return claim, nil
}

func (c skuClaim) movesAnyTo(sku string) bool {
	return slices.ContainsFunc(c.renames, func(r rename) bool { return r.to == sku })
}

func (e *Editor) isLeaving(p *storedProduct, place timeline.Place) bool {
	return e.plan != nil && slices.Contains(e.plan.Leaving, p.id) && !p.guards.content.IsLate(place)
}

// plannedSKU returns the other SKU that the file will give a product, or "".
func (e *Editor) plannedSKU(p *storedProduct, place timeline.Place) string {
	if e.plan == nil || p.guards.content.IsLate(place) {
		return ""
	}
	planned := e.plan.ByKey[p.identifier(e.keyColumn())]
	if planned == p.GetSku() {
		return ""
	}
	return planned
}

// retiredSKU returns such as "TEA-1~42", since every product must have a SKU of its own.
func retiredSKU(p *storedProduct) string {
	suffix := "~" + strconv.FormatInt(p.id, 10)
	sku := []rune(p.GetSku())
	return string(sku[:min(len(sku), maxSKULength-len(suffix))]) + suffix
}

func (e *Editor) warnRetired(p *storedProduct, to string) fault.Warning {
	column := e.keyColumn()
	return fault.Warn("sku_reused",
		"The sku %s was that of a product no longer on sale, whose %s is %s. That one is now %s.",
		fault.Quote(p.GetSku()), column, fault.Quote(p.identifier(column)), fault.Quote(to))
}

func (e *Editor) refuseSKU(holder *storedProduct) error {
	column := e.keyColumn()
	return fault.Field("sku", "%s belongs to another product, whose %s is %s. Delete or rename that one first.",
		fault.Quote(holder.GetSku()), column, fault.Quote(holder.identifier(column)))
}

// makeWay renames the products that stand in the way of one that is about to be saved.
func (e *Editor) makeWay(p *storedProduct, claim skuClaim) error {
	if len(claim.renames) == 0 {
		return nil
	}
	// In a swap, the last of them takes this product's SKU. No real SKU starts with a space.
	if err := e.tx.Exec("UPDATE products SET sku = ' ' || sku WHERE id = ?", p.id); err != nil {
		return err
	}

	for _, r := range slices.Backward(claim.renames) {
		next := r.product.clone()
		next.Sku = r.to
		if _, err := e.write(r.product, next); err != nil {
			return err
		}
		delete(e.readAhead, lowerASCII(next.identifier(e.keyColumn())))
		e.plan.noteRenamed(r.product)
	}
	return nil
}

func (plan *SKUPlan) noteRenamed(old *storedProduct) {
	if plan == nil {
		return
	}
	if plan.renamed == nil {
		plan.renamed = map[int64]string{}
	}
	plan.renamed[old.id] = old.GetSku()
}
