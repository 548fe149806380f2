// Package api serves the contract: each service once, over Connect, gRPC,
// gRPC-Web and plain JSON. It translates and holds no rules.
package api

import (
	"context"
	"errors"
	"log/slog"
	"net/http"
	"time"

	"connectrpc.com/connect"
	"github.com/grpc-ecosystem/grpc-gateway/v2/runtime"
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

// services is what API must implement for mount to succeed.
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
	RegisterKeeta func(ctx context.Context, client *http.Client, now time.Time, settings channel.Settings, isTest bool) []*jisrv1.Registration
	// Stopping ends when the hub begins to shut down, and so do all streams.
	Stopping context.Context
	Log      *slog.Logger
}

// Mount adds the RPCs, the JSON routes and reflection to mux.
func (a *API) Mount(mux *http.ServeMux) error {
	methods, err := Methods()
	if err != nil {
		return err
	}
	m := &mounter{API: a, mux: mux, methods: methods, gateway: a.newGateway(methods)}
	err = errors.Join(
		mount(m, rpc.NewEventServiceHandler, jisrv1.RegisterEventServiceHandlerServer),
		mount(m, rpc.NewBatchServiceHandler, jisrv1.RegisterBatchServiceHandlerServer),
		mount(m, rpc.NewCatalogServiceHandler, jisrv1.RegisterCatalogServiceHandlerServer),
		mount(m, rpc.NewOrderServiceHandler, jisrv1.RegisterOrderServiceHandlerServer),
		mount(m, rpc.NewShopServiceHandler, jisrv1.RegisterShopServiceHandlerServer),
		mount(m, rpc.NewDeliveryServiceHandler, jisrv1.RegisterDeliveryServiceHandlerServer),
		mount(m, rpc.NewCustomerServiceHandler, jisrv1.RegisterCustomerServiceHandlerServer),
		mount(m, rpc.NewHoursServiceHandler, jisrv1.RegisterHoursServiceHandlerServer),
		mount(m, rpc.NewSubscriptionServiceHandler, jisrv1.RegisterSubscriptionServiceHandlerServer),
		mount(m, rpc.NewQuoteServiceHandler, jisrv1.RegisterQuoteServiceHandlerServer),
		mount(m, rpc.NewChannelServiceHandler, jisrv1.RegisterChannelServiceHandlerServer),
		jisrv1.RegisterChangeServiceHandlerServer(context.Background(), m.gateway, unaryChanges{API: a}),
		// A later route wins over a generated one. A marshaler never sees a multipart boundary.
		m.gateway.HandlePath(http.MethodPost, uploadPath, a.upload),
		m.gateway.HandlePath(http.MethodGet, "/api/admin/backup", download(a, a.BackupFile)),
		m.gateway.HandlePath(http.MethodGet, "/api/catalog/export", download(a, a.CatalogFile)),
		m.gateway.HandlePath(http.MethodGet, "/api/integration/bulk/{batch_id}/errors", download(a, a.RefusedRowsFile)),
	)
	// The gateway cannot stream in process, so streams are Connect's alone.
	mountRPC(m, rpc.NewExportServiceHandler)
	mountRPC(m, rpc.NewChangeServiceHandler)
	mux.HandleFunc("/api/", func(w http.ResponseWriter, r *http.Request) {
		// A body is JSON whatever its type says, and the gateway would log each type that it cannot parse.
		if r.URL.Path != uploadPath {
			r.Header.Del("Content-Type")
		}
		m.gateway.ServeHTTP(w, r)
	})
	mountReflection(mux, methods)
	return err
}

type mounter struct {
	*API
	mux     *http.ServeMux
	methods []*Method
	gateway *runtime.ServeMux
}

// mount registers one service with both Connect and the gateway.
func mount[Handler, Server any](
	m *mounter,
	newHandler func(Handler, ...connect.HandlerOption) (string, http.Handler),
	register func(context.Context, *runtime.ServeMux, Server) error,
) error {
	mountRPC(m, newHandler)
	return register(context.Background(), m.gateway, any(m.API).(Server))
}

// serve runs a rule on a valid request, inside the one shop that the request
// names or the key belongs to. This is what keeps shops apart.
func serve[Req proto.Message, Res any](ctx context.Context, a *API, req Req, rule func(context.Context, *shop.Caller, Req) (*Res, error)) (*Res, error) {
	caller, err := a.enter(ctx, req)
	if err != nil {
		return nil, err
	}
	return run(ctx, caller, req, rule)
}

func (a *API) enter(ctx context.Context, req proto.Message) (*shop.Caller, error) {
	named := ""
	if scoped, ok := req.(interface{ GetShop() string }); ok {
		named = scoped.GetShop()
	}
	return a.Shops.Enter(ctx, CallerOf(ctx), named)
}

// run is serve for a rule that needs no shop.
func run[Req proto.Message, Res any](ctx context.Context, caller *shop.Caller, req Req, rule func(context.Context, *shop.Caller, Req) (*Res, error)) (*Res, error) {
	if err := valid.Check(req); err != nil {
		return nil, err
	}
	res, err := rule(ctx, caller, req)
	if err != nil {
		return nil, err
	}
	return res, nil
}
