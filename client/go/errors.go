package jisr

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"strconv"
	"time"

	"connectrpc.com/connect"
)

// The kinds of error, for errors.Is.
var (
	ErrInvalidArgument    = errors.New("InvalidArgument")
	ErrUnauthenticated    = errors.New("Unauthenticated")
	ErrPermissionDenied   = errors.New("PermissionDenied")
	ErrNotFound           = errors.New("NotFound")
	ErrAlreadyExists      = errors.New("AlreadyExists")
	ErrFailedPrecondition = errors.New("FailedPrecondition")
	ErrRateLimited        = errors.New("RateLimited")
	ErrUnavailable        = errors.New("Unavailable")
	ErrInternal           = errors.New("Internal")
	ErrInvalidSignature   = errors.New("InvalidSignature")
	ErrInvalidAmount      = errors.New("InvalidAmount")
)

var kindByCode = map[connect.Code]error{
	connect.CodeInvalidArgument:    ErrInvalidArgument,
	connect.CodeUnauthenticated:    ErrUnauthenticated,
	connect.CodePermissionDenied:   ErrPermissionDenied,
	connect.CodeNotFound:           ErrNotFound,
	connect.CodeAlreadyExists:      ErrAlreadyExists,
	connect.CodeFailedPrecondition: ErrFailedPrecondition,
	connect.CodeResourceExhausted:  ErrRateLimited,
	connect.CodeUnavailable:        ErrUnavailable,
}

// Error is a call that failed, or input that a helper refused.
type Error struct {
	// Kind is one of this package's Err values.
	Kind    error
	Code    connect.Code
	Message string
	// RetryAfter is how long the hub asked the caller to wait, or 0.
	RetryAfter time.Duration

	cause error
}

func (e *Error) Error() string { return e.Code.String() + ": " + e.Message }

// Is matches the error's Kind.
func (e *Error) Is(kind error) bool { return kind == e.Kind }

// Unwrap returns Connect's own error, if there was one.
func (e *Error) Unwrap() error { return e.cause }

// inputError is the error for input that a helper refuses, with no call to the hub.
func inputError(kind error, format string, args ...any) error {
	return &Error{Kind: kind, Code: connect.CodeInvalidArgument, Message: fmt.Sprintf(format, args...)}
}

// fromConnect turns Connect's error into an *Error. It returns any other, and nil, as it is.
func fromConnect(err error) error {
	failure, ok := errors.AsType[*connect.Error](err)
	if !ok {
		return err
	}

	code := failure.Code()
	if !connect.IsWireError(err) && errors.Is(err, io.ErrUnexpectedEOF) {
		// Connect calls a reply that was cut short a protocol error.
		code = connect.CodeUnavailable
	}

	return &Error{
		Kind:       cmp.Or(kindByCode[code], ErrInternal),
		Code:       code,
		Message:    failure.Message(),
		RetryAfter: parseRetryAfter(failure.Meta().Get("Retry-After")),
		cause:      err,
	}
}

// parseRetryAfter returns 0 for what is not a number of seconds, and caps one that is huge.
func parseRetryAfter(text string) time.Duration {
	seconds, _ := strconv.ParseUint(text, 10, 31)
	return time.Duration(seconds) * time.Second
}
