package keysers_test

import (
	"strings"
	"testing"

	. "github.com/jisr-hub/jisr/server/internal/app/hubtest"
)

func TestABadQuoteGetsTheContractsErrorAndItsIdStaysFree(t *testing.T) {
	t.Parallel()
	s := Start(t).NewShop("")
	good := BotEvent(1, Offer())

	// What cannot be shown to come from the bot is not even logged.
	const unauthorized = `{"error":"Unauthorized - Invalid signature"}`
	s.FromBot(good).Is(401, unauthorized)
	s.UseKeysers()
	s.Anyone().Post(s.BotPath(), good).Is(401, unauthorized)
	signedForGood := s.Anyone().WithHeader("X-Webhook-Signature", "sha256="+HexHMAC(ChannelSecret, good))
	signedForGood.Post(s.BotPath(), good+" ").Is(401, unauthorized)
	s.FromBot(strings.Repeat(" ", 1<<20+1)).Is(413, `{}`)
	s.Owner.Get(s.Admin + "/events").Want(`{"events":[]}`)

	s.FromBot("{").Is(400, `{"error":"~not valid JSON","details":[{}]}`)
	s.FromBot(BotEvent(1, `[]`, `"version":"2.0"`)).Is(400, `{"version":"2.0","supported":["1.0"]}`)

	// Every mistake is listed by its path.
	refuses := func(body string, paths ...string) {
		t.Helper()
		var details []string
		for _, path := range paths {
			details = append(details, `{"path":"`+path+`"}`)
		}
		s.FromBot(body).Is(400, `{"error":"*","details":`+List(details...)+`}`)
	}
	refuses(BotEvent(1, Offer(), `"event_id":"17","event_type":"quote_lost","timestamp":"today"`),
		"event_id", "event_type", "timestamp")
	refuses(BotEvent(1, `{"customerName":"","customerEmail":"nobody","items":[]}`),
		"payload.customerName", "payload.customerPhone", "payload.customerEmail", "payload.items")
	refuses(BotEvent(1, Offer(`"items":[{"proposedPrice":"5","imageUrls":["javascript:1"]},7]`)),
		"payload.items.0.name", "payload.items.0.imageUrls.0", "payload.items.0.proposedPrice", "payload.items.1")
	refuses(BotEvent(1, Offer(`"totalQuoteAmount":1.2345`)), "payload.totalQuoteAmount")
	refuses(Offer(), "event_id", "event_type", "version", "timestamp", "payload")

	s.Owner.Get("/api/quotes").Want(`{"quotes":[]}`)
	s.FromBot(good).Is(201, `{}`)
}

func TestTheLegacyFormatNeedsItsSetting(t *testing.T) {
	t.Parallel()
	s := Start(t).NewShop("")
	s.UseKeysers()
	s.Anyone().Post(s.BotPath(), Offer()).Is(401, `{}`)

	// A bare offer has no id, so each one is new.
	s.UseKeysers(`"legacy_api_key":"old"`)
	legacy := s.Anyone().WithKey("old")
	legacy.Post(s.BotPath(), Offer()).Is(201, `{"eventId":"*"}`)
	legacy.Post(s.BotPath(), Offer()).Is(201, `{}`)

	legacy.Post(s.BotPath(), BotEvent(1, Offer())).Is(401, `{}`)
	legacy.WithKey("wrong").Post(s.BotPath(), Offer()).Is(401, `{}`)
	s.Owner.Get("/api/quotes").Want(`{"quotes":[{},{}]}`)
}

func FuzzQuotes(f *testing.F) { FuzzRoute(f, (*Shop).FromBot, BotEvent(1, Offer()), Offer()) }
