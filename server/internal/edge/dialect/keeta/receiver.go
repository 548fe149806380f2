package keeta

import (
	"cmp"
	"encoding/json"
	"fmt"
	"net/http"
	"reflect"
	"slices"
	"strings"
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
var Translator = inbox.Translator{Translate: translate}

// receive answers code 0 only once the message is durable.
func (s routes) receive(r *http.Request) error {
	body, err := api.ReadCapped(r, maxBodyBytes)
	if err != nil {
		return err
	}
	from, err := s.Channels.Find(r.Context(), r.PathValue("shop"), channel.Keeta)
	if err != nil {
		return err
	}
	if len(body) < 64 && slices.Contains([]string{"", "{}"}, strings.Join(strings.Fields(string(body)), "")) {
		return s.Guard.AdmitSigned(r.Context(), from.Caller, false) // The heartbeat has no signature.
	}
	var signed struct {
		Sig string `json:"sig"`
	}
	// The URL is the registered one, never what the request says of itself.
	malformed := api.DecodeJSON(body, &signed)
	genuine := malformed == nil && verify(signed.Sig, from.CallbackURL, body, from.Secret)
	if err := cmp.Or(s.Guard.AdmitSigned(r.Context(), from.Caller, genuine), malformed); err != nil {
		return err
	}
	if !genuine {
		return fault.New(fault.Unauthenticated, "The 'sig' is wrong.")
	}
	_, err = s.Inbox.Receive(r.Context(), channel.Keeta, from, translate(from, body), body)
	return err
}

// text is an id or a name, which Keeta writes with or without quotes.
type text string

func (t *text) UnmarshalJSON(data []byte) error {
	value, ok := wire.Text(data)
	if *t = text(strings.ReplaceAll(value, "\x00", "")); !ok && string(data) != "null" && data[0] != '"' {
		return &json.UnmarshalTypeError{Value: "value, which is no text", Type: reflect.TypeFor[string]()}
	}
	return nil
}

// clip returns at most so many characters: a long name must not lose an order.
func (t text) clip(most int) string { return fmt.Sprintf("%.*s", most, strings.TrimSpace(string(t))) }

type envelope struct {
	identity
	EventID   number          `json:"eventId"`
	MessageID text            `json:"messageId"`
	Message   json.RawMessage `json:"message"`
	Timestamp number          `json:"timestamp"`
}

// push is a message being translated.
type push struct {
	*inbox.Message
	from    *channel.Channel
	content []byte
	at      time.Time
}

var translators = map[number]func(*push) error{
	1001: (*push).orderPlaced,
	1002: moves(jisrv1.OrderStatus_ORDER_STATUS_PREPARING),
	1003: moves(jisrv1.OrderStatus_ORDER_STATUS_DELIVERED),
	1004: moves(jisrv1.OrderStatus_ORDER_STATUS_CANCELLED),
	1005: (*push).refunded,
	1006: (*push).shipped,
	1007: (*push).refunded,
	1101: (*push).hoursChanged,
	1102: (*push).openChanged,
	1201: (*push).imagesBound,
}

func translate(from *channel.Channel, body []byte) inbox.Message {
	p := &push{Message: &inbox.Message{}, from: from}
	p.Refusal = p.read(body)
	return *p.Message
}

func (p *push) read(body []byte) error {
	var e envelope
	err := api.DecodeJSON(body, &e)
	p.ID, p.Type, p.content = string(e.MessageID), fmt.Sprint(e.EventID), e.Message
	if inner, ok := wire.Text(jsontext.Value(e.Message)); ok {
		p.content = []byte(inner)
	}
	if p.from.Accepted {
		p.from.AppID, p.from.ShopID = int64(e.AppID), int64(e.ShopID)
	}
	switch {
	case err != nil:
		return err
	case int64(e.AppID) != p.from.AppID:
		return fault.Field("appId", "is %d, which is not this shop's application.", e.AppID)
	case int64(e.ShopID) != p.from.ShopID:
		return fault.Field("shopId", "is %d, which is not this shop.", e.ShopID)
	case p.ID == "" || e.EventID == 0:
		return fault.Field("messageId", "and 'eventId' are required.")
	}
	known, ok := translators[e.EventID]
	if !ok {
		p.outcome(change.Outcome{Skipped: "The hub has no use for this event."})
		return nil
	}
	var common struct {
		ShopID number `json:"shopId"`
		OpTime number `json:"opTime"`
		Order  text   `json:"orderViewId"`
	}
	if err := p.decode(&common); err != nil {
		return err
	}
	p.Order, p.at = string(common.Order), time.UnixMilli(int64(cmp.Or(common.OpTime, e.Timestamp*1000))).UTC()
	if p.at.Unix() <= 0 || p.at.Year() > 9999 {
		return fault.Field("opTime", "or 'timestamp' must be a time.")
	}
	return cmp.Or(p.checkShop(common.ShopID), known(p))
}

func (p *push) decode(into any) error {
	err := api.DecodeJSON(p.content, into)
	if err != nil && fault.Of(err).Field == "" {
		return fault.Field("message", "must be a JSON object, as text.")
	}
	return err
}

func (p *push) checkShop(id number) error {
	if id != 0 && int64(id) != p.from.ShopID {
		return fault.Field("shopId", "in the message is %d, which is not this shop.", id)
	}
	return nil
}

func (p *push) outcome(outcome change.Outcome) {
	p.Apply = func(*change.Tx, string) (change.Outcome, error) { return outcome, nil }
}

func (p *push) imagesBound() error {
	var m struct {
		ErrorList []struct {
			OpenItemCode text `json:"openItemCode"`
			Name         text `json:"name"`
		} `json:"errorList"`
	}
	err := p.decode(&m)
	var outcome change.Outcome
	for _, failed := range m.ErrorList {
		outcome.Warnings = append(outcome.Warnings,
			fault.Warn("image_not_bound", "Keeta could not bind the image of %s (%s).", fault.Quote(string(failed.OpenItemCode)), fault.Quote(string(failed.Name))))
	}
	p.outcome(outcome)
	return err
}
