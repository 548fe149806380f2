package inbox

import (
	"bytes"
	"encoding/json"
	"reflect"

	"google.golang.org/protobuf/proto"

	jisrv1 "github.com/jisr-hub/jisr/gen/jisr/v1"
	"github.com/jisr-hub/jisr/server/internal/base/fault"
	"github.com/jisr-hub/jisr/server/internal/base/store"
	"github.com/jisr-hub/jisr/server/internal/base/wire"
	"github.com/jisr-hub/jisr/server/internal/core/change"
)

// seenBefore returns what first came under each of the entries' ids that is in the log.
// A refused event does not use up its id.
func seenBefore(tx *change.Tx, source jisrv1.Source, entries []*entry) (map[string]sent, error) {
	ids := make([]string, len(entries))
	for i, e := range entries {
		ids[i] = e.id
	}

	query := "SELECT event_id, typed, body FROM events" + tx.IndexedBy("events_by_event_id")
	filter := store.Where("shop_id = ? AND source = ? AND status IN ('applied', 'skipped', 'waiting')",
		tx.Shop.ID, source)
	found, err := store.ByKeys(tx.Tx, scanUsedID, query, filter, "event_id", ids)
	if err != nil {
		return nil, err
	}

	seen := make(map[string]sent, len(ids))
	for _, used := range found {
		seen[used.id] = used.by
	}
	return seen, nil
}

type usedID struct {
	id string
	by sent
}

func scanUsedID(row store.Row) (usedID, error) {
	var used usedID
	err := row.Scan(&used.id, &used.by.typed, &used.by.body)
	return used, err
}

// markDuplicate drops a retry's warnings and body, so that the log holds them once. Other
// data under a used id is lost to its sender, so that is told, and kept in the log.
func (e *entry) markDuplicate(isRetry bool) {
	e.result.Status = duplicate
	e.result.Warnings = nil
	if isRetry {
		e.body = nil
		return
	}
	e.warn(fault.Warn("reused_id",
		"The id %s was first used for other data, so this event was not applied. Give each change an id of its own.",
		fault.Quote(e.id)))
}

// sameData reports whether two events say the same, whatever their times and spelling.
// A first one whose body has been erased is taken to.
func (in *Inbox) sameData(source jisrv1.Source, first, again sent) bool {
	if len(first.body) == 0 || bytes.Equal(first.body, again.body) {
		return true
	}
	if source == canonical {
		return proto.Equal(first.data(), again.data())
	}
	key := in.Translators[source].DataKey
	return reflect.DeepEqual(first.member(key), again.member(key))
}

// data returns a connector's event without its envelope, as far as it can be read.
func (s sent) data() *jisrv1.Event {
	event := &jisrv1.Event{}
	if s.typed {
		_ = proto.Unmarshal(s.body, event)
	} else if wire.IsValid(s.body) {
		_, _ = wire.Decode(s.body, event)
	}
	return &jisrv1.Event{Data: event.GetData()}
}

// member returns one member of a channel's JSON, or nil.
func (s sent) member(key string) any {
	var object map[string]any
	decoder := json.NewDecoder(bytes.NewReader(s.body))
	decoder.UseNumber()
	if err := decoder.Decode(&object); err != nil {
		return nil
	}
	return object[key]
}
