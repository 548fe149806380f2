package inbox

import (
	"context"
	"slices"
	"strings"

	"google.golang.org/protobuf/encoding/protojson"
	"google.golang.org/protobuf/proto"

	jisrv1 "github.com/jisr-hub/jisr/gen/jisr/v1"
	"github.com/jisr-hub/jisr/server/internal/base/store"
	"github.com/jisr-hub/jisr/server/internal/base/valid"
	"github.com/jisr-hub/jisr/server/internal/core/catalog"
	"github.com/jisr-hub/jisr/server/internal/core/order"
	"github.com/jisr-hub/jisr/server/internal/core/shop"
	"github.com/jisr-hub/jisr/server/internal/core/topic"
)

// List returns a page of the log, newest first.
func (in *Inbox) List(
	ctx context.Context,
	caller *shop.Caller,
	req *jisrv1.ListEventsRequest,
) (*jisrv1.ListEventsResponse, error) {
	return store.Query(ctx, in.DB, func(tx *store.Tx) (*jisrv1.ListEventsResponse, error) {
		filter, err := listFilter(tx, caller.Shop, req)
		if err != nil {
			return nil, err
		}

		listing := store.Listing[*loggedEvent]{
			Select:      selectWithoutBody + tx.IndexedBy(listIndex(req)),
			Key:         "id",
			NewestFirst: true,
			Scan:        scanLoggedEvent,
			KeyOf:       (*loggedEvent).GetId,
		}
		page, next, err := listing.Page(tx, filter, req)
		if err != nil {
			return nil, err
		}

		res := &jisrv1.ListEventsResponse{NextPageToken: next}
		for _, logged := range page {
			res.Events = append(res.Events, logged.LoggedEvent)
		}
		return res, nil
	})
}

// listIndex returns the index for the narrowest filter that a request has.
func listIndex(req *jisrv1.ListEventsRequest) string {
	switch {
	case req.GetEventId() != "":
		return "events_by_event_id"
	case req.GetSku() != "" || req.GetOrder() != "":
		return "events_by_shop"
	case wantsUnusual(req):
		return "events_unusual"
	default:
		return "events_by_shop"
	}
}

// wantsUnusual reports whether a request asks for one status, other than applied.
func wantsUnusual(req *jisrv1.ListEventsRequest) bool {
	return req.GetStatus() != 0 && req.GetStatus() != applied
}

func listFilter(tx *store.Tx, in shop.Shop, req *jisrv1.ListEventsRequest) (*store.Filter, error) {
	filter := store.Where("shop_id = ?", in.ID).
		AndIf(req.GetSource() != 0, "source = ?", req.GetSource()).
		AndIf(req.GetStatus() != 0, "status = ?", req.GetStatus()).
		AndIf(wantsUnusual(req), "status <> 'applied'") // The partial index needs its own condition.

	if req.GetSku() != "" {
		names, err := catalog.Names(tx, in, valid.Identifier(req.GetSku()))
		if err != nil {
			return nil, err
		}
		keepEventsAbout(filter, in.ID, names, productSubject)
	}

	if req.GetOrder() != "" {
		names, err := order.Names(tx, in.ID, valid.Identifier(req.GetOrder()))
		if err != nil {
			return nil, err
		}
		keepEventsAbout(filter, in.ID, names, topic.OrderSubject)
	}

	return filter.AndIf(req.GetEventId() != "", "event_id = ?", valid.Identifier(req.GetEventId())), nil
}

// keepEventsAbout narrows a filter to the events about one product or order, under
// any of the names that they may have been logged by.
func keepEventsAbout(filter *store.Filter, shopID int64, names []string, toSubject func(name string) string) {
	subjects := make([]string, len(names))
	for i, name := range names {
		subjects[i] = toSubject(name)
	}

	about := store.In(store.Where("shop_id = ? AND subject IS NOT NULL", shopID), "subject", subjects)
	term := `id IN (
		SELECT id FROM events` + about.SQL() + `
		UNION
		SELECT entry_id FROM event_products` + about.SQL() + `
	)`
	filter.And(term, slices.Concat(about.Args, about.Args)...)
}

// Get returns a logged event with its body.
func (in *Inbox) Get(
	ctx context.Context,
	caller *shop.Caller,
	req *jisrv1.GetEventRequest,
) (*jisrv1.GetEventResponse, error) {
	logged, err := in.load(ctx, caller.Shop.ID, req.GetId())
	if err != nil {
		return nil, err
	}
	logged.Body = strings.ToValidUTF8(in.shownBody(logged), "\ufffd")
	return &jisrv1.GetEventResponse{Event: logged.LoggedEvent}, nil
}

// shownBody returns a body as text for the owner to read.
func (in *Inbox) shownBody(logged *loggedEvent) string {
	if len(logged.body) == 0 {
		return ""
	}
	if show := in.Translators[logged.GetSource()].Show; show != nil {
		return string(show(logged.body))
	}
	if logged.typed {
		event := &jisrv1.Event{}
		_ = proto.Unmarshal(logged.body, event) // It was stored encoded.
		return protojson.MarshalOptions{UseProtoNames: true}.Format(event)
	}
	return string(logged.body)
}
