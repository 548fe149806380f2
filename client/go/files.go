package jisr

import (
	"context"
	"io"
	"os"
	"path/filepath"
	"time"

	"connectrpc.com/connect"
	"google.golang.org/protobuf/proto"

	jisrv1 "github.com/jisr-hub/jisr/gen/jisr/v1"
)

const (
	firstPollInterval = 20 * time.Millisecond
	maxPollInterval   = 500 * time.Millisecond
)

// Upload sends a file, and waits for its batch as WaitForBatch does. options may be nil.
func (c *Client) Upload(
	ctx context.Context,
	path string,
	options *jisrv1.UploadBatchRequest,
	progress func(*jisrv1.Batch),
) (*jisrv1.Batch, error) {
	file, err := os.ReadFile(path)
	if err != nil {
		return nil, err
	}

	req := &jisrv1.UploadBatchRequest{Filename: filepath.Base(path)}
	proto.Merge(req, options)
	req.File = file

	res, err := c.Batches.UploadBatch(ctx, req)
	if err != nil {
		return nil, err
	}
	return c.WaitForBatch(ctx, res.GetBatch().GetBatchId(), progress)
}

// WaitForBatch polls until a batch is done or failed, and returns it either way.
// progress, which may be nil, sees each poll.
func (c *Client) WaitForBatch(ctx context.Context, id int64, progress func(*jisrv1.Batch)) (*jisrv1.Batch, error) {
	interval := firstPollInterval
	for {
		res, err := c.Batches.GetBatch(ctx, &jisrv1.GetBatchRequest{BatchId: id})
		if err != nil {
			return nil, err
		}

		batch := res.GetBatch()
		if progress != nil {
			progress(batch)
		}
		if batch.GetFinishedAt() != nil {
			return batch, nil
		}

		if err := sleep(ctx, interval); err != nil {
			return nil, err
		}
		interval = min(2*interval, maxPollInterval)
	}
}

// DownloadCatalog writes the whole catalog as a file.
func (c *Client) DownloadCatalog(ctx context.Context, to io.Writer, format jisrv1.Format) error {
	stream, err := c.Exports.ExportCatalog(ctx, &jisrv1.ExportCatalogRequest{Format: format})
	if err != nil {
		return fromConnect(err)
	}
	return copyStream(to, stream, (*jisrv1.ExportCatalogResponse).GetData)
}

// DownloadRefusedRows writes a batch's refused rows as a CSV.
func (c *Client) DownloadRefusedRows(ctx context.Context, to io.Writer, batchID int64) error {
	stream, err := c.Exports.ExportRefusedRows(ctx, &jisrv1.ExportRefusedRowsRequest{BatchId: batchID})
	if err != nil {
		return fromConnect(err)
	}
	return copyStream(to, stream, (*jisrv1.ExportRefusedRowsResponse).GetData)
}

// DownloadBackup writes a copy of the hub's database. It needs the operator's token.
func (c *Client) DownloadBackup(ctx context.Context, to io.Writer) error {
	stream, err := c.Exports.ExportBackup(ctx, &jisrv1.ExportBackupRequest{})
	if err != nil {
		return fromConnect(err)
	}
	return copyStream(to, stream, (*jisrv1.ExportBackupResponse).GetData)
}

func copyStream[T any](to io.Writer, stream *connect.ServerStreamForClient[T], data func(*T) []byte) error {
	defer stream.Close()
	for stream.Receive() {
		if _, err := to.Write(data(stream.Msg())); err != nil {
			return err
		}
	}
	return fromConnect(stream.Err())
}
