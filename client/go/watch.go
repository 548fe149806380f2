package jisr

import (
	"context"
	"errors"
	"iter"

	"connectrpc.com/connect"
	"google.golang.org/protobuf/proto"

	jisrv1 "github.com/jisr-hub/jisr/gen/jisr/v1"
)

// WatchChanges yields changes as they happen, and reconnects with no gap or
// repeat. It ends after an error.
func (c *Client) WatchChanges(ctx context.Context, first *jisrv1.WatchChangesRequest) iter.Seq2[*jisrv1.Change, error] {
	return func(yield func(*jisrv1.Change, error) bool) {
		err := follow(ctx, c.retrier, c.Changes.WatchChanges, first, func(res *jisrv1.WatchChangesResponse) bool {
			if res.GetChange() == nil {
				return true // It holds only a cursor.
			}
			return yield(res.GetChange(), nil)
		})
		if err != nil {
			yield(nil, err)
		}
	}
}

// WatchDeliveries is WatchChanges for the signed requests that the key's
// connection is sent. It also yields the messages that hold only a cursor.
func (c *Client) WatchDeliveries(
	ctx context.Context,
	first *jisrv1.WatchDeliveriesRequest,
) iter.Seq2[*jisrv1.WatchDeliveriesResponse, error] {
	return func(yield func(*jisrv1.WatchDeliveriesResponse, error) bool) {
		err := follow(ctx, c.retrier, c.Changes.WatchDeliveries, first, func(res *jisrv1.WatchDeliveriesResponse) bool {
			return yield(res, nil)
		})
		if err != nil {
			yield(nil, err)
		}
	}
}

// withCursor is a pointer to a message of a stream that can be resumed.
type withCursor[Res any] interface {
	*Res
	GetCursor() string
}

// follow passes a stream's messages to handle, until that returns false. Whenever the
// stream breaks it opens another, from the cursor of the last message.
func follow[Req proto.Message, Res any, ResPointer withCursor[Res]](
	ctx context.Context,
	retry retrier,
	open func(context.Context, Req) (*connect.ServerStreamForClient[Res], error),
	first Req,
	handle func(*Res) bool,
) error {
	// This ends the stream that is open when handle has had enough.
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()

	req := copyOf(first)
	for attempt := 1; ; attempt++ {
		err := receive(ctx, open, req, func(res *Res) bool {
			attempt = 0 // Only failures in a row count.
			setString(req, "cursor", ResPointer(res).GetCursor())
			return handle(res)
		})
		if err == nil {
			return nil
		}

		const repeatable = true
		if err := retry.waitOrGiveUp(ctx, fromConnect(err), attempt, repeatable); err != nil {
			return err
		}
	}
}

// receive opens one stream, and passes its messages to handle. It returns nil only if
// handle returns false: a stream that the hub ends is an error, to be retried.
func receive[Req, Res any](
	ctx context.Context,
	open func(context.Context, Req) (*connect.ServerStreamForClient[Res], error),
	req Req,
	handle func(*Res) bool,
) error {
	stream, err := open(ctx, req)
	if err != nil {
		return err
	}
	for stream.Receive() {
		if !handle(stream.Msg()) {
			return nil
		}
	}

	defer stream.Close()
	if err := stream.Err(); err != nil {
		return err
	}
	return connect.NewError(connect.CodeUnavailable, errors.New("the stream ended"))
}
