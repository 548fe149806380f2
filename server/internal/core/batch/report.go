package batch

import (
	"slices"

	jisrv1 "github.com/jisr-hub/jisr/gen/jisr/v1"
	"github.com/jisr-hub/jisr/server/internal/base/fault"
	"github.com/jisr-hub/jisr/server/internal/core/catalog"
)

const maxExamplesPerWarning = 20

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
	b.addWarnings(row, b.warnOfHidden(row, result))
	b.addWarnings(row, b.harmWarnings(result))
	b.countChanges(result.Changes)
	if b.GetDryRun() {
		b.addToPreview(row, result)
	}
}

// countChanges adds one product's changes to the counts by field.
func (b *storedBatch) countChanges(changes []catalog.FieldChange) {
	for _, change := range changes {
		counts := b.ensureFieldCounts(change.Name)
		if change.Cleared {
			counts.Cleared++
		} else {
			counts.Changed++
		}
	}
}

// countDeactivated counts the products that a replacement lacks.
func (b *storedBatch) countDeactivated(count int32) {
	if count == 0 {
		return
	}
	b.DeactivatedProducts += count
	b.ensureFieldCounts("is_active").Changed += count
}

func (b *storedBatch) ensureFieldCounts(name string) *jisrv1.FieldChange {
	for _, counts := range b.GetFieldChanges() {
		if counts.GetField() == name {
			return counts
		}
	}
	counts := &jisrv1.FieldChange{Field: name}
	b.FieldChanges = append(b.FieldChanges, counts)
	slices.SortFunc(b.GetFieldChanges(), func(a, b *jisrv1.FieldChange) int {
		return catalog.CompareFieldNames(a.GetField(), b.GetField())
	})
	return counts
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
