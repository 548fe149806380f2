package catalog

import (
	"cmp"
	"strings"
	"time"

	"google.golang.org/protobuf/proto"
	"google.golang.org/protobuf/types/known/timestamppb"

	jisrv1 "github.com/jisr-hub/jisr/gen/jisr/v1"
	"github.com/jisr-hub/jisr/server/internal/base/fault"
	"github.com/jisr-hub/jisr/server/internal/core/change"
	"github.com/jisr-hub/jisr/server/internal/core/search"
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
func (e *Editor) Upsert(in *Input, at time.Time) (out Upserted, err error) {
	old, key, warnings, err := e.match(selectWhole, scanWhole, in)
	switch {
	case err != nil:
		return out, err
	case old == nil && in.Merge:
		return out, fault.Field(e.matchKey(), "%s is not in the catalog, and a merge makes no products.", fault.Quote(key))
	case old == nil:
		old = newRecord()
	}
	p, err := in.over(old)
	if err != nil {
		return out, err
	}
	next, kept, written := old.clone(), []string(nil), false
	admits := func(part string, given bool, g *guard) bool {
		admitted := given && e.admit(g, at)
		if written = written || admitted; given && !admitted {
			kept = append(kept, part)
		}
		return admitted
	}
	if admits("content", in.Omitted&contentFields != contentFields, &next.content) {
		twins, err := e.setContent(next, p)
		if err != nil {
			return out, err
		}
		warnings = append(warnings, twins...)
	}
	if admits("price", in.Omitted&priceFields != priceFields, &next.price) {
		next.PriceFils, next.DiscountPriceFils = p.PriceFils, p.DiscountPriceFils
		warnings = append(warnings, checkDiscount(next)...)
	}
	if admits("stock", p.StockQty != nil || in.Available && old.GetStockQty() == 0, &next.stock) {
		if err := e.setStock(next, p.StockQty); err != nil {
			return out, err
		}
	}
	if !written && e.batch == 0 {
		return Upserted{Outcome: stale(strings.Join(kept, " and "))}, nil
	}
	if len(kept) > 0 {
		warnings = append(warnings, fault.Warn("newer_kept", "The product's %s stayed: a newer write has set it.", strings.Join(kept, " and ")))
	}
	out.Warnings, out.Product, out.StockChanged = warnings, next.Product, stockDiffers(old, next)
	if out.Effect, err = e.store(old, next); out.Effect == Created && e.batch != 0 {
		e.created = append(e.created, key)
	}
	return out, err
}

func (e *Editor) setContent(r *record, p *jisrv1.Product) (twins []fault.Warning, err error) {
	if e.matchKey() != "sku" && p.GetSku() != r.GetSku() {
		var holder *record
		if holder, twins, err = e.find(selectCounts, scanCounts, "sku", p.GetSku()); err != nil {
			return nil, err
		}
		if holder != nil {
			return nil, fault.Field("sku", "%s belongs to another product, whose %s is %s.",
				fault.Quote(p.GetSku()), e.matchKey(), fault.Quote(holder.identifier(e.matchKey())))
		}
	}
	r.Sku, r.ExternalId, r.Barcode = p.GetSku(), cmp.Or(p.ExternalId, r.ExternalId), p.Barcode
	r.TitleEn, r.TitleAr, r.DescEn, r.DescAr = p.GetTitleEn(), p.GetTitleAr(), p.GetDescEn(), p.GetDescAr()
	r.Brand, r.ImgUrls, r.MetadataJson = p.GetBrand(), p.GetImgUrls(), p.GetMetadataJson()
	r.TrackStock, r.IsActive = cmp.Or(p.TrackStock, new(true)), cmp.Or(p.IsActive, new(true))
	r.CategoryPaths, err = e.resolvePaths(p.GetCategoryPaths())
	return twins, err
}

func checkDiscount(r *record) []fault.Warning {
	if r.DiscountPriceFils != nil && r.GetDiscountPriceFils() == 0 && r.GetPriceFils() > 0 {
		return []fault.Warning{fault.Warn("free_discount", "The discount price is 0, which makes the product free. For no discount, leave it out or send null.")}
	}
	if r.PriceFils == nil || r.GetDiscountPriceFils() <= r.GetPriceFils() {
		return nil
	}
	return []fault.Warning{fault.Warn("discount_above_price", "The discount price is above the price, and orders will be charged it.")}
}

// store writes a whole record, and all that hangs on its content.
func (e *Editor) store(old, next *record) (jisrv1.RowEffect, error) {
	sameContent := old.GetSku() == next.GetSku() && equal(old.ExternalId, next.ExternalId) && equal(old.Barcode, next.Barcode) &&
		old.GetIsActive() == next.GetIsActive() && proto.Equal(textOf(old.Product), textOf(next.Product))
	effect := Changed
	switch {
	case old.id == 0:
		effect = Created
	case sameContent && samePrices(old, next) && !stockDiffers(old, next):
		// A file that repeats what is stored is the usual re-sync, and writes nothing.
		if effect = Unchanged; e.batch != 0 && !e.fenceUnchanged && old.takenSince == next.takenSince {
			return effect, nil
		}
	}
	if effect != Unchanged {
		next.UpdatedAt = timestamppb.New(e.tx.Now)
	}
	if sameContent {
		e.record(old, next, sameContent)
		return effect, next.save(e.tx.Tx, e.tx.Shop.ID)
	}
	text := search.TextOf(next.Product)
	reindex := text != search.TextOf(old.Product)
	if next.ContentVersion++; reindex {
		next.searchRank = text.Rank()
	}
	if err := next.save(e.tx.Tx, e.tx.Shop.ID); err != nil {
		return effect, err
	}
	if e.record(old, next, sameContent); reindex {
		e.index.Put(e.tx.Shop.ID, next.id, search.Key(old.searchRank, old.id), text)
	}
	return effect, e.relink(old, next)
}

// Delete deactivates a product. An upsert brings it back.
func (e *Editor) Delete(data *jisrv1.ProductDeleted, at time.Time) (change.Outcome, error) {
	old, outcome, err := e.existing(selectWhole, scanWhole, data, at)
	if old == nil {
		return outcome, err
	}
	return e.deactivate(old, at)
}

func (e *Editor) deactivate(old *record, at time.Time) (change.Outcome, error) {
	next := old.clone()
	if !e.admit(&next.content, at) {
		return stale("content"), nil
	}
	next.IsActive = new(false)
	_, err := e.store(old, next)
	return change.Outcome{}, err
}
