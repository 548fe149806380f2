package api

import (
	"context"

	jisrv1 "github.com/jisr-hub/jisr/gen/jisr/v1"
	"github.com/jisr-hub/jisr/server/internal/core/channel"
	"github.com/jisr-hub/jisr/server/internal/core/shop"
)

func (a *API) GetChannels(ctx context.Context, req *jisrv1.GetChannelsRequest) (*jisrv1.GetChannelsResponse, error) {
	return serve(ctx, a, req, a.Channels.Get)
}

func (a *API) SetKeetaChannel(
	ctx context.Context,
	req *jisrv1.SetKeetaChannelRequest,
) (*jisrv1.SetKeetaChannelResponse, error) {
	return serve(ctx, a, req, a.Channels.SetKeeta)
}

func (a *API) DeleteKeetaChannel(
	ctx context.Context,
	req *jisrv1.DeleteKeetaChannelRequest,
) (*jisrv1.DeleteKeetaChannelResponse, error) {
	return serve(ctx, a, req, a.Channels.DeleteKeeta)
}

func (a *API) SetKeysersChannel(
	ctx context.Context,
	req *jisrv1.SetKeysersChannelRequest,
) (*jisrv1.SetKeysersChannelResponse, error) {
	return serve(ctx, a, req, a.Channels.SetKeysers)
}

func (a *API) DeleteKeysersChannel(
	ctx context.Context,
	req *jisrv1.DeleteKeysersChannelRequest,
) (*jisrv1.DeleteKeysersChannelResponse, error) {
	return serve(ctx, a, req, a.Channels.DeleteKeysers)
}

func (a *API) RegisterKeetaChannel(
	ctx context.Context,
	req *jisrv1.RegisterKeetaChannelRequest,
) (*jisrv1.RegisterKeetaChannelResponse, error) {
	return serve(ctx, a, req, a.registerKeetaChannel)
}

func (a *API) registerKeetaChannel(
	ctx context.Context,
	caller *shop.Caller,
	req *jisrv1.RegisterKeetaChannelRequest,
) (*jisrv1.RegisterKeetaChannelResponse, error) {
	keeta, err := a.Channels.Find(ctx, caller.Shop.GetPublicKey(), channel.Keeta)
	if err != nil {
		return nil, err
	}
	now := a.Channels.DB.Clock.Now()
	registrations := a.RegisterKeeta(ctx, a.Outbox.Client, now, keeta.Settings, req.GetIsTest())
	return &jisrv1.RegisterKeetaChannelResponse{Registrations: registrations}, nil
}
