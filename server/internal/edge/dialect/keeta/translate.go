package keeta

import (
	"cmp"
	"encoding/json"
	"fmt"
	"time"

	"github.com/go-json-experiment/json/jsontext"

	jisrv1 "github.com/jisr-hub/jisr/gen/jisr/v1"
	"github.com/jisr-hub/jisr/server/internal/base/fault"
	"github.com/jisr-hub/jisr/server/internal/base/wire"
	"github.com/jisr-hub/jisr/server/internal/core/change"
	"github.com/jisr-hub/jisr/server/internal/core/channel"
	"github.com/jisr-hub/jisr/server/internal/core/inbox"
	"github.com/jisr-hub/jisr/server/internal/edge/api"
)

// Translator reads Keeta's pushes for the inbox.
var Translator = inbox.Translator{Translate: translate, DataKey: "message"}

// translators has a function for each event that the hub has a use for.
var translators = map[string]func(push) inbox.Message{
	eventOrderPlaced:    translateOrder,
	eventOrderAccepted:  translateStatus(jisrv1.OrderStatus_ORDER_STATUS_PREPARING),
	eventOrderCompleted: translateStatus(jisrv1.OrderStatus_ORDER_STATUS_DELIVERED),
	eventOrderCancelled: translateStatus(jisrv1.OrderStatus_ORDER_STATUS_CANCELLED),
	eventRefund:         translateRefund,
	eventShipment:       translateShipment,
	eventPartialRefund:  translateRefund,
	eventHoursChanged:   translateHours,
	eventOpenChanged:    translateOpen,
	eventImagesBound:    translateImagesBound,
}

// envelope is a push as it comes.
type envelope struct {
	identity
	EventID   number          `json:"eventId"`
	MessageID text            `json:"messageId"`
	Message   json.RawMessage `json:"message"`
	Timestamp number          `json:"timestamp"`
}

// push is what a translator is given, once the envelope has been checked.
type push struct {
	from *channel.Channel
	// content is the JSON of the envelope's message.
	content []byte
	// orderID is Keeta's id for the order that it is about, or "".
	orderID string
	at      time.Time
}

// translate gives even a refused message all that could be read of its id, type, order
// and SKUs, since the event log finds it by those.
func translate(from *channel.Channel, body []byte) inbox.Message {
	var e envelope
	var message inbox.Message
	if err := api.DecodeJSON(body, &e); err != nil {
		message.Refusal = err
	} else {
		message = e.translate(from)
	}
	message.ID = string(e.MessageID)
	message.Type = fmt.Sprint(e.EventID)
	return message
}

func (e *envelope) translate(from *channel.Channel) inbox.Message {
	if from.Accepted {
		// Its ids were checked when it came, and the channel's may have changed while it waited.
		from.AppID = int64(e.AppID)
		from.ShopID = int64(e.ShopID)
	}

	p := push{from: from, content: e.content()}
	if err := e.check(from); err != nil {
		return p.refuse(err)
	}
	translator, ok := translators[fmt.Sprint(e.EventID)]
	if !ok {
		return p.report(change.Outcome{Skipped: "The hub has no use for this event."})
	}

	var common struct {
		ShopID  number `json:"shopId"`
		OpTime  number `json:"opTime"`
		OrderID text   `json:"orderViewId"`
	}
	if err := p.decode(&common); err != nil {
		return p.refuse(err)
	}
	p.orderID = string(common.OrderID)

	millis := cmp.Or(common.OpTime, e.Timestamp*1000)
	p.at = time.UnixMilli(int64(millis)).UTC()
	if p.at.Unix() <= 0 || p.at.Year() > 9999 {
		return p.refuse(fault.Field("opTime", "or 'timestamp' must be a time."))
	}

	// Another shop's message is translated all the same, for its order and SKUs.
	message := translator(p)
	if err := p.checkShop(common.ShopID); err != nil {
		return inbox.Message{Order: message.Order, SKUs: message.SKUs, Refusal: err}
	}
	return message
}

func (e *envelope) check(from *channel.Channel) error {
	switch {
	case int64(e.AppID) != from.AppID:
		return fault.Field("appId", "is %d, which is not this shop's application.", e.AppID)
	case int64(e.ShopID) != from.ShopID:
		return fault.Field("shopId", "is %d, which is not this shop.", e.ShopID)
	case e.MessageID == "" || e.EventID == 0:
		return fault.Field("messageId", "and 'eventId' are required.")
	}
	return nil
}

// content returns the message's JSON, whether it came as text or as an object.
func (e *envelope) content() []byte {
	if inner, ok := wire.Text(jsontext.Value(e.Message)); ok {
		return []byte(inner)
	}
	return e.Message
}

func (p push) decode(into any) error {
	err := api.DecodeJSON(p.content, into)
	if err != nil && fault.Of(err).Field == "" {
		return fault.Field("message", "must be a JSON object, as text.")
	}
	return err
}

// checkShop passes a message that names no shop.
func (p push) checkShop(id number) error {
	if id != 0 && int64(id) != p.from.ShopID {
		return fault.Field("shopId", "in the message is %d, which is not this shop.", id)
	}
	return nil
}

func (p push) refuse(err error) inbox.Message {
	return inbox.Message{Order: p.orderID, Refusal: err}
}

func (p push) accept(apply func(tx *change.Tx, id string) (change.Outcome, error)) inbox.Message {
	return inbox.Message{Order: p.orderID, Apply: apply}
}

// report returns a message that changes nothing, and has only an outcome for the log.
func (p push) report(outcome change.Outcome) inbox.Message {
	return p.accept(func(*change.Tx, string) (change.Outcome, error) {
		return outcome, nil
	})
}
