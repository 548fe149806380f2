package batch

import (
	"context"
	"slices"
	"time"

	"google.golang.org/protobuf/proto"

	jisrv1 "github.com/jisr-hub/jisr/gen/jisr/v1"
	"github.com/jisr-hub/jisr/server/internal/base/enum"
	"github.com/jisr-hub/jisr/server/internal/base/fault"
	"github.com/jisr-hub/jisr/server/internal/base/store"
	"github.com/jisr-hub/jisr/server/internal/core/shop"
)

// confirmTime is how long a dry run can be confirmed.
const confirmTime = 24 * time.Hour

// Confirm queues a dry run's file again, to be imported. A second call returns the first one's batch.
func (s *Service) Confirm(
	ctx context.Context,
	caller *shop.Caller,
	req *jisrv1.ConfirmBatchRequest,
) (*jisrv1.ConfirmBatchResponse, error) {
	b, err := store.Update(ctx, s.DB, caller.Shop.ID, func(tx *store.Tx) (*storedBatch, error) {
		return confirm(tx, caller, req.GetBatchId())
	})
	if err != nil {
		return nil, err
	}
	return &jisrv1.ConfirmBatchResponse{Batch: b.Batch}, nil
}

func confirm(tx *store.Tx, caller *shop.Caller, dryRunID int64) (*storedBatch, error) {
	dryRun, err := load(tx, caller.Shop.ID, dryRunID)
	if err != nil {
		return nil, err
	}
	if dryRun.GetConfirmedBatchId() != 0 {
		return load(tx, caller.Shop.ID, dryRun.GetConfirmedBatchId())
	}
	if err := dryRun.checkConfirmable(caller.Shop.Shop, tx.Now); err != nil {
		return nil, err
	}

	b := &storedBatch{
		uploadID: dryRun.uploadID,
		options:  dryRun.options,
		Batch: &jisrv1.Batch{
			Status:    pending,
			TotalRows: dryRun.GetTotalRows(),
			Filename:  dryRun.GetFilename(),
			Format:    dryRun.GetFormat(),
			Layout:    dryRun.GetLayout(),
			Encoding:  dryRun.GetEncoding(),
			Mode:      dryRun.GetMode(),
			AsOf:      dryRun.GetAsOf(),
			Columns:   dryRun.GetColumns(),
			Sheets:    dryRun.GetSheets(),
			Warnings:  dryRun.surveyWarnings(),
		},
	}
	if err := b.queue(tx, caller); err != nil {
		return nil, err
	}

	dryRun.ConfirmedBatchId = b.GetBatchId()
	if err := dryRun.save(tx); err != nil {
		return nil, err
	}
	return b, nil
}

// surveyWarnings returns the warnings about the file as a whole, less those that every run gives anew.
func (b *storedBatch) surveyWarnings() []*jisrv1.BatchWarning {
	var groups []*jisrv1.BatchWarning
	for _, group := range b.GetWarnings() {
		if group.GetCode() == nothingDeactivated || group.GetCode() == "clock_ahead" {
			continue
		}
		kept := proto.CloneOf(group)
		kept.Examples = slices.DeleteFunc(kept.GetExamples(), isAboutARow)
		if len(kept.GetExamples()) < len(group.GetExamples()) {
			kept.Count = int32(len(kept.GetExamples()))
		}
		if kept.GetCount() > 0 {
			groups = append(groups, kept)
		}
	}
	return groups
}

func isAboutARow(w *jisrv1.RowWarning) bool { return w.GetRow() != 0 }

func (b *storedBatch) checkConfirmable(shop *jisrv1.Shop, now time.Time) error {
	if !b.GetDryRun() || b.GetStatus() != done {
		return fault.New(fault.Conflict, "Only a dry run that is done can be confirmed.")
	}
	if now.Sub(b.GetCreatedAt().AsTime()) > confirmTime {
		return fault.New(fault.Conflict, "The dry run is more than a day old. Upload the file again.")
	}
	if b.options.Currency != shop.GetCurrency() || b.options.MatchKey != enum.Name(shop.GetMatchKey()) {
		return fault.New(fault.Conflict,
			"The shop's currency or match key has changed since the dry run. Upload the file again.")
	}
	return nil
}
