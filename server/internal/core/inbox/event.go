package inbox

import (
	"cmp"
	"encoding/json"

	"google.golang.org/protobuf/proto"

	jisrv1 "github.com/jisr-hub/jisr/gen/jisr/v1"
	"github.com/jisr-hub/jisr/server/internal/base/fault"
	"github.com/jisr-hub/jisr/server/internal/base/valid"
	"github.com/jisr-hub/jisr/server/internal/base/wire"
	"github.com/jisr-hub/jisr/server/internal/core/catalog"
	"github.com/jisr-hub/jisr/server/internal/core/timeline"
	"github.com/jisr-hub/jisr/server/internal/core/topic"
)

// entryOfEvent reads and checks a connector's event. fallbackID stands in if it has no id of its own.
func entryOfEvent(shop *jisrv1.Shop, event *jisrv1.Event, fallbackID string) *entry {
	e := &entry{result: &jisrv1.EventResult{}}

	if envelope, ok := event.GetData().(*jisrv1.Event_EnvelopeJson); ok {
		// The real event is in the JSON. It takes the outer one's id if it has none.
		fallbackID = cmp.Or(event.GetEventId(), fallbackID)
		event = &jisrv1.Event{}
		e.body = []byte(envelope.EnvelopeJson)
		e.refusal = e.decodeBody(event)
	} else {
		e.body, _ = proto.Marshal(event) // It came encoded.
		e.typed = true
	}

	// Even a refused event is logged, under as much of it as could be read.
	e.eventType = wire.EventType(event)
	e.subject = subjectOf(shop, event)
	if event.GetData() == nil && !e.typed {
		e.subject = orderNamedIn(e.body)
	}
	e.setID(cmp.Or(event.GetEventId(), fallbackID))
	if e.refusal != nil {
		return e
	}

	e.refusal = checkEnvelope(shop, event)
	if e.refusal != nil {
		return e
	}

	e.place.Dated = timeline.DateOf(event.GetOccurredAt())
	e.rule, e.refusal = e.ruleFor(shop, event)
	return e
}

// decodeBody reads the entry's JSON, and warns of unknown keys even if it refuses a field.
func (e *entry) decodeBody(into *jisrv1.Event) error {
	if err := wire.CheckSyntax(e.body); err != nil {
		return err
	}

	extras, err := wire.Decode(e.body, into)
	for _, extra := range extras[:min(len(extras), maxWarnings)] {
		e.warn(warnOfExtra(extra))
	}
	return err
}

func warnOfExtra(extra wire.Extra) fault.Warning {
	path := fault.Quote(extra.Path())
	if extra.ClearedBy != "" {
		return fault.Warn("not_cleared", "%s is null, which over RPC leaves it as it is. To clear it, set '%s'.",
			path, extra.ClearedBy)
	}
	return fault.Warn("unknown_field", "%s is not a field of this event, and was left out.", path)
}

// orderNamedIn returns the subject of an envelope of no known type whose data names an order, so
// that erasure finds it, or "".
func orderNamedIn(body []byte) string {
	var envelope struct {
		Data json.RawMessage `json:"data"`
	}
	if err := json.Unmarshal(body, &envelope); err != nil || len(envelope.Data) == 0 {
		return ""
	}
	data := &jisrv1.OrderStatusChanged{}
	_, _ = wire.Decode(envelope.Data, data) // Only its ids are wanted.
	name := valid.Identifier(cmp.Or(data.GetOrderRef(), data.GetExternalOrderId()))
	if name == "" {
		return ""
	}
	return topic.OrderSubject(name)
}

// subjectOf names what an event is about as the event does.
func subjectOf(shop *jisrv1.Shop, event *jisrv1.Event) string {
	if data := event.GetOrderStatusChanged(); data != nil {
		name := cmp.Or(data.GetOrderRef(), data.GetExternalOrderId())
		return topic.OrderSubject(valid.Identifier(name))
	}

	// At most one of these is set.
	aboutProduct := []catalog.Keyed{
		event.GetStockChanged(),
		event.GetProductUpserted(),
		event.GetPriceChanged(),
		event.GetProductDeleted(),
	}
	for _, data := range aboutProduct {
		name := cmp.Or(catalog.KeyOrBlank(shop, data), valid.Identifier(data.GetSku()))
		if name != "" {
			return productSubject(name)
		}
	}
	return ""
}

func productSubject(name string) string {
	return "product/" + name
}

func checkEnvelope(shop *jisrv1.Shop, event *jisrv1.Event) error {
	if named := valid.Identifier(event.GetShop()); named != "" && named != shop.GetPublicKey() {
		return fault.Field("shop", "is %s, which is not the shop of this API key.", fault.Quote(named))
	}
	if at := event.GetOccurredAt(); at != nil && !at.IsValid() {
		return fault.Field("occurred_at", "is not a valid time.")
	}
	return nil
}
