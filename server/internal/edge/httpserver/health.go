package httpserver

import (
	"context"
	"fmt"
	"log/slog"
	"net/http"
	"slices"

	"connectrpc.com/connect"
	"connectrpc.com/grpchealth"

	"github.com/jisr-hub/jisr/server/internal/edge/api"
)

const maxHealthRequestBytes = 4 << 10

// Health answers the probes of a supervisor or a load balancer. They need no key.
type Health struct {
	// Ready returns why the hub cannot serve requests now, or nil.
	Ready func(context.Context) error
	// Services are the full names that gRPC's health protocol may ask about.
	Services []string
	Log      *slog.Logger
}

// Mount adds /healthz, /readyz and gRPC's health protocol.
func (h *Health) Mount(mux *http.ServeMux) {
	mux.Handle(grpchealth.NewHandler(h, connect.WithReadMaxBytes(maxHealthRequestBytes)))
	mux.HandleFunc("GET /healthz", h.serveLiveness)
	mux.HandleFunc("GET /readyz", h.serveReadiness)
}

func (h *Health) serveLiveness(w http.ResponseWriter, _ *http.Request) {
	writeOK(w)
}

func (h *Health) serveReadiness(w http.ResponseWriter, r *http.Request) {
	if err := h.Ready(r.Context()); err != nil {
		api.WriteError(w, r, h.Log, err)
		return
	}
	writeOK(w)
}

func writeOK(w http.ResponseWriter) {
	api.WriteJSON(w, http.StatusOK, []byte(`{"status":"ok"}`))
}

// Check answers gRPC's health protocol as /readyz does.
func (h *Health) Check(ctx context.Context, req *grpchealth.CheckRequest) (*grpchealth.CheckResponse, error) {
	if req.Service != "" && !slices.Contains(h.Services, req.Service) {
		return nil, connect.NewError(connect.CodeNotFound, fmt.Errorf("there is no service %q", req.Service))
	}
	if err := h.Ready(ctx); err != nil {
		return &grpchealth.CheckResponse{Status: grpchealth.StatusNotServing}, nil
	}
	return &grpchealth.CheckResponse{Status: grpchealth.StatusServing}, nil
}
