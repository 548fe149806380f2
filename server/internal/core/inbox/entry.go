package inbox

import (
	"cmp"
	"time"
	"unicode/utf8"

	"github.com/google/uuid"
	"google.golang.org/protobuf/proto"

	jisrv1 "github.com/jisr-hub/jisr/gen/jisr/v1"
	"github.com/jisr-hub/jisr/server/internal/base/fault"
	"github.com/jisr-hub/jisr/server/internal/base/valid"
	"github.com/jisr-hub/jisr/server/internal/base/wire"
	"github.com/jisr-hub/jisr/server/internal/core/catalog"
	"github.com/jisr-hub/jisr/server/internal/core/change"
	"github.com/jisr-hub/jisr/server/internal/core/order"
	"github.com/jisr-hub/jisr/server/internal/core/topic"
)

// maxWarnings bounds the reply to an event with very many unknown keys.
const maxWarnings = 20

// rule applies a checked event. at is zero if the event has no time. A rule that
// refuses must not have written.
type rule func(tx *change.Tx, editor *catalog.Editor, at time.Time) (change.Outcome, error)

// entry is an event that has been read and checked, with either a rule or a refusal.
type entry struct {
	// id is "" if the event's own cannot be stored.
	id string
	// kind, subject, skus, body and typed are for the log.
	kind, subject string
	skus          []string
	body          []byte
	typed         bool
	at            time.Time
	apply         rule
	refusal       error
	result        *jisrv1.EventResult
}

func (e *entry) warn(warnings ...fault.Warning) {
	for _, warning := range warnings {
		if len(e.result.GetWarnings()) < maxWarnings {
			e.result.Warnings = append(e.result.Warnings, warning.Message)
		} else {
			e.result.Warnings[maxWarnings-1] = "There are more warnings than can be listed."
		}
	}
}

func (e *entry) setID(given string) {
	e.result.EventId, e.id = given, valid.Identifier(given)
	if e.id == "" {
		e.id = uuid.Must(uuid.NewV7()).String()
		e.result.EventId = e.id
	}
	if utf8.RuneCountInString(e.id) > 255 || !valid.Storable(e.id) {
		e.id, e.refusal = "", fault.Field("event_id", "must be text of at most 255 characters.")
	}
}

// subjectOf names what an event is about as the event does.
func subjectOf(shop *jisrv1.Shop, event *jisrv1.Event) string {
	if data := event.GetOrderStatusChanged(); data != nil {
		return topic.OrderSubject(valid.Identifier(cmp.Or(data.GetOrderRef(), data.GetExternalOrderId())))
	}
	for _, data := range []catalog.Keyed{event.GetStockChanged(), event.GetProductUpserted(), event.GetPriceChanged(), event.GetProductDeleted()} {
		if name := cmp.Or(catalog.KeyOrBlank(shop, data), valid.Identifier(data.GetSku())); name != "" {
			return "product/" + name
		}
	}
	return ""
}

// prepare reads and checks a connector's event. id stands in if it has none of its own.
func prepare(shop *jisrv1.Shop, event *jisrv1.Event, id string) *entry {
	e := &entry{result: &jisrv1.EventResult{}}
	if text, ok := event.GetData().(*jisrv1.Event_EnvelopeJson); ok {
		event, e.body, id = &jisrv1.Event{}, []byte(text.EnvelopeJson), cmp.Or(event.GetEventId(), id)
		e.refusal = e.decode(e.body, event)
	} else {
		e.body, _ = proto.Marshal(event) // It came encoded.
		e.typed = true
	}
	e.kind, e.subject = wire.EventType(event), subjectOf(shop, event)
	e.setID(cmp.Or(event.GetEventId(), id))
	if e.refusal == nil {
		e.refusal = e.checkEnvelope(shop, event)
	}
	if e.refusal == nil {
		e.apply, e.refusal = e.ruleFor(shop, event)
	}
	return e
}

func (e *entry) decode(text []byte, into *jisrv1.Event) error {
	if err := wire.CheckSyntax(text); err != nil {
		return err
	}
	extras, err := wire.Decode(text, into)
	for _, extra := range extras[:min(len(extras), maxWarnings)] {
		e.warn(fault.Warn("unknown_field", "%s is not a field of this event, and was left out.", fault.Quote(extra.Path())))
	}
	return err
}

func (e *entry) checkEnvelope(shop *jisrv1.Shop, event *jisrv1.Event) error {
	if named := valid.Identifier(event.GetShop()); named != "" && named != shop.GetPublicKey() {
		return fault.Field("shop", "is %s, which is not the shop of this API key.", fault.Quote(named))
	}
	if at := event.GetOccurredAt(); at != nil {
		if !at.IsValid() {
			return fault.Field("occurred_at", "is not a valid time.")
		}
		// The zero time stands for none, so an event of that very time is nudged past it.
		if e.at = at.AsTime().Truncate(time.Microsecond); e.at.IsZero() {
			e.at = e.at.Add(time.Microsecond)
		}
	}
	return nil
}

// ruleFor checks an event's data. A new type of event needs one case here.
func (e *entry) ruleFor(shop *jisrv1.Shop, event *jisrv1.Event) (rule, error) {
	switch data := event.GetData().(type) {
	case *jisrv1.Event_ProductUpserted:
		input := &catalog.Input{Product: data.ProductUpserted}
		warnings, err := input.Check(shop)
		e.warn(warnings...)
		return func(_ *change.Tx, editor *catalog.Editor, at time.Time) (change.Outcome, error) {
			result, err := editor.Upsert(input, at)
			return result.Outcome, err
		}, err
	case *jisrv1.Event_ProductDeleted:
		return edit((*catalog.Editor).Delete, data.ProductDeleted)
	case *jisrv1.Event_StockChanged:
		if data.StockChanged.StockQty == nil {
			return nil, fault.Field("stock_qty", "is required and must be a whole number.")
		}
		return edit((*catalog.Editor).SetStock, data.StockChanged)
	case *jisrv1.Event_PriceChanged:
		warnings, err := catalog.CheckPrices(shop, data.PriceChanged)
		if e.warn(warnings...); err != nil {
			return nil, err
		}
		return edit((*catalog.Editor).SetPrices, data.PriceChanged)
	case *jisrv1.Event_OrderStatusChanged:
		if err := order.CheckStatusChange(data.OrderStatusChanged); err != nil {
			return nil, err
		}
		return func(tx *change.Tx, _ *catalog.Editor, at time.Time) (change.Outcome, error) {
			return order.ChangeStatus(tx, data.OrderStatusChanged, at)
		}, valid.Check(data.OrderStatusChanged)
	}
	return nil, fault.Field("data", "is required: the event has no 'event_type' that the hub knows.")
}

func edit[T proto.Message](method func(*catalog.Editor, T, time.Time) (change.Outcome, error), data T) (rule, error) {
	return func(_ *change.Tx, editor *catalog.Editor, at time.Time) (change.Outcome, error) {
		return method(editor, data, at)
	}, valid.Check(data)
}
