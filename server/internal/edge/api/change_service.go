package api

import (
	"cmp"
	"context"
	"errors"

	"connectrpc.com/connect"

	jisrv1 "github.com/jisr-hub/jisr/gen/jisr/v1"
	"github.com/jisr-hub/jisr/server/internal/base/valid"
	"github.com/jisr-hub/jisr/server/internal/core/shop"
)

func (a *API) ListChanges(ctx context.Context, req *jisrv1.ListChangesRequest) (*jisrv1.ListChangesResponse, error) {
	return serve(ctx, a, req, a.Changes.List)
}

func (a *API) WatchChanges(ctx context.Context, req *jisrv1.WatchChangesRequest, stream *connect.ServerStream[jisrv1.WatchChangesResponse]) error {
	return a.watch(ctx, req, func(_ *shop.Caller, res *jisrv1.WatchChangesResponse) error { return stream.Send(res) })
}

func (a *API) WatchDeliveries(ctx context.Context, req *jisrv1.WatchDeliveriesRequest, stream *connect.ServerStream[jisrv1.WatchDeliveriesResponse]) error {
	if err := valid.Check(req); err != nil {
		return err
	}
	return a.watch(ctx, &jisrv1.WatchChangesRequest{Cursor: req.GetCursor()}, func(caller *shop.Caller, res *jisrv1.WatchChangesResponse) error {
		requests, err := a.Subscriptions.Copies(ctx, caller, res.GetChange(), req.GetUrl())
		if err != nil {
			return err
		}
		return stream.Send(&jisrv1.WatchDeliveriesResponse{Requests: requests, Cursor: res.GetCursor()})
	})
}

// watch follows the change log for as long as the caller's key and the hub last.
func (a *API) watch(ctx context.Context, req *jisrv1.WatchChangesRequest, send func(*shop.Caller, *jisrv1.WatchChangesResponse) error) error {
	caller, err := a.enter(ctx, req)
	if err = cmp.Or(err, valid.Check(req)); err != nil {
		return err
	}
	watchCtx, stop := context.WithCancel(ctx)
	defer stop()
	defer context.AfterFunc(a.Stopping, stop)()
	hash, inShop := caller.KeyHash, caller.Shop.GetPublicKey()
	who := func() (_ *shop.Caller, err error) {
		if caller, err = a.Shops.ByKeyHash(watchCtx, hash); err == nil {
			caller, err = a.Shops.Enter(watchCtx, caller, inShop)
		}
		return caller, err
	}
	err = a.Changes.Watch(watchCtx, who, req, func(res *jisrv1.WatchChangesResponse) error { return send(caller, res) })
	if a.Stopping.Err() != nil {
		return connect.NewError(connect.CodeUnavailable, errors.New("the hub is stopping: resume from the last cursor"))
	}
	return err
}

// unaryChanges is the change service as the gateway sees it, with streams that it never calls.
type unaryChanges struct{ *API }

func (unaryChanges) WatchChanges(*jisrv1.WatchChangesRequest, jisrv1.ChangeService_WatchChangesServer) error {
	return errors.ErrUnsupported
}

func (unaryChanges) WatchDeliveries(*jisrv1.WatchDeliveriesRequest, jisrv1.ChangeService_WatchDeliveriesServer) error {
	return errors.ErrUnsupported
}
