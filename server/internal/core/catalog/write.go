package catalog

import (
	"google.golang.org/protobuf/proto"
	"google.golang.org/protobuf/types/known/timestamppb"

	jisrv1 "github.com/jisr-hub/jisr/gen/jisr/v1"
	"github.com/jisr-hub/jisr/server/internal/core/search"
)

// write saves a whole product, and all that hangs on its content.
func (e *Editor) write(old, next *storedProduct) (jisrv1.RowEffect, error) {
	changed := changedParts(old, next)
	effect := effectOf(old, changed)
	if e.isBatch && effect == Unchanged && sameSum(old.stock, next.stock) {
		e.noteUnchanged(next)
		return Unchanged, nil
	}
	delete(e.unchanged, next.id)
	if effect != Unchanged {
		next.UpdatedAt = timestamppb.New(e.tx.Now)
	}
	if changed.discount {
		next.discountTurnsAt = discountOf(next.Product).nextTurn(e.tx.Now)
	}

	var err error
	if changed.content {
		err = e.saveWithNewContent(old, next)
	} else {
		err = next.save(e.tx.Tx, e.tx.Shop.ID)
	}
	if err != nil {
		return 0, err
	}
	e.recordChanges(old, next, changed)

	// An event that was waiting for its product is no part of the import.
	if !e.isBatch {
		return effect, nil
	}
	return effect, e.journal.noteWrite(old, next)
}

func effectOf(old *storedProduct, changed parts) jisrv1.RowEffect {
	switch {
	case old.isNew():
		return Created
	case changed.isEmpty():
		return Unchanged
	default:
		return Changed
	}
}

// saveWithNewContent also keeps the search index and the categories in step.
func (e *Editor) saveWithNewContent(old, next *storedProduct) error {
	text := search.TextOf(next.Product)
	textChanged := text != search.TextOf(old.Product)

	next.ContentVersion++
	if textChanged {
		next.searchRank = text.Rank()
	}
	if err := next.save(e.tx.Tx, e.tx.Shop.ID); err != nil {
		return err
	}

	if textChanged {
		e.pendingIndex.Put(e.tx.Shop.ID, next.id, search.Key(old.searchRank, old.id), text)
	}
	return e.relink(old, next)
}

func changedParts(old, next *storedProduct) parts {
	return parts{
		content:  !sameContent(old, next),
		price:    !sameValue(old.PriceFils, next.PriceFils),
		discount: !discountOf(old.Product).equals(discountOf(next.Product)),
		stock:    stockDiffers(old, next),
	}
}

func sameContent(old, next *storedProduct) bool {
	return old.GetSku() == next.GetSku() &&
		sameValue(old.ExternalId, next.ExternalId) &&
		sameValue(old.Barcode, next.Barcode) &&
		old.GetIsActive() == next.GetIsActive() &&
		proto.Equal(textOf(old.Product), textOf(next.Product))
}

func sameSum(old, next stock) bool {
	return sameValue(old.reported, next.reported) && old.held == next.held && old.heldAtLeast == next.heldAtLeast
}

// stockDiffers counts track_stock and allow_backorder too, though the content's guard covers them.
func stockDiffers(old, next *storedProduct) bool {
	if !sameValue(old.StockQty, next.StockQty) {
		return true
	}
	if old.isNew() {
		return false
	}
	return !sameValue(old.TrackStock, next.TrackStock) || old.GetAllowBackorder() != next.GetAllowBackorder()
}

// sameValue compares optional values.
func sameValue[T comparable](a, b *T) bool {
	if a == nil || b == nil {
		return a == b
	}
	return *a == *b
}
