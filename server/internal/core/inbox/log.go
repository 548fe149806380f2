package inbox

import (
	"cmp"
	"context"
	"encoding/json"
	"slices"
	"time"

	"google.golang.org/protobuf/proto"

	jisrv1 "github.com/jisr-hub/jisr/gen/jisr/v1"
	"github.com/jisr-hub/jisr/server/internal/base/enum"
	"github.com/jisr-hub/jisr/server/internal/base/fault"
	"github.com/jisr-hub/jisr/server/internal/base/store"
	"github.com/jisr-hub/jisr/server/internal/base/valid"
	"github.com/jisr-hub/jisr/server/internal/core/change"
)

const (
	// maxLoggedBytes is above any event that can be applied. A longer one is logged without its body.
	maxLoggedBytes = 2 << 20
	// maxIndexedBytes is the longest type or subject that is logged.
	maxIndexedBytes = 1100
)

const (
	insertInto = "events (shop_id, source, event_id, event_type, subject, status, notes, received_at, typed, body)"
	// insertWidth is the number of columns in insertInto.
	insertWidth = 10

	selectColumns     = "id, source, event_id, event_type, subject, status, notes, received_at, typed"
	selectWithBody    = "SELECT " + selectColumns + ", body FROM events"
	selectWithoutBody = "SELECT " + selectColumns + ", NULL FROM events"
)

// notes are an entry's words, where it has any.
type notes struct {
	Detail   string   `json:"detail,omitempty"`
	Warnings []string `json:"warnings,omitempty"`
}

// logEntries adds a row to the log for each entry, and counts it for the charts and metrics.
func logEntries(tx *change.Tx, source jisrv1.Source, entries []*entry) error {
	values := make([]any, 0, insertWidth*len(entries))
	for _, e := range entries {
		status := e.result.GetStatus()
		tx.Tally(store.Tally{
			ShopID: tx.Shop.ID,
			Kind:   store.Events,
			Source: enum.Name(source),
			Result: enum.Name(status),
		})
		values = append(values,
			tx.Shop.ID,
			source,
			e.id,
			indexable(e.eventType),
			store.NullIfZero(indexable(e.subject)),
			status,
			notesColumn(e.result),
			e.loggedAt,
			e.typed,
			bodyColumn(e.body),
		)
	}
	return tx.InsertRows(insertInto, values)
}

// logProducts lets the shop's newest logged event be found by each of these SKUs.
func logProducts(tx *change.Tx, skus []string) error {
	sorted := slices.Sorted(slices.Values(skus))
	for _, sku := range slices.Compact(sorted) {
		err := tx.Exec(`
			INSERT INTO event_products (shop_id, subject, entry_id)
			VALUES (?, ?, (SELECT max(id) FROM events WHERE shop_id = ?))`,
			tx.Shop.ID, productSubject(sku), tx.Shop.ID)
		if err != nil {
			return err
		}
	}
	return nil
}

// indexable returns a sender's text if it is fit to index, and otherwise "".
func indexable(text string) string {
	if len(text) > maxIndexedBytes || !valid.Storable(text) {
		return ""
	}
	return text
}

// notesColumn returns a result's notes as JSON, or NULL if it has none.
func notesColumn(result *jisrv1.EventResult) any {
	n := notes{
		Detail:   cmp.Or(result.GetError(), result.GetReason()),
		Warnings: result.GetWarnings(),
	}
	if n.Detail == "" && n.Warnings == nil {
		return nil
	}
	encoded, _ := json.Marshal(n) // Strings always encode.
	return string(encoded)
}

// bodyColumn returns the body, or NULL if there is none or it is too long to keep.
func bodyColumn(body []byte) any {
	if len(body) == 0 || len(body) > maxLoggedBytes {
		return nil
	}
	return body
}

// loggedEvent is a row of the log.
type loggedEvent struct {
	*jisrv1.LoggedEvent
	sent
}

func scanLoggedEvent(row store.Row) (*loggedEvent, error) {
	logged := &loggedEvent{LoggedEvent: &jisrv1.LoggedEvent{}}
	var n notes
	err := row.Scan(
		&logged.Id,
		store.Enum(&logged.Source),
		&logged.EventId,
		&logged.EventType,
		store.ZeroIfNull(&logged.Subject),
		store.Enum(&logged.Status),
		store.JSON(&n),
		store.Timestamp(&logged.ReceivedAt),
		&logged.typed,
		&logged.body,
	)
	if err != nil {
		return nil, err
	}

	logged.Detail = n.Detail
	logged.Warnings = n.Warnings
	return logged, nil
}

func (in *Inbox) load(ctx context.Context, shopID, id int64) (*loggedEvent, error) {
	return store.Query(ctx, in.DB, func(tx *store.Tx) (*loggedEvent, error) {
		logged, found, err := store.One(tx, scanLoggedEvent, selectWithBody+" WHERE shop_id = ? AND id = ?", shopID, id)
		if err != nil {
			return nil, err
		}
		if !found {
			return nil, fault.New(fault.NotFound, "There is no logged event %d.", id)
		}
		return logged, nil
	})
}

// event returns a connector's event as it came.
func (l sent) event() (*jisrv1.Event, error) {
	if !l.typed {
		return &jisrv1.Event{Data: &jisrv1.Event_EnvelopeJson{EnvelopeJson: string(l.body)}}, nil
	}
	event := &jisrv1.Event{}
	if err := proto.Unmarshal(l.body, event); err != nil {
		return nil, err
	}
	return event, nil
}

// entry readies a connector's event to be applied as of when it came.
func (l *loggedEvent) entry(shop *jisrv1.Shop) (*entry, error) {
	event, err := l.event()
	if err != nil {
		return nil, err
	}
	e := entryOfEvent(shop, event, l.GetEventId())
	e.place.Arrived = l.GetReceivedAt().AsTime()
	return e, nil
}

// Forget drops up to limit entries that came before the cutoff, and returns how
// many. Ids are in order of arrival, so only the oldest are looked at.
func Forget(tx *store.Tx, cutoff time.Time, limit int) (int64, error) {
	return tx.ExecCount(`
		DELETE FROM events
		WHERE id IN (SELECT id FROM events ORDER BY id LIMIT ?) AND received_at < ?`,
		limit, cutoff)
}
