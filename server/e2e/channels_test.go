package e2e

import (
	"testing"

	. "github.com/jisr-hub/jisr/server/internal/app/hubtest"
)

func TestABotThatRetriesThroughServerErrorsMakesOnePurchase(t *testing.T) {
	t.Parallel()
	db := NewDatabase(t)
	hub := serve(t, db)
	s := hub.newShop("")
	env := append(keyEnv(hub.url, s.Owner.Key), "JISR_SECRET="+ChannelSecret)
	jisr(t, env, "keysers", "set", s.Key).Want(`{"legacy":false}`)

	// Each try fails at a later write, and the reply to the first success is lost.
	event := BotEvent(1, Offer())
	for _, table := range []string{"customers", "quotes", "events", "changes"} {
		mend := Break(t, db, "INSERT ON "+table, "TRUE")
		s.FromBot(event).Is(500, `{"error":"*"}`)
		mend()
	}
	s.FromBot(event).Is(201, `{}`)
	s.FromBot(event).Is(200, `{"duplicate":true}`)

	s.Owner.Get("/api/quotes").Want(`{"quotes":[{"proposed_total_fils":120500}]}`)
	s.Owner.Get("/api/customers").Want(`{"customers":[{}]}`)
}

func TestKeetaRegisterSetsEveryEvent(t *testing.T) {
	t.Parallel()
	hub := serve(t, NewDatabase(t))
	s := hub.newShop("")
	env := keyEnv(hub.url, s.Owner.Key)

	// The hub's own sending side stands in for Keeta's API, and checks each signature.
	keeta := hub.newShop("")
	hooks := NewReceiver(t)
	appID := keeta.Owner.Get(keeta.Admin + "/connections").Text("connections.2.id")
	registerWith := func(secret string) result {
		set := jisr(t, env, "keeta", "set", s.Key,
			"--app-id", appID,
			"--app-secret", secret,
			"--shop-id", "7",
			"--callback-url", hooks.URL,
			"--base-url", hub.url,
		)
		set.Want(`{"base_url":"` + hub.url + `"}`)
		return jisr(t, env, "keeta", "register", s.Key, "--test")
	}

	refused := registerWith("wrong")
	Equal(t, "the exit code", refused.exitCode, 1)
	contains(t, refused.Body, "1001 the reply has code 115000100")

	accepted := registerWith(keeta.SubscriberSecret).OK()
	contains(t, accepted.Body, "1001 registered", "1201 registered")
	keeta.Subscriber.Get("/api/subscriptions").Want(`{"subscriptions":[{
		"url":"` + hooks.URL + `",
		"topics":["1001","1002","1003","1004","1005","1006","1007","1101","1102","1201"]
	}]}`)
}
