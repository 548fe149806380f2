package catalog

import (
	"fmt"
	"maps"
	"slices"
	"time"

	"google.golang.org/protobuf/proto"
	"google.golang.org/protobuf/types/known/anypb"

	jisrv1 "github.com/jisr-hub/jisr/gen/jisr/v1"
	"github.com/jisr-hub/jisr/server/internal/base/fault"
	"github.com/jisr-hub/jisr/server/internal/base/store"
	"github.com/jisr-hub/jisr/server/internal/core/change"
	"github.com/jisr-hub/jisr/server/internal/core/timeline"
)

// batchMayRun is true of a batch that may yet write products.
const batchMayRun = "(status IN ('pending', 'started') OR retriable)"

// earlyEvent came before its product existed. An older write may yet make the product: a file
// that is waiting or previewed, an upsert that was overtaken, or a replay.
type earlyEvent struct {
	key   string
	place timeline.Place
	data  *anypb.Any
}

// skipUnknown keeps an event whose product was not found, and returns its outcome.
func (e *Editor) skipUnknown(missing lookup, data proto.Message, place timeline.Place) (change.Outcome, error) {
	if err := e.keepEarlyEvent(missing.key, data, place); err != nil {
		return change.Outcome{}, err
	}
	importing, err := e.tx.Exists("SELECT 1 FROM batches WHERE shop_id = ? AND "+batchMayRun, e.tx.Shop.ID)
	if err != nil {
		return change.Outcome{}, err
	}

	reason := fmt.Sprintf("Unknown product: none has the %s %s.", e.keyColumn(), fault.Quote(missing.key))
	if importing {
		reason += " If the upload in progress makes it, the event will be applied then."
	}
	return change.Outcome{Skipped: reason, Warnings: missing.warnings}, nil
}

func (e *Editor) keepEarlyEvent(key string, data proto.Message, place timeline.Place) error {
	packed, err := anypb.New(data)
	if err != nil {
		return err
	}
	encoded, err := proto.Marshal(packed)
	if err != nil {
		return err
	}
	return e.tx.Exec(`
		INSERT INTO early_events (shop_id, match_value, arrived, occurred_at, data)
		VALUES (?, ?, ?, ?, ?)`,
		e.tx.Shop.ID, key, place.Arrived, place.Dated, encoded)
}

// applyEarlyEvents applies, to the products that were just made, what is newer than their making.
func (e *Editor) applyEarlyEvents() error {
	if len(e.created) == 0 {
		return nil
	}
	anyKept, err := e.tx.Exists("SELECT 1 FROM early_events WHERE shop_id = ?", e.tx.Shop.ID)
	if err != nil || !anyKept {
		return err
	}

	filter := store.Where("shop_id = ?", e.tx.Shop.ID)
	events, err := store.ByKeys(e.tx.Tx, scanEarlyEvent,
		"SELECT match_value, arrived, occurred_at, data FROM early_events",
		filter, "match_value", slices.Collect(maps.Keys(e.created)))
	if err != nil {
		return err
	}
	slices.SortFunc(events, func(a, b earlyEvent) int { return a.place.Arrived.Compare(b.place.Arrived) })

	// Unlike a batch's rows, events are each recorded as a change.
	wasBatch := e.isBatch
	e.isBatch = false
	defer func() { e.isBatch = wasBatch }()

	for _, event := range events {
		if e.created[event.key].IsLate(event.place) {
			continue
		}
		if err := e.applyEarlyEvent(event); err != nil {
			return err
		}
	}
	return nil
}

func scanEarlyEvent(row store.Row) (earlyEvent, error) {
	event := earlyEvent{data: &anypb.Any{}}
	err := row.Scan(
		&event.key, store.Time(&event.place.Arrived), store.Time(&event.place.Dated), store.Proto(event.data),
	)
	return event, err
}

func (e *Editor) applyEarlyEvent(event earlyEvent) error {
	data, err := event.data.UnmarshalNew()
	if err != nil {
		return err
	}

	switch data := data.(type) {
	case *jisrv1.StockChanged:
		_, err = e.SetStock(data, event.place)
	case *jisrv1.PriceChanged:
		_, err = e.SetPrices(data, event.place)
	case *jisrv1.ProductDeleted:
		_, err = e.Delete(data, event.place)
	default:
		return fmt.Errorf("an early event of type %T was kept, and cannot be applied", data)
	}
	// It names the product by a match key that the shop no longer has.
	if fault.IsRefusal(err) {
		return nil
	}
	return err
}

// ForgetEarlyEvents deletes up to limit events that came before the cutoff, unless a batch of
// their shop may yet run, or be confirmed.
func ForgetEarlyEvents(tx *store.Tx, cutoff time.Time, limit int) (int64, error) {
	return tx.ExecCount(`
		DELETE FROM early_events WHERE id IN (
			SELECT id FROM early_events e
			WHERE arrived < ? AND NOT EXISTS (
				SELECT 1 FROM batches
				WHERE shop_id = e.shop_id AND (`+batchMayRun+` OR (dry_run AND created_at > ?))
			)
			LIMIT ?
		)`,
		cutoff, tx.Now.Add(-timeline.FileAge), limit)
}
