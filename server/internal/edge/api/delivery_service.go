package api

import (
	"context"

	jisrv1 "github.com/jisr-hub/jisr/gen/jisr/v1"
	"github.com/jisr-hub/jisr/server/internal/core/shop"
)

func (a *API) ListDeliveries(ctx context.Context, req *jisrv1.ListDeliveriesRequest) (*jisrv1.ListDeliveriesResponse, error) {
	return serve(ctx, a, req, func(ctx context.Context, caller *shop.Caller, req *jisrv1.ListDeliveriesRequest) (*jisrv1.ListDeliveriesResponse, error) {
		return a.Outbox.List(ctx, caller.Shop.ID, req)
	})
}

func (a *API) GetDelivery(ctx context.Context, req *jisrv1.GetDeliveryRequest) (*jisrv1.GetDeliveryResponse, error) {
	return serve(ctx, a, req, func(ctx context.Context, caller *shop.Caller, req *jisrv1.GetDeliveryRequest) (*jisrv1.GetDeliveryResponse, error) {
		delivery, err := a.Outbox.Get(ctx, caller.Shop.ID, req.GetId())
		return &jisrv1.GetDeliveryResponse{Delivery: delivery}, err
	})
}

func (a *API) RedriveDelivery(ctx context.Context, req *jisrv1.RedriveDeliveryRequest) (*jisrv1.RedriveDeliveryResponse, error) {
	return serve(ctx, a, req, func(ctx context.Context, caller *shop.Caller, req *jisrv1.RedriveDeliveryRequest) (*jisrv1.RedriveDeliveryResponse, error) {
		delivery, err := a.Outbox.Redrive(ctx, caller.Shop.ID, req.GetId())
		return &jisrv1.RedriveDeliveryResponse{Delivery: delivery}, err
	})
}

func (a *API) RedriveDeliveries(ctx context.Context, req *jisrv1.RedriveDeliveriesRequest) (*jisrv1.RedriveDeliveriesResponse, error) {
	return serve(ctx, a, req, func(ctx context.Context, caller *shop.Caller, req *jisrv1.RedriveDeliveriesRequest) (*jisrv1.RedriveDeliveriesResponse, error) {
		count, err := a.Outbox.RedriveFailed(ctx, caller.Shop.ID, req)
		return &jisrv1.RedriveDeliveriesResponse{Redriven: int32(count)}, err
	})
}
