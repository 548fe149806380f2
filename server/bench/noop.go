//go:build linux

package main

import (
	"context"
	"net/http"
	"os"

	"github.com/grpc-ecosystem/grpc-gateway/v2/runtime"

	jisrv1 "github.com/jisr-hub/jisr/gen/jisr/v1"
	"github.com/jisr-hub/jisr/gen/jisr/v1/jisrv1connect"
)

// noopService reads a request and does nothing: no key, no checks, no database.
type noopService struct {
	jisrv1connect.UnimplementedEventServiceHandler
}

func (noopService) SendEvents(context.Context, *jisrv1.SendEventsRequest) (*jisrv1.SendEventsResponse, error) {
	return &jisrv1.SendEventsResponse{}, nil
}

// startNoop runs this program again as the no-op server, so that it has a process of its own as the hub does.
func (b *bench) startNoop() endpoint {
	address := freeAddress()
	self := must(os.Executable())
	return b.start(address, self, "-noop", address).endpoint
}

// serveNoop serves noopService through the generated Connect handler and gateway.
func serveNoop(address string) error {
	gateway := runtime.NewServeMux()
	check(jisrv1.RegisterEventServiceHandlerServer(context.Background(), gateway, noopService{}))

	mux := http.NewServeMux()
	mux.Handle(jisrv1connect.NewEventServiceHandler(noopService{}))
	mux.Handle("/api/", gateway)
	return http.ListenAndServe(address, mux)
}
