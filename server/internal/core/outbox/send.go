package outbox

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"maps"
	"net/http" //nolint:depguard // Sending a delivery is an HTTP request, and only this file makes one.
	"net/url"
	"strconv"
	"strings"
	"time"
)

const (
	maxReplyBytes   = 64 << 10
	maxExcerptBytes = 1 << 10
	maxRetryAfter   = 24 * time.Hour
)

// HTTPClient is what sends the requests.
type HTTPClient = http.Client

// Header is the headers of a request.
type Header = http.Header

// outcome is what came of one attempt.
type outcome struct {
	transcript
	startedAt time.Time
	took      time.Duration
	// problem is "" if the receiver acknowledged.
	problem string
	// gone says that the receiver asked for no more.
	gone bool
	// aborted is the hub's doing, and does not count against the receiver.
	aborted bool
}

func (o outcome) acknowledged() bool { return o.problem == "" }

// transcript is what is kept of a request and its reply, as far as they got.
type transcript struct {
	requestHeaders string
	// status is 0 if no reply came.
	status       int
	replyExcerpt string
	retryAfter   time.Duration
}

// send makes one attempt at a message. It is aborted if ctx ends first.
func (o *Outbox) send(ctx context.Context, to *recipient, message Message) outcome {
	clock := o.DB.Clock
	timeout := o.Dialects[to.GetDialect()].Timeout
	startedAt := clock.Now()

	requestCtx, cancel := context.WithCancel(ctx)
	defer cancel()
	timer := clock.AfterFunc(timeout, cancel)
	defer timer.Stop()

	sent, err := o.post(requestCtx, to, message, startedAt)
	result := outcome{
		transcript: sent,
		startedAt:  startedAt,
		took:       clock.Since(startedAt),
		gone:       errors.Is(err, ErrGone),
	}
	if err == nil {
		return result
	}

	switch {
	case ctx.Err() != nil:
		result.problem = "the hub stopped waiting before the reply came"
		result.aborted = true
	case requestCtx.Err() != nil:
		result.problem = fmt.Sprintf("no reply in time (the limit is %s)", timeout)
	default:
		result.problem = to.excerpt(withoutURL(err).Error())
	}
	return result
}

// post returns an error unless the receiver acknowledges. The transcript is valid either way.
func (o *Outbox) post(ctx context.Context, to *recipient, message Message, now time.Time) (transcript, error) {
	dialect := o.Dialects[to.GetDialect()]
	signed, payload := dialect.Sign(message, to.GetUrl(), to.signingSecrets, now)
	req, err := newRequest(ctx, to.GetUrl(), signed, payload)
	if err != nil {
		return transcript{}, err
	}
	shown := req.Header.Clone()
	for name, value := range to.headerValues {
		req.Header.Set(name, value)
		shown.Set(name, masked)
	}
	requestHeaders := formatHeader(shown)

	resp, err := o.Client.Do(req)
	if err != nil {
		return transcript{requestHeaders: requestHeaders}, err
	}
	defer resp.Body.Close()

	// A reply that is cut short is judged on what came.
	body, _ := io.ReadAll(io.LimitReader(resp.Body, maxReplyBytes))
	answered := transcript{
		requestHeaders: requestHeaders,
		status:         resp.StatusCode,
		replyExcerpt:   to.excerpt(string(body)),
		retryAfter:     parseRetryAfter(resp.Header.Get("Retry-After"), now),
	}
	return answered, dialect.Judge(resp.StatusCode, body)
}

func newRequest(ctx context.Context, target string, signed Header, payload []byte) (*http.Request, error) {
	req, err := http.NewRequestWithContext(ctx, http.MethodPost, target, bytes.NewReader(payload))
	if err != nil {
		return nil, err
	}
	req.Header = Header{
		"Content-Type": {"application/json"},
		"User-Agent":   {"Jisr"},
		// An empty Idempotency-Key is not sent, but lets net/http try again at once
		// when a kept-alive connection turns out to be closed.
		"Idempotency-Key": nil,
	}
	maps.Copy(req.Header, signed)
	return req, nil
}

func formatHeader(header Header) string {
	var text strings.Builder
	_ = header.Write(&text) // A builder takes every write.
	return strings.ReplaceAll(text.String(), "\r", "")
}

// withoutURL drops the wrapper that repeats the URL, whose query may hold the receiver's token.
func withoutURL(err error) error {
	if wrapper, ok := errors.AsType[*url.Error](err); ok {
		return wrapper.Err
	}
	return err
}

// parseRetryAfter reads a number of seconds or a date, and returns 0 for anything else.
func parseRetryAfter(text string, now time.Time) time.Duration {
	// A number that is out of range is read as the largest that fits.
	seconds, err := strconv.ParseUint(text, 10, 32)
	if err == nil || errors.Is(err, strconv.ErrRange) {
		return min(time.Duration(seconds)*time.Second, maxRetryAfter)
	}

	moment, err := http.ParseTime(text)
	if err != nil {
		return 0
	}
	return min(moment.Sub(now), maxRetryAfter)
}
