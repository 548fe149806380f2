package inbox

import (
	"context"
	"time"

	jisrv1 "github.com/jisr-hub/jisr/gen/jisr/v1"
	"github.com/jisr-hub/jisr/server/internal/base/enum"
	"github.com/jisr-hub/jisr/server/internal/base/fault"
	"github.com/jisr-hub/jisr/server/internal/base/store"
	"github.com/jisr-hub/jisr/server/internal/core/change"
	"github.com/jisr-hub/jisr/server/internal/core/shop"
)

// Replay takes a failed event in again, under its own id and as its own sender.
func (in *Inbox) Replay(
	ctx context.Context,
	caller *shop.Caller,
	req *jisrv1.ReplayEventRequest,
) (*jisrv1.ReplayEventResponse, error) {
	logged, err := in.load(ctx, caller.Shop.ID, req.GetId())
	if err != nil {
		return nil, err
	}
	if logged.GetStatus() != refused {
		return nil, fault.New(fault.Conflict,
			"Only an event that failed can be replayed, and this one is %s.", enum.Name(logged.GetStatus()))
	}
	if len(logged.body) == 0 {
		return nil, fault.New(fault.Conflict, "The event's body was too large to keep, or has been erased.")
	}

	if logged.GetSource() == canonical {
		return in.replayEvent(ctx, caller, logged)
	}
	return in.replayMessage(ctx, caller, logged)
}

// replayEvent replays what the connector sent.
func (in *Inbox) replayEvent(
	ctx context.Context,
	caller *shop.Caller,
	logged *loggedEvent,
) (*jisrv1.ReplayEventResponse, error) {
	e, err := logged.entry(caller.Shop.Shop)
	if err != nil {
		return nil, err
	}
	connector, err := store.Query(ctx, in.DB, func(tx *store.Tx) (*shop.Caller, error) {
		return shop.LoadConnector(tx, caller.Shop.ID)
	})
	if err != nil {
		return nil, err
	}

	err = in.Changes.Write(ctx, connector, func(tx *change.Tx) error {
		var err error
		e.place.Arrived, err = firstArrival(tx, logged)
		if err != nil {
			return err
		}
		return in.applyEvents(tx, []*entry{e})
	})
	if err != nil {
		return nil, err
	}
	return &jisrv1.ReplayEventResponse{Result: e.result}, nil
}

// firstArrival returns when an event first came. A replay that fails is logged anew, and is no newer for that.
func firstArrival(tx *change.Tx, logged *loggedEvent) (time.Time, error) {
	micros, _, err := store.One(tx.Tx, store.Column[int64], `
		SELECT coalesce(min(received_at), ?) FROM events`+tx.IndexedBy("events_by_event_id")+`
		WHERE shop_id = ? AND event_id = ? AND source = ?`,
		logged.GetReceivedAt().AsTime(), tx.Shop.ID, logged.GetEventId(), canonical)
	return time.UnixMicro(micros).UTC(), err
}

// replayMessage replays what a channel sent.
func (in *Inbox) replayMessage(
	ctx context.Context,
	caller *shop.Caller,
	logged *loggedEvent,
) (*jisrv1.ReplayEventResponse, error) {
	source := logged.GetSource()
	from, err := in.Channels.Find(ctx, caller.Shop.GetPublicKey(), source)
	if err != nil {
		return nil, err
	}

	message := in.Translators[source].Translate(from, logged.body)
	e := entryOfMessage(message, logged.body, logged.GetEventId())
	if err := in.applyMessage(ctx, source, from, e); err != nil {
		return nil, err
	}
	return &jisrv1.ReplayEventResponse{Result: e.result}, nil
}
