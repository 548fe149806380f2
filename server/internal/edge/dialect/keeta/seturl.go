package keeta

import (
	"cmp"
	"context"
	"fmt"
	"net/http"
	"slices"
	"strings"
	"time"

	jisrv1 "github.com/jisr-hub/jisr/gen/jisr/v1"
	"github.com/jisr-hub/jisr/server/internal/base/fault"
	"github.com/jisr-hub/jisr/server/internal/base/store"
	"github.com/jisr-hub/jisr/server/internal/core/outbox"
	"github.com/jisr-hub/jisr/server/internal/core/shop"
	"github.com/jisr-hub/jisr/server/internal/core/subscription"
	"github.com/jisr-hub/jisr/server/internal/core/topic"
	"github.com/jisr-hub/jisr/server/internal/edge/api"
	"github.com/jisr-hub/jisr/server/internal/edge/dialect"
)

const (
	dialectID = jisrv1.Dialect_DIALECT_KEETA
	// heartbeatTimeout keeps a silent receiver from holding up its registration.
	heartbeatTimeout = 3 * time.Second
)

var errSignature = fault.New(fault.Unauthenticated, "The 'sig' is wrong, or the 'appId' is not known.")

type setURLRequest struct {
	identity
	Sig     string `json:"sig"`
	EventID number `json:"eventId"`
	URL     string `json:"url"`
}

func (req *setURLRequest) event() string {
	return fmt.Sprint(req.EventID)
}

// setURL returns the reply's data, which tells how a new URL took its heartbeat.
func (s routes) setURL(r *http.Request) (dialect.Object, error) {
	if r.Method != http.MethodPost {
		return nil, fault.New(fault.Invalid, "This route takes only POST.")
	}
	body, err := api.ReadCapped(r, maxBodyBytes)
	if err != nil {
		return nil, err
	}
	req := &setURLRequest{}
	if err := api.DecodeJSON(body, req); err != nil {
		return nil, err
	}

	caller, err := s.findSigner(r, body, req)
	if err != nil {
		return nil, err
	}
	if !slices.Contains(EventIDs, req.event()) {
		return nil, fault.Field("eventId", "must be one of %s, not %s.", strings.Join(EventIDs, ", "), req.event())
	}
	if err := s.Subscriptions.Check(r.Context(), dialectID, req.URL, nil); err != nil {
		return nil, err
	}

	var added *outbox.Subscription
	err = s.Subscriptions.DB.Write(r.Context(), caller.Shop.ID, func(tx *store.Tx) error {
		var err error
		added, err = s.routeEvent(tx, caller, req)
		return err
	})
	if err != nil {
		return nil, err
	}
	if added == nil {
		return nil, nil
	}
	return s.sendHeartbeat(r.Context(), added), nil
}

// findSigner returns the connection whose secret signed the request. That is the one
// whose key came with it, which lets a receiver keep the appId that it has, or
// else the one whose id is the appId.
func (s routes) findSigner(r *http.Request, body []byte, req *setURLRequest) (*shop.Caller, error) {
	connectionID := int64(req.AppID)
	if key := api.KeyOf(r); key != "" {
		holder, err := s.Guard.AdmitSubscriber(r, key)
		if err != nil {
			return nil, err
		}
		connectionID = holder.ConnectionID
	}

	// The caller signed the address that it called, which only the secret's holder can do.
	signedWith := func(secret string) bool {
		for _, base := range []string{s.publicURL, "https://" + r.Host, "http://" + r.Host} {
			if base != "" && verify(req.Sig, base+SetURLPath, body, secret) {
				return true
			}
		}
		return false
	}
	caller, err := s.Guard.BySignature(r.Context(), connectionID, body, signedWith)
	if fault.Is(err, fault.Unauthenticated) {
		return nil, errSignature
	}
	return caller, err
}

// sendHeartbeat returns nil if none could be sent. The URL is set whatever happens.
func (s routes) sendHeartbeat(ctx context.Context, to *outbox.Subscription) dialect.Object {
	ctx, cancel := context.WithTimeout(ctx, heartbeatTimeout)
	defer cancel()

	attempt, err := s.Outbox.Test(ctx, to)
	if err != nil {
		return nil
	}
	return dialect.Object{"heartbeat": cmp.Or(attempt.GetError(), "ok")}
}

// routeEvent sends an event to a URL, and returns the subscription if the URL is new.
// All events for one URL share a subscription, which keeps an order's in order.
func (s routes) routeEvent(tx *store.Tx, caller *shop.Caller, req *setURLRequest) (*outbox.Subscription, error) {
	own, err := subscription.Own(tx, caller, dialectID)
	if err != nil {
		return nil, err
	}
	event := req.event()
	settings := string(api.Encode(req.identity))

	if existing := findByURL(own, req.URL); existing != nil {
		existing.Settings = settings // SetTopics stores these too.
		topics := append(without(eventsOf(existing), event), event)
		if err := existing.SetTopics(tx, topics); err != nil {
			return nil, err
		}
		return nil, moveEvent(tx, event, own, existing)
	}

	added, err := s.Subscriptions.Add(tx, caller, &outbox.Subscription{
		Subscription: &jisrv1.Subscription{Dialect: dialectID, Url: &req.URL, Topics: []string{event}},
		Settings:     settings,
	})
	if err != nil {
		return nil, err
	}
	if err := moveEvent(tx, event, own, added); err != nil {
		return nil, err
	}
	return added, nil
}

// moveEvent takes an event, with its queued deliveries, from every subscription but the target.
func moveEvent(tx *store.Tx, event string, subscriptions []*outbox.Subscription, target *outbox.Subscription) error {
	for _, old := range subscriptions {
		if old == target || !slices.Contains(eventsOf(old), event) {
			continue
		}
		if err := old.MoveDeliveries(tx, event, target); err != nil {
			return err
		}
		if err := removeEvent(tx, old, event); err != nil {
			return err
		}
	}
	return nil
}

// removeEvent ends a subscription that has no other event.
func removeEvent(tx *store.Tx, from *outbox.Subscription, event string) error {
	remaining := without(eventsOf(from), event)
	if err := from.SetTopics(tx, remaining); err != nil {
		return err
	}
	if len(remaining) == 0 {
		return from.End(tx)
	}
	return nil
}

func findByURL(subscriptions []*outbox.Subscription, url string) *outbox.Subscription {
	for _, each := range subscriptions {
		if each.GetUrl() == url {
			return each
		}
	}
	return nil
}

// eventsOf returns a subscription's events, with any pattern spelled out.
func eventsOf(to *outbox.Subscription) []string {
	events, _ := topic.Select("", to.GetTopics(), EventIDs) // Stored topics have been checked.
	return events
}

func without(events []string, event string) []string {
	return slices.DeleteFunc(slices.Clone(events), func(id string) bool { return id == event })
}
