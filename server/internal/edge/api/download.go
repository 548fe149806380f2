package api

import (
	"context"
	"errors"
	"io"
	"log/slog"
	"net/http"
	"path"
	"strconv"

	"github.com/grpc-ecosystem/grpc-gateway/v2/runtime"
	"google.golang.org/protobuf/proto"

	"github.com/jisr-hub/jisr/server/internal/base/spool"
	"github.com/jisr-hub/jisr/server/internal/base/wire"
)

// streamPieceBytes is the most of a file that one message of a stream carries.
const streamPieceBytes = 256 << 10

var contentTypes = map[string]string{
	".json": "application/json",
	".csv":  "text/csv; charset=utf-8",
	".xml":  "application/xml",
	".db":   "application/vnd.sqlite3",
	".xlsx": "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
}

// Download is a file that is ready to send.
type Download struct {
	*spool.File
	Name string
}

// Send writes the file as an attachment, and closes it.
func (d *Download) Send(w http.ResponseWriter) {
	defer d.Close()
	w.Header().Set("Content-Type", contentTypes[path.Ext(d.Name)])
	w.Header().Set("Content-Disposition", `attachment; filename="`+d.Name+`"`)
	w.Header().Set("Content-Length", strconv.FormatInt(d.Size(), 10))
	_, _ = io.Copy(w, d)
}

// stream passes the file to send a piece at a time, and closes it.
func (d *Download) stream(send func(piece []byte) error) error {
	defer d.Close()
	buffer := make([]byte, streamPieceBytes)
	for {
		n, err := d.Read(buffer)
		// An error that came with data comes again on the next read.
		if n > 0 {
			if err := send(buffer[:n]); err != nil {
				return err
			}
			continue
		}
		if errors.Is(err, io.EOF) {
			return nil
		}
		if err != nil {
			return err
		}
	}
}

// messagePointer is *T, where T is a generated message. It lets generic code make a T.
type messagePointer[T any] interface {
	*T
	proto.Message
}

// downloadHandler serves a streaming RPC's JSON route, which returns the file itself.
func downloadHandler[T any, Req messagePointer[T]](
	log *slog.Logger,
	makeFile func(context.Context, Req) (*Download, error),
) runtime.HandlerFunc {
	return func(w http.ResponseWriter, r *http.Request, inPath map[string]string) {
		params := r.URL.Query()
		for name, value := range inPath {
			params.Set(name, value)
		}
		req := Req(new(T))
		if err := wire.UnmarshalQuery(params, req, nil); err != nil {
			WriteError(w, r, log, err)
			return
		}

		file, err := makeFile(r.Context(), req)
		if err != nil {
			WriteError(w, r, log, err)
			return
		}
		file.Send(w)
	}
}
