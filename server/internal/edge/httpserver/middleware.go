package httpserver

import (
	"cmp"
	"context"
	"fmt"
	"log/slog"
	"net/http"
	"runtime/debug"
	"time"

	"github.com/jisr-hub/jisr/server/internal/edge/api"
	"github.com/jisr-hub/jisr/server/internal/edge/metrics"
)

// Middleware gives each request an id and deadlines, counts and logs it, and answers
// a panic with an internal error.
type Middleware struct {
	Next    http.Handler
	Log     *slog.Logger
	Metrics *metrics.Metrics
	// ClientPatience is how long a client may keep the hub waiting at a stretch, or 0 for the default.
	ClientPatience time.Duration
}

func (m *Middleware) ServeHTTP(plain http.ResponseWriter, r *http.Request) {
	began := time.Now()
	id := requestID(r)
	r = r.WithContext(context.WithValue(r.Context(), requestIDKey{}, id))

	control := http.NewResponseController(plain)
	patience := cmp.Or(m.ClientPatience, defaultPatience)
	setBodyDeadline(r, control, patience)
	w := &recorder{deadlineWriter: deadlineWriter{ResponseWriter: plain, control: control, patience: patience}}

	header := w.Header()
	header[requestIDHeader] = []string{id}
	header["X-Content-Type-Options"] = []string{"nosniff"}

	m.serveAndRecover(w, r)
	m.record(w, r, time.Since(began))
}

func (m *Middleware) serveAndRecover(w http.ResponseWriter, r *http.Request) {
	defer func() {
		switch cause := recover(); cause {
		case nil:
		case http.ErrAbortHandler:
			// The handler is asking net/http to drop the connection.
			panic(cause)
		default:
			api.WriteError(w, r, m.Log, fmt.Errorf("panic: %v\n%s", cause, debug.Stack()))
		}
	}()
	m.Next.ServeHTTP(w, r)
}

// record counts and logs a request by its route, and never by its URL, which may hold a phone number.
func (m *Middleware) record(w *recorder, r *http.Request, took time.Duration) {
	route := cmp.Or(w.route, r.Pattern)
	status := cmp.Or(w.status, http.StatusOK)
	m.Metrics.CountRequest(route, status, took)

	level := slog.LevelDebug
	if status >= http.StatusBadRequest {
		level = slog.LevelInfo
	}
	m.Log.LogAttrs(r.Context(), level, "request",
		slog.String("route", route),
		slog.Int("status", status),
		slog.Duration("took", took),
	)
}

// recorder notes what the log needs to know of a reply.
type recorder struct {
	deadlineWriter
	status int
	route  string
}

var _ api.RouteRecorder = (*recorder)(nil)

func (w *recorder) WriteHeader(status int) {
	if w.status == 0 {
		w.status = status
	}
	w.ResponseWriter.WriteHeader(status)
}

// SetRoute implements api.RouteRecorder.
func (w *recorder) SetRoute(route string) {
	w.route = route
}
