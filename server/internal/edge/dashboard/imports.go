package dashboard

import (
	"cmp"
	"context"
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
	"github.com/jisr-hub/jisr/server/internal/edge/catalogfile"
)

// upload starts a dry run. A sheet whose columns are unknown is held while its
// owner maps them.
func (d *dashboard) upload(v *visit) error {
	file, err := api.ReceiveUpload(v.r)
	if err != nil {
		return err
	}
	defer file.Close()
	options := url.Values{"filename": {file.Name}, "mode": file.Fields["mode"], "force": file.Fields["force"]}
	err = d.rehearse(v, options, batch.File{SectionReader: file.SectionReader})
	if _, unknown := errors.AsType[*catalogfile.UnknownLayout](err); !unknown {
		return err
	}
	id, err := d.Batches.Hold(v.ctx, v.Caller.Shop.ID, file.SectionReader)
	if err == nil {
		v.redirect(fmt.Sprintf("%s/files/%d?%s", v.Home(), id, options.Encode()))
	}
	return err
}

func (d *dashboard) rehearse(v *visit, options url.Values, file batch.File) error {
	res, err := call(v, func(ctx context.Context, req *jisrv1.UploadBatchRequest) (*jisrv1.UploadBatchResponse, error) {
		req.DryRun = true
		return d.UploadFile(ctx, req, file)
	}, options)
	if err == nil {
		// The preview carries a mapping along, to change it or to save it.
		if !options.Has("file") {
			clear(options)
		}
		v.redirect(fmt.Sprint(v.Home(), "/imports/", res.GetBatch().GetBatchId(), "?", options.Encode()))
	}
	return err
}

func (d *dashboard) held(v *visit) (batch.File, error) {
	id, _ := strconv.ParseInt(v.r.PathValue("file"), 10, 64) // No file has the id 0.
	return d.Batches.Held(v.ctx, v.Caller.Shop.ID, id)
}

func (d *dashboard) listColumns(v *visit) error {
	file, err := d.held(v)
	if err != nil {
		return err
	}
	unmapped := proto.CloneOf(v.Caller.Shop.Shop)
	unmapped.ColumnMap = nil
	err = d.Batches.Survey(v.ctx, unmapped, &jisrv1.UploadBatchRequest{}, file)
	sheet, unknown := errors.AsType[*catalogfile.UnknownLayout](err)
	if !unknown {
		return cmp.Or(err, fault.New(fault.Conflict, "The file needs no mapping now. Upload it again."))
	}
	v.Data["Sheet"], v.Data["Fields"] = sheet, catalogfile.MappableFields(v.Caller.Shop.GetCurrency())
	return nil
}

func (d *dashboard) mapColumns(v *visit) error {
	file, err := d.held(v)
	if err != nil {
		return err
	}
	columns := map[string]string{}
	for _, field := range catalogfile.MappableFields(v.Caller.Shop.GetCurrency()) {
		if column := v.Form.Get(field); column != "" {
			columns[field] = column
		}
	}
	// A sheet in one language gives both names.
	if title := cmp.Or(columns["title_en"], columns["title_ar"]); title != "" {
		columns["title_en"], columns["title_ar"] = cmp.Or(columns["title_en"], title), cmp.Or(columns["title_ar"], title)
	}
	options := maps.Clone(v.Query)
	options.Set("column_map", string(api.Encode(columns)))
	options.Set("file", v.r.PathValue("file"))
	return d.rehearse(v, options, file)
}

func (d *dashboard) confirm(v *visit) error {
	res, err := call(v, d.ConfirmBatch, nil)
	if err == nil && v.Form.Has("remember") {
		_, err = call(v, d.UpdateShop, url.Values{"column_map": v.Query["column_map"]})
	}
	if err == nil {
		v.redirect(fmt.Sprint(v.Home(), "/imports/", res.GetBatch().GetBatchId()))
	}
	return err
}
