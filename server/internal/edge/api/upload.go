package api

import (
	"cmp"
	"errors"
	"io"
	"mime"
	"net/http"
	"net/url"
	"strconv"
	"strings"

	jisrv1 "github.com/jisr-hub/jisr/gen/jisr/v1"
	"github.com/jisr-hub/jisr/server/internal/base/fault"
	"github.com/jisr-hub/jisr/server/internal/base/spool"
	"github.com/jisr-hub/jisr/server/internal/base/wire"
	"github.com/jisr-hub/jisr/server/internal/core/batch"
)

const (
	uploadPath = "/api/integration/bulk"

	maxFormFields     = 1024
	maxFormFieldBytes = 64 << 10
	// multipartRoom allows for the framing around a file of the largest size.
	multipartRoom = 1 << 20
)

// Upload is a file from a request, held on disk and not in memory.
type Upload struct {
	*spool.File
	Name string
	// Fields has the other parts of a multipart form.
	Fields url.Values
}

// ReceiveUpload reads the multipart part "file", or else the raw body.
func ReceiveUpload(r *http.Request) (*Upload, error) {
	u := &Upload{Fields: url.Values{}}
	if err := u.read(r); err != nil {
		u.Close()
		return nil, err
	}
	return u, nil
}

func (u *Upload) read(r *http.Request) error {
	if r.ContentLength > batch.MaxBytes+multipartRoom {
		return batch.ErrTooLarge
	}
	if kind, _, _ := mime.ParseMediaType(r.Header.Get("Content-Type")); kind != "multipart/form-data" {
		return u.receive(r.Body)
	}
	parts, err := r.MultipartReader()
	for count := 0; err == nil && count < maxFormFields; count++ {
		part, err := parts.NextPart()
		switch {
		case err == io.EOF && u.File == nil: // A wrapped EOF is a truncated form, not its end.
			return fault.Field("file", "is required: the multipart form has no part of that name.")
		case err == io.EOF:
			return nil
		case err != nil:
			return bodyFault(err)
		case part.FormName() != "file":
			value, err := ReadBody(io.LimitReader(part, maxFormFieldBytes))
			if u.Fields.Add(part.FormName(), string(value)); err != nil {
				return err
			}
		case u.File != nil:
			return fault.Field("file", "is given twice: upload one file at a time.")
		default:
			u.Name = strings.ToValidUTF8(part.FileName(), "?")
			if err := u.receive(part); err != nil {
				return err
			}
		}
	}
	return bodyFault(cmp.Or(err, errors.New("too many parts")))
}

func (u *Upload) receive(body io.Reader) (err error) {
	u.File, err = spool.Write(func(to io.Writer) error {
		size, err := io.Copy(to, io.LimitReader(body, batch.MaxBytes+1))
		if size > batch.MaxBytes {
			return batch.ErrTooLarge
		}
		return err
	})
	if fault.Is(err, fault.Unavailable) {
		return err
	}
	return bodyFault(err)
}

func (a *API) upload(w http.ResponseWriter, r *http.Request, _ map[string]string) {
	accepted, err := a.acceptUpload(r)
	if err != nil {
		WriteError(w, r, a.Log, err)
		return
	}
	w.Header().Set("Location", "/api/integration/bulk/"+strconv.FormatInt(accepted.GetBatchId(), 10))
	WriteJSON(w, http.StatusAccepted, append(wire.Marshal(accepted), '\n'))
}

func (a *API) acceptUpload(r *http.Request) (*jisrv1.Batch, error) {
	upload, err := ReceiveUpload(r)
	if err != nil {
		return nil, err
	}
	defer upload.Close()
	// Options may come as form fields too: passing over a dry_run there would do harm.
	req := &jisrv1.UploadBatchRequest{Filename: upload.Name}
	for _, options := range []url.Values{upload.Fields, r.URL.Query()} {
		if err := wire.UnmarshalQuery(options, req, nil); err != nil {
			return nil, err
		}
	}
	res, err := a.UploadFile(r.Context(), req, batch.File{SectionReader: upload.SectionReader})
	return res.GetBatch(), err
}
