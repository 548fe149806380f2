package hub

import (
	"context"
	"fmt"
	"net/http"
	"slices"
	"strings"
	"time"

	"connectrpc.com/connect"
	"connectrpc.com/grpchealth"

	"github.com/jisr-hub/jisr/server/internal/base/store"
	"github.com/jisr-hub/jisr/server/internal/edge/api"
	"github.com/jisr-hub/jisr/server/internal/edge/dashboard"
	"github.com/jisr-hub/jisr/server/internal/edge/dialect/hubrise"
	"github.com/jisr-hub/jisr/server/internal/edge/dialect/keeta"
	"github.com/jisr-hub/jisr/server/internal/edge/dialect/keysers"
	"github.com/jisr-hub/jisr/server/internal/edge/dialect/shopkit"
	"github.com/jisr-hub/jisr/server/internal/edge/reference"
)

// signInsPerMinute is the limit for each address.
const signInsPerMinute = 10

func (h *Hub) routes() (http.Handler, error) {
	methods, err := api.Methods()
	if err != nil {
		return nil, err
	}
	mux := http.NewServeMux()
	mux.Handle(grpchealth.NewHandler(health{h, api.ServiceNames(methods)}, connect.WithReadMaxBytes(4<<10)))
	mux.HandleFunc("GET /healthz", func(w http.ResponseWriter, _ *http.Request) { writeOK(w) })
	mux.HandleFunc("GET /readyz", func(w http.ResponseWriter, r *http.Request) {
		if err := h.ready(r.Context()); err != nil {
			api.WriteError(w, r, h.config.Log, err)
			return
		}
		writeOK(w)
	})
	mux.HandleFunc("/", func(w http.ResponseWriter, r *http.Request) { api.WriteError(w, r, h.config.Log, api.NoRoute(r)) })
	mux.HandleFunc("GET /metrics", h.serveMetrics)
	reference.Mount(mux)
	dashboard.Mount(mux, h.api, h.limiter(signInsPerMinute, time.Minute, "minute"), strings.HasPrefix(h.config.PublicURL, "https:"))
	shopkit.Mount(mux, h.api)
	hubrise.Mount(mux, h.api)
	keysers.Mount(mux, h.api)
	keeta.Mount(mux, h.api, h.config.PublicURL)
	return h.observed(mux), h.api.Mount(mux)
}

func writeOK(w http.ResponseWriter) { api.WriteJSON(w, http.StatusOK, []byte(`{"status":"ok"}`)) }

// HasShops reports whether any shop has been made.
func (h *Hub) HasShops(ctx context.Context) (bool, error) {
	return store.Query(ctx, h.db, func(tx *store.Tx) (bool, error) { return tx.Exists("SELECT 1 FROM shops") })
}

func (h *Hub) ready(ctx context.Context) error {
	_, err := h.HasShops(ctx)
	return err
}

// health answers gRPC's health protocol as /readyz does.
type health struct {
	hub      *Hub
	services []string
}

func (c health) Check(ctx context.Context, req *grpchealth.CheckRequest) (*grpchealth.CheckResponse, error) {
	if req.Service != "" && !slices.Contains(c.services, req.Service) {
		return nil, connect.NewError(connect.CodeNotFound, fmt.Errorf("there is no service %q", req.Service))
	}
	if c.hub.ready(ctx) != nil {
		return &grpchealth.CheckResponse{Status: grpchealth.StatusNotServing}, nil
	}
	return &grpchealth.CheckResponse{Status: grpchealth.StatusServing}, nil
}
