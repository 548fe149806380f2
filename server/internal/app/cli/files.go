package cli

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strings"

	"github.com/schollz/progressbar/v3"

	jisr "github.com/jisr-hub/jisr/client/go"
	jisrv1 "github.com/jisr-hub/jisr/gen/jisr/v1"
	"github.com/jisr-hub/jisr/server/internal/base/enum"
	"github.com/jisr-hub/jisr/server/internal/core/batch"
)

// errorsShown is how many refused rows a summary lists.
const errorsShown = 10

// forShop is the flags of a command that a shop's key runs with no further word.
type forShop struct {
	remote
	Shop string `help:"The shop's public key. Only the operator's token needs it."`
}

func (f *forShop) client() *jisr.Client { return jisr.New(f.config(f.Shop)) }

type importCommand struct {
	forShop
	File      string                   `arg:"" type:"existingfile" help:"A JSON, CSV, XML or XLSX file, which may be gzipped."`
	DryRun    bool                     `help:"Report what would happen, and change nothing."`
	Mode      named[jisrv1.ImportMode] `placeholder:"MODE" help:"upsert (the default), merge (only the file's columns) or replace (deactivate the rest)."`
	Force     bool                     `help:"Let a replacement deactivate more than a fifth of the catalog."`
	Format    named[jisrv1.Format]     `placeholder:"FORMAT" help:"json, csv, xml or xlsx, if it is not recognised."`
	Layout    named[jisrv1.Layout]     `placeholder:"LAYOUT" help:"canonical, shopify, woocommerce, magento, google, salla or zid, if it is not recognised."`
	Encoding  string                   `help:"Such as windows-1256, in place of a guess."`
	Decimal   string                   `help:"point or comma: the decimal mark of the prices."`
	ColumnMap map[string]string        `placeholder:"FIELD=COLUMN" help:"Where the file has a field, in place of the shop's map. Repeatable."`
	Errors    string                   `placeholder:"FILE" help:"Write the refused rows to this CSV, to mend and import."`
}

func (c *importCommand) Run(t *terminal) error {
	if info, err := os.Stat(c.File); err == nil && info.Size() > batch.MaxBytes {
		return batch.ErrTooLarge
	}
	file, err := os.ReadFile(c.File)
	if err != nil {
		return err
	}
	client := c.client()
	accepted, err := client.Batches.UploadBatch(t.ctx, &jisrv1.UploadBatchRequest{
		File: file, Filename: filepath.Base(c.File), DryRun: c.DryRun, Mode: c.Mode.value, Force: c.Force,
		Format: c.Format.value, Layout: c.Layout.value, Encoding: c.Encoding, Decimal: c.Decimal, ColumnMap: c.ColumnMap,
	})
	if err != nil {
		return err
	}
	bar := progressbar.NewOptions(int(accepted.GetBatch().GetTotalRows()), progressbar.OptionSetWriter(t.err), progressbar.OptionShowCount(),
		progressbar.OptionClearOnFinish(), progressbar.OptionSetDescription("Importing"), progressbar.OptionSetVisibility(t.interactive()))
	ended, err := client.WaitForBatch(t.ctx, accepted.GetBatch().GetBatchId(), func(b *jisrv1.Batch) {
		_ = bar.Set(int(b.GetProcessedRows() + b.GetErrorRows()))
	})
	if _ = bar.Finish(); err != nil {
		return err
	}
	summarize(t.out, ended)
	if ended.GetErrorRows() > 0 && c.Errors != "" {
		if err := save(c.Errors, func(to io.Writer) error { return client.DownloadRefusedRows(t.ctx, to, ended.GetBatchId()) }); err != nil {
			return err
		}
		t.say("The refused rows are in %s. Mend them there, and import it.", c.Errors)
	} else if ended.GetErrorRows() > 0 {
		t.say("To get the refused rows as a CSV: jisr export --refused %d -o refused.csv", ended.GetBatchId())
	}
	switch {
	case ended.GetErrorKind() != 0:
		return errors.New(ended.GetErrorSummary())
	case ended.GetErrorRows() > 0:
		return errSomeRefused
	}
	return nil
}

// errSomeRefused has an exit code of its own, and the summary has said it all.
var errSomeRefused = errors.New("some rows were refused")

func (t *terminal) interactive() bool {
	file, ok := t.err.(*os.File)
	if !ok {
		return false
	}
	info, err := file.Stat()
	return err == nil && info.Mode()&os.ModeCharDevice != 0
}

func summarize(out io.Writer, b *jisrv1.Batch) {
	fmt.Fprintf(out, "Batch %d: %s layout, %s, %s\n", b.GetBatchId(), enum.Name(b.GetLayout()), enum.Name(b.GetFormat()), b.GetEncoding())
	if b.GetDryRun() {
		fmt.Fprintln(out, "A dry run: nothing was written. This is what would happen.")
	}
	fmt.Fprintf(out, "\n%8d created\n%8d changed\n%8d unchanged\n%8d refused\n", b.GetCreatedRows(), b.GetChangedRows(), b.GetUnchangedRows(), b.GetErrorRows())
	if b.GetMode() == jisrv1.ImportMode_IMPORT_MODE_REPLACE {
		fmt.Fprintf(out, "%8d deactivated\n", b.GetDeactivatedProducts())
	}
	if len(b.GetWarnings()) > 0 {
		fmt.Fprintln(out, "\nWarnings:")
	}
	for _, group := range b.GetWarnings() {
		first, where := group.GetExamples()[0], ""
		if first.GetLine() > 0 {
			where = fmt.Sprintf("line %d: ", first.GetLine())
		}
		fmt.Fprintf(out, "%8d × %s%s\n", group.GetCount(), where, first.GetMessage())
	}
	if b.GetErrorRows() > 0 {
		fmt.Fprintln(out, "\nRefused:")
	}
	for _, refused := range b.GetErrors()[:min(errorsShown, len(b.GetErrors()))] {
		fmt.Fprintf(out, "  line %d: %s\n", refused.GetLine(), refused.GetError())
	}
	if more := b.GetErrorRows() - errorsShown; more > 0 {
		fmt.Fprintf(out, "  and %d more\n", more)
	}
}

type exportCommand struct {
	forShop
	Output  string               `short:"o" placeholder:"FILE" help:"Where to write it. The default is standard output."`
	Format  named[jisrv1.Format] `placeholder:"FORMAT" help:"json, csv, xml or xlsx. The default goes by the file's name, or is json."`
	Refused int64                `placeholder:"BATCH" help:"Write this batch's refused rows as a CSV, in place of the catalog."`
}

func (c *exportCommand) Run(t *terminal) error {
	write := func(to io.Writer) error {
		if c.Refused != 0 {
			return c.client().DownloadRefusedRows(t.ctx, to, c.Refused)
		}
		return c.client().DownloadCatalog(t.ctx, to, cmp.Or(c.Format.value, enum.Parse[jisrv1.Format](strings.TrimPrefix(filepath.Ext(c.Output), "."))))
	}
	if c.Output == "" {
		return write(t.out)
	}
	return save(c.Output, write)
}

// save replaces a file only once all of it has been written.
func save(path string, write func(io.Writer) error) error {
	partial, err := os.CreateTemp(filepath.Dir(path), ".jisr-")
	if err != nil {
		return err
	}
	defer os.Remove(partial.Name())
	if err := cmp.Or(write(partial), partial.Sync(), partial.Close()); err != nil {
		return err
	}
	return os.Rename(partial.Name(), path)
}
