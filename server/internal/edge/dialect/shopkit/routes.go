package shopkit

import (
	"cmp"
	"net/http"
	"net/url"
	"slices"
	"strconv"
	"strings"

	jisrv1 "github.com/jisr-hub/jisr/gen/jisr/v1"
	"github.com/jisr-hub/jisr/server/internal/base/fault"
	"github.com/jisr-hub/jisr/server/internal/base/store"
	"github.com/jisr-hub/jisr/server/internal/base/wire"
	"github.com/jisr-hub/jisr/server/internal/core/shop"
	"github.com/jisr-hub/jisr/server/internal/core/topic"
	"github.com/jisr-hub/jisr/server/internal/edge/api"
	"github.com/jisr-hub/jisr/server/internal/edge/dialect"
)

const shopkit = jisrv1.Dialect_DIALECT_SHOPKIT

type routes struct{ api.Foreign }

// Mount adds /v1/webhook. A webhook is a subscription to one event.
func Mount(mux *http.ServeMux, a *api.API) {
	s := routes{api.Foreign{API: a, Mux: mux, KeyHeader: "X-API-KEY", Refuse: func(status int, f *fault.Error) (int, any) {
		return status, dialect.Object{"message": f.Message}
	}}}
	for _, path := range []string{"/v1/webhook", "/v1/webhook/{$}"} {
		s.Handle("POST "+path, s.create)
		s.Handle("GET "+path, s.list)
	}
	s.Handle("GET /v1/webhook/{id}", s.get)
	s.Handle("DELETE /v1/webhook/{id}", s.remove)
	s.Cover("/v1/webhook", "/v1/webhook/")
}

func webhookOf(s *jisrv1.Subscription) dialect.Object {
	return dialect.Object{"id": s.GetId(), "event": strings.Join(s.GetTopics(), ","), "url": s.GetUrl(), "active": !s.GetSuspended()}
}

func (s routes) create(_ http.ResponseWriter, r *http.Request, caller *shop.Caller) (int, any, error) {
	var wanted struct {
		URL   string `json:"url"`
		Event string `json:"event"`
	}
	body, err := api.ReadBody(r.Body)
	if form, _ := url.ParseQuery(string(body)); err == nil && form.Has("event") && !wire.IsValid(body) {
		wanted.URL, wanted.Event = form.Get("url"), form.Get("event")
	} else if err == nil {
		err = api.DecodeJSON(body, &wanted)
	}
	if err != nil {
		return 0, nil, err
	}
	if !slices.Contains(Dialect.Topics, wanted.Event) {
		return 0, nil, fault.Field("event", "must be one of %s, not %s.", strings.Join(Dialect.Topics, ", "), fault.Quote(wanted.Event))
	}
	made, err := s.Subscriptions.Create(r.Context(), caller, &jisrv1.CreateSubscriptionRequest{Url: wanted.URL, Topics: []string{wanted.Event}, Dialect: shopkit})
	return http.StatusCreated, webhookOf(made.GetSubscription()), err
}

func (s routes) list(_ http.ResponseWriter, r *http.Request, caller *shop.Caller) (int, any, error) {
	event, active := r.URL.Query().Get("event"), r.URL.Query().Get("active")
	wantActive, err := strconv.ParseBool(cmp.Or(active, "true"))
	if err != nil {
		return 0, nil, fault.Field("active", "must be true or false.")
	}
	own, err := s.Subscriptions.Own(r.Context(), caller, shopkit)
	webhooks := []dialect.Object{}
	for _, each := range own {
		if (event == "" || topic.Matches(each.GetTopics(), event)) && (active == "" || wantActive != each.GetSuspended()) {
			webhooks = append(webhooks, webhookOf(each.Subscription))
		}
	}
	return http.StatusOK, webhooks, err
}

func (s routes) named(r *http.Request, caller *shop.Caller) (*jisrv1.Subscription, error) {
	own, err := s.Subscriptions.Own(r.Context(), caller, shopkit)
	for _, each := range own {
		if strconv.FormatInt(each.GetId(), 10) == r.PathValue("id") {
			return each.Subscription, err
		}
	}
	return nil, store.Missing(err, "There is no webhook %s.", fault.Quote(r.PathValue("id")))
}

func (s routes) get(_ http.ResponseWriter, r *http.Request, caller *shop.Caller) (int, any, error) {
	found, err := s.named(r, caller)
	return http.StatusOK, webhookOf(found), err
}

func (s routes) remove(_ http.ResponseWriter, r *http.Request, caller *shop.Caller) (int, any, error) {
	found, err := s.named(r, caller)
	if err == nil {
		_, err = s.Subscriptions.Delete(r.Context(), caller, &jisrv1.DeleteSubscriptionRequest{Id: found.GetId()})
	}
	return http.StatusNoContent, nil, err
}
