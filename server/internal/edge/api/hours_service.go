package api

import (
	"context"

	jisrv1 "github.com/jisr-hub/jisr/gen/jisr/v1"
)

func (a *API) GetHours(ctx context.Context, req *jisrv1.GetHoursRequest) (*jisrv1.GetHoursResponse, error) {
	return serve(ctx, a, req, a.Hours.Get)
}

func (a *API) UpdateHours(ctx context.Context, req *jisrv1.UpdateHoursRequest) (*jisrv1.UpdateHoursResponse, error) {
	return serve(ctx, a, req, a.Hours.Update)
}
