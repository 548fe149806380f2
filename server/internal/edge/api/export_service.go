package api

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"net/http"
	"path"
	"strconv"

	"connectrpc.com/connect"
	"github.com/grpc-ecosystem/grpc-gateway/v2/runtime"
	"google.golang.org/protobuf/proto"

	jisrv1 "github.com/jisr-hub/jisr/gen/jisr/v1"
	"github.com/jisr-hub/jisr/server/internal/base/enum"
	"github.com/jisr-hub/jisr/server/internal/base/spool"
	"github.com/jisr-hub/jisr/server/internal/base/wire"
	"github.com/jisr-hub/jisr/server/internal/core/shop"
	"github.com/jisr-hub/jisr/server/internal/edge/catalogfile"
)

const exportPieceBytes = 256 << 10

// Download is a file that is ready to send.
type Download struct {
	*spool.File
	Name string
}

var contentTypes = map[string]string{
	".json": "application/json", ".csv": "text/csv; charset=utf-8", ".xml": "application/xml",
	".db":   "application/vnd.sqlite3",
	".xlsx": "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
}

// Send writes the file as an attachment, and closes it.
func (d *Download) Send(w http.ResponseWriter) {
	defer d.Close()
	w.Header().Set("Content-Type", contentTypes[path.Ext(d.Name)])
	w.Header().Set("Content-Disposition", `attachment; filename="`+d.Name+`"`)
	w.Header().Set("Content-Length", strconv.FormatInt(d.Size(), 10))
	_, _ = io.Copy(w, d)
}

// CatalogFile writes the catalog whole before any of it is sent, so that a
// failure is an error and never a short file.
func (a *API) CatalogFile(ctx context.Context, req *jisrv1.ExportCatalogRequest) (*Download, error) {
	return serve(ctx, a, req, func(ctx context.Context, caller *shop.Caller, req *jisrv1.ExportCatalogRequest) (*Download, error) {
		format := cmp.Or(req.GetFormat(), jisrv1.Format_FORMAT_JSON)
		file, err := spool.Write(func(to io.Writer) error {
			return catalogfile.Export(to, format, caller.Shop.GetCurrency(), a.Catalog.All(ctx, caller))
		})
		return &Download{file, "catalog." + enum.Name(format)}, err
	})
}

// RefusedRowsFile is CatalogFile for a batch's refused rows.
func (a *API) RefusedRowsFile(ctx context.Context, req *jisrv1.ExportRefusedRowsRequest) (*Download, error) {
	return serve(ctx, a, req, func(ctx context.Context, caller *shop.Caller, req *jisrv1.ExportRefusedRowsRequest) (*Download, error) {
		file, err := spool.Write(func(to io.Writer) error { return a.Batches.WriteRefused(ctx, caller, req.GetBatchId(), to) })
		return &Download{file, fmt.Sprintf("batch-%d-errors.csv", req.GetBatchId())}, err
	})
}

func (a *API) ExportCatalog(ctx context.Context, req *jisrv1.ExportCatalogRequest, stream *connect.ServerStream[jisrv1.ExportCatalogResponse]) error {
	file, err := a.CatalogFile(ctx, req)
	if err != nil {
		return err
	}
	return file.stream(func(data []byte) error { return stream.Send(&jisrv1.ExportCatalogResponse{Data: data}) })
}

func (a *API) ExportRefusedRows(ctx context.Context, req *jisrv1.ExportRefusedRowsRequest, stream *connect.ServerStream[jisrv1.ExportRefusedRowsResponse]) error {
	file, err := a.RefusedRowsFile(ctx, req)
	if err != nil {
		return err
	}
	return file.stream(func(data []byte) error { return stream.Send(&jisrv1.ExportRefusedRowsResponse{Data: data}) })
}

// BackupFile is CatalogFile for the whole database.
func (a *API) BackupFile(ctx context.Context, _ *jisrv1.ExportBackupRequest) (*Download, error) {
	file, err := spool.Make(func(path string) error { return a.Shops.DB.Backup(ctx, path) })
	return &Download{file, "jisr.db"}, err
}

func (a *API) ExportBackup(ctx context.Context, req *jisrv1.ExportBackupRequest, stream *connect.ServerStream[jisrv1.ExportBackupResponse]) error {
	file, err := a.BackupFile(ctx, req)
	if err != nil {
		return err
	}
	return file.stream(func(data []byte) error { return stream.Send(&jisrv1.ExportBackupResponse{Data: data}) })
}

func (d *Download) stream(send func([]byte) error) error {
	defer d.Close()
	for piece := make([]byte, exportPieceBytes); ; {
		n, err := d.Read(piece)
		if errors.Is(err, io.EOF) && n == 0 {
			return nil
		}
		if n > 0 {
			err = send(piece[:n])
		}
		if err != nil {
			return err
		}
	}
}

// download serves a streaming RPC's JSON route, which returns the file itself.
func download[Req any, P interface {
	*Req
	proto.Message
}](a *API, write func(context.Context, P) (*Download, error)) runtime.HandlerFunc {
	return func(w http.ResponseWriter, r *http.Request, inPath map[string]string) {
		req, params := P(new(Req)), r.URL.Query()
		for name, value := range inPath {
			params.Set(name, value)
		}
		var file *Download
		err := wire.UnmarshalQuery(params, req, nil)
		if err == nil {
			file, err = write(r.Context(), req)
		}
		if err != nil {
			WriteError(w, r, a.Log, err)
			return
		}
		file.Send(w)
	}
}
