package inbox

import (
	"context"
	"slices"

	jisrv1 "github.com/jisr-hub/jisr/gen/jisr/v1"
	"github.com/jisr-hub/jisr/server/internal/base/fault"
	"github.com/jisr-hub/jisr/server/internal/base/store"
	"github.com/jisr-hub/jisr/server/internal/core/catalog"
	"github.com/jisr-hub/jisr/server/internal/core/change"
	"github.com/jisr-hub/jisr/server/internal/core/channel"
	"github.com/jisr-hub/jisr/server/internal/core/shop"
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
func applyAll(tx *change.Tx, source jisrv1.Source, entries []*entry) error {
	seen, err := seenIDs(tx, source, entries)
	if err != nil {
		return err
	}
	editor, err := catalog.ForEvents(tx)
	if err != nil {
		return err
	}

	for _, e := range entries {
		if seen[e.id] {
			e.markDuplicate()
			continue
		}
		if err := e.run(tx, editor); err != nil {
			return err
		}
		seen[e.id] = e.result.GetStatus() != refused
	}
	return logEntries(tx, source, entries)
}

// seenIDs returns which of the entries' ids are in the log. A refused event does not use up its id.
func seenIDs(tx *change.Tx, source jisrv1.Source, entries []*entry) (map[string]bool, error) {
	ids := make([]string, len(entries))
	for i, e := range entries {
		ids[i] = e.id
	}

	query := "SELECT event_id FROM events" + tx.IndexedBy("events_by_event_id")
	filter := store.Where("shop_id = ? AND source = ? AND status IN ('applied', 'skipped', 'waiting')",
		tx.Shop.ID, source)
	found, err := store.ByKeys(tx.Tx, store.Column[string], query, filter, "event_id", ids)
	if err != nil {
		return nil, err
	}

	seen := make(map[string]bool, len(ids))
	for _, id := range found {
		seen[id] = true
	}
	return seen, nil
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
