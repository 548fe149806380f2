package hubrise

import (
	"maps"
	"net/http"
	"slices"
	"strings"

	jisrv1 "github.com/jisr-hub/jisr/gen/jisr/v1"
	"github.com/jisr-hub/jisr/server/internal/base/fault"
	"github.com/jisr-hub/jisr/server/internal/base/store"
	"github.com/jisr-hub/jisr/server/internal/core/outbox"
	"github.com/jisr-hub/jisr/server/internal/core/shop"
	"github.com/jisr-hub/jisr/server/internal/core/subscription"
	"github.com/jisr-hub/jisr/server/internal/core/topic"
	"github.com/jisr-hub/jisr/server/internal/edge/api"
)

const dialectID = jisrv1.Dialect_DIALECT_HUBRISE

// callback is a connection's one subscription, in HubRise's shape.
type callback struct {
	URL *string `json:"url"`
	// Events has the actions for each resource.
	Events map[string][]string `json:"events"`
}

// callbackOf returns an empty callback for nil.
func callbackOf(to *outbox.Subscription) callback {
	events := map[string][]string{}
	if to == nil {
		return callback{Events: events}
	}

	for _, pattern := range to.GetTopics() {
		names, _ := topic.Select("", []string{pattern}, Dialect.Topics) // A stored pattern has been checked.
		for _, name := range names {
			resource, action, _ := strings.Cut(name, ".")
			if !slices.Contains(events[resource], action) {
				events[resource] = append(events[resource], action)
			}
		}
	}
	return callback{URL: to.Url, Events: events}
}

func (c callback) url() string {
	if c.URL == nil {
		return ""
	}
	return *c.URL
}

// topics returns the callback's events as topics, each once.
func (c callback) topics() ([]string, error) {
	if c.Events == nil {
		return nil, fault.Field("events", `is required, such as {"order": ["create"]}.`)
	}

	names := []string{}
	for _, resource := range slices.Sorted(maps.Keys(c.Events)) {
		for _, action := range c.Events[resource] {
			name := resource + "." + action
			if !slices.Contains(Dialect.Topics, name) {
				known := strings.Join(Dialect.Topics, ", ")
				return nil, fault.Field("events", "has %s, which is not one of %s.", fault.Quote(name), known)
			}
			if !slices.Contains(names, name) {
				names = append(names, name)
			}
		}
	}
	return names, nil
}

// callbackFunc returns a reply's body. It is given the caller's subscription, which is nil if it has none.
type callbackFunc func(tx *store.Tx, to *outbox.Subscription) (any, error)

// withCallback runs fn in a transaction, which can write unless the request is a GET
// or a HEAD. It returns what a handler does.
func (s routes) withCallback(r *http.Request, caller *shop.Caller, fn callbackFunc) (int, any, error) {
	var body any
	run := func(tx *store.Tx) error {
		to, err := findSubscription(tx, caller)
		if err != nil {
			return err
		}
		body, err = fn(tx, to)
		return err
	}

	var err error
	if r.Method == http.MethodGet || r.Method == http.MethodHead {
		err = s.Subscriptions.DB.Read(r.Context(), run)
	} else {
		err = s.Subscriptions.DB.Write(r.Context(), caller.Shop.ID, run)
	}
	if err != nil {
		return 0, nil, err
	}
	return http.StatusOK, body, nil
}

// findSubscription returns nil if the caller has no callback.
func findSubscription(tx *store.Tx, caller *shop.Caller) (*outbox.Subscription, error) {
	own, err := subscription.Own(tx, caller, dialectID)
	if err != nil {
		return nil, err
	}
	if len(own) == 0 {
		return nil, nil
	}
	return own[0], nil
}

func (s routes) getCallback(_ http.ResponseWriter, r *http.Request, caller *shop.Caller) (int, any, error) {
	return s.withCallback(r, caller, func(_ *store.Tx, to *outbox.Subscription) (any, error) {
		return callbackOf(to), nil
	})
}

func (s routes) setCallback(_ http.ResponseWriter, r *http.Request, caller *shop.Caller) (int, any, error) {
	body, err := api.ReadBody(r.Body)
	if err != nil {
		return 0, nil, err
	}
	var wanted callback
	if err := api.DecodeJSON(body, &wanted); err != nil {
		return 0, nil, err
	}

	topics, err := wanted.topics()
	if err != nil {
		return 0, nil, err
	}
	if err := s.Subscriptions.Check(r.Context(), dialectID, wanted.url(), topics); err != nil {
		return 0, nil, err
	}

	return s.withCallback(r, caller, func(tx *store.Tx, to *outbox.Subscription) (any, error) {
		if to == nil {
			return s.addCallback(tx, caller, wanted.url(), topics)
		}
		return updateCallback(tx, to, wanted.url(), topics)
	})
}

func (s routes) addCallback(tx *store.Tx, caller *shop.Caller, url string, topics []string) (callback, error) {
	added, err := s.Subscriptions.Add(tx, caller, &outbox.Subscription{
		Subscription: &jisrv1.Subscription{Dialect: dialectID, Url: &url, Topics: topics},
	})
	if err != nil {
		return callback{}, err
	}
	return callbackOf(added), nil
}

// updateCallback changes the subscription in place, so that events that are not yet acknowledged stay with it.
func updateCallback(tx *store.Tx, to *outbox.Subscription, url string, topics []string) (callback, error) {
	if err := to.SetTopics(tx, topics); err != nil {
		return callback{}, err
	}
	if err := to.SetURL(tx, url); err != nil {
		return callback{}, err
	}
	return callbackOf(to), nil
}

func (s routes) deleteCallback(_ http.ResponseWriter, r *http.Request, caller *shop.Caller) (int, any, error) {
	return s.withCallback(r, caller, func(tx *store.Tx, to *outbox.Subscription) (any, error) {
		if to != nil {
			if err := to.End(tx); err != nil {
				return nil, err
			}
		}
		return callbackOf(nil), nil
	})
}
