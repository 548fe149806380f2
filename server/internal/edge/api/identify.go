package api

import (
	"context"
	"crypto/rand"
	"fmt"
	"net/http"

	jisrv1 "github.com/jisr-hub/jisr/gen/jisr/v1"
	"github.com/jisr-hub/jisr/server/internal/base/fault"
	"github.com/jisr-hub/jisr/server/internal/core/shop"
)

// These are all the ways in which a request says who sent it. Each slows a wrong answer.

// ByKey returns the holder of a key, and counts the call if its role has a rate.
func (g *Guard) ByKey(r *http.Request, key string) (*shop.Caller, error) {
	caller, err := g.Authenticator.ByKey(r.Context(), key)
	if err != nil {
		g.slowIfWrong(r.Context(), err, key)
		return nil, err
	}
	if err := g.countCall(r, caller); err != nil {
		return nil, err
	}
	return caller, nil
}

func (g *Guard) countCall(r *http.Request, caller *shop.Caller) error {
	switch caller.Role {
	case jisrv1.Role_ROLE_AGENT:
		return g.AgentCalls.Take(r.Context(), caller.KeyHash)
	case jisrv1.Role_ROLE_CATALOG:
		return g.CatalogCalls.Take(caller.KeyHash, visitorOf(r))
	default:
		return nil
	}
}

// BySession returns who signed in to the dashboard.
func (g *Guard) BySession(ctx context.Context, token string) (*shop.Caller, error) {
	caller, err := g.Authenticator.BySession(ctx, token)
	if err != nil {
		g.slowIfWrong(ctx, err, token)
		return nil, err
	}
	return caller, nil
}

// BySignature returns the connection with this id, if verify finds the body signed with its secret.
func (g *Guard) BySignature(
	ctx context.Context,
	connectionID int64,
	body []byte,
	verify func(secret string) bool,
) (*shop.Caller, error) {
	caller, err := g.Authenticator.BySignature(ctx, connectionID, verify)
	if err != nil {
		g.slowIfWrong(ctx, err, string(body))
		return nil, err
	}
	return caller, nil
}

// slowIfWrong passes over a request that tried nothing, and a failure of the hub's own.
func (g *Guard) slowIfWrong(ctx context.Context, err error, tried string) {
	if tried != "" && fault.Is(err, fault.Unauthenticated) {
		g.WrongKeys.slow(ctx, tried)
	}
}

// AdmitSigned counts a channel's request against the rate of events. Those whose
// signature is wrong have a count of their own, so a stranger cannot use up the channel's.
func (g *Guard) AdmitSigned(ctx context.Context, channel *shop.Caller, genuine bool) error {
	counter := fmt.Sprintf("channel %d %t", channel.ConnectionID, genuine)
	err := g.RateLimits[jisrv1.RateLimit_RATE_LIMIT_EVENTS].Take(ctx, counter)
	if !genuine && fault.Is(err, fault.RateLimited) {
		// Past that count, each is taken for a new guess.
		g.WrongKeys.slow(ctx, rand.Text())
	}
	return err
}
