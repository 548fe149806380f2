package subscription

import (
	"cmp"
	"context"

	jisrv1 "github.com/jisr-hub/jisr/gen/jisr/v1"
	"github.com/jisr-hub/jisr/server/internal/base/fault"
	"github.com/jisr-hub/jisr/server/internal/base/store"
	"github.com/jisr-hub/jisr/server/internal/core/outbox"
	"github.com/jisr-hub/jisr/server/internal/core/shop"
)

// Test sends a sample message.
func (s *Service) Test(
	ctx context.Context,
	caller *shop.Caller,
	req *jisrv1.TestSubscriptionRequest,
) (*jisrv1.TestSubscriptionResponse, error) {
	sub, err := s.read(ctx, caller, req.GetId())
	if err != nil {
		return nil, err
	}
	attempt, err := s.Outbox.Test(ctx, sub)
	if err != nil {
		return nil, err
	}
	return &jisrv1.TestSubscriptionResponse{Attempt: attempt}, nil
}

// Suspend stops sending. A subscription that is suspended already keeps its reason.
func (s *Service) Suspend(
	ctx context.Context,
	caller *shop.Caller,
	req *jisrv1.SuspendSubscriptionRequest,
) (*jisrv1.SuspendSubscriptionResponse, error) {
	after, err := s.edit(ctx, caller, req.GetId(), func(sub *outbox.Subscription, tx *store.Tx) error {
		reason := cmp.Or(sub.GetSuspendedReason(), "suspended by "+caller.Name)
		return sub.Suspend(tx, reason)
	})
	if err != nil {
		return nil, err
	}
	return &jisrv1.SuspendSubscriptionResponse{Subscription: after}, nil
}

// Resume starts sending again.
func (s *Service) Resume(
	ctx context.Context,
	caller *shop.Caller,
	req *jisrv1.ResumeSubscriptionRequest,
) (*jisrv1.ResumeSubscriptionResponse, error) {
	after, err := s.edit(ctx, caller, req.GetId(), (*outbox.Subscription).Resume)
	if err != nil {
		return nil, err
	}
	return &jisrv1.ResumeSubscriptionResponse{Subscription: after}, nil
}

// Replay queues the changes from a time on.
func (s *Service) Replay(
	ctx context.Context,
	caller *shop.Caller,
	req *jisrv1.ReplaySubscriptionRequest,
) (*jisrv1.ReplaySubscriptionResponse, error) {
	if req.GetSince() == nil {
		return nil, fault.Field("since", "is required.")
	}

	loadSubscription := func(tx *store.Tx) (*outbox.Subscription, error) {
		return load(tx, caller, req.GetId())
	}
	queued, err := s.Changes.Replay(ctx, caller.Shop, loadSubscription, req.GetSince().AsTime())
	if err != nil {
		return nil, err
	}
	return &jisrv1.ReplaySubscriptionResponse{Queued: int32(queued)}, nil
}

// Copies returns the requests that a change causes for the caller, signed as if
// for url. The change may be nil.
func (s *Service) Copies(
	ctx context.Context,
	caller *shop.Caller,
	c *jisrv1.Change,
	url string,
) ([]*jisrv1.SignedRequest, error) {
	if caller.ConnectionID == 0 {
		return nil, fault.New(fault.Forbidden, "The operator has no signing secret. Listen with a connection's key.")
	}
	if c == nil {
		return nil, nil
	}
	return store.Query(ctx, s.DB, func(tx *store.Tx) ([]*jisrv1.SignedRequest, error) {
		return s.Outbox.Copies(tx, caller.Shop.ID, caller.ConnectionID, c, url)
	})
}
