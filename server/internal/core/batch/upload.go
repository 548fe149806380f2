package batch

import (
	"cmp"
	"context"
	"encoding/json"
	"strings"

	"google.golang.org/protobuf/types/known/timestamppb"

	jisrv1 "github.com/jisr-hub/jisr/gen/jisr/v1"
	"github.com/jisr-hub/jisr/server/internal/base/enum"
	"github.com/jisr-hub/jisr/server/internal/base/fault"
	"github.com/jisr-hub/jisr/server/internal/base/store"
	"github.com/jisr-hub/jisr/server/internal/core/catalog"
	"github.com/jisr-hub/jisr/server/internal/core/shop"
)

// Upload stores a file and queues its import. The request's own file is not read.
func (s *Service) Upload(ctx context.Context, caller *shop.Caller, req *jisrv1.UploadBatchRequest, file File) (*jisrv1.Batch, error) {
	if file.Size() > MaxBytes {
		return nil, ErrTooLarge
	}
	options, err := s.optionsOf(caller.Shop.Shop, req)
	if err != nil {
		return nil, err
	}
	rows, warnings, err := s.survey(ctx, file, &options)
	if err != nil {
		return nil, err
	}
	uploadID := file.heldID
	if uploadID == 0 {
		uploadID, err = s.Hold(ctx, caller.Shop.ID, file.SectionReader)
		if err != nil {
			return nil, err
		}
	}
	r := &record{uploadID: uploadID, options: options, Batch: &jisrv1.Batch{
		Status: pending, TotalRows: int32(rows), Filename: req.GetFilename(), DryRun: req.GetDryRun(),
		Format: options.Format, Layout: options.Layout, Encoding: options.Encoding, Mode: cmp.Or(req.GetMode(), jisrv1.ImportMode_IMPORT_MODE_UPSERT),
	}}
	r.warn(&Row{}, warnings)
	return r.Batch, s.DB.Write(ctx, caller.Shop.ID, func(tx *store.Tx) error { return r.queue(tx, caller) })
}

func (r *record) queue(tx *store.Tx, caller *shop.Caller) (err error) {
	if r.options.First, err = catalog.IsEmpty(tx, caller.Shop.ID); err != nil {
		return err
	}
	encoded, err := json.Marshal(r.options)
	if err != nil {
		return err
	}
	r.CreatedAt = timestamppb.New(tx.Now)
	r.BatchId, err = tx.Insert(`
		INSERT INTO batches (shop_id, connection_id, upload_id, status, retriable, error_rows, dry_run, created_at, options, state)
		VALUES (?, ?, ?, 'pending', FALSE, 0, ?, ?, ?, ?)`,
		caller.Shop.ID, caller.ConnectionID, r.uploadID, r.GetDryRun(), tx.Now, string(encoded), []byte{})
	if err != nil {
		return err
	}
	tx.Tally(store.Tally{ShopID: caller.Shop.ID, Kind: store.Uploads, Source: enum.Name(caller.Role), Result: "accepted"})
	tx.Signal(topicWork)
	return r.save(tx)
}

// Confirm queues a dry run's file again, to be imported.
func (s *Service) Confirm(ctx context.Context, caller *shop.Caller, req *jisrv1.ConfirmBatchRequest) (*jisrv1.ConfirmBatchResponse, error) {
	return store.Update(ctx, s.DB, caller.Shop.ID, func(tx *store.Tx) (*jisrv1.ConfirmBatchResponse, error) {
		dry, err := load(tx, caller.Shop.ID, req.GetBatchId())
		switch {
		case err != nil:
			return nil, err
		case dry.GetConfirmedBatchId() != 0:
			if dry, err = load(tx, caller.Shop.ID, dry.GetConfirmedBatchId()); err != nil {
				return nil, err
			}
			return &jisrv1.ConfirmBatchResponse{Batch: dry.Batch}, nil
		case !dry.GetDryRun() || dry.GetStatus() != done:
			return nil, fault.New(fault.Conflict, "Only a dry run that is done can be confirmed.")
		case tx.Now.Sub(dry.GetCreatedAt().AsTime()) > confirmTime:
			return nil, fault.New(fault.Conflict, "The dry run is more than a day old. Upload the file again.")
		case dry.options.Currency != caller.Shop.GetCurrency() || dry.options.MatchKey != enum.Name(caller.Shop.GetMatchKey()):
			return nil, fault.New(fault.Conflict, "The shop's currency or match key has changed since the dry run. Upload the file again.")
		}
		r := &record{uploadID: dry.uploadID, options: dry.options, Batch: &jisrv1.Batch{
			Status: pending, TotalRows: dry.GetTotalRows(), Filename: dry.GetFilename(),
			Format: dry.GetFormat(), Layout: dry.GetLayout(), Encoding: dry.GetEncoding(), Mode: dry.GetMode(),
		}}
		if err := r.queue(tx, caller); err != nil {
			return nil, err
		}
		dry.ConfirmedBatchId = r.GetBatchId()
		return &jisrv1.ConfirmBatchResponse{Batch: r.Batch}, dry.save(tx)
	})
}

func (s *Service) optionsOf(shop *jisrv1.Shop, req *jisrv1.UploadBatchRequest) (Options, error) {
	options := Options{
		Format: req.GetFormat(), DefaultFormat: shop.GetDefaultFormat(), Layout: req.GetLayout(), Encoding: req.GetEncoding(),
		Currency: shop.GetCurrency(), MatchKey: enum.Name(shop.GetMatchKey()), ColumnMap: shop.GetColumnMap(), ImageBaseURL: shop.GetImageBaseUrl(),
		Merge: req.GetMode() == jisrv1.ImportMode_IMPORT_MODE_MERGE, Force: req.GetForce(), At: s.DB.Clock.Now().UTC(),
	}
	if len(req.GetColumnMap()) > 0 {
		options.ColumnMap, options.Layout = req.GetColumnMap(), cmp.Or(req.GetLayout(), jisrv1.Layout_LAYOUT_CANONICAL)
	}
	switch strings.ToLower(req.GetDecimal()) {
	case "":
	case "point", "dot", ".":
		options.Decimal = "."
	case "comma", ",":
		options.Decimal = ","
	default:
		return options, fault.Field("decimal", "must be point or comma, not %s.", fault.Quote(req.GetDecimal()))
	}
	return options, nil
}

// Survey returns the fault that Upload would find in a file, and stores nothing.
func (s *Service) Survey(ctx context.Context, shop *jisrv1.Shop, req *jisrv1.UploadBatchRequest, file File) error {
	options, err := s.optionsOf(shop, req)
	if err != nil {
		return err
	}
	_, _, err = s.survey(ctx, file, &options)
	return err
}

// survey reads one file at a time, since even a small one may unpack to a large one.
func (s *Service) survey(ctx context.Context, file File, options *Options) (int, []fault.Warning, error) {
	release, err := s.surveys.Acquire(ctx, 1)
	if err != nil {
		return 0, nil, err
	}
	defer release()
	return s.Reader.Survey(file.SectionReader, options)
}
