package api

import (
	"errors"
	"io"
	"mime"
	"mime/multipart"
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

	maxFormParts      = 1024
	maxFormFieldBytes = 64 << 10
	// maxFramingBytes allows for the multipart form around a file of the largest size.
	maxFramingBytes = mebibyte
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
	if r.ContentLength > batch.MaxBytes+maxFramingBytes {
		return nil, batch.ErrTooLarge
	}
	mediaType, _, _ := mime.ParseMediaType(r.Header.Get("Content-Type"))
	if mediaType == "multipart/form-data" {
		return receiveForm(r)
	}

	file, err := receiveFile(r.Body)
	if err != nil {
		return nil, err
	}
	return &Upload{File: file, Fields: url.Values{}}, nil
}

func receiveForm(r *http.Request) (*Upload, error) {
	parts, err := r.MultipartReader()
	if err != nil {
		return nil, bodyFault(err)
	}

	upload := &Upload{Fields: url.Values{}}
	if err := upload.addParts(parts); err != nil {
		upload.Close()
		return nil, err
	}
	if upload.File == nil {
		return nil, fault.Field("file", "is required: the multipart form has no part of that name.")
	}
	return upload, nil
}

func (u *Upload) addParts(parts *multipart.Reader) error {
	for range maxFormParts {
		part, err := parts.NextPart()
		// Not errors.Is: a wrapped EOF is a truncated form, not its end.
		if err == io.EOF {
			return nil
		}
		if err != nil {
			return bodyFault(err)
		}
		if err := u.addPart(part); err != nil {
			return err
		}
	}
	return bodyFault(errors.New("too many parts"))
}

func (u *Upload) addPart(part *multipart.Part) error {
	if part.FormName() == "file" {
		return u.addFile(part)
	}
	value, err := ReadBody(io.LimitReader(part, maxFormFieldBytes+1))
	if err != nil {
		return err
	}
	if len(value) > maxFormFieldBytes {
		return fault.New(fault.TooLarge,
			`The form's field %s is larger than the limit of 64 KiB. A file goes in the field "file".`,
			fault.Quote(part.FormName()))
	}
	u.Fields.Add(part.FormName(), string(value))
	return nil
}

func (u *Upload) addFile(part *multipart.Part) error {
	if u.File != nil {
		return fault.Field("file", "is given twice: upload one file at a time.")
	}
	file, err := receiveFile(part)
	if err != nil {
		return err
	}
	u.File = file
	u.Name = strings.ToValidUTF8(part.FileName(), "?")
	return nil
}

// receiveFile copies a file to disk.
func receiveFile(from io.Reader) (*spool.File, error) {
	file, err := spool.Write(func(to io.Writer) error {
		size, err := io.Copy(to, io.LimitReader(from, batch.MaxBytes+1))
		// That the file is too large says more than whatever else went wrong.
		if size > batch.MaxBytes {
			return batch.ErrTooLarge
		}
		return err
	})
	if err != nil {
		return nil, bodyFault(err)
	}
	return file, nil
}

// serveUpload is the JSON route of UploadBatch.
func (a *API) serveUpload(w http.ResponseWriter, r *http.Request, _ map[string]string) {
	accepted, err := a.acceptUpload(r)
	if err != nil {
		WriteError(w, r, a.Log, err)
		return
	}
	w.Header().Set("Location", uploadPath+"/"+strconv.FormatInt(accepted.GetBatchId(), 10))
	WriteJSON(w, http.StatusAccepted, marshalReply(accepted))
}

func (a *API) acceptUpload(r *http.Request) (*jisrv1.Batch, error) {
	upload, err := ReceiveUpload(r)
	if err != nil {
		return nil, err
	}
	defer upload.Close()

	req := &jisrv1.UploadBatchRequest{Filename: upload.Name}
	options, err := readQuery(r.URL.RawQuery, req.ProtoReflect().Descriptor())
	if err != nil {
		return nil, err
	}
	// Options may come as form fields too: passing over a dry_run there would do harm.
	for name, values := range upload.Fields {
		options[name] = append(options[name], values...)
	}
	if err := wire.UnmarshalQuery(options, req, nil); err != nil {
		return nil, err
	}

	res, err := a.UploadFile(r.Context(), req, batch.File{SectionReader: upload.SectionReader})
	if err != nil {
		return nil, err
	}
	return res.GetBatch(), nil
}
