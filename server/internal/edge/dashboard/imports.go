package dashboard

import (
	"errors"
	"fmt"
	"net/url"
	"slices"
	"strconv"
	"strings"

	jisrv1 "github.com/jisr-hub/jisr/gen/jisr/v1"
	"github.com/jisr-hub/jisr/server/internal/core/batch"
	"github.com/jisr-hub/jisr/server/internal/edge/api"
	"github.com/jisr-hub/jisr/server/internal/edge/catalogfile/layout"
)

// chosenParameter marks the address of a preview whose columns the owner chose, and may have remembered.
const chosenParameter = "chosen"

// draft is a file that is not imported yet, and how to read it.
type draft struct {
	file batch.File
	req  *jisrv1.UploadBatchRequest
}

// upload starts a dry run. A sheet that raises a question is held while its owner answers.
func (d *dashboard) upload(c *pageContext) error {
	upload, err := api.ReceiveUpload(d.Guard.LimitUpload(c.r))
	if err != nil {
		return err
	}
	defer upload.Close()

	options := url.Values{
		"filename": {upload.Name},
		"mode":     upload.Fields["mode"],
		"force":    upload.Fields["force"],
	}
	uploaded, err := newDraft(c, batch.File{SectionReader: upload.SectionReader}, options)
	if err != nil {
		return err
	}
	err = d.preview(c, uploaded, false)
	if _, asks := errors.AsType[*layout.UnknownError](err); asks {
		return d.holdForMapping(c, upload, options)
	}
	return err
}

func newDraft(c *pageContext, file batch.File, options url.Values) (draft, error) {
	req := &jisrv1.UploadBatchRequest{}
	if err := c.fillRequest(req, options); err != nil {
		return draft{}, err
	}
	req.DryRun = true
	return draft{file: file, req: req}, nil
}

func (d *dashboard) holdForMapping(c *pageContext, upload *api.Upload, options url.Values) error {
	fileID, err := d.Batches.StoreFile(c.ctx, c.Caller.Shop.ID, upload.SectionReader)
	if err != nil {
		return err
	}
	c.redirect(fmt.Sprintf("%s/files/%d?%s", c.Home(), fileID, options.Encode()))
	return nil
}

// openDraft returns the file that the address names: a held one, or a preview's.
func (d *dashboard) openDraft(c *pageContext) (draft, error) {
	if c.r.PathValue("file") == "" {
		file, req, err := d.Batches.Reopen(c.ctx, c.Caller.Shop.ID, pathID(c, "batch_id"))
		return draft{file: file, req: req}, err
	}

	file, err := d.Batches.OpenFile(c.ctx, c.Caller.Shop.ID, pathID(c, "file"))
	if err != nil {
		return draft{}, err
	}
	return newDraft(c, file, c.Query)
}

// pathID returns 0, which nothing has, for an id that is no number.
func pathID(c *pageContext, name string) int64 {
	id, _ := strconv.ParseInt(c.r.PathValue(name), 10, 64)
	return id
}

// preview starts a dry run, and goes to its page.
func (d *dashboard) preview(c *pageContext, from draft, columnsChosen bool) error {
	res, err := d.UploadFile(c.ctx, from.req, from.file)
	if err != nil {
		return err
	}
	address := importAddress(c, res.GetBatch())
	if columnsChosen {
		address += "?" + chosenParameter + "=true"
	}
	c.redirect(address)
	return nil
}

func importAddress(c *pageContext, b *jisrv1.Batch) string {
	return fmt.Sprintf("%s/imports/%d", c.Home(), b.GetBatchId())
}

// chooseDecimal previews a preview's file again, with the decimal mark that the owner chose.
func (d *dashboard) chooseDecimal(c *pageContext) error {
	previewed, err := d.openDraft(c)
	if err != nil {
		return err
	}
	previewed.req.Decimal = c.Form.Get("decimal")
	return d.preview(c, previewed, c.Query.Has(chosenParameter))
}

// hasAmbiguousPrice reports whether a row was refused for want of a decimal mark. A refusal has no code to go by.
func hasAmbiguousPrice(refused []*jisrv1.RowError) bool {
	return slices.ContainsFunc(refused, func(row *jisrv1.RowError) bool {
		return strings.Contains(row.GetError(), "decimal=comma")
	})
}

func (d *dashboard) confirmImport(c *pageContext) error {
	confirmed, err := call(c, d.ConfirmBatch, nil)
	if err != nil {
		return err
	}
	if c.Form.Has("remember") {
		if err := d.rememberColumns(c); err != nil {
			return err
		}
	}
	c.redirect(importAddress(c, confirmed.GetBatch()))
	return nil
}

func (d *dashboard) undoImport(c *pageContext) error {
	undoing, err := call(c, d.UndoBatch, nil)
	if err != nil {
		return err
	}
	c.redirect(importAddress(c, undoing.GetBatch()))
	return nil
}

// clearedFields returns those of a batch's changes that leave some product without a value.
func clearedFields(changes []*jisrv1.FieldChange) []*jisrv1.FieldChange {
	var cleared []*jisrv1.FieldChange
	for _, change := range changes {
		if change.GetCleared() > 0 {
			cleared = append(cleared, change)
		}
	}
	return cleared
}
