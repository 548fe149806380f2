package batch

import (
	jisrv1 "github.com/jisr-hub/jisr/gen/jisr/v1"
	"github.com/jisr-hub/jisr/server/internal/base/fault"
	"github.com/jisr-hub/jisr/server/internal/core/catalog"
)

const (
	maxExamplesPerWarning = 20
	maxPreviewRows        = 10
)

// countImported adds a row to the batch's counts, warnings and preview.
func (b *storedBatch) countImported(row *Row, result catalog.Upserted) {
	b.ProcessedRows++
	if result.StockChanged {
		b.StockRows++
	}

	// A dry run has undone the earlier chunks, so a repeated row may seem to create its product.
	repeatedInDryRun := row.repeated && b.GetDryRun()
	switch {
	case result.Effect == catalog.Unchanged:
		b.UnchangedRows++
	case result.Effect == catalog.Changed || repeatedInDryRun:
		b.ChangedRows++
	default:
		b.CreatedRows++
	}

	b.addWarnings(row, row.Warnings)
	b.addWarnings(row, result.Warnings)
	if b.GetDryRun() && len(b.GetPreview()) < maxPreviewRows {
		b.Preview = append(b.Preview, previewOf(row, result))
	}
}

// previewOf leaves out the descriptions, images and metadata.
func previewOf(row *Row, result catalog.Upserted) *jisrv1.RowPreview {
	p := result.Product
	return &jisrv1.RowPreview{
		Row:    int32(row.Number),
		Effect: result.Effect,
		Product: &jisrv1.Product{
			Sku:               p.GetSku(),
			ExternalId:        p.ExternalId,
			Barcode:           p.Barcode,
			TitleEn:           p.GetTitleEn(),
			TitleAr:           p.GetTitleAr(),
			PriceFils:         p.PriceFils,
			DiscountPriceFils: p.DiscountPriceFils,
			StockQty:          p.StockQty,
			TrackStock:        p.TrackStock,
			IsActive:          p.IsActive,
			CategoryPaths:     p.GetCategoryPaths(),
			Brand:             p.GetBrand(),
		},
	}
}

// addFileWarnings adds warnings that are about no one row. They are shown as row 0.
func (b *storedBatch) addFileWarnings(warnings []fault.Warning) {
	b.addWarnings(&Row{}, warnings)
}

// addWarnings counts warnings by their code, and keeps the first of each as examples.
func (b *storedBatch) addWarnings(row *Row, warnings []fault.Warning) {
	for _, warning := range warnings {
		group := b.ensureWarningGroup(warning.Code)
		group.Count++
		if len(group.GetExamples()) < maxExamplesPerWarning {
			group.Examples = append(group.Examples, &jisrv1.RowWarning{
				Row:     int32(row.Number),
				Line:    int32(row.Line),
				Message: warning.Message,
			})
		}
	}
}

func (b *storedBatch) ensureWarningGroup(code string) *jisrv1.BatchWarning {
	for _, group := range b.GetWarnings() {
		if group.GetCode() == code {
			return group
		}
	}
	group := &jisrv1.BatchWarning{Code: code}
	b.Warnings = append(b.Warnings, group)
	return group
}
