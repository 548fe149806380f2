package inbox

import (
	"google.golang.org/protobuf/proto"

	jisrv1 "github.com/jisr-hub/jisr/gen/jisr/v1"
	"github.com/jisr-hub/jisr/server/internal/base/fault"
	"github.com/jisr-hub/jisr/server/internal/base/valid"
	"github.com/jisr-hub/jisr/server/internal/core/catalog"
	"github.com/jisr-hub/jisr/server/internal/core/change"
	"github.com/jisr-hub/jisr/server/internal/core/order"
	"github.com/jisr-hub/jisr/server/internal/core/timeline"
	"github.com/jisr-hub/jisr/server/internal/core/topic"
)

// ruleFor checks an event's data, and returns the rule that applies it. A new type
// of event needs one case here.
func (e *entry) ruleFor(shop *jisrv1.Shop, event *jisrv1.Event) (rule, error) {
	switch data := event.GetData().(type) {
	case *jisrv1.Event_ProductUpserted:
		return e.upsertRule(shop, data)

	case *jisrv1.Event_ProductDeleted:
		return editorRule((*catalog.Editor).Delete, data.ProductDeleted)

	case *jisrv1.Event_StockChanged:
		if err := catalog.CheckStock(data.StockChanged); err != nil {
			return nil, err
		}
		return editorRule((*catalog.Editor).SetStock, data.StockChanged)

	case *jisrv1.Event_PriceChanged:
		warnings, err := catalog.CheckPrices(shop, data.PriceChanged)
		e.warn(warnings...) // A refused event has its warnings too.
		if err != nil {
			return nil, err
		}
		return editorRule((*catalog.Editor).SetPrices, data.PriceChanged)

	case *jisrv1.Event_OrderStatusChanged:
		return e.orderStatusRule(data.OrderStatusChanged)

	default:
		return nil, fault.Field("data", "is required: the event has no 'event_type' that the hub knows.")
	}
}

func (e *entry) upsertRule(shop *jisrv1.Shop, data *jisrv1.Event_ProductUpserted) (rule, error) {
	input := &catalog.Input{Product: data.ProductUpserted}
	warnings, err := input.Check(shop)
	e.warn(warnings...) // A refused event has its warnings too.
	if err != nil {
		return nil, err
	}

	return func(_ *change.Tx, editor *catalog.Editor, place timeline.Place) (change.Outcome, error) {
		result, err := editor.Upsert(input, place)
		return result.Outcome, err
	}, nil
}

// editorRule checks data against its proto's limits, and returns a rule that
// passes it to one of the catalog editor's methods.
func editorRule[T proto.Message](
	method func(*catalog.Editor, T, timeline.Place) (change.Outcome, error),
	data T,
) (rule, error) {
	if err := valid.Check(data); err != nil {
		return nil, err
	}

	return func(_ *change.Tx, editor *catalog.Editor, place timeline.Place) (change.Outcome, error) {
		return method(editor, data, place)
	}, nil
}

func (e *entry) orderStatusRule(data *jisrv1.OrderStatusChanged) (rule, error) {
	if err := order.CheckStatusChange(data); err != nil {
		return nil, err
	}
	if err := valid.Check(data); err != nil {
		return nil, err
	}

	if data.GetOrderRef() != "" && data.GetExternalOrderId() != "" {
		e.awaited = topic.OrderSubject(data.GetExternalOrderId())
	}
	return func(tx *change.Tx, _ *catalog.Editor, place timeline.Place) (change.Outcome, error) {
		return order.ChangeStatus(tx, data, place)
	}, nil
}
