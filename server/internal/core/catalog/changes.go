package catalog

import (
	"strconv"
	"time"

	jisrv1 "github.com/jisr-hub/jisr/gen/jisr/v1"
	"github.com/jisr-hub/jisr/server/internal/core/change"
	"github.com/jisr-hub/jisr/server/internal/core/topic"
)

// RecordChange notes what happened to many products at once.
func RecordChange(tx *change.Tx, topicName string, what *jisrv1.CatalogChange) {
	current := &jisrv1.State{Resource: &jisrv1.State_Catalog{Catalog: what}}
	tx.Record(topicName, "catalog", nil, current)
}

// recordChanges notes what an event did to a product. A batch is one change as a whole.
func (e *Editor) recordChanges(old, next *storedProduct, changed parts) {
	if e.isBatch {
		return
	}
	if changed.content || changed.price || changed.discount {
		now := e.tx.Now
		e.tx.Record(productTopic(old, next), next.subject(), old.productState(now), next.productState(now))
	}
	if changed.stock {
		e.tx.Record(topic.StockChanged, next.subject(), old.stockState(), next.stockState())
	}
}

func productTopic(old, next *storedProduct) string {
	switch {
	case old.isNew():
		return topic.ProductCreated
	case old.GetIsActive() && !next.GetIsActive():
		return topic.ProductDeleted
	default:
		return topic.ProductUpdated
	}
}

func (p *storedProduct) subject() string {
	return "product/" + strconv.FormatInt(p.id, 10)
}

func (p *storedProduct) productState(at time.Time) *jisrv1.State {
	if p.isNew() {
		return nil
	}
	return &jisrv1.State{Resource: &jisrv1.State_Product{Product: ShownAt(p.Product, at)}}
}

func (p *storedProduct) stockState() *jisrv1.State {
	if p.isNew() {
		return nil
	}
	stock := &jisrv1.Stock{
		Sku:            p.GetSku(),
		ExternalId:     p.ExternalId,
		StockQty:       p.StockQty,
		TrackStock:     p.GetTrackStock(),
		AllowBackorder: p.GetAllowBackorder(),
		IsActive:       p.GetIsActive(),
	}
	return &jisrv1.State{Resource: &jisrv1.State_Stock{Stock: stock}}
}
