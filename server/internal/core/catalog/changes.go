package catalog

import (
	"cmp"
	"context"
	"slices"
	"strconv"

	jisrv1 "github.com/jisr-hub/jisr/gen/jisr/v1"
	"github.com/jisr-hub/jisr/server/internal/base/store"
	"github.com/jisr-hub/jisr/server/internal/core/change"
	"github.com/jisr-hub/jisr/server/internal/core/shop"
	"github.com/jisr-hub/jisr/server/internal/core/topic"
)

// deactivatePerWrite keeps the deletion of a catalog from holding up other writes.
const deactivatePerWrite = 200

func (r *record) subject() string { return "product/" + strconv.FormatInt(r.id, 10) }

func (r *record) productState() *jisrv1.State {
	if r.id == 0 {
		return nil
	}
	return &jisrv1.State{Resource: &jisrv1.State_Product{Product: r.Product}}
}

func (r *record) stockState() *jisrv1.State {
	if r.id == 0 {
		return nil
	}
	return &jisrv1.State{Resource: &jisrv1.State_Stock{Stock: &jisrv1.Stock{
		Sku: r.GetSku(), ExternalId: r.ExternalId, StockQty: r.StockQty, TrackStock: r.GetTrackStock(), IsActive: r.GetIsActive(),
	}}}
}

func stockDiffers(old, next *record) bool {
	return !equal(old.StockQty, next.StockQty) || old.id != 0 && !equal(old.TrackStock, next.TrackStock)
}

// recordStock notes that a product's stock has become qty, unless it was already.
func recordStock(tx *change.Tx, r *record, qty int64) {
	if r.StockQty == nil || r.GetStockQty() != qty {
		current := r.stockState()
		current.GetStock().StockQty = &qty
		tx.Record(topic.StockChanged, r.subject(), r.stockState(), current)
	}
}

// record notes what an event did to a product. A batch is one change as a whole.
func (e *Editor) record(old, next *record, sameContent bool) {
	if e.batch != 0 {
		return
	}
	name := topic.ProductUpdated
	if old.id == 0 {
		name = topic.ProductCreated
	} else if old.GetIsActive() && !next.GetIsActive() {
		name = topic.ProductDeleted
	}
	if !sameContent || !samePrices(old, next) {
		e.tx.Record(name, next.subject(), old.productState(), next.productState())
	}
	if stockDiffers(old, next) {
		e.tx.Record(topic.StockChanged, next.subject(), old.stockState(), next.stockState())
	}
}

func samePrices(old, next *record) bool {
	return equal(old.PriceFils, next.PriceFils) && equal(old.DiscountPriceFils, next.DiscountPriceFils)
}

// RecordChange notes what happened to many products at once.
func RecordChange(tx *change.Tx, name string, what *jisrv1.CatalogChange) {
	tx.Record(name, "catalog", nil, &jisrv1.State{Resource: &jisrv1.State_Catalog{Catalog: what}})
}

// IsEmpty reports whether a shop has no active product, and no upload that may give it one.
func IsEmpty(tx *store.Tx, shopID int64) (bool, error) {
	has, err := tx.Exists("SELECT 1 FROM products WHERE shop_id = ? AND is_active UNION ALL "+batchMayRun+" AND NOT dry_run", shopID, shopID)
	return !has, err
}

// Delete deactivates every product, as one change. Once begun it is seen through,
// even if the caller goes away.
func (s *Service) Delete(ctx context.Context, caller *shop.Caller, _ *jisrv1.DeleteCatalogRequest) (*jisrv1.DeleteCatalogResponse, error) {
	res := &jisrv1.DeleteCatalogResponse{}
	for after, more := int64(0), true; more; {
		err := s.Changes.Write(context.WithoutCancel(ctx), caller, func(tx *change.Tx) error {
			fence, err := latestBatch(tx)
			if err != nil {
				return err
			}
			page, err := store.All(tx.Tx, scanWhole, `
				UPDATE products SET is_active = FALSE, content_version = content_version + 1, content_fence = ?, updated_at = ?
				WHERE id IN (SELECT id FROM products WHERE shop_id = ? AND id > ? AND is_active ORDER BY id LIMIT ?) RETURNING `+countColumns+", "+contentColumns,
				fence, tx.Now, tx.Shop.ID, after, deactivatePerWrite)
			res.Deactivated += int32(len(page))
			if more = len(page) == deactivatePerWrite; more {
				after = slices.MaxFunc(page, func(a, b *record) int { return cmp.Compare(a.id, b.id) }).id
			} else if res.GetDeactivated() > 0 {
				RecordChange(tx, topic.CatalogDeleted, &jisrv1.CatalogChange{Deactivated: res.GetDeactivated()})
			}
			return cmp.Or(err, uncount(tx, page))
		})
		if err != nil {
			return nil, err
		}
	}
	return res, nil
}
