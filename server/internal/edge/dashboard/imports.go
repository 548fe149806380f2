package dashboard

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"net/url"
	"strconv"

	"google.golang.org/protobuf/proto"

	jisrv1 "github.com/jisr-hub/jisr/gen/jisr/v1"
	"github.com/jisr-hub/jisr/server/internal/base/fault"
	"github.com/jisr-hub/jisr/server/internal/core/batch"
	"github.com/jisr-hub/jisr/server/internal/edge/api"
	"github.com/jisr-hub/jisr/server/internal/edge/catalogfile/layout"
)

// upload starts a dry run. A sheet whose columns are unknown is held while its
// owner maps them.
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
	batchID, err := d.startDryRun(c, options, batch.File{SectionReader: upload.SectionReader})
	if _, unknown := errors.AsType[*layout.UnknownError](err); unknown {
		return d.holdForMapping(c, upload, options)
	}
	if err != nil {
		return err
	}
	c.redirect(previewAddress(c, batchID, nil))
	return nil
}

func (d *dashboard) holdForMapping(c *pageContext, upload *api.Upload, options url.Values) error {
	fileID, err := d.Batches.StoreFile(c.ctx, c.Caller.Shop.ID, upload.SectionReader)
	if err != nil {
		return err
	}
	c.redirect(fmt.Sprintf("%s/files/%d?%s", c.Home(), fileID, options.Encode()))
	return nil
}

// startDryRun returns the id of the batch whose page is the file's preview.
func (d *dashboard) startDryRun(c *pageContext, options url.Values, file batch.File) (int64, error) {
	req := &jisrv1.UploadBatchRequest{}
	if err := c.fillRequest(req, options); err != nil {
		return 0, err
	}
	req.DryRun = true

	res, err := d.UploadFile(c.ctx, req, file)
	if err != nil {
		return 0, err
	}
	return res.GetBatch().GetBatchId(), nil
}

func importAddress(c *pageContext, batchID int64) string {
	return fmt.Sprintf("%s/imports/%d", c.Home(), batchID)
}

// previewAddress carries a mapping along, if there is one, to change it or to save it.
func previewAddress(c *pageContext, batchID int64, mapping url.Values) string {
	return importAddress(c, batchID) + "?" + mapping.Encode()
}

func (d *dashboard) heldFile(c *pageContext) (batch.File, error) {
	id, _ := strconv.ParseInt(c.r.PathValue("file"), 10, 64) // No file has the id 0.
	return d.Batches.OpenFile(c.ctx, c.Caller.Shop.ID, id)
}

// listColumns learns a held file's columns from the error that reading it with no mapping gives.
func (d *dashboard) listColumns(c *pageContext) error {
	file, err := d.heldFile(c)
	if err != nil {
		return err
	}

	unmapped := proto.CloneOf(c.Caller.Shop.Shop)
	unmapped.ColumnMap = nil
	_, err = d.Batches.Survey(c.ctx, unmapped, &jisrv1.UploadBatchRequest{}, file)
	if err == nil {
		return fault.New(fault.Conflict, "The file needs no mapping now. Upload it again.")
	}
	sheet, unknown := errors.AsType[*layout.UnknownError](err)
	if !unknown {
		return err
	}

	c.Data["Sheet"] = sheet
	c.Data["Fields"] = layout.MappableFields(c.Caller.Shop.GetCurrency())
	return nil
}

// mapColumns previews a held file with the columns that its owner chose.
func (d *dashboard) mapColumns(c *pageContext) error {
	file, err := d.heldFile(c)
	if err != nil {
		return err
	}

	columns := chosenColumns(c.Form, c.Caller.Shop.GetCurrency())
	options := maps.Clone(c.Query)
	options.Set("column_map", string(api.Encode(columns)))
	options.Set("file", c.r.PathValue("file"))

	batchID, err := d.startDryRun(c, options, file)
	if err != nil {
		return err
	}
	c.redirect(previewAddress(c, batchID, options))
	return nil
}

// chosenColumns returns the column for each field that the form gives one.
func chosenColumns(form url.Values, currency string) map[string]string {
	columns := map[string]string{}
	for _, field := range layout.MappableFields(currency) {
		if column := form.Get(field); column != "" {
			columns[field] = column
		}
	}

	// A sheet in one language gives both names.
	english := columns["title_en"]
	arabic := columns["title_ar"]
	if english != "" || arabic != "" {
		columns["title_en"] = cmp.Or(english, arabic)
		columns["title_ar"] = cmp.Or(arabic, english)
	}
	return columns
}

func (d *dashboard) confirmImport(c *pageContext) error {
	confirmed, err := call(c, d.ConfirmBatch, nil)
	if err != nil {
		return err
	}
	if c.Form.Has("remember") {
		mapping := url.Values{"column_map": c.Query["column_map"]}
		if _, err := call(c, d.UpdateShop, mapping); err != nil {
			return err
		}
	}
	c.redirect(importAddress(c, confirmed.GetBatch().GetBatchId()))
	return nil
}
