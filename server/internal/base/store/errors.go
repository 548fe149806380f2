package store

import (
	"errors"

	"github.com/jisr-hub/jisr/server/internal/base/fault"
)

var (
	errClosed = errors.New("the database is closed")
	errQueued = errors.New("every connection has been busy for too long")
)

// classify marks the errors that a later try may not meet.
func classify(err error) error {
	if err == nil {
		return nil
	}
	if isTransientInSQLite(err) || isTransientInPostgres(err) {
		return unavailable(err)
	}
	return err
}

func unavailable(cause error) error {
	return &fault.Error{
		Code:    fault.Unavailable,
		Message: "The hub's database is not available. Try again shortly.",
		Cause:   cause,
	}
}

// Missing is the error for a row that One did not find: err if the query
// failed, and otherwise a NotFound fault.
func Missing(err error, format string, args ...any) error {
	if err != nil {
		return err
	}
	return fault.New(fault.NotFound, format, args...)
}
