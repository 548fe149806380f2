package httpserver

import (
	"context"
	"log/slog"
	"math/rand/v2"
	"net/http"
	"strconv"
	"strings"
)

const (
	requestIDHeader     = "X-Request-Id"
	requestIDCharacters = "0123456789abcdefABCDEF-"
	maxRequestIDLength  = 64
)

type requestIDKey struct{}

// requestID keeps a proxy's id, if it is plainly one, and otherwise makes one.
func requestID(r *http.Request) string {
	given := r.Header.Get(requestIDHeader)
	if isRequestID(given) {
		return given
	}
	return strconv.FormatUint(rand.Uint64(), 16)
}

func isRequestID(text string) bool {
	if text == "" || len(text) > maxRequestIDLength {
		return false
	}
	return strings.Trim(text, requestIDCharacters) == ""
}

// LogWithRequestIDs returns a logger that adds a request's id to whatever is logged in its context.
func LogWithRequestIDs(log *slog.Logger) *slog.Logger {
	return slog.New(requestIDHandler{Handler: log.Handler()})
}

type requestIDHandler struct{ slog.Handler }

func (h requestIDHandler) Handle(ctx context.Context, record slog.Record) error {
	if id, ok := ctx.Value(requestIDKey{}).(string); ok {
		record.AddAttrs(slog.String("request_id", id))
	}
	return h.Handler.Handle(ctx, record)
}
