package hub

import (
	"context"
	"net/http"
	"strings"

	"github.com/jisr-hub/jisr/server/internal/edge/api"
	"github.com/jisr-hub/jisr/server/internal/edge/dashboard"
	"github.com/jisr-hub/jisr/server/internal/edge/dialect/hubrise"
	"github.com/jisr-hub/jisr/server/internal/edge/dialect/keeta"
	"github.com/jisr-hub/jisr/server/internal/edge/dialect/keysers"
	"github.com/jisr-hub/jisr/server/internal/edge/dialect/shopkit"
	"github.com/jisr-hub/jisr/server/internal/edge/httpserver"
	"github.com/jisr-hub/jisr/server/internal/edge/reference"
)

// signInsPerMinute is the limit for each right key, since a sign-in stores a session.
const signInsPerMinute = 60

// newHandler has each owner of routes add its own.
func (h *Hub) newHandler() (http.Handler, error) {
	methods, err := api.Methods()
	if err != nil {
		return nil, err
	}
	health := &httpserver.Health{Ready: h.checkDatabase, Services: api.ServiceNames(methods), Log: h.config.Log}
	usesHTTPS := strings.HasPrefix(h.config.PublicURL, "https:")

	mux := http.NewServeMux()
	health.Mount(mux)
	mux.HandleFunc("/", h.api.ServeNoRoute)
	mux.Handle("GET /metrics", h.api.OperatorOnly(h.metrics))
	reference.Mount(mux)
	dashboard.Mount(mux, h.api, h.perMinute(signInsPerMinute), usesHTTPS)
	shopkit.Mount(mux, h.api)
	hubrise.Mount(mux, h.api)
	keysers.Mount(mux, h.api)
	keeta.Mount(mux, h.api, h.config.PublicURL)
	if err := h.api.Mount(mux); err != nil {
		return nil, err
	}

	return h.api.Guard.WrongKeys.Watch(&httpserver.Middleware{
		Next:           mux,
		Log:            h.config.Log,
		Metrics:        h.metrics,
		ClientPatience: h.config.ClientPatience,
	}), nil
}

// checkDatabase fails unless the database answers a query.
func (h *Hub) checkDatabase(ctx context.Context) error {
	_, err := h.HasShops(ctx)
	return err
}

// Diagnostics serves /metrics and Go's profiles to anyone, for a listener of their own.
func (h *Hub) Diagnostics() http.Handler {
	return httpserver.Diagnostics(h.metrics)
}
