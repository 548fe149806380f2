package hub

import (
	"cmp"
	"context"
	"fmt"
	"log/slog"
	"math/rand/v2"
	"net/http"
	"net/http/pprof"
	"runtime/debug"
	"strconv"
	"strings"
	"time"

	jisrv1 "github.com/jisr-hub/jisr/gen/jisr/v1"
	"github.com/jisr-hub/jisr/server/internal/edge/api"
)

type requestIDKey struct{}

// withRequestID adds a request's id to whatever is logged in its context.
type withRequestID struct{ slog.Handler }

func (h withRequestID) Handle(ctx context.Context, record slog.Record) error {
	if id, ok := ctx.Value(requestIDKey{}).(string); ok {
		record.AddAttrs(slog.String("request_id", id))
	}
	return h.Handler.Handle(ctx, record)
}

// requestID keeps a proxy's id, if it is plainly one.
func requestID(r *http.Request) string {
	given := r.Header.Get("X-Request-Id")
	if given != "" && len(given) <= 64 && strings.Trim(given, "0123456789abcdefABCDEF-") == "" {
		return given
	}
	return strconv.FormatUint(rand.Uint64(), 16)
}

// observed gives each request an id and deadlines, counts and logs it, and answers
// a panic with an internal error. It logs the route and never the URL, which may
// hold a phone number.
func (h *Hub) observed(next http.Handler) http.Handler {
	return http.HandlerFunc(func(plain http.ResponseWriter, r *http.Request) {
		began, id := time.Now(), requestID(r)
		r = r.WithContext(context.WithValue(r.Context(), requestIDKey{}, id))
		w := pace(plain, r, cmp.Or(h.config.ClientPatience, clientPatience))
		w.Header()["X-Request-Id"], w.Header()["X-Content-Type-Options"] = []string{id}, []string{"nosniff"}
		defer func() {
			switch cause := recover(); cause {
			case nil:
			case http.ErrAbortHandler:
				panic(cause)
			default:
				api.WriteError(w, r, h.config.Log, fmt.Errorf("panic: %v\n%s", cause, debug.Stack()))
			}
			route, status, took := cmp.Or(w.route, r.Pattern), cmp.Or(w.status, http.StatusOK), time.Since(began)
			h.metrics.Request(route, status, took)
			level := slog.LevelDebug
			if status >= http.StatusBadRequest {
				level = slog.LevelInfo
			}
			h.config.Log.LogAttrs(r.Context(), level, "request", slog.String("route", route), slog.Int("status", status), slog.Duration("took", took))
		}()
		next.ServeHTTP(w, r)
	})
}

func (h *Hub) serveMetrics(w http.ResponseWriter, r *http.Request) {
	if _, err := h.api.Guard.Admit(r, api.KeyOf(r), &jisrv1.Access{Roles: []jisrv1.Role{jisrv1.Role_ROLE_OPERATOR}}); err != nil {
		api.WriteError(w, r, h.config.Log, err)
		return
	}
	h.metrics.ServeHTTP(w, r)
}

// Diagnostics serves /metrics and Go's profiles to anyone, for a listener of their own.
func (h *Hub) Diagnostics() http.Handler {
	mux := http.NewServeMux()
	mux.Handle("GET /metrics", h.metrics)
	// Not /cmdline, which may hold the operator's token.
	mux.HandleFunc("GET /debug/pprof/", pprof.Index)
	mux.HandleFunc("GET /debug/pprof/profile", pprof.Profile)
	return mux
}
