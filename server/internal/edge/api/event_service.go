package api

import (
	"context"

	jisrv1 "github.com/jisr-hub/jisr/gen/jisr/v1"
)

func (a *API) SendEvents(ctx context.Context, req *jisrv1.SendEventsRequest) (*jisrv1.SendEventsResponse, error) {
	warnings := dropUnknownFields(req.GetEvents())

	// Not through serve: checking the whole request would fail it for one event.
	res, err := a.Inbox.Send(ctx, CallerOf(ctx), req)
	if err != nil {
		return nil, err
	}
	for i, warning := range warnings {
		res.Results[i].Warnings = append(res.Results[i].Warnings, warning)
	}
	return res, nil
}

func (a *API) ListEvents(ctx context.Context, req *jisrv1.ListEventsRequest) (*jisrv1.ListEventsResponse, error) {
	return serve(ctx, a, req, a.Inbox.List)
}

func (a *API) GetEvent(ctx context.Context, req *jisrv1.GetEventRequest) (*jisrv1.GetEventResponse, error) {
	return serve(ctx, a, req, a.Inbox.Get)
}

func (a *API) ReplayEvent(ctx context.Context, req *jisrv1.ReplayEventRequest) (*jisrv1.ReplayEventResponse, error) {
	return serve(ctx, a, req, a.Inbox.Replay)
}
