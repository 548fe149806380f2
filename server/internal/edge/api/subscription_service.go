package api

import (
	"context"

	jisrv1 "github.com/jisr-hub/jisr/gen/jisr/v1"
)

func (a *API) CreateSubscription(
	ctx context.Context,
	req *jisrv1.CreateSubscriptionRequest,
) (*jisrv1.CreateSubscriptionResponse, error) {
	return serve(ctx, a, req, a.Subscriptions.Create)
}

func (a *API) GetSubscription(
	ctx context.Context,
	req *jisrv1.GetSubscriptionRequest,
) (*jisrv1.GetSubscriptionResponse, error) {
	return serve(ctx, a, req, a.Subscriptions.Get)
}

func (a *API) UpdateSubscription(
	ctx context.Context,
	req *jisrv1.UpdateSubscriptionRequest,
) (*jisrv1.UpdateSubscriptionResponse, error) {
	return serve(ctx, a, req, a.Subscriptions.Update)
}

func (a *API) DeleteSubscription(
	ctx context.Context,
	req *jisrv1.DeleteSubscriptionRequest,
) (*jisrv1.DeleteSubscriptionResponse, error) {
	return serve(ctx, a, req, a.Subscriptions.Delete)
}

func (a *API) TestSubscription(
	ctx context.Context,
	req *jisrv1.TestSubscriptionRequest,
) (*jisrv1.TestSubscriptionResponse, error) {
	return serve(ctx, a, req, a.Subscriptions.Test)
}

func (a *API) SuspendSubscription(
	ctx context.Context,
	req *jisrv1.SuspendSubscriptionRequest,
) (*jisrv1.SuspendSubscriptionResponse, error) {
	return serve(ctx, a, req, a.Subscriptions.Suspend)
}

func (a *API) ResumeSubscription(
	ctx context.Context,
	req *jisrv1.ResumeSubscriptionRequest,
) (*jisrv1.ResumeSubscriptionResponse, error) {
	return serve(ctx, a, req, a.Subscriptions.Resume)
}

func (a *API) ReplaySubscription(
	ctx context.Context,
	req *jisrv1.ReplaySubscriptionRequest,
) (*jisrv1.ReplaySubscriptionResponse, error) {
	return serve(ctx, a, req, a.Subscriptions.Replay)
}

func (a *API) ListSubscriptions(
	ctx context.Context,
	req *jisrv1.ListSubscriptionsRequest,
) (*jisrv1.ListSubscriptionsResponse, error) {
	return serve(ctx, a, req, a.Subscriptions.List)
}

func (a *API) ListInbox(ctx context.Context, req *jisrv1.ListInboxRequest) (*jisrv1.ListInboxResponse, error) {
	return serve(ctx, a, req, a.Subscriptions.ListInbox)
}

func (a *API) GetInboxChange(
	ctx context.Context,
	req *jisrv1.GetInboxChangeRequest,
) (*jisrv1.GetInboxChangeResponse, error) {
	return serve(ctx, a, req, a.Subscriptions.GetInboxChange)
}

func (a *API) AcknowledgeChanges(
	ctx context.Context,
	req *jisrv1.AcknowledgeChangesRequest,
) (*jisrv1.AcknowledgeChangesResponse, error) {
	return serve(ctx, a, req, a.Subscriptions.Acknowledge)
}
