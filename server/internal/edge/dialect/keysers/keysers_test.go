package keysers_test

import (
	"strings"
	"testing"

	. "github.com/jisr-hub/jisr/server/internal/app/hubtest"
)

var quoteScenarios = []Scenario{
	{
		Name:     "an accepted quote is a pending purchase that is reviewed",
		Settings: `"currency":"ZAR"`,
		Run: func(t *testing.T, s *Shop) {
			s.UseKeysers()
			s.Upsert("CAM-5", `"title_en":"Lumo X5 body"`)
			nextChanges := s.Subscriber.Feed("&topics=quote.*")
			event := BotEvent(1, Offer(`
				"totalQuoteAmount":100.1,
				"botConversationData":{"n":12345678901234567890,"seen":[{"ocrText":"SECRET"}]},
				"items":[
					{
						"name":"Camera","ocrText":"SECRET smudge","ocrBrand":"lumo","ocrModel":"x5",
						"botEstimatedPrice":4.35,"imageUrls":["https://a.example/1"]
					},
					{"name":"Strap","botEstimatedPrice":9,"proposedPrice":0},
					{"name":"Bag"}
				]`))

			accepted := s.FromBot(event).
				Is(201, `{"success":true,"eventId":"00000000-0000-1000-8000-000000000001","itemCount":3,"message":"*"}`)
			s.FromBot(event).
				Is(200, `{"success":true,"message":"Event already processed","eventId":"*","duplicate":true}`)
			s.Subscriber.Get("/api/quotes").Want(`{"quotes":[{
				"status":"pending","quoted_total_fils":100100,"proposed_total_fils":4350,
				"conversation":{"n":12345678901234567890},
				"items":[
					{"proposed_price_fils":4350,"suggested_sku":"CAM-5"},
					{"proposed_price_fils":0,"suggested_sku":null},
					{"proposed_price_fils":null}
				]
			}]}`)
			eventID := s.Owner.Get(s.Admin + "/events?source=keysers&status=applied").Text("events.0.id")
			logged := s.Owner.Get(s.Admin + "/events/" + eventID).Want(`{"body":"~Strap"}`)

			// It can be approved once every item has a price.
			quote := "/api/quotes/" + accepted.Text("purchaseId")
			s.Owner.Post(quote+"/approve", "").Fails("failed_precondition", `"Bag" has no price`)
			s.Owner.Post(quote+"/reprice", `{"items":[{"index":3,"proposed_price_fils":1}]}`).
				Fails("invalid_argument", "from 0 to 2")
			s.Owner.Post(quote+"/reprice", `{"items":[{"index":2,"proposed_price_fils":650}]}`).
				Want(`{"proposed_total_fils":5000}`)
			s.Owner.Post(quote+"/approve", "").OK()
			approved := s.Owner.Post(quote+"/approve", "").Want(`{"status":"approved"}`)
			s.Owner.Post(quote+"/reject", "").Fails("failed_precondition", "approved")
			changes := nextChanges()
			Equal(t, "the topics", Topics(changes), "quote.accepted quote.repriced quote.approved")

			// The OCR's text is shown nowhere.
			approved.Lacks("SECRET")
			changes.Lacks("SECRET")
			logged.Lacks("SECRET")

			other := NewShop(s.Operator, "")
			other.Owner.Get(quote).Fails("not_found", "quote")
		},
	},
	{
		Name: "a declined quote is no purchase",
		Run: func(_ *testing.T, s *Shop) {
			s.UseKeysers()
			declined := BotEvent(1, Offer(`"items":null,"reason":"Too low"`), `"event_type":"quote_declined"`)
			s.FromBot(declined).Is(201, `{"purchaseId":null,"itemCount":0}`)

			s.Owner.Get("/api/quotes").Want(`{"quotes":[]}`)
			s.Owner.Get("/api/quotes?status=declined").Want(`{"quotes":[{"reason":"Too low"}]}`)
		},
	},
}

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
