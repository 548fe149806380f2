package inbox

import (
	"context"
	"slices"
	"time"

	jisrv1 "github.com/jisr-hub/jisr/gen/jisr/v1"
	"github.com/jisr-hub/jisr/server/internal/base/fault"
	"github.com/jisr-hub/jisr/server/internal/base/store"
	"github.com/jisr-hub/jisr/server/internal/core/catalog"
	"github.com/jisr-hub/jisr/server/internal/core/change"
	"github.com/jisr-hub/jisr/server/internal/core/channel"
	"github.com/jisr-hub/jisr/server/internal/core/shop"
	"github.com/jisr-hub/jisr/server/internal/core/timeline"
)

const (
	// MaxEvents is the most that one request may hold.
	MaxEvents = 10_000
	// eventsPerWrite keeps a long request from holding up other shops' writes.
	eventsPerWrite = 128

	canonical = jisrv1.Source_SOURCE_CANONICAL

	applied   = jisrv1.EventStatus_EVENT_STATUS_APPLIED
	skipped   = jisrv1.EventStatus_EVENT_STATUS_SKIPPED
	duplicate = jisrv1.EventStatus_EVENT_STATUS_DUPLICATE
	refused   = jisrv1.EventStatus_EVENT_STATUS_ERROR
	waiting   = jisrv1.EventStatus_EVENT_STATUS_WAITING
)

// ErrTooMany is the fault for a request of more than MaxEvents.
var ErrTooMany = fault.New(fault.Invalid,
	"The request holds more than the limit of 10,000 events. Split it, or upload a file.")

// Inbox takes in events.
type Inbox struct {
	DB          *store.DB
	Changes     *change.Log
	Channels    *channel.Service
	Translators map[jisrv1.Source]Translator

	bundler bundler
}

// Send applies a connector's events in order. If it fails, some may have been
// applied, and a retry reports those as duplicates.
func (in *Inbox) Send(
	ctx context.Context,
	caller *shop.Caller,
	req *jisrv1.SendEventsRequest,
) (*jisrv1.SendEventsResponse, error) {
	if len(req.GetEvents()) > MaxEvents {
		return nil, ErrTooMany
	}

	res := &jisrv1.SendEventsResponse{}
	for events := range slices.Chunk(req.GetEvents(), eventsPerWrite) {
		// Reading and checking stay off the writer, which all shops share.
		entries := make([]*entry, len(events))
		for i, event := range events {
			entries[i] = entryOfEvent(caller.Shop.Shop, event, "")
			res.Results = append(res.Results, entries[i].result)
		}

		if err := in.applyBundled(ctx, caller, entries); err != nil {
			return nil, err
		}
	}
	res.Summary = summarize(res.GetResults())
	return res, nil
}

// applyAll runs the entries that have not been seen before, and logs them all.
func (in *Inbox) applyAll(tx *change.Tx, source jisrv1.Source, entries []*entry) error {
	seen, err := seenBefore(tx, source, entries)
	if err != nil {
		return err
	}
	if err := noteArrivals(tx, entries); err != nil {
		return err
	}

	editor := catalog.ForEvents(tx)
	for _, e := range entries {
		if first, ok := seen[e.id]; ok {
			e.markDuplicate(in.sameData(source, first, e.sent))
			continue
		}
		if err := e.run(tx, editor); err != nil {
			return err
		}
		if e.result.GetStatus() != refused {
			seen[e.id] = e.sent
		}
	}
	return logEntries(tx, source, entries)
}

// noteArrivals gives each entry the next time of its shop's clock.
func noteArrivals(tx *change.Tx, entries []*entry) error {
	first, err := timeline.Tick(tx.Tx, tx.Shop.ID, len(entries))
	if err != nil {
		return err
	}
	for i, e := range entries {
		e.loggedAt = first.Add(time.Duration(i) * time.Microsecond)
		if e.place.Arrived.IsZero() {
			e.place.Arrived = e.loggedAt
		}
	}
	return nil
}

// applyEvents is applyAll for a connector's events, with any that waited for them.
func (in *Inbox) applyEvents(tx *change.Tx, entries []*entry) error {
	if err := in.applyAll(tx, canonical, entries); err != nil {
		return err
	}

	for _, e := range entries {
		// The contract has no such status: only the log says that an event is waiting.
		if e.result.GetStatus() == waiting {
			e.result.Status = skipped
		}
		if e.awaited == "" || e.result.GetStatus() != applied {
			continue
		}
		err := applyWaiting(tx, canonical, e.awaited, func(logged *loggedEvent) (*entry, error) {
			return logged.entry(tx.Shop.Shop)
		})
		if err != nil {
			return err
		}
	}
	return nil
}

func summarize(results []*jisrv1.EventResult) *jisrv1.EventSummary {
	summary := &jisrv1.EventSummary{Received: int32(len(results))}
	for _, result := range results {
		switch result.GetStatus() {
		case applied:
			summary.Applied++
		case skipped:
			summary.Skipped++
		case duplicate:
			summary.Duplicate++
		case refused:
			summary.Error++
		}
	}
	return summary
}
