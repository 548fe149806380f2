package inbox

import (
	"cmp"
	"context"

	jisrv1 "github.com/jisr-hub/jisr/gen/jisr/v1"
	"github.com/jisr-hub/jisr/server/internal/core/catalog"
	"github.com/jisr-hub/jisr/server/internal/core/change"
	"github.com/jisr-hub/jisr/server/internal/core/channel"
	"github.com/jisr-hub/jisr/server/internal/core/timeline"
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
	// DataKey is the member of a body that a retry repeats, whatever it changes around it.
	DataKey string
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
		sent:      sent{body: body},
	}
	if message.Order != "" {
		e.subject = topic.OrderSubject(message.Order)
	}
	e.setID(cmp.Or(message.ID, fallbackID))

	// The savepoint undoes what a refused message has written, as a rule must.
	e.rule = func(tx *change.Tx, _ *catalog.Editor, _ timeline.Place) (change.Outcome, error) {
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
		if err := in.applyAll(tx, source, []*entry{e}); err != nil {
			return err
		}
		if err := logProducts(tx, e.skus); err != nil {
			return err
		}

		if e.subject == "" || e.result.GetStatus() != applied {
			return nil
		}

		accepted := &channel.Channel{Settings: from.Settings, Caller: from.Caller, Accepted: true}
		return applyWaiting(tx, source, e.subject, func(logged *loggedEvent) (*entry, error) {
			message := in.Translators[source].Translate(accepted, logged.body)
			return entryOfMessage(message, nil, logged.GetEventId()), nil
		})
	})
}
