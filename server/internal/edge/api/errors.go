package api

import (
	"context"
	"encoding/json"
	"errors"
	"log/slog"
	"maps"
	"math"
	"net/http"
	"slices"
	"strconv"

	"connectrpc.com/connect"

	"github.com/jisr-hub/jisr/server/internal/base/fault"
)

var codes = map[fault.Code]struct {
	status int
	rpc    connect.Code
}{
	fault.Invalid:         {http.StatusBadRequest, connect.CodeInvalidArgument},
	fault.Unauthenticated: {http.StatusUnauthorized, connect.CodeUnauthenticated},
	fault.Forbidden:       {http.StatusForbidden, connect.CodePermissionDenied},
	fault.NotFound:        {http.StatusNotFound, connect.CodeNotFound},
	fault.WrongMethod:     {http.StatusMethodNotAllowed, connect.CodeUnimplemented},
	fault.Exists:          {http.StatusConflict, connect.CodeAlreadyExists},
	fault.Conflict:        {http.StatusConflict, connect.CodeFailedPrecondition},
	// Not resource_exhausted, on which clients back off and try again.
	fault.TooLarge:    {http.StatusRequestEntityTooLarge, connect.CodeInvalidArgument},
	fault.RateLimited: {http.StatusTooManyRequests, connect.CodeResourceExhausted},
	fault.Unavailable: {http.StatusServiceUnavailable, connect.CodeUnavailable},
	fault.Internal:    {http.StatusInternalServerError, connect.CodeInternal},
}

// Report returns what the caller may see of err, and logs what it may not.
func Report(ctx context.Context, log *slog.Logger, err error) *fault.Error {
	if !fault.IsRefusal(err) && ctx.Err() == nil {
		log.ErrorContext(ctx, "request failed", "error", err)
	}
	shown := *fault.Of(err)
	shown.Cause = nil
	return &shown
}

// StatusOf sets the headers that go with a fault, and returns its HTTP status.
func StatusOf(header http.Header, f *fault.Error) int {
	if f.Code == fault.RateLimited || f.Code == fault.Unavailable {
		header.Set("Retry-After", strconv.Itoa(max(1, int(math.Ceil(f.RetryAfter.Seconds())))))
	}
	return codes[f.Code].status
}

func connectError(f *fault.Error) *connect.Error {
	err := connect.NewError(codes[f.Code].rpc, f)
	StatusOf(err.Meta(), f)
	return err
}

// WriteJSON sends a reply that is already encoded.
func WriteJSON(w http.ResponseWriter, status int, body []byte) {
	w.Header().Set("Content-Type", "application/json")
	w.WriteHeader(status)
	_, _ = w.Write(body)
}

// Encode returns the JSON of a value that always has one: no channels, no NaN.
func Encode(value any) []byte {
	body, err := json.Marshal(value)
	if err != nil {
		panic(err)
	}
	return body
}

// WriteError sends err as a JSON error.
func WriteError(w http.ResponseWriter, r *http.Request, log *slog.Logger, err error) {
	f := Report(r.Context(), log, err)
	WriteJSON(w, StatusOf(w.Header(), f), Encode(struct {
		Error string     `json:"error"`
		Code  fault.Code `json:"code"`
	}{f.Message, f.Code}))
}

// faults turns the services' errors into Connect's, on streams too. Connect
// would send a plain error's text to the client.
type faults struct{ log *slog.Logger }

func (i faults) convert(ctx context.Context, err error) error {
	if _, own := errors.AsType[*connect.Error](err); own || err == nil {
		return err
	}
	return connectError(Report(ctx, i.log, err))
}

func (i faults) WrapUnary(next connect.UnaryFunc) connect.UnaryFunc {
	return func(ctx context.Context, req connect.AnyRequest) (connect.AnyResponse, error) {
		res, err := next(ctx, req)
		return res, i.convert(ctx, err)
	}
}

func (i faults) WrapStreamingHandler(next connect.StreamingHandlerFunc) connect.StreamingHandlerFunc {
	return func(ctx context.Context, conn connect.StreamingHandlerConn) error {
		return i.convert(ctx, next(ctx, conn))
	}
}

func (faults) WrapStreamingClient(next connect.StreamingClientFunc) connect.StreamingClientFunc {
	return next
}

// Codes returns every code that a JSON error can have.
func Codes() []fault.Code { return slices.Sorted(maps.Keys(codes)) }
