package batch

import (
	"slices"
	"time"

	jisrv1 "github.com/jisr-hub/jisr/gen/jisr/v1"
	"github.com/jisr-hub/jisr/server/internal/core/catalog"
)

const maxPreviewRows = 10

// previewShare is how many of a full preview's rows each effect is sure of, if the file has them.
var previewShare = map[jisrv1.RowEffect]int{catalog.Changed: 7, catalog.Created: 3}

// addToPreview keeps the preview in the file's order.
func (b *storedBatch) addToPreview(row *Row, result catalog.Upserted) {
	if len(b.GetPreview()) == maxPreviewRows {
		place := b.previewPlaceFor(result.Effect)
		if place < 0 {
			return
		}
		b.Preview = slices.Delete(b.GetPreview(), place, place+1)
	}

	preview := &jisrv1.RowPreview{
		Row:     int32(row.Number),
		Effect:  result.Effect,
		Product: summaryOf(result.Product, b.options.At),
		Before:  summaryOf(result.Before, b.options.At),
	}
	for _, change := range result.Changes {
		preview.ChangedFields = append(preview.ChangedFields, change.Name)
	}
	b.Preview = append(b.Preview, preview)
}

// previewPlaceFor returns the row of a full preview that gives way to one with this effect, or -1.
func (b *storedBatch) previewPlaceFor(effect jisrv1.RowEffect) int {
	if effect == catalog.Unchanged {
		return -1
	}
	if last := b.lastInPreview(catalog.Unchanged); last >= 0 {
		return last
	}
	if b.countInPreview(effect) >= previewShare[effect] {
		return -1
	}
	if effect == catalog.Changed {
		return b.lastInPreview(catalog.Created)
	}
	return b.lastInPreview(catalog.Changed)
}

func (b *storedBatch) lastInPreview(effect jisrv1.RowEffect) int {
	for place, shown := range slices.Backward(b.GetPreview()) {
		if shown.GetEffect() == effect {
			return place
		}
	}
	return -1
}

func (b *storedBatch) countInPreview(effect jisrv1.RowEffect) int {
	count := 0
	for _, shown := range b.GetPreview() {
		if shown.GetEffect() == effect {
			count++
		}
	}
	return count
}

// summaryOf leaves out the descriptions, images and metadata.
func summaryOf(stored *jisrv1.Product, at time.Time) *jisrv1.Product {
	if stored == nil {
		return nil
	}
	p := catalog.ShownAt(stored, at)
	return &jisrv1.Product{
		Sku:                        p.GetSku(),
		ExternalId:                 p.ExternalId,
		Barcode:                    p.Barcode,
		TitleEn:                    p.GetTitleEn(),
		TitleAr:                    p.GetTitleAr(),
		PriceFils:                  p.PriceFils,
		DiscountPriceFils:          p.DiscountPriceFils,
		ScheduledDiscountPriceFils: p.ScheduledDiscountPriceFils,
		DiscountStartsAt:           p.GetDiscountStartsAt(),
		DiscountEndsAt:             p.GetDiscountEndsAt(),
		StockQty:                   p.StockQty,
		TrackStock:                 p.TrackStock,
		AllowBackorder:             p.GetAllowBackorder(),
		IsActive:                   p.IsActive,
		CategoryPaths:              p.GetCategoryPaths(),
		Brand:                      p.GetBrand(),
		VariantGroup:               p.GetVariantGroup(),
		VariantOptions:             p.GetVariantOptions(),
	}
}
