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
	// SetURLPath is the route that says where one event goes.
	SetURLPath = "/api/open/base/callback/url/set"

	keeta = jisrv1.Dialect_DIALECT_KEETA
	// heartbeatTimeout keeps a silent receiver from holding up its registration.
	heartbeatTimeout = 3 * time.Second
	maxBodyBytes     = 1 << 20
)

var errSignature = fault.New(fault.Unauthenticated, "The 'sig' is wrong, or the 'appId' is not known.")

type routes struct {
	*api.API
	publicURL string
}

// Mount adds Keeta's routes. publicURL is "" unless the hub is behind a proxy.
func Mount(mux *http.ServeMux, a *api.API, publicURL string) {
	s := routes{a, publicURL}
	mux.HandleFunc(SetURLPath, func(w http.ResponseWriter, r *http.Request) {
		data, err := s.setURL(r)
		respond(w, r, a.Log, data, err)
	})
	mux.HandleFunc("POST /keeta/{shop}/webhook", func(w http.ResponseWriter, r *http.Request) { respond(w, r, a.Log, nil, s.receive(r)) })
}

type setRequest struct {
	identity
	Sig     string `json:"sig"`
	EventID number `json:"eventId"`
	URL     string `json:"url"`
}

// signer returns the connection whose secret signed the request. That is the one
// whose key came with it, which lets a receiver keep the appId that it has, or
// else the one whose id is the appId.
func (s routes) signer(r *http.Request, body []byte, req *setRequest) (*shop.Caller, error) {
	id := int64(req.AppID)
	if key := api.KeyOf(r); key != "" {
		holder, err := s.Shops.Authenticate(r.Context(), key)
		if err != nil {
			return nil, err
		}
		id = holder.ConnectionID
	}
	caller, err := s.Shops.BySignature(r.Context(), id, func(secret string) bool {
		// The caller signed the address that it called, which only the secret's holder can do.
		return slices.ContainsFunc([]string{s.publicURL, "https://" + r.Host, "http://" + r.Host}, func(base string) bool {
			return base != "" && verify(req.Sig, base+SetURLPath, body, secret)
		})
	})
	if fault.Is(err, fault.Unauthenticated) {
		return nil, errSignature
	}
	return caller, err
}

func (s routes) setURL(r *http.Request) (dialect.Object, error) {
	if r.Method != http.MethodPost {
		return nil, fault.New(fault.Invalid, "This route takes only POST.")
	}
	req := &setRequest{}
	body, err := api.ReadCapped(r, maxBodyBytes)
	if err = cmp.Or(err, api.DecodeJSON(body, req)); err != nil {
		return nil, err
	}
	caller, err := s.signer(r, body, req)
	if err != nil {
		return nil, err
	}
	event := fmt.Sprint(req.EventID)
	if !slices.Contains(EventIDs, event) {
		return nil, fault.Field("eventId", "must be one of %s, not %s.", strings.Join(EventIDs, ", "), event)
	}
	if err := s.Subscriptions.Check(r.Context(), keeta, req.URL, nil); err != nil {
		return nil, err
	}
	var fresh *outbox.Subscription
	err = s.Subscriptions.DB.Write(r.Context(), caller.Shop.ID, func(tx *store.Tx) (err error) {
		fresh, err = s.route(tx, caller, event, req)
		return err
	})
	if err != nil || fresh == nil {
		return nil, err
	}
	ctx, cancel := context.WithTimeout(r.Context(), heartbeatTimeout)
	defer cancel()
	if attempt, err := s.Outbox.Test(ctx, fresh); err == nil {
		return dialect.Object{"heartbeat": cmp.Or(attempt.GetError(), "ok")}, nil
	}
	return nil, nil
}

// route sends an event to a URL, and returns the subscription if the URL is new.
// All events for one URL share a subscription, which keeps an order's in order.
func (s routes) route(tx *store.Tx, caller *shop.Caller, event string, req *setRequest) (*outbox.Subscription, error) {
	own, err := subscription.Own(tx, caller, keeta)
	if err != nil {
		return nil, err
	}
	settings := string(api.Encode(req.identity))
	var target, fresh *outbox.Subscription
	if at := slices.IndexFunc(own, func(to *outbox.Subscription) bool { return to.GetUrl() == req.URL }); at >= 0 {
		target, own = own[at], slices.Delete(slices.Clone(own), at, at+1)
		others, _ := without(target, event)
		target.Settings = settings
		err = target.SetTopics(tx, append(others, event))
	} else {
		target, err = s.Subscriptions.Add(tx, caller, &outbox.Subscription{
			Subscription: &jisrv1.Subscription{Dialect: keeta, Url: &req.URL, Topics: []string{event}}, Settings: settings,
		})
		fresh = target
	}
	for _, old := range own {
		others, had := without(old, event)
		if err != nil || !had {
			continue
		}
		if err = cmp.Or(old.HandOver(tx, event, target), old.SetTopics(tx, others)); err == nil && len(others) == 0 {
			err = old.End(tx)
		}
	}
	return fresh, err
}

// without returns a subscription's other events, and whether it has this one.
func without(to *outbox.Subscription, event string) (others []string, had bool) {
	events, _ := topic.Select("", to.GetTopics(), EventIDs)
	return slices.DeleteFunc(slices.Clone(events), func(id string) bool { return id == event }), slices.Contains(events, event)
}
