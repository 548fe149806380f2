package api

import (
	"cmp"
	"compress/gzip"
	"context"
	"errors"
	"fmt"
	"io"
	"net/http"
	"strings"

	jisrv1 "github.com/jisr-hub/jisr/gen/jisr/v1"
	"github.com/jisr-hub/jisr/server/internal/base/fault"
	"github.com/jisr-hub/jisr/server/internal/base/ratelimit"
	"github.com/jisr-hub/jisr/server/internal/core/shop"
)

// Guard is the one layer that checks keys, roles, rates and sizes. It is plain
// net/http because Connect's interceptors do not run on gateway calls.
type Guard struct {
	Shops  *shop.Service
	Limits map[jisrv1.RateLimit]*ratelimit.Limiter
	Rooms  Rooms
}

type callerKey struct{}

// WithCaller returns a context in which the services act for the caller.
func WithCaller(ctx context.Context, caller *shop.Caller) context.Context {
	return context.WithValue(ctx, callerKey{}, caller)
}

// CallerOf returns the caller that the guard admitted.
func CallerOf(ctx context.Context) *shop.Caller { return ctx.Value(callerKey{}).(*shop.Caller) }

// Admit returns the request with its caller in the context and its body capped.
func (g *Guard) Admit(r *http.Request, key string, access *jisrv1.Access) (*http.Request, error) {
	caller, err := g.Shops.Authenticate(r.Context(), key)
	if err != nil {
		return nil, err
	}
	if err := permits(access, caller.Role); err != nil {
		return nil, err
	}
	if named := r.Header.Get("X-Shop"); named != "" {
		if caller, err = g.Shops.Enter(r.Context(), caller, named); err != nil {
			return nil, err
		}
	}
	limit := maxRequestBytes(access)
	if r.ContentLength > limit {
		return nil, tooLarge(limit)
	}
	if limiter := g.Limits[access.GetRateLimit()]; limiter != nil {
		if err := limiter.Take(r.Context(), caller.KeyHash); err != nil {
			return nil, err
		}
	}
	r = r.WithContext(WithCaller(r.Context(), caller))
	r.Body = capped(r.Body, limit)
	return r, nil
}

// admitBody is Admit for a body that may be gzipped or large. It undoes gzip itself,
// so that the cap and the room count the bytes that will be held.
func (g *Guard) admitBody(r *http.Request, access *jisrv1.Access) (*http.Request, error) {
	r, err := g.Admit(r, KeyOf(r), access)
	if err != nil {
		return nil, err
	}
	if strings.EqualFold(r.Header.Get("Content-Encoding"), "gzip") {
		plain, err := gzip.NewReader(r.Body)
		if err != nil && !errors.Is(err, io.EOF) {
			return nil, bodyFault(err)
		}
		if r.Body, r.ContentLength = http.NoBody, -1; err == nil {
			r.Body = capped(plain, maxRequestBytes(access))
		}
		r.Header.Del("Content-Encoding")
	}
	g.Rooms.lodge(r)
	return r, nil
}

// AdmitSigned counts a channel's request against the rate of events. Those whose
// signature is wrong have a count of their own, so a stranger cannot use up the channel's.
func (g *Guard) AdmitSigned(ctx context.Context, channel *shop.Caller, genuine bool) error {
	return g.Limits[jisrv1.RateLimit_RATE_LIMIT_EVENTS].Take(ctx, fmt.Sprint("channel ", channel.ConnectionID, " ", genuine))
}

// KeyOf returns the key that a request carries, or "".
func KeyOf(r *http.Request) string {
	scheme, bearer, _ := strings.Cut(r.Header.Get("Authorization"), " ")
	if !strings.EqualFold(scheme, "Bearer") {
		bearer = ""
	}
	return cmp.Or(r.Header.Get("X-Api-Key"), strings.TrimSpace(bearer))
}

func tooLarge(limit int64) error {
	// The one larger cap only makes room for a 25 MiB file in base64.
	return fault.New(fault.TooLarge, "The request is larger than the limit of %d MiB.", min(limit>>20, 25))
}

// cappedBody fails past its limit with an error that Connect passes on as it is.
// Connect's own cap would answer 429, which clients take for rate limiting.
type cappedBody struct {
	io.ReadCloser
	limit, read int64
}

func capped(body io.ReadCloser, limit int64) io.ReadCloser {
	return &cappedBody{ReadCloser: body, limit: limit}
}

func (b *cappedBody) Read(into []byte) (int, error) {
	n, err := b.ReadCloser.Read(into)
	if b.read += int64(n); b.read > b.limit {
		return 0, connectError(fault.Of(tooLarge(b.limit)))
	}
	return n, err
}

// ReadBody returns a request's whole body, or a fault that says why not.
func ReadBody(body io.Reader) ([]byte, error) {
	data, err := io.ReadAll(body)
	return data, bodyFault(err)
}

// bodyFault blames the request for a failure to read it.
func bodyFault(err error) error {
	if err == nil || fault.IsRefusal(err) || fault.Is(err, fault.Unavailable) {
		return err
	}
	return &fault.Error{Code: fault.Invalid, Message: "The request's body was cut short, too slow, or not encoded as its headers say.", Cause: err}
}

// ReadCapped is ReadBody for a route that is signed, and so not behind the guard.
func ReadCapped(r *http.Request, limit int64) ([]byte, error) {
	if r.ContentLength > limit {
		return nil, tooLarge(limit)
	}
	return ReadBody(capped(r.Body, limit))
}
