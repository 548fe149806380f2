package order

import (
	"slices"

	"google.golang.org/protobuf/proto"

	jisrv1 "github.com/jisr-hub/jisr/gen/jisr/v1"
	"github.com/jisr-hub/jisr/server/internal/base/store"
	"github.com/jisr-hub/jisr/server/internal/base/valid"
	"github.com/jisr-hub/jisr/server/internal/base/wire"
	"github.com/jisr-hub/jisr/server/internal/core/change"
	"github.com/jisr-hub/jisr/server/internal/core/customer"
	"github.com/jisr-hub/jisr/server/internal/core/topic"
)

// eraseEvents blanks the logged events about an order, under each of its names.
func (r *storedOrder) eraseEvents(tx *change.Tx) error {
	externalIDs, err := r.externalIDs(tx)
	if err != nil {
		return err
	}
	for _, id := range externalIDs {
		if err := r.eraseEventsByExternalID(tx, id); err != nil {
			return err
		}
	}

	if id := r.GetChannelOrderId(); id != "" {
		// The connector may have given the same id to someone else's order.
		if err := blankEvents(tx, eventsAbout(tx, id).And("source <> 'canonical'")); err != nil {
			return err
		}
	}
	return blankEvents(tx, eventsAbout(tx, r.GetOrderRef()))
}

// externalIDs returns the connector's id for the order. With no link, it returns any that its events
// tried to give it: one that was refused, came after the deletion, or was dropped by format 1.
func (r *storedOrder) externalIDs(tx *change.Tx) ([]string, error) {
	if r.ExternalOrderId != nil {
		return []string{r.GetExternalOrderId()}, nil
	}
	events, err := readEvents(tx, connectorEventsAbout(tx, r.GetOrderRef()))
	if err != nil {
		return nil, err
	}

	var ids []string
	for _, e := range events {
		id := valid.Identifier(e.GetOrderStatusChanged().GetExternalOrderId())
		if id != "" && valid.Storable(id) && !slices.Contains(ids, id) {
			ids = append(ids, id)
		}
	}
	return ids, nil
}

func (r *storedOrder) eraseEventsByExternalID(tx *change.Tx, id string) error {
	if err := stripWaitingEvents(tx, id); err != nil {
		return err
	}
	holder, err := findByExternalID(tx.Tx, tx.Shop.ID, id)
	if err != nil {
		return err
	}

	filter := connectorEventsAbout(tx, id).And("status <> 'waiting'")
	if holder != nil && holder.id != r.id {
		// The id has gone to another order, and so have the events since the connector first named that.
		since := eventsAbout(tx, holder.GetOrderRef())
		filter.And("id < (SELECT min(id) FROM events"+tx.IndexedBy("events_by_subject")+since.SQL()+")", since.Args...)
	}
	return blankEvents(tx, filter)
}

// eraseNewlyLinkedEvents finishes an erasure that came before the order's link. Until now,
// nothing said whose the events under that id were.
func (r *storedOrder) eraseNewlyLinkedEvents(tx *change.Tx) error {
	erased, err := customer.IsErased(tx, r.GetCustomerId())
	if err != nil || !erased {
		return err
	}

	// The waiting events are applied later in this write.
	id := r.GetExternalOrderId()
	tx.AtEnd(func() error { return r.eraseEventsByExternalID(tx, id) })
	return stripWaitingEvents(tx, id)
}

// stripWaitingEvents leaves of each event that waits for a link only what is needed to apply it.
func stripWaitingEvents(tx *change.Tx, externalID string) error {
	events, err := readEvents(tx, connectorEventsAbout(tx, externalID).And("status = 'waiting'"))
	if err != nil {
		return err
	}

	for _, e := range events {
		data := &jisrv1.OrderStatusChanged{ExternalOrderId: externalID, Status: e.GetOrderStatusChanged().GetStatus()}
		body, err := proto.Marshal(&jisrv1.Event{
			OccurredAt: e.GetOccurredAt(),
			Data:       &jisrv1.Event_OrderStatusChanged{OrderStatusChanged: data},
		})
		if err != nil {
			return err
		}
		err = tx.Exec("UPDATE events SET typed = TRUE, body = ?, notes = NULL WHERE id = ?", body, e.id)
		if err != nil {
			return err
		}
	}
	return nil
}

func eventsAbout(tx *change.Tx, name string) *store.Filter {
	return store.Where("shop_id = ? AND subject = ?", tx.Shop.ID, topic.OrderSubject(name))
}

func connectorEventsAbout(tx *change.Tx, name string) *store.Filter {
	return eventsAbout(tx, name).And("source = 'canonical'")
}

func blankEvents(tx *change.Tx, filter *store.Filter) error {
	update := "UPDATE events" + tx.IndexedBy("events_by_subject") + " SET body = NULL, notes = NULL"
	return tx.Exec(update+filter.SQL(), filter.Args...)
}

// loggedEvent is a connector's event, as far as it can be read, and its row in the log.
type loggedEvent struct {
	id int64
	*jisrv1.Event
}

func readEvents(tx *change.Tx, filter *store.Filter) ([]loggedEvent, error) {
	query := "SELECT id, typed, body FROM events" + tx.IndexedBy("events_by_subject") + filter.SQL()
	return store.All(tx.Tx, scanLoggedEvent, query, filter.Args...)
}

func scanLoggedEvent(row store.Row) (loggedEvent, error) {
	e := loggedEvent{Event: &jisrv1.Event{}}
	var typed bool
	var body []byte
	if err := row.Scan(&e.id, &typed, &body); err != nil {
		return loggedEvent{}, err
	}

	// One that was refused may be malformed.
	if typed {
		_ = proto.Unmarshal(body, e.Event)
	} else if wire.IsValid(body) {
		_, _ = wire.Decode(body, e.Event)
	}
	return e, nil
}
