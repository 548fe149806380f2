package api

import (
	"cmp"
	"context"
	"fmt"
	"io"
	"slices"

	"connectrpc.com/connect"

	jisrv1 "github.com/jisr-hub/jisr/gen/jisr/v1"
	"github.com/jisr-hub/jisr/server/internal/base/enum"
	"github.com/jisr-hub/jisr/server/internal/base/fault"
	"github.com/jisr-hub/jisr/server/internal/base/spool"
	"github.com/jisr-hub/jisr/server/internal/core/shop"
	"github.com/jisr-hub/jisr/server/internal/edge/catalogfile/export"
)

var importOnlyFormats = []jisrv1.Format{jisrv1.Format_FORMAT_ODS, jisrv1.Format_FORMAT_XLS, jisrv1.Format_FORMAT_HTML}

func (a *API) ExportCatalog(
	ctx context.Context,
	req *jisrv1.ExportCatalogRequest,
	stream *connect.ServerStream[jisrv1.ExportCatalogResponse],
) error {
	file, err := a.CatalogFile(ctx, req)
	if err != nil {
		return err
	}
	return file.stream(func(piece []byte) error {
		return stream.Send(&jisrv1.ExportCatalogResponse{Data: piece})
	})
}

// CatalogFile writes the catalog whole before any of it is sent, so that a
// failure is an error and never a short file.
func (a *API) CatalogFile(ctx context.Context, req *jisrv1.ExportCatalogRequest) (*Download, error) {
	return serve(ctx, a, req, a.writeCatalog)
}

func (a *API) writeCatalog(
	ctx context.Context,
	caller *shop.Caller,
	req *jisrv1.ExportCatalogRequest,
) (*Download, error) {
	format := cmp.Or(req.GetFormat(), jisrv1.Format_FORMAT_JSON)
	if slices.Contains(importOnlyFormats, format) {
		return nil, fault.Field("format", "is %s, which is only imported. Export as json, csv, xml or xlsx.",
			enum.Name(format))
	}
	file, err := spool.Write(func(to io.Writer) error {
		return export.Catalog(to, format, caller.Shop.GetCurrency(), a.Catalog.All(ctx, caller))
	})
	if err != nil {
		return nil, err
	}
	return &Download{File: file, Name: "catalog." + enum.Name(format)}, nil
}

func (a *API) ExportRefusedRows(
	ctx context.Context,
	req *jisrv1.ExportRefusedRowsRequest,
	stream *connect.ServerStream[jisrv1.ExportRefusedRowsResponse],
) error {
	file, err := a.RefusedRowsFile(ctx, req)
	if err != nil {
		return err
	}
	return file.stream(func(piece []byte) error {
		return stream.Send(&jisrv1.ExportRefusedRowsResponse{Data: piece})
	})
}

// RefusedRowsFile is CatalogFile for a batch's refused rows.
func (a *API) RefusedRowsFile(ctx context.Context, req *jisrv1.ExportRefusedRowsRequest) (*Download, error) {
	return serve(ctx, a, req, a.writeRefusedRows)
}

func (a *API) writeRefusedRows(
	ctx context.Context,
	caller *shop.Caller,
	req *jisrv1.ExportRefusedRowsRequest,
) (*Download, error) {
	file, err := spool.Write(func(to io.Writer) error {
		return a.Batches.WriteRefused(ctx, caller, req.GetBatchId(), to)
	})
	if err != nil {
		return nil, err
	}
	return &Download{File: file, Name: fmt.Sprintf("batch-%d-errors.csv", req.GetBatchId())}, nil
}

func (a *API) ExportBackup(
	ctx context.Context,
	req *jisrv1.ExportBackupRequest,
	stream *connect.ServerStream[jisrv1.ExportBackupResponse],
) error {
	file, err := a.BackupFile(ctx, req)
	if err != nil {
		return err
	}
	return file.stream(func(piece []byte) error {
		return stream.Send(&jisrv1.ExportBackupResponse{Data: piece})
	})
}

// BackupFile is CatalogFile for the whole database.
func (a *API) BackupFile(ctx context.Context, _ *jisrv1.ExportBackupRequest) (*Download, error) {
	file, err := spool.WriteByPath(func(path string) error {
		return a.Shops.DB.Backup(ctx, path)
	})
	if err != nil {
		return nil, err
	}
	return &Download{File: file, Name: "jisr.db"}, nil
}
