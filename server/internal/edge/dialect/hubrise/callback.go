package hubrise

import (
	"cmp"
	"encoding/json"
	"maps"
	"net/http"
	"slices"
	"strconv"
	"strings"

	jisrv1 "github.com/jisr-hub/jisr/gen/jisr/v1"
	"github.com/jisr-hub/jisr/server/internal/base/fault"
	"github.com/jisr-hub/jisr/server/internal/base/store"
	"github.com/jisr-hub/jisr/server/internal/base/valid"
	"github.com/jisr-hub/jisr/server/internal/base/wire"
	"github.com/jisr-hub/jisr/server/internal/core/outbox"
	"github.com/jisr-hub/jisr/server/internal/core/shop"
	"github.com/jisr-hub/jisr/server/internal/core/subscription"
	"github.com/jisr-hub/jisr/server/internal/core/topic"
	"github.com/jisr-hub/jisr/server/internal/edge/api"
	"github.com/jisr-hub/jisr/server/internal/edge/dialect"
)

const (
	hubrise  = jisrv1.Dialect_DIALECT_HUBRISE
	maxCount = 100
)

type routes struct{ api.Foreign }

// Mount adds /v1/callback, and the reads that its events send a client to. Every
// reply is 200 with JSON, since the official client parses even a DELETE's.
func Mount(mux *http.ServeMux, a *api.API) {
	s := routes{api.Foreign{API: a, Mux: mux, KeyHeader: "X-Access-Token", Refuse: refuse}}
	s.Handle("GET /v1/callback", s.getCallback)
	s.Handle("POST /v1/callback", s.setCallback)
	s.Handle("DELETE /v1/callback", s.deleteCallback)
	s.Handle("GET /v1/callback/events", s.listEvents)
	s.Handle("GET /v1/callback/events/{id}", s.getEvent)
	s.Handle("DELETE /v1/callback/events/{id}", s.deleteEvent)
	s.Handle("GET /v1/catalogs/{catalog}", own(s.getCatalog))
	s.Handle("GET /v1/customer_lists/{list}/customers/{id}", own(s.getCustomer))
	for _, location := range []string{"location", "locations/{location}"} {
		s.Handle("GET /v1/"+location, own(s.getLocation))
		s.Handle("GET /v1/"+location+"/catalogs", own(s.listCatalogs))
		s.Handle("GET /v1/"+location+"/orders/{id}", own(s.getOrder))
		s.Handle("GET /v1/catalogs/{catalog}/"+location+"/inventory", own(s.getInventory))
	}
	s.Cover("/v1/")
}

var errorTypes = map[int]string{
	http.StatusUnauthorized: "unauthorized", http.StatusForbidden: "forbidden", http.StatusNotFound: "not_found",
	http.StatusTooManyRequests: "too_many_requests", http.StatusInternalServerError: "internal_error", http.StatusServiceUnavailable: "internal_error",
}

func refuse(status int, f *fault.Error) (int, any) {
	details := []dialect.Object{}
	if f.Field != "" {
		details = append(details, dialect.Object{"field": f.Field, "message": f.Message})
	}
	if status == http.StatusBadRequest {
		status = http.StatusUnprocessableEntity
	}
	return status, dialect.Object{"error_type": cmp.Or(errorTypes[status], "unprocessable_entity"), "message": f.Message, "errors": details}
}

type callback struct {
	URL    *string             `json:"url"`
	Events map[string][]string `json:"events"`
}

func callbackOf(to *outbox.Subscription) callback {
	shown := callback{Events: map[string][]string{}}
	if to == nil {
		return shown
	}
	shown.URL = to.Url
	for _, pattern := range to.GetTopics() {
		pairs, _ := topic.Select("", []string{pattern}, Dialect.Topics)
		for _, pair := range pairs {
			if resource, action, _ := strings.Cut(pair, "."); !slices.Contains(shown.Events[resource], action) {
				shown.Events[resource] = append(shown.Events[resource], action)
			}
		}
	}
	return shown
}

// withCallback runs fn on the caller's callback, which is nil if it has none.
func (s routes) withCallback(r *http.Request, caller *shop.Caller, fn func(*store.Tx, *outbox.Subscription) (any, error)) (status int, body any, err error) {
	run := func(tx *store.Tx) error {
		own, err := subscription.Own(tx, caller, hubrise)
		if err == nil {
			body, err = fn(tx, append(own, nil)[0])
		}
		return err
	}
	if r.Method == http.MethodGet || r.Method == http.MethodHead {
		err = s.Subscriptions.DB.Read(r.Context(), run)
	} else {
		err = s.Subscriptions.DB.Write(r.Context(), caller.Shop.ID, run)
	}
	return http.StatusOK, body, err
}

func (s routes) getCallback(_ http.ResponseWriter, r *http.Request, caller *shop.Caller) (int, any, error) {
	return s.withCallback(r, caller, func(_ *store.Tx, to *outbox.Subscription) (any, error) { return callbackOf(to), nil })
}

func (s routes) setCallback(_ http.ResponseWriter, r *http.Request, caller *shop.Caller) (int, any, error) {
	var wanted callback
	body, err := api.ReadBody(r.Body)
	if err = cmp.Or(err, api.DecodeJSON(body, &wanted)); err != nil {
		return 0, nil, err
	}
	url, pairs := *cmp.Or(wanted.URL, new("")), []string{}
	for _, resource := range slices.Sorted(maps.Keys(wanted.Events)) {
		for _, action := range wanted.Events[resource] {
			if pair := resource + "." + action; !slices.Contains(Dialect.Topics, pair) {
				return 0, nil, fault.Field("events", "has %s, which is not one of %s.", fault.Quote(pair), strings.Join(Dialect.Topics, ", "))
			} else if !slices.Contains(pairs, pair) {
				pairs = append(pairs, pair)
			}
		}
	}
	if wanted.Events == nil {
		return 0, nil, fault.Field("events", `is required, such as {"order": ["create"]}.`)
	}
	if err := s.Subscriptions.Check(r.Context(), hubrise, url, pairs); err != nil {
		return 0, nil, err
	}
	return s.withCallback(r, caller, func(tx *store.Tx, to *outbox.Subscription) (_ any, err error) {
		if to == nil {
			to, err = s.Subscriptions.Add(tx, caller, &outbox.Subscription{Subscription: &jisrv1.Subscription{Dialect: hubrise, Url: &url, Topics: pairs}})
		} else if err = to.SetTopics(tx, pairs); err == nil {
			// Events that are not yet acknowledged stay with the callback.
			err = to.SetURL(tx, url)
		}
		return callbackOf(to), err
	})
}

func (s routes) deleteCallback(_ http.ResponseWriter, r *http.Request, caller *shop.Caller) (int, any, error) {
	return s.withCallback(r, caller, func(tx *store.Tx, to *outbox.Subscription) (any, error) {
		if to == nil {
			return callbackOf(nil), nil
		}
		return callbackOf(nil), to.End(tx)
	})
}

func (s routes) listEvents(w http.ResponseWriter, r *http.Request, caller *shop.Caller) (int, any, error) {
	count, err := strconv.Atoi(cmp.Or(r.URL.Query().Get("count"), strconv.Itoa(maxCount)))
	if err != nil || count < 1 || count > maxCount {
		return 0, nil, fault.Field("count", "must be from 1 to %d.", maxCount)
	}
	cursor := r.URL.Query().Get("cursor")
	if _, err := store.ParseToken("cursor", cursor); err != nil {
		return 0, nil, err
	}
	return s.withCallback(r, caller, func(tx *store.Tx, to *outbox.Subscription) (any, error) {
		events := []json.RawMessage{}
		if to == nil {
			return events, nil
		}
		page, next, err := to.ListUnread(tx, &jisrv1.ListInboxRequest{PageSize: int32(count), PageToken: cursor})
		for _, message := range page {
			var brief []byte
			for key, value := range wire.Members(message.Body) {
				if !strings.Contains(key, "state") {
					brief = wire.AppendMember(brief, key, value)
				}
			}
			events = append(events, brief)
		}
		if next != "" {
			w.Header().Set("X-Cursor-Next", next)
		}
		return events, err
	})
}

func (s routes) getEvent(_ http.ResponseWriter, r *http.Request, caller *shop.Caller) (int, any, error) {
	return s.withCallback(r, caller, func(tx *store.Tx, to *outbox.Subscription) (any, error) { return eventIn(tx, to, r.PathValue("id")) })
}

func eventIn(tx *store.Tx, to *outbox.Subscription, id string) (json.RawMessage, error) {
	if to == nil || !valid.Storable(id) {
		return nil, fault.New(fault.NotFound, "There is no event %s.", fault.Quote(id))
	}
	message, err := to.GetUnread(tx, id)
	if err != nil {
		return nil, err
	}
	return message.Body, nil
}

func (s routes) deleteEvent(_ http.ResponseWriter, r *http.Request, caller *shop.Caller) (int, any, error) {
	return s.withCallback(r, caller, func(tx *store.Tx, to *outbox.Subscription) (any, error) {
		event, err := eventIn(tx, to, r.PathValue("id"))
		if err == nil {
			_, err = to.Acknowledge(tx, []string{r.PathValue("id")})
		}
		return event, err
	})
}
