package api

import (
	"context"

	jisrv1 "github.com/jisr-hub/jisr/gen/jisr/v1"
	"github.com/jisr-hub/jisr/server/internal/core/shop"
)

// The outbox knows shops and not callers, so each RPC has a rule here that passes the caller's shop on.

func (a *API) ListDeliveries(
	ctx context.Context,
	req *jisrv1.ListDeliveriesRequest,
) (*jisrv1.ListDeliveriesResponse, error) {
	return serve(ctx, a, req, a.listDeliveries)
}

func (a *API) listDeliveries(
	ctx context.Context,
	caller *shop.Caller,
	req *jisrv1.ListDeliveriesRequest,
) (*jisrv1.ListDeliveriesResponse, error) {
	return a.Outbox.List(ctx, caller.Shop.ID, req)
}

func (a *API) GetDelivery(ctx context.Context, req *jisrv1.GetDeliveryRequest) (*jisrv1.GetDeliveryResponse, error) {
	return serve(ctx, a, req, a.getDelivery)
}

func (a *API) getDelivery(
	ctx context.Context,
	caller *shop.Caller,
	req *jisrv1.GetDeliveryRequest,
) (*jisrv1.GetDeliveryResponse, error) {
	delivery, err := a.Outbox.Get(ctx, caller.Shop.ID, req.GetId())
	if err != nil {
		return nil, err
	}
	return &jisrv1.GetDeliveryResponse{Delivery: delivery}, nil
}

func (a *API) RedriveDelivery(
	ctx context.Context,
	req *jisrv1.RedriveDeliveryRequest,
) (*jisrv1.RedriveDeliveryResponse, error) {
	return serve(ctx, a, req, a.redriveDelivery)
}

func (a *API) redriveDelivery(
	ctx context.Context,
	caller *shop.Caller,
	req *jisrv1.RedriveDeliveryRequest,
) (*jisrv1.RedriveDeliveryResponse, error) {
	delivery, err := a.Outbox.Redrive(ctx, caller.Shop.ID, req.GetId())
	if err != nil {
		return nil, err
	}
	return &jisrv1.RedriveDeliveryResponse{Delivery: delivery}, nil
}

func (a *API) RedriveDeliveries(
	ctx context.Context,
	req *jisrv1.RedriveDeliveriesRequest,
) (*jisrv1.RedriveDeliveriesResponse, error) {
	return serve(ctx, a, req, a.redriveDeliveries)
}

func (a *API) redriveDeliveries(
	ctx context.Context,
	caller *shop.Caller,
	req *jisrv1.RedriveDeliveriesRequest,
) (*jisrv1.RedriveDeliveriesResponse, error) {
	return a.Outbox.RedriveAll(ctx, caller.Shop.ID, req)
}
