package subscription

import (
	"cmp"
	"context"
	"slices"
	"strings"

	jisrv1 "github.com/jisr-hub/jisr/gen/jisr/v1"
	"github.com/jisr-hub/jisr/server/internal/base/fault"
	"github.com/jisr-hub/jisr/server/internal/base/store"
	"github.com/jisr-hub/jisr/server/internal/base/valid"
	"github.com/jisr-hub/jisr/server/internal/core/outbox"
	"github.com/jisr-hub/jisr/server/internal/core/shop"
	"github.com/jisr-hub/jisr/server/internal/core/topic"
)

const maxPerConnection = 100

// Create subscribes the caller.
func (s *Service) Create(
	ctx context.Context,
	caller *shop.Caller,
	req *jisrv1.CreateSubscriptionRequest,
) (*jisrv1.CreateSubscriptionResponse, error) {
	wanted := &jisrv1.Subscription{
		Dialect: cmp.Or(req.GetDialect(), native),
		Url:     new(strings.TrimSpace(req.GetUrl())),
		Topics:  req.GetTopics(),
	}
	if len(wanted.GetTopics()) == 0 {
		return nil, fault.Field("topics", `is required: a list such as ["order.*"], or ["*"] for all.`)
	}
	if err := s.Check(ctx, wanted.GetDialect(), wanted.GetUrl(), wanted.GetTopics()); err != nil {
		return nil, err
	}

	return store.Update(ctx, s.DB, caller.Shop.ID, func(tx *store.Tx) (*jisrv1.CreateSubscriptionResponse, error) {
		created, err := s.Add(tx, caller, &outbox.Subscription{Subscription: wanted})
		if err != nil {
			return nil, err
		}
		headers := outbox.HeaderEdit{Field: "headers", Set: req.GetHeaders()}
		if err := s.Outbox.EditHeaders(tx, created, headers); err != nil {
			return nil, err
		}
		return &jisrv1.CreateSubscriptionResponse{Subscription: created.Subscription}, nil
	})
}

// Check refuses a URL or topics that a subscription in the dialect cannot have.
func (s *Service) Check(ctx context.Context, dialect jisrv1.Dialect, url string, topics []string) error {
	if dialect == canonical {
		return fault.Field("dialect",
			"cannot be canonical: that is the connector's, whose outbound_url is set on the integration.")
	}

	rules := s.Outbox.Dialects[dialect]
	if _, err := topic.Select("topics", topics, rules.Topics); err != nil {
		return err
	}

	// A URL that came by a dialect's own route is held to the proto's rules too.
	if err := valid.Check(&jisrv1.CreateSubscriptionRequest{Url: url}); err != nil {
		return err
	}
	if url == "" && rules.HasInbox {
		return nil
	}
	return s.Guard.CheckURL(ctx, "url", url)
}

// Add stores a subscription that has passed Check, for the caller.
func (s *Service) Add(tx *store.Tx, caller *shop.Caller, wanted *outbox.Subscription) (*outbox.Subscription, error) {
	if caller.ConnectionID == 0 {
		return nil, fault.New(fault.Forbidden, "The operator has no signing secret. Subscribe with a connection's key.")
	}

	existing, err := outbox.Find(tx, ofConnection(caller.Shop.ID, caller.ConnectionID))
	if err != nil {
		return nil, err
	}
	if len(existing) >= maxPerConnection {
		return nil, fault.New(fault.Invalid,
			"The connection has reached the limit of %d subscriptions.", maxPerConnection)
	}
	if err := s.checkNotDuplicate(wanted.Subscription, existing); err != nil {
		return nil, err
	}

	wanted.ShopID = caller.Shop.ID
	wanted.ConnectionId = caller.ConnectionID
	return outbox.Add(tx, wanted)
}

// Update changes the URL, the topics or the headers.
func (s *Service) Update(
	ctx context.Context,
	caller *shop.Caller,
	req *jisrv1.UpdateSubscriptionRequest,
) (*jisrv1.UpdateSubscriptionResponse, error) {
	before, err := s.read(ctx, caller, req.GetId())
	if err != nil {
		return nil, err
	}

	url := before.GetUrl()
	if req.Url != nil {
		url = req.GetUrl()
	}
	url = strings.TrimSpace(url)
	if err := s.Check(ctx, before.GetDialect(), url, req.GetTopics()); err != nil {
		return nil, err
	}

	after, err := s.edit(ctx, caller, req.GetId(), func(sub *outbox.Subscription, tx *store.Tx) error {
		return s.applyUpdate(tx, sub, req)
	})
	if err != nil {
		return nil, err
	}
	return &jisrv1.UpdateSubscriptionResponse{Subscription: after}, nil
}

func (s *Service) applyUpdate(tx *store.Tx, sub *outbox.Subscription, req *jisrv1.UpdateSubscriptionRequest) error {
	if len(req.GetTopics()) > 0 {
		if err := sub.SetTopics(tx, req.GetTopics()); err != nil {
			return err
		}
	}
	if req.Url != nil {
		if err := sub.SetURL(tx, strings.TrimSpace(req.GetUrl())); err != nil {
			return err
		}
	}
	headers := outbox.HeaderEdit{Field: "headers", Set: req.GetHeaders(), Clear: req.GetClearHeaders()}
	if err := s.Outbox.EditHeaders(tx, sub, headers); err != nil {
		return err
	}

	existing, err := outbox.Find(tx, ofConnection(sub.ShopID, sub.GetConnectionId()))
	if err != nil {
		return err
	}
	return s.checkNotDuplicate(sub.Subscription, existing)
}

// Delete ends a subscription.
func (s *Service) Delete(
	ctx context.Context,
	caller *shop.Caller,
	req *jisrv1.DeleteSubscriptionRequest,
) (*jisrv1.DeleteSubscriptionResponse, error) {
	if _, err := s.edit(ctx, caller, req.GetId(), (*outbox.Subscription).End); err != nil {
		return nil, err
	}
	return &jisrv1.DeleteSubscriptionResponse{}, nil
}

// checkNotDuplicate refuses what would deliver everything twice, and most often comes of a retry.
func (s *Service) checkNotDuplicate(wanted *jisrv1.Subscription, existing []*outbox.Subscription) error {
	onlyOneAllowed := s.Outbox.Dialects[wanted.GetDialect()].Single
	for _, other := range existing {
		if other.GetId() == wanted.GetId() || other.GetDialect() != wanted.GetDialect() {
			continue
		}
		identical := other.GetUrl() == wanted.GetUrl() && sameSet(other.GetTopics(), wanted.GetTopics())
		if identical || onlyOneAllowed {
			return fault.New(fault.Exists,
				"The connection has such a subscription already, with the id %d.", other.GetId())
		}
	}
	return nil
}

// sameSet compares two lists without regard to order or repeats.
func sameSet(a, b []string) bool {
	return slices.Equal(sortedSet(a), sortedSet(b))
}

func sortedSet(items []string) []string {
	sorted := slices.Sorted(slices.Values(items))
	return slices.Compact(sorted)
}
