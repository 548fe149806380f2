package inbox

import (
	"cmp"
	"context"
	"encoding/json"
	"slices"
	"strings"
	"time"

	"google.golang.org/protobuf/encoding/protojson"
	"google.golang.org/protobuf/proto"

	jisrv1 "github.com/jisr-hub/jisr/gen/jisr/v1"
	"github.com/jisr-hub/jisr/server/internal/base/enum"
	"github.com/jisr-hub/jisr/server/internal/base/fault"
	"github.com/jisr-hub/jisr/server/internal/base/store"
	"github.com/jisr-hub/jisr/server/internal/base/valid"
	"github.com/jisr-hub/jisr/server/internal/core/catalog"
	"github.com/jisr-hub/jisr/server/internal/core/change"
	"github.com/jisr-hub/jisr/server/internal/core/order"
	"github.com/jisr-hub/jisr/server/internal/core/shop"
)

// maxLoggedBytes is above any event that can be applied. A longer one is logged without its body.
const maxLoggedBytes = 2 << 20

// notes are an entry's words, where it has any.
type notes struct {
	Detail   string   `json:"detail,omitempty"`
	Warnings []string `json:"warnings,omitempty"`
}

func notesOf(result *jisrv1.EventResult) any {
	n := notes{cmp.Or(result.GetError(), result.GetReason()), result.GetWarnings()}
	if n.Detail == "" && n.Warnings == nil {
		return nil
	}
	encoded, _ := json.Marshal(n) // Strings always encode.
	return string(encoded)
}

// label returns a sender's text if it is fit to index, and otherwise "".
func label(text string) string {
	if len(text) > 1100 || !valid.Storable(text) {
		return ""
	}
	return text
}

func log(tx *change.Tx, source jisrv1.Source, entries []*entry) error {
	rows := make([]any, 0, 10*len(entries))
	for _, e := range entries {
		var body any
		if len(e.body) > 0 && len(e.body) <= maxLoggedBytes {
			body = e.body
		}
		tx.Tally(store.Tally{ShopID: tx.Shop.ID, Kind: store.Events, Source: enum.Name(source), Result: enum.Name(e.result.GetStatus())})
		rows = append(rows, tx.Shop.ID, source, e.id, label(e.kind), store.NullIfZero(label(e.subject)), e.result.GetStatus(), notesOf(e.result), tx.Now, e.typed, body)
	}
	return tx.InsertRows("events (shop_id, source, event_id, event_type, subject, status, notes, received_at, typed, body)", rows)
}

type logged struct {
	*jisrv1.LoggedEvent
	typed bool
	body  []byte
}

const (
	columns     = "id, source, event_id, event_type, subject, status, notes, received_at, typed"
	selectWhole = "SELECT " + columns + ", body FROM events"
)

func scanWhole(row store.Row) (*logged, error) {
	e, n := &logged{LoggedEvent: &jisrv1.LoggedEvent{}}, notes{}
	err := row.Scan(&e.Id, store.Enum(&e.Source), &e.EventId, &e.EventType, store.ZeroIfNull(&e.Subject), store.Enum(&e.Status),
		store.JSON(&n), store.Timestamp(&e.ReceivedAt), &e.typed, &e.body)
	e.Detail, e.Warnings = n.Detail, n.Warnings
	return e, err
}

// List returns a page of the log, newest first.
func (in *Inbox) List(ctx context.Context, caller *shop.Caller, req *jisrv1.ListEventsRequest) (*jisrv1.ListEventsResponse, error) {
	res := &jisrv1.ListEventsResponse{}
	return res, in.DB.Read(ctx, func(tx *store.Tx) error {
		filter := store.Where("shop_id = ?", caller.Shop.ID).AndIf(req.GetSource() != 0, "source = ?", req.GetSource())
		index := "events_by_shop"
		if req.GetStatus() != 0 {
			if filter.And("status = ?", req.GetStatus()); req.GetStatus() != applied {
				filter, index = filter.And("status <> 'applied'"), "events_unusual"
			}
		}
		for kind, name := range map[string]string{"product/": req.GetSku(), "order/": req.GetOrder()} {
			if name == "" {
				continue
			}
			subjects, err := subjectsOf(tx, caller.Shop, kind, valid.Identifier(name))
			if err != nil {
				return err
			}
			named := store.In(store.Where("shop_id = ? AND subject IS NOT NULL", caller.Shop.ID), "subject", subjects)
			filter.And("id IN (SELECT id FROM events"+named.SQL()+" UNION SELECT entry_id FROM event_products"+named.SQL()+")", slices.Concat(named.Args, named.Args)...)
			index = "events_by_shop"
		}
		if req.GetEventId() != "" {
			filter, index = filter.And("event_id = ?", valid.Identifier(req.GetEventId())), "events_by_event_id"
		}
		entries := store.Listing[*logged]{
			Select: "SELECT " + columns + ", NULL FROM events" + tx.IndexedBy(index), Key: "id", NewestFirst: true, Scan: scanWhole, KeyOf: (*logged).GetId,
		}
		page, next, err := entries.Page(tx, filter, req)
		for _, e := range page {
			res.Events = append(res.Events, e.LoggedEvent)
		}
		res.NextPageToken = next
		return err
	})
}

// subjectsOf returns every name under which events about a product or an order were logged.
func subjectsOf(tx *store.Tx, in shop.Shop, kind, name string) (names []string, err error) {
	if kind == "order/" {
		names, err = order.Names(tx, in.ID, name)
	} else {
		names, err = catalog.Names(tx, in, name)
	}
	for i := range names {
		names[i] = kind + names[i]
	}
	return names, err
}

func (in *Inbox) load(ctx context.Context, shopID, id int64) (*logged, error) {
	return store.Query(ctx, in.DB, func(tx *store.Tx) (*logged, error) {
		e, found, err := store.One(tx, scanWhole, selectWhole+" WHERE shop_id = ? AND id = ?", shopID, id)
		if !found {
			return nil, store.Missing(err, "There is no logged event %d.", id)
		}
		return e, nil
	})
}

// event returns a connector's event as it came.
func (e *logged) event() (*jisrv1.Event, error) {
	if !e.typed {
		return &jisrv1.Event{Data: &jisrv1.Event_EnvelopeJson{EnvelopeJson: string(e.body)}}, nil
	}
	event := &jisrv1.Event{}
	return event, proto.Unmarshal(e.body, event)
}

// Get returns an entry with its body.
func (in *Inbox) Get(ctx context.Context, caller *shop.Caller, req *jisrv1.GetEventRequest) (*jisrv1.GetEventResponse, error) {
	e, err := in.load(ctx, caller.Shop.ID, req.GetId())
	if err != nil {
		return nil, err
	}
	body := e.body
	if show := in.Translators[e.GetSource()].Show; show != nil && len(body) > 0 {
		body = show(body)
	} else if e.typed && len(body) > 0 {
		event, _ := e.event() // It was stored encoded.
		body = []byte(protojson.MarshalOptions{UseProtoNames: true}.Format(event))
	}
	e.Body = strings.ToValidUTF8(string(body), "\ufffd")
	return &jisrv1.GetEventResponse{Event: e.LoggedEvent}, nil
}

// Replay takes a failed event in again, under its own id and as its own sender.
func (in *Inbox) Replay(ctx context.Context, caller *shop.Caller, req *jisrv1.ReplayEventRequest) (*jisrv1.ReplayEventResponse, error) {
	old, err := in.load(ctx, caller.Shop.ID, req.GetId())
	switch {
	case err != nil:
		return nil, err
	case old.GetStatus() != refused:
		return nil, fault.New(fault.Conflict, "Only an event that failed can be replayed, and this one is %s.", enum.Name(old.GetStatus()))
	case len(old.body) == 0:
		return nil, fault.New(fault.Conflict, "The event's body was too large to keep, or has been erased.")
	case old.GetSource() == canonical:
		return in.replayCanonical(ctx, caller.Shop, old)
	}
	from, err := in.Channels.Find(ctx, caller.Shop.GetPublicKey(), old.GetSource())
	if err != nil {
		return nil, err
	}
	e := entryOf(in.Translators[old.GetSource()].Translate(from, old.body), old.body, old.GetEventId())
	return &jisrv1.ReplayEventResponse{Result: e.result}, in.receive(ctx, old.GetSource(), from, e)
}

func (in *Inbox) replayCanonical(ctx context.Context, at shop.Shop, old *logged) (*jisrv1.ReplayEventResponse, error) {
	event, err := old.event()
	if err != nil {
		return nil, err
	}
	connector, err := store.Query(ctx, in.DB, func(tx *store.Tx) (*shop.Caller, error) { return shop.LoadConnector(tx, at.ID) })
	if err != nil {
		return nil, err
	}
	e := prepare(at.Shop, event, old.GetEventId())
	// With no time of its own, it must not undo what has been dated since it first came.
	e.at = cmp.Or(e.at, old.GetReceivedAt().AsTime())
	err = in.Changes.Write(ctx, connector, func(tx *change.Tx) error { return applyAll(tx, canonical, []*entry{e}) })
	return &jisrv1.ReplayEventResponse{Result: e.result}, err
}

// Forget drops up to limit entries that came before the cutoff, and returns how
// many. Ids are in order of arrival, so only the oldest are looked at.
func Forget(tx *store.Tx, cutoff time.Time, limit int) (int64, error) {
	return tx.Count("DELETE FROM events WHERE id IN (SELECT id FROM events ORDER BY id LIMIT ?) AND received_at < ?", limit, cutoff)
}
