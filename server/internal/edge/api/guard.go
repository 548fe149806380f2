package api

import (
	"context"
	"net/http"
	"slices"
	"strings"

	jisrv1 "github.com/jisr-hub/jisr/gen/jisr/v1"
	"github.com/jisr-hub/jisr/server/internal/base/enum"
	"github.com/jisr-hub/jisr/server/internal/base/fault"
	"github.com/jisr-hub/jisr/server/internal/base/ratelimit"
	"github.com/jisr-hub/jisr/server/internal/core/batch"
	"github.com/jisr-hub/jisr/server/internal/core/shop"
)

// Guard is the one layer that checks keys, roles, rates and sizes. It is plain
// net/http because Connect's interceptors do not run on gateway calls.
type Guard struct {
	Shops         *shop.Service
	Authenticator *shop.Authenticator
	WrongKeys     *WrongKeys

	// AgentCalls and CatalogCalls count every call of those roles, and RateLimits the calls whose terms name one.
	AgentCalls   *ratelimit.Limiter
	CatalogCalls *ratelimit.Public
	RateLimits   map[jisrv1.RateLimit]*ratelimit.Limiter

	ConcurrencyLimits ConcurrencyLimits
}

type callerKey struct{}

// WithCaller returns a context in which the services act for the caller.
func WithCaller(ctx context.Context, caller *shop.Caller) context.Context {
	return context.WithValue(ctx, callerKey{}, caller)
}

// CallerOf returns the caller that the guard admitted.
func CallerOf(ctx context.Context) *shop.Caller {
	return ctx.Value(callerKey{}).(*shop.Caller)
}

// KeyOf returns the key that a request carries, or "".
func KeyOf(r *http.Request) string {
	if key := r.Header.Get("X-Api-Key"); key != "" {
		return key
	}
	scheme, token, _ := strings.Cut(r.Header.Get("Authorization"), " ")
	if !strings.EqualFold(scheme, "Bearer") {
		return ""
	}
	return strings.TrimSpace(token)
}

// Admit returns the request with its caller in the context and its body capped.
func (g *Guard) Admit(r *http.Request, key string, access *jisrv1.Access) (*http.Request, error) {
	caller, err := g.ByKey(r, key)
	if err != nil {
		return nil, err
	}
	if err := checkRole(access, caller.Role); err != nil {
		return nil, err
	}
	if named := r.Header.Get("X-Shop"); named != "" {
		caller, err = g.Shops.Enter(r.Context(), caller, named)
		if err != nil {
			return nil, err
		}
	}

	maxBytes := maxRequestBytes(access)
	if r.ContentLength > maxBytes {
		return nil, tooLarge(maxBytes)
	}
	if limiter := g.RateLimits[access.GetRateLimit()]; limiter != nil {
		if err := limiter.Take(r.Context(), caller.KeyHash); err != nil {
			return nil, err
		}
	}

	admitted := r.WithContext(WithCaller(r.Context(), caller))
	admitted.Body = capped(r.Body, maxBytes)
	return admitted, nil
}

// admitWithBody is Admit for a body that may be gzipped or large. It undoes gzip itself,
// so that the cap and the concurrency limit count the bytes that will be held.
func (g *Guard) admitWithBody(r *http.Request, access *jisrv1.Access) (*http.Request, error) {
	admitted, err := g.Admit(r, KeyOf(r), access)
	if err != nil {
		return nil, err
	}

	if strings.EqualFold(admitted.Header.Get("Content-Encoding"), "gzip") {
		admitted.Body, err = gunzip(admitted.Body, maxRequestBytes(access))
		if err != nil {
			return nil, err
		}
		admitted.ContentLength = unknownLength
		admitted.Header.Del("Content-Encoding")
	}

	// Whoever has one of these keys must not be able to take the capacity that imports need.
	// Their bodies are small, and their rates bound how many there are.
	caller := CallerOf(admitted.Context())
	if caller.IsAgent() || caller.Role == jisrv1.Role_ROLE_CATALOG {
		return admitted, nil
	}
	admitted.Body = g.ConcurrencyLimits.limitBody(admitted)
	return admitted, nil
}

// LimitUpload holds a form from the dashboard to the size and the concurrency limit of the API's uploads.
func (g *Guard) LimitUpload(r *http.Request) *http.Request {
	limited := *r
	limited.Body = &limitedBody{
		ReadCloser: capped(r.Body, batch.MaxBytes+maxFramingBytes),
		ctx:        r.Context(),
		limit:      g.ConcurrencyLimits.uploadsOnDisk,
		units:      1,
		freeBytes:  largeBodyBytes,
	}
	return &limited
}

// OperatorOnly puts a handler that is no RPC behind the operator's token.
func (a *API) OperatorOnly(next http.Handler) http.Handler {
	access := &jisrv1.Access{Roles: []jisrv1.Role{jisrv1.Role_ROLE_OPERATOR}}
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		if _, err := a.Guard.Admit(r, KeyOf(r), access); err != nil {
			WriteError(w, r, a.Log, err)
			return
		}
		next.ServeHTTP(w, r)
	})
}

// checkRole returns a fault unless the role is one of those that the terms list.
// The operator may do all that an owner may.
func checkRole(access *jisrv1.Access, role jisrv1.Role) error {
	roles := access.GetRoles()
	if slices.Contains(roles, role) {
		return nil
	}
	if role == jisrv1.Role_ROLE_OPERATOR && slices.Contains(roles, jisrv1.Role_ROLE_OWNER) {
		return nil
	}

	names := make([]string, len(roles))
	for i, allowed := range roles {
		names[i] = enum.Name(allowed)
	}
	listed := strings.Join(names, ", ")
	return fault.New(fault.Forbidden, "This key has the role %s; the call is for: %s.", enum.Name(role), listed)
}

// maxRequestBytes is 1 MiB, unless the terms allow more.
func maxRequestBytes(access *jisrv1.Access) int64 {
	return int64(max(1, access.GetMaxRequestMib())) * mebibyte
}
