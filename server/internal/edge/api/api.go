// Package api serves the contract: each service once, over Connect, gRPC,
// gRPC-Web and plain JSON. It translates and holds no rules.
//
// A request passes these, in order:
//
//   - the Guard, which checks its key, role, rate and size against the terms in the RPC's proto;
//   - Connect (rpc.go) or the gateway (gateway.go), which decodes it, and refuses
//     what it cannot obey (strays.go says what may be passed over);
//   - its method of API, in a file named for the service;
//   - serve, which enters the shop, validates the request and runs the rule.
package api

import (
	"context"
	"log/slog"
	"net/http"
	"time"

	"google.golang.org/protobuf/proto"

	jisrv1 "github.com/jisr-hub/jisr/gen/jisr/v1"
	rpc "github.com/jisr-hub/jisr/gen/jisr/v1/jisrv1connect"
	"github.com/jisr-hub/jisr/server/internal/base/valid"
	"github.com/jisr-hub/jisr/server/internal/core/batch"
	"github.com/jisr-hub/jisr/server/internal/core/catalog"
	"github.com/jisr-hub/jisr/server/internal/core/change"
	"github.com/jisr-hub/jisr/server/internal/core/channel"
	"github.com/jisr-hub/jisr/server/internal/core/customer"
	"github.com/jisr-hub/jisr/server/internal/core/hours"
	"github.com/jisr-hub/jisr/server/internal/core/inbox"
	"github.com/jisr-hub/jisr/server/internal/core/order"
	"github.com/jisr-hub/jisr/server/internal/core/outbox"
	"github.com/jisr-hub/jisr/server/internal/core/overview"
	"github.com/jisr-hub/jisr/server/internal/core/quote"
	"github.com/jisr-hub/jisr/server/internal/core/shop"
	"github.com/jisr-hub/jisr/server/internal/core/subscription"
)

// services is what API must implement for Mount to succeed.
type services interface {
	rpc.EventServiceHandler
	rpc.BatchServiceHandler
	rpc.CatalogServiceHandler
	rpc.ExportServiceHandler
	rpc.OrderServiceHandler
	rpc.ShopServiceHandler
	rpc.QuoteServiceHandler
	rpc.ChannelServiceHandler
	rpc.CustomerServiceHandler
	rpc.HoursServiceHandler
	rpc.SubscriptionServiceHandler
	rpc.ChangeServiceHandler
	rpc.DeliveryServiceHandler
}

var _ services = (*API)(nil)

// API implements every service of the contract. Its methods need a context from
// WithCaller, and leave the check of the caller's role to the Guard.
type API struct {
	Guard         *Guard
	Shops         *shop.Service
	Inbox         *inbox.Inbox
	Catalog       *catalog.Service
	Batches       *batch.Service
	Orders        *order.Service
	Customers     *customer.Service
	Hours         *hours.Service
	Overview      *overview.Service
	Subscriptions *subscription.Service
	Changes       *change.Log
	Outbox        *outbox.Outbox
	Quotes        *quote.Service
	Channels      *channel.Service
	// RegisterKeeta is the Keeta dialect's, which imports this package.
	RegisterKeeta func(
		ctx context.Context,
		client *http.Client,
		now time.Time,
		settings channel.Settings,
		isTest bool,
	) []*jisrv1.Registration
	// Stopping ends when the hub begins to shut down, and so do all streams.
	Stopping context.Context
	Log      *slog.Logger
}

// ruleFunc answers a valid request for a caller.
type ruleFunc[Req proto.Message, Res any] func(context.Context, *shop.Caller, Req) (*Res, error)

// serve runs a rule on a valid request, inside the one shop that the request
// names or the key belongs to. This is what keeps shops apart.
func serve[Req proto.Message, Res any](ctx context.Context, a *API, req Req, rule ruleFunc[Req, Res]) (*Res, error) {
	caller, err := a.enterShop(ctx, req)
	if err != nil {
		return nil, err
	}
	return validateAndRun(ctx, caller, req, rule)
}

// serveWithoutShop is serve for a rule that needs no shop.
func serveWithoutShop[Req proto.Message, Res any](ctx context.Context, req Req, rule ruleFunc[Req, Res]) (*Res, error) {
	return validateAndRun(ctx, CallerOf(ctx), req, rule)
}

func (a *API) enterShop(ctx context.Context, req proto.Message) (*shop.Caller, error) {
	named := ""
	if scoped, ok := req.(interface{ GetShop() string }); ok {
		named = scoped.GetShop()
	}
	return a.Shops.Enter(ctx, CallerOf(ctx), named)
}

func validateAndRun[Req proto.Message, Res any](
	ctx context.Context,
	caller *shop.Caller,
	req Req,
	rule ruleFunc[Req, Res],
) (*Res, error) {
	if err := valid.Check(req); err != nil {
		return nil, err
	}
	res, err := rule(ctx, caller, req)
	if err != nil {
		return nil, err
	}
	return res, nil
}
