// Package fault holds the errors that a caller is meant to read. Any other
// error is internal: it is logged, and the caller sees only that it happened.
package fault

import (
	"errors"
	"fmt"
	"strconv"
	"time"
)

// Code is the kind of a fault, as it appears in a JSON error.
type Code string

// The codes. Each edge maps them to its protocol's own.
const (
	Invalid         Code = "invalid_argument"
	Unauthenticated Code = "unauthenticated"
	Forbidden       Code = "permission_denied"
	NotFound        Code = "not_found"
	WrongMethod     Code = "method_not_allowed"
	Exists          Code = "already_exists"
	Conflict        Code = "failed_precondition"
	TooLarge        Code = "too_large"
	RateLimited     Code = "resource_exhausted"
	Unavailable     Code = "unavailable"
	Internal        Code = "internal"
)

// Error is a fault whose Message is a sentence that is safe to show.
type Error struct {
	Code    Code
	Message string
	// Field is the path of the offending field, where there is one.
	Field string
	// RetryAfter is how long to wait before trying again, where that is known.
	RetryAfter time.Duration
	// Cause is for the log only.
	Cause error
}

func (e *Error) Error() string {
	if e.Cause != nil {
		return e.Message + " " + e.Cause.Error()
	}
	return e.Message
}

func (e *Error) Unwrap() error { return e.Cause }

// New returns a fault with a formatted message.
func New(code Code, format string, args ...any) error {
	return &Error{Code: code, Message: fmt.Sprintf(format, args...)}
}

// Field returns an Invalid fault that reads "'field' " and then the message.
func Field(field, format string, args ...any) error {
	return &Error{
		Code:    Invalid,
		Field:   field,
		Message: "'" + field + "' " + fmt.Sprintf(format, args...),
	}
}

// Of returns the fault in err, or an Internal one that hides err's text.
func Of(err error) *Error {
	if known, ok := errors.AsType[*Error](err); ok {
		return known
	}
	return &Error{
		Code:    Internal,
		Message: "Something went wrong in the hub. It is safe to try again.",
		Cause:   err,
	}
}

// Is reports whether err is a fault with the code.
func Is(err error, code Code) bool {
	return err != nil && Of(err).Code == code
}

// IsRefusal reports whether err blames the request and not the hub.
func IsRefusal(err error) bool {
	return err != nil && !Is(err, Internal) && !Is(err, Unavailable)
}

// Quote makes a caller's text fit to repeat in a message: short and on one line.
func Quote(text string) string {
	const maxRunes = 80

	runes := 0
	for offset := range text {
		if runes == maxRunes {
			return strconv.Quote(text[:offset] + "…")
		}
		runes++
	}
	return strconv.Quote(text)
}

// Warning is something that looked wrong but stopped nothing.
type Warning struct {
	// Code is a stable name by which a batch groups warnings.
	Code    string
	Message string
}

// Warn returns a warning with a formatted message.
func Warn(code, format string, args ...any) Warning {
	return Warning{Code: code, Message: fmt.Sprintf(format, args...)}
}
