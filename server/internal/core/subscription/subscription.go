// Package subscription lets a connection manage what it hears of. It sees only
// its own subscriptions, and an owner sees all of the shop's.
package subscription

import (
	"context"

	jisrv1 "github.com/jisr-hub/jisr/gen/jisr/v1"
	"github.com/jisr-hub/jisr/server/internal/base/fault"
	"github.com/jisr-hub/jisr/server/internal/base/netguard"
	"github.com/jisr-hub/jisr/server/internal/base/store"
	"github.com/jisr-hub/jisr/server/internal/core/change"
	"github.com/jisr-hub/jisr/server/internal/core/outbox"
	"github.com/jisr-hub/jisr/server/internal/core/shop"
)

const (
	native    = jisrv1.Dialect_DIALECT_NATIVE
	canonical = jisrv1.Dialect_DIALECT_CANONICAL
)

// Service manages subscriptions.
type Service struct {
	DB      *store.DB
	Guard   *netguard.Guard
	Outbox  *outbox.Outbox
	Changes *change.Log
}

// List returns a page of subscriptions.
func (s *Service) List(
	ctx context.Context,
	caller *shop.Caller,
	req *jisrv1.ListSubscriptionsRequest,
) (*jisrv1.ListSubscriptionsResponse, error) {
	return store.Query(ctx, s.DB, func(tx *store.Tx) (*jisrv1.ListSubscriptionsResponse, error) {
		page, next, err := outbox.Subscriptions.Page(tx, visibleTo(caller), req)
		if err != nil {
			return nil, err
		}

		res := &jisrv1.ListSubscriptionsResponse{NextPageToken: next}
		for _, sub := range page {
			res.Subscriptions = append(res.Subscriptions, sub.Subscription)
		}
		return res, nil
	})
}

// Get returns one subscription.
func (s *Service) Get(
	ctx context.Context,
	caller *shop.Caller,
	req *jisrv1.GetSubscriptionRequest,
) (*jisrv1.GetSubscriptionResponse, error) {
	sub, err := s.read(ctx, caller, req.GetId())
	if err != nil {
		return nil, err
	}
	return &jisrv1.GetSubscriptionResponse{Subscription: sub.Subscription}, nil
}

// Own returns the caller's own subscriptions in a dialect, oldest first.
func Own(tx *store.Tx, caller *shop.Caller, dialect jisrv1.Dialect) ([]*outbox.Subscription, error) {
	return outbox.Find(tx, ofConnection(caller.Shop.ID, caller.ConnectionID).And("s.dialect = ?", dialect))
}

// Own is the function of that name, in a read of its own.
func (s *Service) Own(
	ctx context.Context,
	caller *shop.Caller,
	dialect jisrv1.Dialect,
) ([]*outbox.Subscription, error) {
	return store.Query(ctx, s.DB, func(tx *store.Tx) ([]*outbox.Subscription, error) {
		return Own(tx, caller, dialect)
	})
}

func ofConnection(shopID, connectionID int64) *store.Filter {
	return outbox.OfShop(shopID).And("s.connection_id = ?", connectionID)
}

// visibleTo leaves out the connector's canonical subscription, which is managed as the integration.
func visibleTo(caller *shop.Caller) *store.Filter {
	return outbox.SubscribersOf(caller.Shop.ID).
		AndIf(!caller.IsOwner(), "s.connection_id = ?", caller.ConnectionID)
}

// load returns a subscription that the caller may see, or a NotFound fault.
func load(tx *store.Tx, caller *shop.Caller, id int64) (*outbox.Subscription, error) {
	found, err := outbox.Find(tx, visibleTo(caller).And("s.id = ?", id))
	if err != nil {
		return nil, err
	}
	if len(found) == 0 {
		return nil, fault.New(fault.NotFound, "There is no subscription %d.", id)
	}
	return found[0], nil
}

// read is load in a read of its own.
func (s *Service) read(ctx context.Context, caller *shop.Caller, id int64) (*outbox.Subscription, error) {
	return store.Query(ctx, s.DB, func(tx *store.Tx) (*outbox.Subscription, error) {
		return load(tx, caller, id)
	})
}

// edit runs apply on a subscription in one write, and returns it as it then is.
func (s *Service) edit(
	ctx context.Context,
	caller *shop.Caller,
	id int64,
	apply func(*outbox.Subscription, *store.Tx) error,
) (*jisrv1.Subscription, error) {
	return store.Update(ctx, s.DB, caller.Shop.ID, func(tx *store.Tx) (*jisrv1.Subscription, error) {
		sub, err := load(tx, caller, id)
		if err != nil {
			return nil, err
		}
		if err := apply(sub, tx); err != nil {
			return nil, err
		}
		return sub.Subscription, nil
	})
}
