package keysers

import (
	"bytes"
	"cmp"
	"fmt"
	"regexp"
	"strings"

	"google.golang.org/protobuf/types/known/timestamppb"

	jisrv1 "github.com/jisr-hub/jisr/gen/jisr/v1"
	"github.com/jisr-hub/jisr/server/internal/base/wire"
	"github.com/jisr-hub/jisr/server/internal/core/change"
	"github.com/jisr-hub/jisr/server/internal/core/channel"
	"github.com/jisr-hub/jisr/server/internal/core/inbox"
	"github.com/jisr-hub/jisr/server/internal/core/quote"
)

const supportedVersion = "1.0"

// The event types. The log has a name of its own for a legacy body, which has no type.
const (
	typeAccepted = "quote_accepted"
	typeDeclined = "quote_declined"
	typeLegacy   = typeAccepted + " (0.9)"
)

var uuidForm = regexp.MustCompile(`^[[:xdigit:]]{8}(-[[:xdigit:]]{4}){3}-[[:xdigit:]]{12}$`)

// event is a body, translated.
type event struct {
	message inbox.Message
	// givenID is the id as the bot spelled it.
	givenID string
	// quote gets its id when the message is applied.
	quote *jisrv1.Quote
}

// envelope is what a body says around its payload.
type envelope struct {
	id        string
	eventType string
	timestamp *timestamppb.Timestamp
	payload   object
}

// isLegacy reports a bare payload, while the shop accepts those.
func isLegacy(from *channel.Channel, body []byte) bool {
	if from.LegacyAPIKey == "" {
		return false
	}
	if wire.CheckSyntax(body) != nil {
		return true
	}
	var ignored problems
	top := readObject(&ignored, "", bytes.TrimSpace(body))
	return top.members["event_id"] == nil && top.members["payload"] == nil
}

// translate reads on past a problem, so that a refusal lists them all, in the order in which they were read.
func translate(from *channel.Channel, body []byte) event {
	if err := wire.CheckSyntax(body); err != nil {
		return event{message: inbox.Message{Refusal: err}}
	}

	found := &problems{}
	top := readObject(found, "", bytes.TrimSpace(body))
	env := envelope{eventType: typeLegacy, payload: top}
	if !isLegacy(from, body) {
		env = readEnvelope(top)
	}
	q, hints := readPayload(env)

	message := inbox.Message{
		ID:      strings.ToLower(env.id),
		Type:    env.eventType,
		Refusal: found.refusal(),
		Apply: func(tx *change.Tx, id string) (change.Outcome, error) {
			return change.Outcome{}, quote.Add(tx, id, q, hints)
		},
	}
	return event{message: message, givenID: env.id, quote: q}
}

func readEnvelope(top object) envelope {
	var env envelope
	if id := top.text("event_id", required); uuidForm.MatchString(id) {
		env.id = id
	} else {
		top.refuse("event_id", "must be a UUID")
	}

	env.eventType = top.text("event_type", required)
	if env.eventType != typeAccepted && env.eventType != typeDeclined {
		top.refuse("event_type", "must be "+typeAccepted+" or "+typeDeclined)
	}

	version := top.text("version", required)
	if version != "" && version != supportedVersion {
		top.problems.unsupportedVersion = version
		top.refuse("version", "is not supported")
		// The payload of another version is not ours to judge.
		env.payload = ignoredObject()
		return env
	}

	env.timestamp = top.time("timestamp", required)
	env.payload = top.child("payload", top.members["payload"])
	return env
}

// readPayload returns the quote and, for each item, the OCR texts by which to look for it in the catalog.
func readPayload(env envelope) (*jisrv1.Quote, [][]string) {
	payload := env.payload
	q := &jisrv1.Quote{
		Status:          jisrv1.QuoteStatus_QUOTE_STATUS_PENDING,
		CustomerName:    payload.shortText("customerName", required),
		CustomerPhone:   payload.shortText("customerPhone", required),
		CustomerEmail:   payload.email("customerEmail"),
		ConversationId:  payload.shortText("whatsappConversationId", optional),
		QuotedTotalFils: payload.amount("totalQuoteAmount"),
		AnsweredAt:      cmp.Or(payload.time("botQuoteAcceptedAt", optional), env.timestamp),
	}
	if conversation := payload.value("botConversationData", kindObject, optional); conversation != nil {
		q.ConversationJson = strings.ToValidUTF8(string(withoutOCR(conversation)), "?")
	}

	items := payload.list("items")
	if env.eventType == typeDeclined {
		q.Status = jisrv1.QuoteStatus_QUOTE_STATUS_DECLINED
		q.Reason = payload.text("reason", optional)
	} else if len(items) == 0 {
		payload.refuse("items", "must have at least one item")
	}

	var hints [][]string
	for i, value := range items {
		item := payload.child(fmt.Sprint("items.", i), value)
		q.Items = append(q.Items, readItem(item))
		hints = append(hints, readHints(item))
	}
	return q, hints
}

func readItem(item object) *jisrv1.QuoteItem {
	return &jisrv1.QuoteItem{
		Name:                   item.text("name", required),
		Brand:                  item.text("brand", optional),
		Model:                  item.text("model", optional),
		Category:               item.text("category", optional),
		Condition:              item.text("condition", optional),
		Description:            item.text("description", optional),
		SerialNumber:           item.text("serialNumber", optional),
		ImageUrls:              item.urls("imageUrls"),
		EstimatedPriceFils:     item.amount("botEstimatedPrice"),
		ProposedPriceFils:      item.amount("proposedPrice"),
		SuggestedSellPriceFils: item.amount("suggestedSellPrice"),
	}
}

func readHints(item object) []string {
	text := item.text("ocrText", optional)
	brand := item.text("ocrBrand", optional)
	model := item.text("ocrModel", optional)
	return []string{text, brand + " " + model}
}
