package outbox

import (
	"errors"
	"fmt"
	"math/rand/v2"
	"time"

	jisrv1 "github.com/jisr-hub/jisr/gen/jisr/v1"
)

// Dialect is one webhook format. It only translates: queueing, order and
// retries are the outbox's.
type Dialect struct {
	// Topics are its own names for what a subscription can hear of.
	Topics []string
	// TopicsOf returns those that a change causes.
	TopicsOf func(change *jisrv1.Change) []string
	// Render writes a change as one of them.
	Render func(to *Subscription, change *jisrv1.Change, topic string) Message
	// Sample writes a message that is harmless to receive.
	Sample func(to *Subscription, now time.Time) Message
	// Sign returns the headers and body of one attempt. secrets has the newest first.
	Sign func(message Message, url string, secrets []string, now time.Time) (Header, []byte)
	// Judge returns an error unless the reply is an acknowledgement.
	Judge func(status int, body []byte) error
	Schedule
	// HasInbox says that a subscription may do without a URL.
	HasInbox bool
	// Single says that a connection has at most one subscription.
	Single bool
}

// Schedule is when a dialect tries again, and what it does in the end.
type Schedule struct {
	// Timeout bounds one attempt.
	Timeout time.Duration
	// Retries has the wait before each retry.
	Retries []time.Duration
	// Flexible lets a wait vary by a fifth, grow where Retry-After asks, and be cut short by a success.
	Flexible bool
	// OnLastFailure is what follows the last failure.
	OnLastFailure Ending
}

// backoff returns the wait before a retry, counted from 0. retryAfter is what the receiver asked for.
func (s Schedule) backoff(retry int, retryAfter time.Duration) time.Duration {
	wait := s.Retries[retry]
	if !s.Flexible {
		return wait
	}
	jitter := 0.8 + 0.4*rand.Float64()
	return max(time.Duration(float64(wait)*jitter), retryAfter)
}

// Ending is what follows a delivery's last failure. It is always kept, to be redriven.
type Ending int

// The endings.
const (
	// Hold keeps later deliveries about the same subject waiting.
	Hold Ending = iota
	// Suspend also stops the whole subscription.
	Suspend
	// Drop lets later deliveries go on without it.
	Drop
)

// ErrGone is returned by a Judge for a reply that asks for no more deliveries.
var ErrGone = errors.New("the receiver answered 410, which means stop")

// Message is what a delivery says, the same on every attempt.
type Message struct {
	ID   string
	Type string
	Body []byte
}

// Accept2xx is the usual Judge.
func Accept2xx(status int, _ []byte) error {
	switch {
	case status >= 200 && status < 300:
		return nil
	case status >= 300 && status < 400:
		return fmt.Errorf("the receiver answered %d, and redirects are not followed", status)
	default:
		return fmt.Errorf("the receiver answered %d", status)
	}
}
