package inbox

import (
	"cmp"
	"context"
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
	ID   string
	Type string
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

// Receive applies a channel's message once, and returns when that is durable. A
// message that is refused is logged, and its fault returned beside the result.
func (in *Inbox) Receive(
	ctx context.Context,
	source jisrv1.Source,
	from *channel.Channel,
	message Message,
	body []byte,
) (*jisrv1.EventResult, error) {
	e := entryOfMessage(message, body, "")
	if err := in.applyMessage(ctx, source, from, e); err != nil {
		return nil, err
	}
	if e.result.GetStatus() == refused {
		return e.result, e.refusal
	}
	return e.result, nil
}

// entryOfMessage readies a message. fallbackID stands in if it has no id of its own.
func entryOfMessage(message Message, body []byte, fallbackID string) *entry {
	e := &entry{
		refusal:   message.Refusal,
		result:    &jisrv1.EventResult{},
		eventType: message.Type,
		skus:      message.SKUs,
		body:      body,
	}
	if message.Order != "" {
		e.subject = topic.OrderSubject(message.Order)
	}
	e.setID(cmp.Or(message.ID, fallbackID))

	// The savepoint undoes what a refused message has written, as a rule must.
	e.rule = func(tx *change.Tx, _ *catalog.Editor, _ time.Time) (change.Outcome, error) {
		var outcome change.Outcome
		err := tx.TryOrUndo(func() error {
			var err error
			outcome, err = message.Apply(tx, e.id)
			return err
		})
		return outcome, err
	}
	return e
}

// applyMessage applies and logs a message in a write of its own, with any that waited for it.
func (in *Inbox) applyMessage(ctx context.Context, source jisrv1.Source, from *channel.Channel, e *entry) error {
	return in.Changes.Write(ctx, from.Caller, func(tx *change.Tx) error {
		if err := applyAll(tx, source, []*entry{e}); err != nil {
			return err
		}
		if err := logProducts(tx, e.skus); err != nil {
			return err
		}

		if e.subject == "" || e.result.GetStatus() != applied {
			return nil
		}
		return in.applyWaiting(tx, source, from, e.subject)
	})
}

// applyWaiting applies the messages that came before their order, as they came.
func (in *Inbox) applyWaiting(tx *change.Tx, source jisrv1.Source, from *channel.Channel, subject string) error {
	early, err := store.All(tx.Tx, scanLoggedEvent, selectWithBody+`
		WHERE shop_id = ? AND subject = ? AND source = ? AND status = 'waiting'
		ORDER BY id`,
		tx.Shop.ID, subject, source)
	if err != nil {
		return err
	}

	for _, logged := range early {
		accepted := &channel.Channel{Settings: from.Settings, Caller: from.Caller, Accepted: true}
		message := in.Translators[source].Translate(accepted, logged.body)

		e := entryOfMessage(message, nil, logged.GetEventId())
		if err := e.run(tx, nil); err != nil {
			return err
		}

		err := tx.Exec("UPDATE events SET status = ?, notes = ? WHERE id = ?",
			e.result.GetStatus(), notesColumn(e.result), logged.GetId())
		if err != nil {
			return err
		}
	}
	return nil
}
