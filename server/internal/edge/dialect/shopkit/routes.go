package shopkit

import (
	"cmp"
	"context"
	"net/http"
	"net/url"
	"slices"
	"strconv"
	"strings"

	jisrv1 "github.com/jisr-hub/jisr/gen/jisr/v1"
	"github.com/jisr-hub/jisr/server/internal/base/fault"
	"github.com/jisr-hub/jisr/server/internal/base/wire"
	"github.com/jisr-hub/jisr/server/internal/core/shop"
	"github.com/jisr-hub/jisr/server/internal/core/topic"
	"github.com/jisr-hub/jisr/server/internal/edge/api"
	"github.com/jisr-hub/jisr/server/internal/edge/dialect"
)

const dialectID = jisrv1.Dialect_DIALECT_SHOPKIT

type routes struct{ api.Foreign }

// Mount adds /v1/webhook. A webhook is a subscription to one event.
func Mount(mux *http.ServeMux, a *api.API) {
	s := routes{Foreign: api.Foreign{API: a, Mux: mux, KeyHeader: "X-API-KEY", FormatError: errorReply}}
	for _, path := range []string{"/v1/webhook", "/v1/webhook/{$}"} {
		s.Handle("POST "+path, s.createWebhook)
		s.Handle("GET "+path, s.listWebhooks)
	}
	s.Handle("GET /v1/webhook/{id}", s.getWebhook)
	s.Handle("DELETE /v1/webhook/{id}", s.deleteWebhook)
	s.HandleNotFound("/v1/webhook", "/v1/webhook/")
}

func errorReply(status int, f *fault.Error) (int, any) {
	return status, dialect.Object{"message": f.Message}
}

func webhookOf(s *jisrv1.Subscription) dialect.Object {
	return dialect.Object{
		"id":     s.GetId(),
		"event":  strings.Join(s.GetTopics(), ","),
		"url":    s.GetUrl(),
		"active": !s.GetSuspended(),
	}
}

type createRequest struct {
	URL   string `json:"url"`
	Event string `json:"event"`
}

// readCreateRequest takes a form or JSON, whatever the Content-Type says.
func readCreateRequest(r *http.Request) (createRequest, error) {
	body, err := api.ReadBody(r.Body)
	if err != nil {
		return createRequest{}, err
	}

	form, _ := url.ParseQuery(string(body)) // The pairs that do parse are enough.
	if form.Has("event") && !wire.IsValid(body) {
		return createRequest{URL: form.Get("url"), Event: form.Get("event")}, nil
	}

	var req createRequest
	if err := api.DecodeJSON(body, &req); err != nil {
		return createRequest{}, err
	}
	return req, nil
}

func (s routes) createWebhook(_ http.ResponseWriter, r *http.Request, caller *shop.Caller) (int, any, error) {
	req, err := readCreateRequest(r)
	if err != nil {
		return 0, nil, err
	}
	if !slices.Contains(Dialect.Topics, req.Event) {
		known := strings.Join(Dialect.Topics, ", ")
		return 0, nil, fault.Field("event", "must be one of %s, not %s.", known, fault.Quote(req.Event))
	}

	created, err := s.Subscriptions.Create(r.Context(), caller, &jisrv1.CreateSubscriptionRequest{
		Url:     req.URL,
		Topics:  []string{req.Event},
		Dialect: dialectID,
	})
	if err != nil {
		return 0, nil, err
	}
	return http.StatusCreated, webhookOf(created.GetSubscription()), nil
}

func (s routes) listWebhooks(_ http.ResponseWriter, r *http.Request, caller *shop.Caller) (int, any, error) {
	query := r.URL.Query()
	event := query.Get("event")
	active := query.Get("active")
	wantActive, err := strconv.ParseBool(cmp.Or(active, "true"))
	if err != nil {
		return 0, nil, fault.Field("active", "must be true or false.")
	}

	subscriptions, err := s.Subscriptions.Own(r.Context(), caller, dialectID)
	if err != nil {
		return 0, nil, err
	}

	webhooks := []dialect.Object{}
	for _, each := range subscriptions {
		if event != "" && !topic.Matches(each.GetTopics(), event) {
			continue
		}
		isActive := !each.GetSuspended()
		if active != "" && isActive != wantActive {
			continue
		}
		webhooks = append(webhooks, webhookOf(each.Subscription))
	}
	return http.StatusOK, webhooks, nil
}

func (s routes) getWebhook(_ http.ResponseWriter, r *http.Request, caller *shop.Caller) (int, any, error) {
	found, err := s.findWebhook(r.Context(), caller, r.PathValue("id"))
	if err != nil {
		return 0, nil, err
	}
	return http.StatusOK, webhookOf(found), nil
}

func (s routes) deleteWebhook(_ http.ResponseWriter, r *http.Request, caller *shop.Caller) (int, any, error) {
	found, err := s.findWebhook(r.Context(), caller, r.PathValue("id"))
	if err != nil {
		return 0, nil, err
	}

	_, err = s.Subscriptions.Delete(r.Context(), caller, &jisrv1.DeleteSubscriptionRequest{Id: found.GetId()})
	if err != nil {
		return 0, nil, err
	}
	return http.StatusNoContent, nil, nil
}

// findWebhook looks only among the caller's own.
func (s routes) findWebhook(ctx context.Context, caller *shop.Caller, id string) (*jisrv1.Subscription, error) {
	subscriptions, err := s.Subscriptions.Own(ctx, caller, dialectID)
	if err != nil {
		return nil, err
	}
	for _, each := range subscriptions {
		if strconv.FormatInt(each.GetId(), 10) == id {
			return each.Subscription, nil
		}
	}
	return nil, fault.New(fault.NotFound, "There is no webhook %s.", fault.Quote(id))
}
