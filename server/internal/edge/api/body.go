package api

import (
	"compress/gzip"
	"errors"
	"io"
	"net/http"

	"github.com/jisr-hub/jisr/server/internal/base/fault"
)

const (
	mebibyte = 1 << 20
	// maxStatedMiB is the largest limit that a refusal names. The one larger cap only
	// allows for a file of this size in base64.
	maxStatedMiB = 25
	// unknownLength is net/http's ContentLength for a body of any size.
	unknownLength = -1
)

// ReadBody returns a request's whole body, or a fault that says why not.
func ReadBody(body io.Reader) ([]byte, error) {
	data, err := io.ReadAll(body)
	if err != nil {
		return nil, bodyFault(err)
	}
	return data, nil
}

// ReadCapped is ReadBody for a route that is signed, and so not behind the guard.
func ReadCapped(r *http.Request, limit int64) ([]byte, error) {
	if r.ContentLength > limit {
		return nil, tooLarge(limit)
	}
	return ReadBody(capped(r.Body, limit))
}

// bodyFault blames the request for a failure to read it, unless err already says what went wrong.
func bodyFault(err error) error {
	if fault.IsRefusal(err) || fault.Is(err, fault.Unavailable) {
		return err
	}
	return &fault.Error{
		Code:    fault.Invalid,
		Message: "The request's body was cut short, too slow, or not encoded as its headers say.",
		Cause:   err,
	}
}

func tooLarge(limit int64) error {
	statedMiB := min(limit/mebibyte, maxStatedMiB)
	return fault.New(fault.TooLarge, "The request is larger than the limit of %d MiB.", statedMiB)
}

// cappedBody fails past its limit with an error that Connect passes on as it is.
// Connect's own cap would answer 429, which clients take for rate limiting.
type cappedBody struct {
	io.ReadCloser
	limit int64
	read  int64
}

func capped(body io.ReadCloser, limit int64) io.ReadCloser {
	return &cappedBody{ReadCloser: body, limit: limit}
}

func (b *cappedBody) Read(into []byte) (int, error) {
	n, err := b.ReadCloser.Read(into)
	b.read += int64(n)
	if b.read > b.limit {
		return 0, connectError(fault.Of(tooLarge(b.limit)))
	}
	return n, err
}

// gunzip returns a gzipped body's plain bytes, capped. An empty body stays empty.
func gunzip(body io.Reader, limit int64) (io.ReadCloser, error) {
	plain, err := gzip.NewReader(body)
	if errors.Is(err, io.EOF) {
		return http.NoBody, nil
	}
	if err != nil {
		return nil, bodyFault(err)
	}
	return capped(plain, limit), nil
}
