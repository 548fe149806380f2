package api

import (
	"bytes"
	"context"
	"io"

	jisrv1 "github.com/jisr-hub/jisr/gen/jisr/v1"
	"github.com/jisr-hub/jisr/server/internal/core/batch"
	"github.com/jisr-hub/jisr/server/internal/core/shop"
)

func (a *API) UploadBatch(ctx context.Context, req *jisrv1.UploadBatchRequest) (*jisrv1.UploadBatchResponse, error) {
	data := req.GetFile()
	content := io.NewSectionReader(bytes.NewReader(data), 0, int64(len(data)))
	return a.UploadFile(ctx, req, batch.File{SectionReader: content})
}

// UploadFile is UploadBatch for a file that is not in memory.
func (a *API) UploadFile(
	ctx context.Context,
	req *jisrv1.UploadBatchRequest,
	file batch.File,
) (*jisrv1.UploadBatchResponse, error) {
	upload := func(ctx context.Context, caller *shop.Caller, req *jisrv1.UploadBatchRequest) (*jisrv1.Batch, error) {
		return a.Batches.Upload(ctx, caller, req, file)
	}
	accepted, err := serve(ctx, a, req, upload)
	if err != nil {
		return nil, err
	}
	return &jisrv1.UploadBatchResponse{Batch: accepted}, nil
}

func (a *API) GetBatch(ctx context.Context, req *jisrv1.GetBatchRequest) (*jisrv1.GetBatchResponse, error) {
	return serve(ctx, a, req, a.Batches.Get)
}

func (a *API) ListBatches(ctx context.Context, req *jisrv1.ListBatchesRequest) (*jisrv1.ListBatchesResponse, error) {
	return serve(ctx, a, req, a.Batches.List)
}

func (a *API) RetryBatch(ctx context.Context, req *jisrv1.RetryBatchRequest) (*jisrv1.RetryBatchResponse, error) {
	return serve(ctx, a, req, a.Batches.Retry)
}

func (a *API) ConfirmBatch(ctx context.Context, req *jisrv1.ConfirmBatchRequest) (*jisrv1.ConfirmBatchResponse, error) {
	return serve(ctx, a, req, a.Batches.Confirm)
}

func (a *API) UndoBatch(ctx context.Context, req *jisrv1.UndoBatchRequest) (*jisrv1.UndoBatchResponse, error) {
	return serve(ctx, a, req, a.Batches.Undo)
}
