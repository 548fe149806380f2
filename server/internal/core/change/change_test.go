package change_test

import (
	"testing"

	. "github.com/jisr-hub/jisr/server/internal/app/hubtest"
)

var changeScenarios = []Scenario{
	{
		Name: "every topic has a cause, and nothing else is logged",
		Run: func(t *testing.T, s *Shop) {
			next := s.Subscriber.Feed("")
			for _, cause := range Causes(s) {
				cause.Do()
				Equal(t, "what is logged when "+cause.Name, Topics(next()), cause.Native)
			}
		},
	},
	{
		Name: "a change has both states and its author, who is not told",
		Run: func(_ *testing.T, s *Shop) {
			s.Upsert("A", Stocked)
			toSubscriber := s.Subscriber.Feed("")
			toAuthor := s.Connector.Feed("")
			toAuthorWhoAsks := s.Connector.Feed("&include_own=true&topics=stock.*")

			s.Upsert("A", `"title_en":"Jam","stock_qty":4`)
			toSubscriber().Want(`{"changes":[
				{
					"topic":"product.updated","actor":{"role":"connector"},"shop":"` + s.Key + `","sequence":3,
					"previous":{"product":{"title_en":"Tea","price_fils":1000}},
					"current":{"product":{"title_en":"Jam","price_fils":null}}
				},
				{
					"topic":"stock.changed",
					"previous":{"stock":{"stock_qty":10}},
					"current":{"stock":{"sku":"A","stock_qty":4}}
				}
			]}`)
			toAuthor().Want(`{"changes":[]}`)
			toAuthorWhoAsks().Want(`{"changes":[{"topic":"stock.changed"}]}`)
			other := NewShop(s.Operator, "")
			other.Owner.Get("/api/changes").Want(`{"changes":[]}`)

			s.Subscriber.Get("/api/changes?topics=orders").Fails("invalid_argument", "Choose from product.created")
			s.Subscriber.Get("/api/changes?cursor=x").Fails("invalid_argument", "'cursor'")

			token := s.Subscriber.Get("/api/changes?page_size=3").Want(`{"changes":[{},{},{}]}`).Text("next_page_token")
			s.Subscriber.Get("/api/changes?cursor=" + token).Want(`{"changes":[{"sequence":4}],"next_page_token":""}`)
		},
	},
	{
		Name:     "a storefront's changes show no more than its reads",
		Settings: `"surfaced_metadata_keys":["origin"]`,
		Run: func(_ *testing.T, s *Shop) {
			next := s.Storefront.Feed("")
			s.Upsert("hidden", Stocked, `"is_active":false`)
			s.Upsert("A", `"metadata":{"origin":"Salt","cost":1}`)
			s.Upsert("A", `"title_en":"Secret","is_active":false`)

			next().Want(`{"changes":[
				{"current":{"product":{"metadata":{"origin":"Salt","cost":"-"}}}},
				{
					"topic":"product.deleted",
					"previous":{"product":{"metadata":{"cost":"-"}}},
					"current":{"product":{"sku":"A","title_en":""}}
				}
			]}`)
		},
	},
}
