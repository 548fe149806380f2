package keysers

import (
	"bytes"
	"cmp"
	"fmt"
	"net/mail"
	"regexp"
	"strings"

	jisrv1 "github.com/jisr-hub/jisr/gen/jisr/v1"
	"github.com/jisr-hub/jisr/server/internal/base/wire"
	"github.com/jisr-hub/jisr/server/internal/core/change"
	"github.com/jisr-hub/jisr/server/internal/core/channel"
	"github.com/jisr-hub/jisr/server/internal/core/inbox"
	"github.com/jisr-hub/jisr/server/internal/core/quote"
)

const (
	version  = "1.0"
	accepted = "quote_accepted"
	declined = "quote_declined"
	maxItems = 200
)

// event is a body, translated.
type event struct {
	inbox.Message
	// givenID is the id as the bot spelled it.
	givenID string
	quote   *jisrv1.Quote
}

// isLegacy reports a bare payload, while the shop accepts those.
func isLegacy(from *channel.Channel, body []byte) bool {
	if from.LegacyAPIKey == "" {
		return false
	}
	if wire.CheckSyntax(body) != nil {
		return true
	}
	top := new(problems).object("", bytes.TrimSpace(body))
	return top.members["event_id"] == nil && top.members["payload"] == nil
}

var uuidForm = regexp.MustCompile(`^[[:xdigit:]]{8}(-[[:xdigit:]]{4}){3}-[[:xdigit:]]{12}$`)

func translate(from *channel.Channel, body []byte) *event {
	e := &event{quote: &jisrv1.Quote{Status: jisrv1.QuoteStatus_QUOTE_STATUS_PENDING}}
	if e.Refusal = wire.CheckSyntax(body); e.Refusal != nil {
		return e
	}
	found := &problems{}
	payload := found.object("", bytes.TrimSpace(body))
	if e.Type = accepted + " (0.9)"; !isLegacy(from, body) {
		payload = e.readEnvelope(payload)
	}
	hints := e.readPayload(payload)
	e.Refusal = found.fault()
	e.Apply = func(tx *change.Tx, id string) (change.Outcome, error) {
		return change.Outcome{}, quote.Add(tx, id, e.quote, hints)
	}
	return e
}

func (e *event) readEnvelope(envelope object) (payload object) {
	if id := envelope.text("event_id", required); uuidForm.MatchString(id) {
		e.givenID, e.ID = id, strings.ToLower(id)
	} else {
		envelope.refuse("event_id", "must be a UUID")
	}
	switch e.Type = envelope.text("event_type", required); e.Type {
	case accepted:
	case declined:
		e.quote.Status = jisrv1.QuoteStatus_QUOTE_STATUS_DECLINED
	default:
		envelope.refuse("event_type", "must be "+accepted+" or "+declined)
	}
	if given := envelope.text("version", required); given != version && given != "" {
		envelope.version = &given
		envelope.refuse("version", "is not supported")
		// The payload of another version is not ours to judge.
		return new(problems).object("", nil)
	}
	e.quote.AnsweredAt = envelope.time("timestamp", required)
	return envelope.object("payload", envelope.members["payload"])
}

// readPayload returns, for each item, the OCR texts by which to look for it in the catalog.
func (e *event) readPayload(payload object) (hints [][]string) {
	q := e.quote
	q.CustomerName, q.CustomerPhone = payload.name("customerName", required), payload.name("customerPhone", required)
	if q.CustomerEmail = payload.name("customerEmail", optional); q.GetCustomerEmail() != "" {
		if address, err := mail.ParseAddress(q.GetCustomerEmail()); err != nil || address.Address != q.GetCustomerEmail() {
			payload.refuse("customerEmail", "must be an email address")
		}
	}
	q.ConversationId, q.QuotedTotalFils = payload.name("whatsappConversationId", optional), payload.amount("totalQuoteAmount")
	q.AnsweredAt = cmp.Or(payload.time("botQuoteAcceptedAt", optional), q.GetAnsweredAt())
	if conversation := payload.value("botConversationData", '{', "an object", optional); conversation != nil {
		q.ConversationJson = strings.ToValidUTF8(string(withoutOCR(conversation)), "?")
	}
	items := payload.list("items")
	if e.Type == declined {
		q.Reason = payload.text("reason", optional)
	} else if len(items) == 0 {
		payload.refuse("items", "must have at least one item")
	}
	for i, value := range items {
		item := payload.object(payload.pathOf(fmt.Sprint("items.", i)), value)
		q.Items = append(q.Items, &jisrv1.QuoteItem{
			Name: item.text("name", required), Brand: item.text("brand", optional), Model: item.text("model", optional),
			Category: item.text("category", optional), Condition: item.text("condition", optional), Description: item.text("description", optional),
			SerialNumber: item.text("serialNumber", optional), ImageUrls: item.urls("imageUrls"), EstimatedPriceFils: item.amount("botEstimatedPrice"),
			ProposedPriceFils: item.amount("proposedPrice"), SuggestedSellPriceFils: item.amount("suggestedSellPrice"),
		})
		hints = append(hints, []string{item.text("ocrText", optional), item.text("ocrBrand", optional) + " " + item.text("ocrModel", optional)})
	}
	return hints
}
