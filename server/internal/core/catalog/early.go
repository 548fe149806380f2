package catalog

import (
	"time"

	"google.golang.org/protobuf/proto"
	"google.golang.org/protobuf/types/known/anypb"

	jisrv1 "github.com/jisr-hub/jisr/gen/jisr/v1"
	"github.com/jisr-hub/jisr/server/internal/base/store"
)

type keyedMessage interface {
	Keyed
	proto.Message
}

const batchMayRun = "SELECT 1 FROM batches WHERE shop_id = ? AND (status IN ('pending', 'started') OR retriable)"

// keepForBatch holds an event for an unknown product while an older file may yet
// make that product, and would otherwise undo the event.
func (e *Editor) keepForBatch(key string, data proto.Message, at time.Time) (bool, error) {
	if importing, err := e.tx.Exists(batchMayRun, e.tx.Shop.ID); !importing {
		return false, err
	}
	packed, err := anypb.New(data)
	if err != nil {
		return false, err
	}
	encoded, err := proto.Marshal(packed)
	if err != nil {
		return false, err
	}
	return true, e.tx.Exec("INSERT INTO early_events (shop_id, match_value, fence, occurred_at, data) VALUES (?, ?, ?, ?, ?)",
		e.tx.Shop.ID, key, e.fence, e.tx.NotAfterNow(at), encoded)
}

type earlyEvent struct {
	fence int64
	at    time.Time
	data  *anypb.Any
}

// applyEarlyEvents applies what was kept for the products that a batch has made.
func (e *Editor) applyEarlyEvents() error {
	if len(e.created) == 0 {
		return nil
	}
	if kept, err := e.tx.Exists("SELECT 1 FROM early_events WHERE shop_id = ?", e.tx.Shop.ID); !kept {
		return err
	}
	filter := store.In(store.Where("shop_id = ? AND fence >= ?", e.tx.Shop.ID, e.batch), "match_value", e.created)
	events, err := store.All(e.tx.Tx, func(row store.Row) (*earlyEvent, error) {
		event := &earlyEvent{data: &anypb.Any{}}
		return event, row.Scan(&event.fence, store.Time(&event.at), store.Proto(event.data))
	}, "SELECT fence, occurred_at, data FROM early_events"+filter.SQL()+" ORDER BY id", filter.Args...)
	for i := 0; i < len(events) && err == nil; i++ {
		err = events[i].apply(&Editor{tx: e.tx, fence: events[i].fence, counts: e.counts})
	}
	return err
}

func (event *earlyEvent) apply(e *Editor) error {
	data, err := event.data.UnmarshalNew()
	switch data := data.(type) {
	case *jisrv1.StockChanged:
		_, err = e.SetStock(data, event.at)
	case *jisrv1.PriceChanged:
		_, err = e.SetPrices(data, event.at)
	case *jisrv1.ProductDeleted:
		_, err = e.Delete(data, event.at)
	}
	return err
}

// DropEarlyEvents deletes up to limit kept events that no batch can need any more.
func DropEarlyEvents(tx *store.Tx, limit int) (int64, error) {
	return tx.Count(`
		DELETE FROM early_events WHERE id IN (SELECT id FROM early_events e WHERE NOT EXISTS (
			SELECT 1 FROM batches WHERE shop_id = e.shop_id AND id <= e.fence AND (status IN ('pending', 'started') OR retriable)
		) LIMIT ?)`, limit)
}
