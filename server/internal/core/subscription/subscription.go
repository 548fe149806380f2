// Package subscription lets a connection manage what it hears of. It sees only
// its own subscriptions, and an owner sees all of the shop's.
package subscription

import (
	"cmp"
	"context"
	"slices"
	"strings"

	jisrv1 "github.com/jisr-hub/jisr/gen/jisr/v1"
	"github.com/jisr-hub/jisr/server/internal/base/fault"
	"github.com/jisr-hub/jisr/server/internal/base/netguard"
	"github.com/jisr-hub/jisr/server/internal/base/store"
	"github.com/jisr-hub/jisr/server/internal/base/valid"
	"github.com/jisr-hub/jisr/server/internal/core/change"
	"github.com/jisr-hub/jisr/server/internal/core/outbox"
	"github.com/jisr-hub/jisr/server/internal/core/shop"
	"github.com/jisr-hub/jisr/server/internal/core/topic"
)

const (
	maxPerConnection = 100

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

func visibleTo(caller *shop.Caller) *store.Filter {
	return outbox.OfShop(caller.Shop.ID).And("s.dialect <> ?", canonical).AndIf(!caller.IsOwner(), "s.connection_id = ?", caller.ConnectionID)
}

func load(tx *store.Tx, caller *shop.Caller, id int64) (*outbox.Subscription, error) {
	found, err := outbox.Find(tx, visibleTo(caller).And("s.id = ?", id))
	if len(found) == 0 || err != nil {
		return nil, store.Missing(err, "There is no subscription %d.", id)
	}
	return found[0], nil
}

// Own returns the caller's own subscriptions in a dialect, oldest first.
func Own(tx *store.Tx, caller *shop.Caller, dialect jisrv1.Dialect) ([]*outbox.Subscription, error) {
	return outbox.Find(tx, outbox.OfShop(caller.Shop.ID).And("s.connection_id = ? AND s.dialect = ?", caller.ConnectionID, dialect))
}

// Own is the function of that name, in a read of its own.
func (s *Service) Own(ctx context.Context, caller *shop.Caller, dialect jisrv1.Dialect) ([]*outbox.Subscription, error) {
	return store.Query(ctx, s.DB, func(tx *store.Tx) ([]*outbox.Subscription, error) { return Own(tx, caller, dialect) })
}

// Check refuses a URL or topics that a subscription in the dialect cannot have.
func (s *Service) Check(ctx context.Context, dialect jisrv1.Dialect, url string, topics []string) error {
	if dialect == canonical {
		return fault.Field("dialect", "cannot be canonical: that is the connector's, whose outbound_url is set on the integration.")
	}
	rules := s.Outbox.Dialects[dialect]
	if _, err := topic.Select("topics", topics, rules.Topics); err != nil {
		return err
	}
	if err := valid.Check(&jisrv1.CreateSubscriptionRequest{Url: url}); err != nil || url == "" && rules.HasInbox {
		return err
	}
	return s.Guard.CheckURL(ctx, "url", url)
}

// Add stores a subscription that has passed Check, for the caller.
func (s *Service) Add(tx *store.Tx, caller *shop.Caller, wanted *outbox.Subscription) (*outbox.Subscription, error) {
	if caller.ConnectionID == 0 {
		return nil, fault.New(fault.Forbidden, "The operator has no signing secret. Subscribe with a connection's key.")
	}
	all, err := outbox.Find(tx, outbox.OfShop(caller.Shop.ID).And("s.connection_id = ?", caller.ConnectionID))
	if err != nil {
		return nil, err
	}
	if len(all) >= maxPerConnection {
		return nil, fault.New(fault.Invalid, "The connection has reached the limit of %d subscriptions.", maxPerConnection)
	}
	if err := s.refuseTwin(all, wanted.Subscription); err != nil {
		return nil, err
	}
	wanted.ShopID, wanted.ConnectionId = caller.Shop.ID, caller.ConnectionID
	return outbox.Add(tx, wanted)
}

// refuseTwin refuses what would deliver everything twice, and most often comes of a retry.
func (s *Service) refuseTwin(all []*outbox.Subscription, wanted *jisrv1.Subscription) error {
	set := func(topics []string) []string { return slices.Compact(slices.Sorted(slices.Values(topics))) }
	for _, other := range all {
		twin := other.GetUrl() == wanted.GetUrl() && slices.Equal(set(other.GetTopics()), set(wanted.GetTopics()))
		if other.GetId() != wanted.GetId() && other.GetDialect() == wanted.GetDialect() && (twin || s.Outbox.Dialects[wanted.GetDialect()].Single) {
			return fault.New(fault.Exists, "The connection has such a subscription already, with the id %d.", other.GetId())
		}
	}
	return nil
}

// Create subscribes the caller.
func (s *Service) Create(ctx context.Context, caller *shop.Caller, req *jisrv1.CreateSubscriptionRequest) (*jisrv1.CreateSubscriptionResponse, error) {
	wanted := &jisrv1.Subscription{Dialect: cmp.Or(req.GetDialect(), native), Url: new(strings.TrimSpace(req.GetUrl())), Topics: req.GetTopics()}
	if len(wanted.GetTopics()) == 0 {
		return nil, fault.Field("topics", `is required: a list such as ["order.*"], or ["*"] for all.`)
	}
	if err := s.Check(ctx, wanted.GetDialect(), wanted.GetUrl(), wanted.GetTopics()); err != nil {
		return nil, err
	}
	return store.Update(ctx, s.DB, caller.Shop.ID, func(tx *store.Tx) (*jisrv1.CreateSubscriptionResponse, error) {
		made, err := s.Add(tx, caller, &outbox.Subscription{Subscription: wanted})
		if err != nil {
			return nil, err
		}
		return &jisrv1.CreateSubscriptionResponse{Subscription: made.Subscription}, nil
	})
}

// List returns a page of subscriptions.
func (s *Service) List(ctx context.Context, caller *shop.Caller, req *jisrv1.ListSubscriptionsRequest) (*jisrv1.ListSubscriptionsResponse, error) {
	res := &jisrv1.ListSubscriptionsResponse{}
	return res, s.DB.Read(ctx, func(tx *store.Tx) error {
		page, next, err := outbox.Subscriptions.Page(tx, visibleTo(caller), req)
		for _, each := range page {
			res.Subscriptions = append(res.Subscriptions, each.Subscription)
		}
		res.NextPageToken = next
		return err
	})
}

func (s *Service) read(ctx context.Context, caller *shop.Caller, id int64) (*outbox.Subscription, error) {
	return store.Query(ctx, s.DB, func(tx *store.Tx) (*outbox.Subscription, error) { return load(tx, caller, id) })
}

// edit runs fn on a subscription, and returns it as it then is.
func (s *Service) edit(ctx context.Context, caller *shop.Caller, id int64, fn func(*outbox.Subscription, *store.Tx) error) (*jisrv1.Subscription, error) {
	return store.Update(ctx, s.DB, caller.Shop.ID, func(tx *store.Tx) (*jisrv1.Subscription, error) {
		to, err := load(tx, caller, id)
		if err != nil {
			return nil, err
		}
		return to.Subscription, fn(to, tx)
	})
}

// Get returns one subscription.
func (s *Service) Get(ctx context.Context, caller *shop.Caller, req *jisrv1.GetSubscriptionRequest) (*jisrv1.GetSubscriptionResponse, error) {
	to, err := s.read(ctx, caller, req.GetId())
	if err != nil {
		return nil, err
	}
	return &jisrv1.GetSubscriptionResponse{Subscription: to.Subscription}, nil
}

// Update changes the URL or the topics.
func (s *Service) Update(ctx context.Context, caller *shop.Caller, req *jisrv1.UpdateSubscriptionRequest) (*jisrv1.UpdateSubscriptionResponse, error) {
	before, err := s.read(ctx, caller, req.GetId())
	if err != nil {
		return nil, err
	}
	url := strings.TrimSpace(*cmp.Or(req.Url, before.Url, new("")))
	if err := s.Check(ctx, before.GetDialect(), url, req.GetTopics()); err != nil {
		return nil, err
	}
	after, err := s.edit(ctx, caller, req.GetId(), func(to *outbox.Subscription, tx *store.Tx) (err error) {
		if len(req.GetTopics()) > 0 {
			err = to.SetTopics(tx, req.GetTopics())
		}
		if req.Url != nil && err == nil {
			err = to.SetURL(tx, url)
		}
		all, findErr := outbox.Find(tx, outbox.OfShop(to.ShopID).And("s.connection_id = ?", to.GetConnectionId()))
		return cmp.Or(err, findErr, s.refuseTwin(all, to.Subscription))
	})
	return &jisrv1.UpdateSubscriptionResponse{Subscription: after}, err
}

// Delete ends a subscription.
func (s *Service) Delete(ctx context.Context, caller *shop.Caller, req *jisrv1.DeleteSubscriptionRequest) (*jisrv1.DeleteSubscriptionResponse, error) {
	_, err := s.edit(ctx, caller, req.GetId(), (*outbox.Subscription).End)
	return &jisrv1.DeleteSubscriptionResponse{}, err
}

// Test sends a sample message.
func (s *Service) Test(ctx context.Context, caller *shop.Caller, req *jisrv1.TestSubscriptionRequest) (*jisrv1.TestSubscriptionResponse, error) {
	to, err := s.read(ctx, caller, req.GetId())
	if err != nil {
		return nil, err
	}
	attempt, err := s.Outbox.Test(ctx, to)
	return &jisrv1.TestSubscriptionResponse{Attempt: attempt}, err
}

// Suspend stops sending.
func (s *Service) Suspend(ctx context.Context, caller *shop.Caller, req *jisrv1.SuspendSubscriptionRequest) (*jisrv1.SuspendSubscriptionResponse, error) {
	after, err := s.edit(ctx, caller, req.GetId(), func(to *outbox.Subscription, tx *store.Tx) error {
		return to.Suspend(tx, cmp.Or(to.GetSuspendedReason(), "suspended by "+caller.Name))
	})
	return &jisrv1.SuspendSubscriptionResponse{Subscription: after}, err
}

// Resume starts sending again.
func (s *Service) Resume(ctx context.Context, caller *shop.Caller, req *jisrv1.ResumeSubscriptionRequest) (*jisrv1.ResumeSubscriptionResponse, error) {
	after, err := s.edit(ctx, caller, req.GetId(), (*outbox.Subscription).Resume)
	return &jisrv1.ResumeSubscriptionResponse{Subscription: after}, err
}

// Replay queues the changes from a time on.
func (s *Service) Replay(ctx context.Context, caller *shop.Caller, req *jisrv1.ReplaySubscriptionRequest) (*jisrv1.ReplaySubscriptionResponse, error) {
	if req.GetSince() == nil {
		return nil, fault.Field("since", "is required.")
	}
	queued, err := s.Changes.Replay(ctx, caller.Shop, func(tx *store.Tx) (*outbox.Subscription, error) {
		return load(tx, caller, req.GetId())
	}, req.GetSince().AsTime())
	return &jisrv1.ReplaySubscriptionResponse{Queued: int32(queued)}, err
}

// Copies returns the requests that a change causes for the caller, signed as if
// for url. The change may be nil.
func (s *Service) Copies(ctx context.Context, caller *shop.Caller, c *jisrv1.Change, url string) ([]*jisrv1.SignedRequest, error) {
	if caller.ConnectionID == 0 {
		return nil, fault.New(fault.Forbidden, "The operator has no signing secret. Listen with a connection's key.")
	}
	if c == nil {
		return nil, nil
	}
	return store.Query(ctx, s.DB, func(tx *store.Tx) ([]*jisrv1.SignedRequest, error) {
		return s.Outbox.Copies(tx, caller.ConnectionID, c, url)
	})
}
