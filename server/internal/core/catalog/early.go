package catalog

import (
	"fmt"
	"time"

	"google.golang.org/protobuf/proto"
	"google.golang.org/protobuf/types/known/anypb"

	jisrv1 "github.com/jisr-hub/jisr/gen/jisr/v1"
	"github.com/jisr-hub/jisr/server/internal/base/fault"
	"github.com/jisr-hub/jisr/server/internal/base/store"
	"github.com/jisr-hub/jisr/server/internal/core/change"
)

// batchMayRun is true of a batch that may yet write products.
const batchMayRun = "(status IN ('pending', 'started') OR retriable)"

// earlyEvent came before the batch that makes its product had done so.
type earlyEvent struct {
	// afterBatch was the shop's latest batch when the event came.
	afterBatch int64
	occurredAt time.Time
	data       *anypb.Any
}

// skipUnknown returns the outcome of an event whose product was not found. It keeps
// the event while an older file may yet make that product, and would otherwise undo the event.
func (e *Editor) skipUnknown(missing lookup, data proto.Message, at time.Time) (change.Outcome, error) {
	outcome := change.Outcome{
		Skipped:  fmt.Sprintf("Unknown product: none has the %s %s.", e.keyColumn(), fault.Quote(missing.key)),
		Warnings: missing.warnings,
	}

	importing, err := e.tx.Exists("SELECT 1 FROM batches WHERE shop_id = ? AND "+batchMayRun, e.tx.Shop.ID)
	if err != nil {
		return change.Outcome{}, err
	}
	if !importing {
		return outcome, nil
	}

	if err := e.keepEarlyEvent(missing.key, data, at); err != nil {
		return change.Outcome{}, err
	}
	outcome.Skipped += " If the upload in progress makes it, the event will be applied then."
	return outcome, nil
}

func (e *Editor) keepEarlyEvent(key string, data proto.Message, at time.Time) error {
	packed, err := anypb.New(data)
	if err != nil {
		return err
	}
	encoded, err := proto.Marshal(packed)
	if err != nil {
		return err
	}
	return e.tx.Exec(`
		INSERT INTO early_events (shop_id, match_value, fence, occurred_at, data)
		VALUES (?, ?, ?, ?, ?)`,
		e.tx.Shop.ID, key, e.afterBatch, e.tx.NotAfterNow(at), encoded)
}

// applyEarlyEvents applies what was kept for the products that a batch has made.
func (e *Editor) applyEarlyEvents() error {
	if len(e.createdKeys) == 0 {
		return nil
	}
	anyKept, err := e.tx.Exists("SELECT 1 FROM early_events WHERE shop_id = ?", e.tx.Shop.ID)
	if err != nil {
		return err
	}
	if !anyKept {
		return nil
	}

	filter := store.Where("shop_id = ? AND fence >= ?", e.tx.Shop.ID, e.batchID)
	store.In(filter, "match_value", e.createdKeys)
	query := "SELECT fence, occurred_at, data FROM early_events" + filter.SQL() + " ORDER BY id"
	events, err := store.All(e.tx.Tx, scanEarlyEvent, query, filter.Args...)
	if err != nil {
		return err
	}

	for _, event := range events {
		if err := e.applyEarlyEvent(event); err != nil {
			return err
		}
	}
	return nil
}

func scanEarlyEvent(row store.Row) (*earlyEvent, error) {
	event := &earlyEvent{data: &anypb.Any{}}
	err := row.Scan(&event.afterBatch, store.Time(&event.occurredAt), store.Proto(event.data))
	return event, err
}

func (e *Editor) applyEarlyEvent(event *earlyEvent) error {
	data, err := event.data.UnmarshalNew()
	if err != nil {
		return err
	}

	// It is applied as an event, as of when it came. None of these events changes a product's
	// text or categories, so only the counts are left for the batch's editor to write.
	editor := &Editor{tx: e.tx, afterBatch: event.afterBatch, pendingCounts: e.pendingCounts}
	switch data := data.(type) {
	case *jisrv1.StockChanged:
		_, err = editor.SetStock(data, event.occurredAt)
	case *jisrv1.PriceChanged:
		_, err = editor.SetPrices(data, event.occurredAt)
	case *jisrv1.ProductDeleted:
		_, err = editor.Delete(data, event.occurredAt)
	}
	return err
}

// DropEarlyEvents deletes up to limit kept events that no batch can need any more.
func DropEarlyEvents(tx *store.Tx, limit int) (int64, error) {
	return tx.ExecCount(`
		DELETE FROM early_events WHERE id IN (
			SELECT id FROM early_events e
			WHERE NOT EXISTS (
				SELECT 1 FROM batches WHERE shop_id = e.shop_id AND id <= e.fence AND `+batchMayRun+`
			)
			LIMIT ?
		)`,
		limit)
}
