//go:build linux

package main

import (
	"io"
	"net/http"
	"net/http/httptest"
	"time"
)

// receiver is an endpoint that acknowledges every webhook.
type receiver struct {
	url      string
	received chan struct{}
}

func (b *bench) startReceiver() *receiver {
	// The buffer holds a whole backlog, so that no reply waits for the benchmark.
	received := make(chan struct{}, 2*backlogSize)
	server := httptest.NewServer(http.HandlerFunc(func(_ http.ResponseWriter, r *http.Request) {
		_, _ = io.Copy(io.Discard, r.Body)
		received <- struct{}{}
	}))
	b.onClose(server.Close)
	return &receiver{url: server.URL, received: received}
}

// await returns once count more webhooks have come.
func (r *receiver) await(count int) {
	timedOut := time.After(timeout)
	for range count {
		select {
		case <-r.received:
		case <-timedOut:
			panic("a webhook never came")
		}
	}
}
