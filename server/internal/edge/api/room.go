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
	// largeBytes is the size from which a body needs room.
	largeBytes = 1 << 20
	// memoryBytes is the most that large bodies which are read whole may come to.
	memoryBytes = 32 << 20
)

// Rooms bound the memory and the temporary files that requests can take together.
type Rooms struct {
	// inMemory counts bytes, and onDisk counts uploads.
	inMemory, onDisk *capacity.Limit
}

// NewRooms returns empty rooms.
func NewRooms() Rooms {
	return Rooms{inMemory: capacity.NewLimit(memoryBytes), onDisk: capacity.NewLimit(16)}
}

// lodge makes an admitted request wait for room, should its body turn out large.
func (rooms Rooms) lodge(r *http.Request) {
	body := &roomedBody{ReadCloser: r.Body, ctx: r.Context(), room: rooms.inMemory, size: min(r.ContentLength, memoryBytes), free: largeBytes}
	switch encoding := r.Header.Get("Grpc-Encoding") + r.Header.Get("Connect-Content-Encoding"); {
	case r.URL.Path == uploadPath:
		body.room, body.size = rooms.onDisk, 1
	case encoding != "" && encoding != "identity":
		// Its messages are inflated out of sight, at worst a thousandfold.
		body.size, body.free = batch.MaxBytes, largeBytes/256
	case r.ContentLength <= largeBytes:
		// Its headers do not say how large it is.
		body.size = batch.MaxBytes
	}
	r.Body = body
}

// roomedBody keeps its room until its request ends.
type roomedBody struct {
	io.ReadCloser
	ctx  context.Context
	room *capacity.Limit
	size int64
	// free is how much more may be read without room.
	free int64
}

func (b *roomedBody) Read(into []byte) (int, error) {
	n, err := b.ReadCloser.Read(into)
	if b.free -= int64(n); b.free < 0 && b.room != nil {
		leave, err := b.room.Acquire(b.ctx, b.size)
		if err != nil {
			return 0, connectError(fault.Of(err))
		}
		b.room = nil
		context.AfterFunc(b.ctx, leave)
	}
	return n, err
}
