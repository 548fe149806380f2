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
	"github.com/jisr-hub/jisr/server/internal/core/hours"
	"github.com/jisr-hub/jisr/server/internal/core/shop"
)

// Upload stores a file and queues its import. The request's own file is not read.
func (s *Service) Upload(
	ctx context.Context,
	caller *shop.Caller,
	req *jisrv1.UploadBatchRequest,
	file File,
) (*jisrv1.Batch, error) {
	if file.Size() > MaxBytes {
		return nil, ErrTooLarge
	}
	if asOf := req.GetAsOf(); asOf != nil && !asOf.IsValid() {
		return nil, fault.Field("as_of", "is not a valid time.")
	}
	surveyed, err := s.survey(ctx, caller.Shop.Shop, req, file)
	if err != nil {
		return nil, err
	}

	uploadID := file.uploadID
	if uploadID == 0 {
		uploadID, err = s.StoreFile(ctx, caller.Shop.ID, file.SectionReader)
		if err != nil {
			return nil, err
		}
	}

	b := &storedBatch{
		uploadID: uploadID,
		options:  surveyed.options,
		Batch: &jisrv1.Batch{
			Status:    pending,
			TotalRows: int32(surveyed.Rows),
			Columns:   surveyed.Columns,
			Sheets:    surveyed.Sheets,
			Filename:  req.GetFilename(),
			DryRun:    req.GetDryRun(),
			AsOf:      req.GetAsOf(),
			Format:    surveyed.options.Format,
			Layout:    surveyed.options.Layout,
			Encoding:  surveyed.options.Encoding,
			Mode:      cmp.Or(req.GetMode(), jisrv1.ImportMode_IMPORT_MODE_UPSERT),
		},
	}
	b.addFileWarnings(surveyed.Warnings)

	err = s.DB.Write(ctx, caller.Shop.ID, func(tx *store.Tx) error { return b.queue(tx, caller) })
	if err != nil {
		return nil, err
	}
	return b.Batch, nil
}

// queue inserts a batch that imports a file.
func (b *storedBatch) queue(tx *store.Tx, caller *shop.Caller) error {
	// However long it was held or previewed, a file is as old as its upload.
	var err error
	b.options.Arrived, err = arrivalOf(tx, b.uploadID)
	if err != nil {
		return err
	}
	b.addFileWarnings(b.place().ClockWarnings("as_of"))

	b.options.Timezone, err = hours.Timezone(tx, caller.Shop.ID)
	if err != nil {
		return err
	}
	b.options.First, err = catalog.IsEmpty(tx, caller.Shop.ID)
	if err != nil {
		return err
	}

	tx.Tally(store.Tally{
		ShopID: caller.Shop.ID,
		Kind:   store.Uploads,
		Source: enum.Name(caller.Role),
		Result: "accepted",
	})
	b.journaled = true
	return b.insert(tx, caller)
}

// insert stores a new batch, which gives it its id.
func (b *storedBatch) insert(tx *store.Tx, caller *shop.Caller) error {
	options, err := json.Marshal(b.options)
	if err != nil {
		return err
	}

	// The state holds the id, so it is saved afterwards.
	b.CreatedAt = timestamppb.New(tx.Now)
	b.BatchId, err = tx.Insert(`
		INSERT INTO batches (
			shop_id, connection_id, upload_id, status, retriable, error_rows,
			dry_run, journaled, created_at, options, state
		) VALUES (?, ?, ?, 'pending', FALSE, 0, ?, ?, ?, ?, ?)`,
		caller.Shop.ID, caller.ConnectionID, b.uploadID,
		b.GetDryRun(), b.journaled, tx.Now, string(options), []byte{})
	if err != nil {
		return err
	}

	tx.Signal(workSignal)
	return b.save(tx)
}

// Survey returns what Upload would find in a file, and stores nothing.
func (s *Service) Survey(
	ctx context.Context,
	shop *jisrv1.Shop,
	req *jisrv1.UploadBatchRequest,
	file File,
) (Survey, error) {
	surveyed, err := s.survey(ctx, shop, req, file)
	return surveyed.Survey, err
}

// surveyResult is a file's survey, with the options that it settled.
type surveyResult struct {
	Survey
	options Options
}

// survey reads one file at a time, since even a small one may unpack to a large one.
func (s *Service) survey(
	ctx context.Context,
	shop *jisrv1.Shop,
	req *jisrv1.UploadBatchRequest,
	file File,
) (surveyResult, error) {
	options, err := s.optionsOf(shop, req)
	if err != nil {
		return surveyResult{}, err
	}

	release, err := s.surveys.Acquire(ctx, 1)
	if err != nil {
		return surveyResult{}, err
	}
	defer release()

	survey, err := s.Reader.Survey(file.SectionReader, &options)
	if err != nil {
		return surveyResult{}, err
	}
	return surveyResult{Survey: survey, options: options}, nil
}

func (s *Service) optionsOf(shop *jisrv1.Shop, req *jisrv1.UploadBatchRequest) (Options, error) {
	decimal, err := parseDecimalMark(req.GetDecimal())
	if err != nil {
		return Options{}, err
	}

	options := Options{
		Format:        req.GetFormat(),
		DefaultFormat: shop.GetDefaultFormat(),
		Layout:        req.GetLayout(),
		Encoding:      req.GetEncoding(),
		Decimal:       decimal,
		Currency:      shop.GetCurrency(),
		MatchKey:      enum.Name(shop.GetMatchKey()),
		ColumnMap:     shop.GetColumnMap(),
		SheetColumns:  shop.GetSheetColumns(),
		ImageBaseURL:  shop.GetImageBaseUrl(),
		Merge:         req.GetMode() == jisrv1.ImportMode_IMPORT_MODE_MERGE,
		Force:         req.GetForce(),
		At:            s.DB.Clock.Now().UTC(),
	}
	if len(req.GetColumnMap()) > 0 {
		options.ColumnMap = req.GetColumnMap()
		options.SheetColumns = nil
		options.OwnMap = true
	}
	return options, nil
}

func parseDecimalMark(name string) (string, error) {
	switch strings.ToLower(name) {
	case "":
		return "", nil
	case "point", "dot", ".":
		return ".", nil
	case "comma", ",":
		return ",", nil
	default:
		return "", fault.Field("decimal", "must be point or comma, not %s.", fault.Quote(name))
	}
}
