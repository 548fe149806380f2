package api

import (
	"context"
	"log/slog"
	"maps"
	"math"
	"net/http"
	"slices"
	"strconv"

	"connectrpc.com/connect"

	"github.com/jisr-hub/jisr/server/internal/base/fault"
)

// protocolCodes is how plain HTTP and RPC each state a fault's code.
type protocolCodes struct {
	http int
	rpc  connect.Code
}

var codes = map[fault.Code]protocolCodes{
	fault.Invalid:         {http: http.StatusBadRequest, rpc: connect.CodeInvalidArgument},
	fault.Unauthenticated: {http: http.StatusUnauthorized, rpc: connect.CodeUnauthenticated},
	fault.Forbidden:       {http: http.StatusForbidden, rpc: connect.CodePermissionDenied},
	fault.NotFound:        {http: http.StatusNotFound, rpc: connect.CodeNotFound},
	fault.WrongMethod:     {http: http.StatusMethodNotAllowed, rpc: connect.CodeUnimplemented},
	fault.Exists:          {http: http.StatusConflict, rpc: connect.CodeAlreadyExists},
	fault.Conflict:        {http: http.StatusConflict, rpc: connect.CodeFailedPrecondition},
	// Not resource_exhausted, on which clients back off and try again.
	fault.TooLarge:    {http: http.StatusRequestEntityTooLarge, rpc: connect.CodeInvalidArgument},
	fault.RateLimited: {http: http.StatusTooManyRequests, rpc: connect.CodeResourceExhausted},
	fault.Unavailable: {http: http.StatusServiceUnavailable, rpc: connect.CodeUnavailable},
	fault.Internal:    {http: http.StatusInternalServerError, rpc: connect.CodeInternal},
}

// Codes returns every code that a JSON error can have.
func Codes() []fault.Code {
	return slices.Sorted(maps.Keys(codes))
}

// PublicFault returns what the caller may see of err, and logs what it may not.
func PublicFault(ctx context.Context, log *slog.Logger, err error) *fault.Error {
	if !fault.IsRefusal(err) && ctx.Err() == nil {
		log.ErrorContext(ctx, "request failed", "error", err)
	}
	shown := *fault.Of(err)
	shown.Cause = nil
	return &shown
}

// PrepareRefusal sets the headers that go with a fault, and returns its HTTP status.
func PrepareRefusal(header http.Header, f *fault.Error) int {
	setRetryAfter(header, f)
	return codes[f.Code].http
}

// setRetryAfter says when to try again, if the fault is one that passes.
func setRetryAfter(header http.Header, f *fault.Error) {
	if f.Code != fault.RateLimited && f.Code != fault.Unavailable {
		return
	}
	seconds := int(math.Ceil(f.RetryAfter.Seconds()))
	header.Set("Retry-After", strconv.Itoa(max(1, seconds)))
}

func connectError(f *fault.Error) *connect.Error {
	err := connect.NewError(codes[f.Code].rpc, f)
	setRetryAfter(err.Meta(), f)
	return err
}

// errorBody is the JSON of an error.
type errorBody struct {
	Error string     `json:"error"`
	Code  fault.Code `json:"code"`
}

// WriteError sends err as a JSON error.
func WriteError(w http.ResponseWriter, r *http.Request, log *slog.Logger, err error) {
	shown := PublicFault(r.Context(), log, err)
	status := PrepareRefusal(w.Header(), shown)
	WriteJSON(w, status, Encode(errorBody{Error: shown.Message, Code: shown.Code}))
}

// NoRoute is the fault for a path that nothing serves.
func NoRoute(r *http.Request) error {
	return fault.New(fault.NotFound, "There is no route %s.", fault.Quote(r.URL.Path))
}

// ServeNoRoute answers with NoRoute.
func (a *API) ServeNoRoute(w http.ResponseWriter, r *http.Request) {
	WriteError(w, r, a.Log, NoRoute(r))
}
