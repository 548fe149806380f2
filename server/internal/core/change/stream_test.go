package change_test

import (
	"fmt"
	"sync"
	"testing"

	"connectrpc.com/connect"

	jisr "github.com/jisr-hub/jisr/client/go"
	jisrv1 "github.com/jisr-hub/jisr/gen/jisr/v1"
	. "github.com/jisr-hub/jisr/server/internal/app/hubtest"
)

type changeStream = connect.ServerStreamForClient[jisrv1.WatchChangesResponse]

// watch opens the subscriber's stream until the test ends.
func watch(s *Shop, cursor string) *changeStream {
	s.T.Helper()
	client := jisr.New(jisr.Config{URL: *s.Subscriber.URL, Key: s.Subscriber.Key})
	stream, err := client.Changes.WatchChanges(s.T.Context(), &jisrv1.WatchChangesRequest{Cursor: cursor})
	Must(s.T, err)
	s.T.Cleanup(func() { _ = stream.Close() })
	return stream
}

func receive(t *testing.T, stream *changeStream) *jisrv1.WatchChangesResponse {
	t.Helper()
	if !stream.Receive() {
		t.Fatal("the stream has ended:", stream.Err())
	}
	return stream.Msg()
}

func wantEnd(t *testing.T, stream *changeStream, code connect.Code) {
	t.Helper()
	if stream.Receive() {
		t.Fatal("the stream goes on, with", stream.Msg())
	}
	Equal(t, "the stream's end", connect.CodeOf(stream.Err()), code)
}

func TestAStreamResumesWithNoGapAndEndsWithItsKey(t *testing.T) {
	t.Parallel()
	h := Start(t)
	s := h.NewShop("")
	stream := watch(s, "")
	Equal(t, "the first message is only a cursor", receive(t, stream).GetChange() == nil, true)

	var writers sync.WaitGroup
	for writer := range 4 {
		writers.Go(func() {
			for i := range 50 {
				s.Upsert(fmt.Sprint(writer, "-", i))
			}
		})
	}

	// While they write, the reader reconnects every 30 changes.
	var cursor string
	for next := int64(1); next <= 200; {
		message := receive(t, stream)
		cursor = message.GetCursor()
		if message.GetChange() == nil {
			continue
		}
		Equal(t, "the sequence", message.GetChange().GetSequence(), next)
		next++
		if next%30 == 0 {
			stream = watch(s, cursor)
		}
	}
	writers.Wait()

	h.Stop()
	wantEnd(t, stream, connect.CodeUnavailable)
	h.Resume()
	stream = watch(s, cursor)
	receive(t, stream)

	s.Owner.Delete(s.Admin + "/connections/" + s.SubscriberID()).OK()
	s.Upsert("after")
	wantEnd(t, stream, connect.CodeUnauthenticated)
}
