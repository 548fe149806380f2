package api

import (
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

func (a *API) WatchChanges(
	ctx context.Context,
	req *jisrv1.WatchChangesRequest,
	stream *connect.ServerStream[jisrv1.WatchChangesResponse],
) error {
	return a.watch(ctx, req, func(_ *shop.Caller, res *jisrv1.WatchChangesResponse) error {
		return stream.Send(res)
	})
}

func (a *API) WatchDeliveries(
	ctx context.Context,
	req *jisrv1.WatchDeliveriesRequest,
	stream *connect.ServerStream[jisrv1.WatchDeliveriesResponse],
) error {
	if err := valid.Check(req); err != nil {
		return err
	}

	allChanges := &jisrv1.WatchChangesRequest{Cursor: req.GetCursor()}
	return a.watch(ctx, allChanges, func(caller *shop.Caller, res *jisrv1.WatchChangesResponse) error {
		requests, err := a.Subscriptions.Copies(ctx, caller, res.GetChange(), req.GetUrl())
		if err != nil {
			return err
		}
		return stream.Send(&jisrv1.WatchDeliveriesResponse{Requests: requests, Cursor: res.GetCursor()})
	})
}

// watch follows the change log for as long as the caller's key and the hub last.
func (a *API) watch(
	ctx context.Context,
	req *jisrv1.WatchChangesRequest,
	send func(*shop.Caller, *jisrv1.WatchChangesResponse) error,
) error {
	admitted, err := a.enterShop(ctx, req)
	if err != nil {
		return err
	}
	if err := valid.Check(req); err != nil {
		return err
	}

	watchCtx, cancel := context.WithCancel(ctx)
	defer cancel()
	unregister := context.AfterFunc(a.Stopping, cancel)
	defer unregister()

	// The log asks for the caller again before each page, and send gets the latest answer.
	latest := admitted
	refreshCaller := func() (*shop.Caller, error) {
		caller, err := a.authenticateAgain(watchCtx, admitted)
		if err != nil {
			return nil, err
		}
		latest = caller
		return caller, nil
	}
	err = a.Changes.Watch(watchCtx, refreshCaller, req, func(res *jisrv1.WatchChangesResponse) error {
		return send(latest, res)
	})
	if a.Stopping.Err() != nil {
		return connect.NewError(connect.CodeUnavailable, errors.New("the hub is stopping: resume from the last cursor"))
	}
	return err
}

// authenticateAgain returns a caller as it is now, in the same shop. It fails if the key has ended.
func (a *API) authenticateAgain(ctx context.Context, earlier *shop.Caller) (*shop.Caller, error) {
	caller, err := a.Shops.ByKeyHash(ctx, earlier.KeyHash)
	if err != nil {
		return nil, err
	}
	return a.Shops.Enter(ctx, caller, earlier.Shop.GetPublicKey())
}

// unaryChanges is the change service as the gateway sees it, with streams that it never calls.
type unaryChanges struct{ *API }

func (unaryChanges) WatchChanges(*jisrv1.WatchChangesRequest, jisrv1.ChangeService_WatchChangesServer) error {
	return errors.ErrUnsupported
}

func (unaryChanges) WatchDeliveries(*jisrv1.WatchDeliveriesRequest, jisrv1.ChangeService_WatchDeliveriesServer) error {
	return errors.ErrUnsupported
}
