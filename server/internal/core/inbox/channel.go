package inbox

import (
	"cmp"
	"context"
	"slices"
	"time"

	jisrv1 "github.com/jisr-hub/jisr/gen/jisr/v1"
	"github.com/jisr-hub/jisr/server/internal/base/store"
	"github.com/jisr-hub/jisr/server/internal/core/catalog"
	"github.com/jisr-hub/jisr/server/internal/core/change"
	"github.com/jisr-hub/jisr/server/internal/core/channel"
	"github.com/jisr-hub/jisr/server/internal/core/topic"
)

// Message is a channel's message, translated.
type Message struct {
	// ID is what a retry repeats. Without one, the hub makes one.
	ID, Type string
	// Order is the channel's id for the order that it is about, or "".
	Order string
	// SKUs are the products that it names, by which the log finds it.
	SKUs []string
	// Either Refusal or Apply is set. Apply is given the message's id, and may
	// refuse after it has written.
	Refusal error
	Apply   func(tx *change.Tx, id string) (change.Outcome, error)
}

// Translator is what the inbox needs of a channel's format.
type Translator struct {
	// Translate reads a body that has passed the channel's signature check.
	Translate func(from *channel.Channel, body []byte) Message
	// Show returns a body as the event log may show it. The default is as it came.
	Show func(body []byte) []byte
}

// entryOf readies a message. id stands in if it has none of its own.
func entryOf(m Message, body []byte, id string) *entry {
	e := &entry{result: &jisrv1.EventResult{}, kind: m.Type, body: body, refusal: m.Refusal, skus: m.SKUs}
	if m.Order != "" {
		e.subject = topic.OrderSubject(m.Order)
	}
	e.setID(cmp.Or(m.ID, id))
	e.apply = func(tx *change.Tx, _ *catalog.Editor, _ time.Time) (outcome change.Outcome, err error) {
		err = tx.Attempt(func() (err error) {
			outcome, err = m.Apply(tx, e.id)
			return err
		})
		return outcome, err
	}
	return e
}

// Receive applies a channel's message once, and returns when that is durable. A
// message that is refused is logged, and its fault returned beside the result.
func (in *Inbox) Receive(ctx context.Context, source jisrv1.Source, from *channel.Channel, m Message, body []byte) (*jisrv1.EventResult, error) {
	e := entryOf(m, body, "")
	if err := in.receive(ctx, source, from, e); err != nil {
		return nil, err
	}
	if e.result.GetStatus() == refused {
		return e.result, e.refusal
	}
	return e.result, nil
}

func (in *Inbox) receive(ctx context.Context, source jisrv1.Source, from *channel.Channel, e *entry) error {
	return in.Changes.Write(ctx, from.Caller, func(tx *change.Tx) error {
		err := applyAll(tx, source, []*entry{e})
		for _, sku := range slices.Compact(slices.Sorted(slices.Values(e.skus))) {
			err = cmp.Or(err, tx.Exec("INSERT INTO event_products (shop_id, subject, entry_id) VALUES (?, ?, (SELECT max(id) FROM events WHERE shop_id = ?))",
				tx.Shop.ID, "product/"+sku, tx.Shop.ID))
		}
		if err != nil || e.subject == "" || e.result.GetStatus() != applied {
			return err
		}
		return in.release(tx, source, from, e.subject)
	})
}

// release applies the messages that came before their order, as they came.
func (in *Inbox) release(tx *change.Tx, source jisrv1.Source, from *channel.Channel, subject string) error {
	held, err := store.All(tx.Tx, scanWhole, selectWhole+" WHERE shop_id = ? AND subject = ? AND source = ? AND status = 'waiting' ORDER BY id", tx.Shop.ID, subject, source)
	for i := 0; i < len(held) && err == nil; i++ {
		then := &channel.Channel{Settings: from.Settings, Caller: from.Caller, Accepted: true}
		e := entryOf(in.Translators[source].Translate(then, held[i].body), nil, held[i].GetEventId())
		if err = e.run(tx, nil); err == nil {
			err = tx.Exec("UPDATE events SET status = ?, notes = ? WHERE id = ?", e.result.GetStatus(), notesOf(e.result), held[i].GetId())
		}
	}
	return err
}
