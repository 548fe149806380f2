package api

import (
	"context"

	jisrv1 "github.com/jisr-hub/jisr/gen/jisr/v1"
)

func (a *API) CreateShop(ctx context.Context, req *jisrv1.CreateShopRequest) (*jisrv1.CreateShopResponse, error) {
	return serveWithoutShop(ctx, req, a.Shops.Create)
}

func (a *API) ListShops(ctx context.Context, req *jisrv1.ListShopsRequest) (*jisrv1.ListShopsResponse, error) {
	return serveWithoutShop(ctx, req, a.Shops.List)
}

func (a *API) GetShop(ctx context.Context, req *jisrv1.GetShopRequest) (*jisrv1.GetShopResponse, error) {
	return serve(ctx, a, req, a.Shops.Get)
}

func (a *API) UpdateShop(ctx context.Context, req *jisrv1.UpdateShopRequest) (*jisrv1.UpdateShopResponse, error) {
	return serve(ctx, a, req, a.Shops.Update)
}

func (a *API) GetIntegration(
	ctx context.Context,
	req *jisrv1.GetIntegrationRequest,
) (*jisrv1.GetIntegrationResponse, error) {
	return serve(ctx, a, req, a.Shops.Integration)
}

func (a *API) ProvisionIntegration(
	ctx context.Context,
	req *jisrv1.ProvisionIntegrationRequest,
) (*jisrv1.ProvisionIntegrationResponse, error) {
	return serve(ctx, a, req, a.Shops.Provision)
}

func (a *API) DisableIntegration(
	ctx context.Context,
	req *jisrv1.DisableIntegrationRequest,
) (*jisrv1.DisableIntegrationResponse, error) {
	return serve(ctx, a, req, a.Shops.Disable)
}

func (a *API) CreateConnection(
	ctx context.Context,
	req *jisrv1.CreateConnectionRequest,
) (*jisrv1.CreateConnectionResponse, error) {
	return serve(ctx, a, req, a.Shops.Connect)
}

func (a *API) ListConnections(
	ctx context.Context,
	req *jisrv1.ListConnectionsRequest,
) (*jisrv1.ListConnectionsResponse, error) {
	return serve(ctx, a, req, a.Shops.Connections)
}

func (a *API) RotateConnection(
	ctx context.Context,
	req *jisrv1.RotateConnectionRequest,
) (*jisrv1.RotateConnectionResponse, error) {
	return serve(ctx, a, req, a.Shops.Rotate)
}

func (a *API) RevokeConnection(
	ctx context.Context,
	req *jisrv1.RevokeConnectionRequest,
) (*jisrv1.RevokeConnectionResponse, error) {
	return serve(ctx, a, req, a.Shops.Revoke)
}

func (a *API) TestIntegration(
	ctx context.Context,
	req *jisrv1.TestIntegrationRequest,
) (*jisrv1.TestIntegrationResponse, error) {
	return serve(ctx, a, req, a.Shops.Test)
}

func (a *API) GetOverview(ctx context.Context, req *jisrv1.GetOverviewRequest) (*jisrv1.GetOverviewResponse, error) {
	return serve(ctx, a, req, a.Overview.Get)
}
