package hubrise

import (
	"cmp"
	"encoding/json"
	"net/http"
	"net/url"
	"strconv"
	"strings"

	jisrv1 "github.com/jisr-hub/jisr/gen/jisr/v1"
	"github.com/jisr-hub/jisr/server/internal/base/fault"
	"github.com/jisr-hub/jisr/server/internal/base/store"
	"github.com/jisr-hub/jisr/server/internal/base/valid"
	"github.com/jisr-hub/jisr/server/internal/base/wire"
	"github.com/jisr-hub/jisr/server/internal/core/outbox"
	"github.com/jisr-hub/jisr/server/internal/core/shop"
)

// maxCount is the largest page of events, and the default.
const maxCount = 100

// listEvents returns a page of the events that wait to be acknowledged.
func (s routes) listEvents(w http.ResponseWriter, r *http.Request, caller *shop.Caller) (int, any, error) {
	req, err := pageRequestOf(r.URL.Query())
	if err != nil {
		return 0, nil, err
	}

	return s.withCallback(r, caller, func(tx *store.Tx, to *outbox.Subscription) (any, error) {
		events := []json.RawMessage{}
		if to == nil {
			return events, nil
		}

		page, next, err := to.ListUnread(tx, req)
		if err != nil {
			return nil, err
		}
		for _, message := range page {
			events = append(events, withoutStates(message.Body))
		}
		if next != "" {
			w.Header().Set("X-Cursor-Next", next)
		}
		return events, nil
	})
}

func pageRequestOf(query url.Values) (*jisrv1.ListInboxRequest, error) {
	count, err := strconv.Atoi(cmp.Or(query.Get("count"), strconv.Itoa(maxCount)))
	if err != nil || count < 1 || count > maxCount {
		return nil, fault.Field("count", "must be from 1 to %d.", maxCount)
	}

	cursor := query.Get("cursor")
	if _, err := store.ParseToken("cursor", cursor); err != nil {
		return nil, err
	}
	return &jisrv1.ListInboxRequest{PageSize: int32(count), PageToken: cursor}, nil
}

// withoutStates returns an event as a list shows it: with no new_state, previous_state or state_change.
func withoutStates(event []byte) json.RawMessage {
	var brief []byte
	for key, value := range wire.Members(event) {
		if !strings.Contains(key, "state") {
			brief = wire.AppendMember(brief, key, value)
		}
	}
	return brief
}

func (s routes) getEvent(_ http.ResponseWriter, r *http.Request, caller *shop.Caller) (int, any, error) {
	return s.withCallback(r, caller, func(tx *store.Tx, to *outbox.Subscription) (any, error) {
		return findEvent(tx, to, r.PathValue("id"))
	})
}

// deleteEvent acknowledges an event, and returns it.
func (s routes) deleteEvent(_ http.ResponseWriter, r *http.Request, caller *shop.Caller) (int, any, error) {
	id := r.PathValue("id")
	return s.withCallback(r, caller, func(tx *store.Tx, to *outbox.Subscription) (any, error) {
		event, err := findEvent(tx, to, id)
		if err != nil {
			return nil, err
		}
		if _, err := to.Acknowledge(tx, []string{id}); err != nil {
			return nil, err
		}
		return event, nil
	})
}

func findEvent(tx *store.Tx, to *outbox.Subscription, id string) (json.RawMessage, error) {
	if to == nil || !valid.Storable(id) {
		return nil, fault.New(fault.NotFound, "There is no event %s.", fault.Quote(id))
	}
	message, err := to.GetUnread(tx, id)
	if err != nil {
		return nil, err
	}
	return message.Body, nil
}
