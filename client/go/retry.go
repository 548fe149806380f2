package jisr

import (
	"context"
	"errors"
	"math/rand/v2"
	"slices"
	"time"

	"connectrpc.com/connect"

	jisrv1 "github.com/jisr-hub/jisr/gen/jisr/v1"
)

const (
	firstBackoff = 500 * time.Millisecond
	maxBackoff   = 30 * time.Second
	// maxDoublings is enough to reach maxBackoff, and too few to overflow.
	maxDoublings = 10
	// maxRetryAfter is the longest that a call waits at the hub's request. Asked for more, it fails.
	maxRetryAfter = 2 * time.Minute
)

type retrier struct {
	maxAttempts int
	sleep       func(context.Context, time.Duration) error
}

func (r retrier) intercept(next connect.UnaryFunc) connect.UnaryFunc {
	return func(ctx context.Context, req connect.AnyRequest) (connect.AnyResponse, error) {
		for attempt := 1; ; attempt++ {
			res, err := next(ctx, req)
			if err == nil {
				return res, nil
			}
			if err := r.waitOrGiveUp(ctx, fromConnect(err), attempt, safeToRepeat(req)); err != nil {
				return nil, err
			}
		}
	}
}

// waitOrGiveUp waits before the next attempt, or returns an error if there is to be none.
func (r retrier) waitOrGiveUp(ctx context.Context, err error, attempt int, repeatable bool) error {
	failure, ok := errors.AsType[*Error](err)
	if !ok || !retriable(failure.Code, repeatable) {
		return err
	}
	if attempt >= r.maxAttempts || failure.RetryAfter > maxRetryAfter {
		return err
	}

	if failure.RetryAfter != 0 {
		return r.sleep(ctx, failure.RetryAfter)
	}
	return r.sleep(ctx, backoff(attempt))
}

func retriable(code connect.Code, repeatable bool) bool {
	switch code {
	case connect.CodeResourceExhausted:
		return true // The hub refused it before doing anything.
	case connect.CodeUnavailable, connect.CodeInternal, connect.CodeUnknown:
		return repeatable
	default:
		return false
	}
}

// backoff doubles with each attempt after the first, less a random part of up to half.
func backoff(attempt int) time.Duration {
	doublings := min(max(attempt-1, 0), maxDoublings)
	full := min(firstBackoff<<doublings, maxBackoff)
	return full - rand.N(full/2)
}

// safeToRepeat reports whether a call does no more when it arrives twice.
func safeToRepeat(req connect.AnyRequest) bool {
	switch msg := req.Any().(type) {
	case *jisrv1.SendEventsRequest:
		return !slices.ContainsFunc(msg.GetEvents(), lacksID)
	case interface{ GetRequestId() string }:
		return msg.GetRequestId() != ""
	default:
		return req.Spec().IdempotencyLevel != connect.IdempotencyUnknown
	}
}

func lacksID(event *jisrv1.Event) bool {
	return event.GetEventId() == ""
}

func sleep(ctx context.Context, pause time.Duration) error {
	select {
	case <-time.After(pause):
		return nil
	case <-ctx.Done():
		return ctx.Err()
	}
}
