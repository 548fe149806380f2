package quote_test

import (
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
