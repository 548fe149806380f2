package api

import (
	"context"
	"io"
	"net/http"

	"github.com/jisr-hub/jisr/server/internal/base/capacity"
	"github.com/jisr-hub/jisr/server/internal/base/fault"
	"github.com/jisr-hub/jisr/server/internal/core/batch"
)

const (
	// maxBytesInMemory is the most that large bodies which are read whole may come to.
	maxBytesInMemory = 32 * mebibyte
	// maxUploadsOnDisk is the most large uploads that may be in temporary files.
	maxUploadsOnDisk = 16

	// largeBodyBytes is the size past which a body counts against a limit.
	largeBodyBytes = mebibyte
	// largeCompressedBodyBytes is the same for a body whose messages Connect inflates
	// out of sight, at worst a thousandfold.
	largeCompressedBodyBytes = largeBodyBytes / 256
)

// ConcurrencyLimits bound the memory and the temporary files that requests can take together.
type ConcurrencyLimits struct {
	bytesInMemory *capacity.Limit
	uploadsOnDisk *capacity.Limit
}

// NewConcurrencyLimits returns limits of which nothing is taken.
func NewConcurrencyLimits() ConcurrencyLimits {
	return ConcurrencyLimits{
		bytesInMemory: capacity.NewLimit(maxBytesInMemory),
		uploadsOnDisk: capacity.NewLimit(maxUploadsOnDisk),
	}
}

// limitBody returns an admitted request's body, made to wait for capacity should it turn out large.
func (l ConcurrencyLimits) limitBody(r *http.Request) io.ReadCloser {
	body := &limitedBody{
		ReadCloser: r.Body,
		ctx:        r.Context(),
		limit:      l.bytesInMemory,
		freeBytes:  largeBodyBytes,
	}
	switch {
	case r.URL.Path == uploadPath:
		body.limit = l.uploadsOnDisk
		body.units = 1
	case hasCompressedMessages(r):
		body.units = batch.MaxBytes
		body.freeBytes = largeCompressedBodyBytes
	case r.ContentLength <= largeBodyBytes:
		// If it does turn out large, its headers did not say how large.
		body.units = batch.MaxBytes
	default:
		body.units = min(r.ContentLength, maxBytesInMemory)
	}
	return body
}

func hasCompressedMessages(r *http.Request) bool {
	encoding := r.Header.Get("Grpc-Encoding") + r.Header.Get("Connect-Content-Encoding")
	return encoding != "" && encoding != "identity"
}

// limitedBody acquires its units once it proves large, and keeps them until its request ends.
type limitedBody struct {
	io.ReadCloser
	ctx   context.Context
	limit *capacity.Limit
	units int64
	// freeBytes is how much more may be read without the units.
	freeBytes int64
	acquired  bool
}

func (b *limitedBody) Read(into []byte) (int, error) {
	n, err := b.ReadCloser.Read(into)
	b.freeBytes -= int64(n)
	if b.freeBytes < 0 && !b.acquired {
		if err := b.acquire(); err != nil {
			return 0, connectError(fault.Of(err))
		}
	}
	return n, err
}

func (b *limitedBody) acquire() error {
	release, err := b.limit.Acquire(b.ctx, b.units)
	if err != nil {
		return err
	}
	b.acquired = true
	context.AfterFunc(b.ctx, release)
	return nil
}
