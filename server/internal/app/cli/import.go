package cli

import (
	"context"
	"errors"
	"io"
	"os"
	"path/filepath"
	"time"

	"github.com/alecthomas/kong"
	"github.com/schollz/progressbar/v3"

	jisr "github.com/jisr-hub/jisr/client/go"
	jisrv1 "github.com/jisr-hub/jisr/gen/jisr/v1"
	"github.com/jisr-hub/jisr/server/internal/core/batch"
)

// errSomeRefused has an exit code of its own, and the summary has said it all.
var errSomeRefused = errors.New("some rows were refused")

// importVars are the lists of choices in importCommand's tags.
var importVars = kong.Vars{
	"import_modes":   "upsert (the default), merge (add no product) or replace (deactivate the rest)",
	"import_formats": "json, csv, xml, xlsx, xls, ods or html",
	"import_layouts": "canonical, sheet, shopify, woocommerce, magento, google, salla, zid or wix",
}

type importCommand struct {
	shopFlag
	File   string `arg:"" type:"existingfile" help:"A JSON, CSV, XML, XLSX, XLS or ODS file, which may be gzipped."`
	DryRun bool   `help:"Report what would happen, and change nothing."`

	Mode  named[jisrv1.ImportMode] `placeholder:"MODE" help:"${import_modes}."`
	Force bool                     `help:"Let a replacement deactivate more than a fifth of the catalog."`

	AsOf time.Time `placeholder:"TIME" help:"The RFC 3339 time at which the file was true."`

	Format   named[jisrv1.Format] `placeholder:"FORMAT" help:"${import_formats}, if it is not recognised."`
	Layout   named[jisrv1.Layout] `placeholder:"LAYOUT" help:"${import_layouts}, if it is not recognised."`
	Encoding string               `help:"Such as windows-1256, in place of a guess."`
	Decimal  string               `help:"point or comma: the decimal mark of the prices."`

	//nolint:lll // A struct tag cannot be wrapped.
	ColumnMap columnMap `placeholder:"FIELD=COLUMN" help:"Where the file has a field, in place of the shop's map. Repeatable, or a JSON object."`

	Errors string `placeholder:"FILE" help:"Write the refused rows to this CSV, to mend and import."`
}

func (c *importCommand) Run(t *terminal) error {
	client := c.client()
	accepted, err := c.upload(t.ctx, client)
	if err != nil {
		return withSuggestedFlags(err)
	}
	ended, err := waitWithProgress(t, client, accepted, "Importing")
	if err != nil {
		return err
	}

	printSummary(t.stdout, ended)
	if ended.GetUndoable() {
		t.note("To take it back: jisr undo %d", ended.GetBatchId())
	}
	someRefused := ended.GetErrorRows() > 0
	if someRefused {
		if err := c.offerRefusedRows(t, client, ended.GetBatchId()); err != nil {
			return err
		}
	}

	if ended.GetErrorKind() != 0 {
		return errors.New(ended.GetErrorSummary())
	}
	if someRefused {
		return errSomeRefused
	}
	return nil
}

func (c *importCommand) upload(ctx context.Context, client *jisr.Client) (*jisrv1.Batch, error) {
	if info, err := os.Stat(c.File); err == nil && info.Size() > batch.MaxBytes {
		return nil, batch.ErrTooLarge
	}
	file, err := os.ReadFile(c.File)
	if err != nil {
		return nil, err
	}

	res, err := client.Batches.UploadBatch(ctx, &jisrv1.UploadBatchRequest{
		File:      file,
		Filename:  filepath.Base(c.File),
		DryRun:    c.DryRun,
		Mode:      c.Mode.value,
		Force:     c.Force,
		AsOf:      timestampOrNil(c.AsOf),
		Format:    c.Format.value,
		Layout:    c.Layout.value,
		Encoding:  c.Encoding,
		Decimal:   c.Decimal,
		ColumnMap: c.ColumnMap,
	})
	if err != nil {
		return nil, err
	}
	return res.GetBatch(), nil
}

// waitWithProgress returns the batch once it has ended. A bar that cannot be drawn is no reason to stop.
func waitWithProgress(t *terminal, client *jisr.Client, accepted *jisrv1.Batch, doing string) (*jisrv1.Batch, error) {
	bar := progressbar.NewOptions(int(accepted.GetTotalRows()),
		progressbar.OptionSetWriter(t.stderr),
		progressbar.OptionShowCount(),
		progressbar.OptionClearOnFinish(),
		progressbar.OptionSetDescription(doing),
		progressbar.OptionSetVisibility(t.isInteractive()),
	)
	defer func() { _ = bar.Finish() }()

	return client.WaitForBatch(t.ctx, accepted.GetBatchId(), func(b *jisrv1.Batch) {
		_ = bar.Set(int(b.GetProcessedRows() + b.GetErrorRows()))
	})
}

// offerRefusedRows saves them if --errors asks for that, and otherwise says how to get them.
func (c *importCommand) offerRefusedRows(t *terminal, client *jisr.Client, batchID int64) error {
	if c.Errors == "" {
		t.note("To get the refused rows as a CSV: jisr export --refused %d -o refused.csv", batchID)
		return nil
	}

	download := func(to io.Writer) error {
		return client.DownloadRefusedRows(t.ctx, to, batchID)
	}
	if err := save(c.Errors, download); err != nil {
		return err
	}
	t.note("The refused rows are in %s. Mend them there, and import it.", c.Errors)
	return nil
}
