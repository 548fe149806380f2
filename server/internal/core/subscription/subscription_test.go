package subscription_test

import (
	"fmt"
	"net/http"
	"testing"
	"time"

	. "github.com/jisr-hub/jisr/server/internal/app/hubtest"
	"github.com/jisr-hub/jisr/server/internal/core/topic"
)

var subscriptionScenarios = []Scenario{
	{
		Name: "an inbox is listed, read and acknowledged by its owner alone",
		Run: func(_ *testing.T, s *Shop) {
			made := s.Subscriber.Post("/api/subscriptions", `{"topics":["product.*"]}`)
			made.Want(`{"dialect":"native","url":null}`)
			path := "/api/subscriptions/" + made.Text("id")
			inbox := path + "/inbox"

			s.Upsert("A", Stocked)
			s.Upsert("B")
			s.Subscriber.Post(path+"/test", "").Want(`{"attempt":null}`)
			listed := s.Subscriber.Get(inbox).Want(`{"changes":[{"topic":"product.created"},{},{"topic":"ping"}]}`)
			id := listed.Text("changes.0.id")
			s.Subscriber.Get(inbox + "/" + id).Want(`{"current":{"product":{"sku":"A"}}}`)

			other, _ := s.Connect("subscriber")
			other.Get("/api/subscriptions").Want(`{"subscriptions":[]}`)
			other.Get(inbox).Fails("not_found", "subscription")
			other.Post(inbox+"/acknowledge", `{"change_ids":["`+id+`"]}`).Fails("not_found", "subscription")
			other.Delete(path).Fails("not_found", "subscription")
			s.Owner.Get("/api/subscriptions").Want(`{"subscriptions":[{"topics":["product.*"]}]}`)

			s.Subscriber.Post(inbox+"/acknowledge", `{"change_ids":["`+id+`","none"]}`).Want(`{"acknowledged":1}`)
			s.Subscriber.Get(inbox+"/"+id).Fails("not_found", "")

			// Once it has a URL, the rest is pushed.
			s.Subscriber.Patch(path, `{"url":"`+s.Hooks.URL+`"}`).OK()
			s.Subscriber.Await(inbox, `{"changes":[]}`)

			s.Subscriber.Delete(path).OK()
			s.Owner.Get(s.Admin + "/deliveries").Want(`{"deliveries":[]}`)
		},
	},
	{
		Name: "a bad subscription is refused by name",
		Run: func(_ *testing.T, s *Shop) {
			for body, text := range map[string]string{
				`{}`:                        "'topics' is required",
				`{"topics":["order.lost"]}`: `"order.lost", which is not known`,
				`{"topics":["*"],"url":"https://127.0.0.2"}`: "'url' leads to a loopback",
				`{"topics":["*"],"dialect":"canonical"}`:     "'dialect'",
				`{"topics":["order.*"],"dialect":"keeta"}`:   "Choose from 1001",
				`{"topics":["*"],"dialect":"shopkit"}`:       "'url'",
			} {
				s.Subscriber.Post("/api/subscriptions", body).Fails("invalid_argument", text)
			}

			s.Subscriber.Post("/api/subscriptions", `{"topics":["*"]}`).OK()
			s.Subscriber.Post("/api/subscriptions", `{"topics":["*"]}`).Fails("already_exists", "already")
		},
	},
}

func TestEveryNativeTopicIsPushedAndSigned(t *testing.T) {
	t.Parallel()
	s := Start(t).NewShop("")
	hooks := NewReceiver(t)
	s.Subscribe(hooks.URL, `["*"]`)

	topicsOf := func(cause Cause) string { return cause.Native }
	heard := s.HearEveryCause(hooks, topic.All, topicsOf, func(hook *Reply) string {
		Equal(t, "it verifies", VerifiesAsStandardWebhook(t, s.SubscriberSecret, hook), true)
		hook.WantHeader("X-Signature", HexHMAC(s.SubscriberSecret, hook.Body))
		hook.WantHeader("X-Event-Id", hook.Text("id"))
		Must(t, Violation([]byte(hook.Body), "webhooks", "subscription", "post", "requestBody"))
		return hook.Text("topic")
	})

	heard["catalog.created"].Want(`{"current":{"catalog":{"created":300,"errors":[{"sku":"bad"}]}}}`)
	heard["order.deleted"].Want(`{"previous":{"order":{"status":"delivered"}},"current":null}`)
}

func TestSuspensionLosesNothingAndReplayRepeats(t *testing.T) {
	t.Parallel()
	h := Start(t)
	s := h.NewShopWithProduct()
	hooks := NewReceiver(t)
	path := s.Subscribe(hooks.URL, `["stock.changed"]`)
	wantStocks := func(quantities ...int) {
		t.Helper()
		for _, qty := range quantities {
			hooks.Next().Want(fmt.Sprintf(`{"current":{"stock":{"stock_qty":%d}}}`, qty))
		}
	}

	hooks.AnswerWith(http.StatusGone, "bye")
	s.Subscriber.Post(path+"/test", "").
		Want(`{"attempt":{"status_code":410,"reply_excerpt":"bye","request_headers":"~Webhook-Signature: v1,"}}`)
	hooks.Next().Want(`{"topic":"ping"}`)

	// A 410 to a real delivery suspends it, and later ones wait.
	s.SetStock("A", 1)
	s.Subscriber.Await(path, `{"suspended":true,"suspended_reason":"~410"}`)
	wantStocks(1)
	h.Clock.Advance(time.Hour)
	s.SetStock("A", 2)
	s.SetStock("A", 3)
	s.Owner.Post(s.LatestDelivery()+"/redrive", "").Fails("failed_precondition", "Resume it")

	hooks.AnswerWith(http.StatusOK, "")
	s.Subscriber.Post(path+"/resume", "").Want(`{"suspended":false}`)
	wantStocks(1, 2, 3)
	s.Subscriber.Post(path+"/replay", `{"since":"2026-06-20T12:30:00Z"}`).Want(`{"queued":2}`)
	wantStocks(2, 3)
	s.Owner.Await(s.LatestDelivery(), `{"status":"delivered"}`)

	// So does a delivery that runs out of retries.
	hooks.AnswerWith(http.StatusBadGateway, "")
	s.SetStock("A", 4)
	waits := h.RetryWaits(s, s.LatestDelivery())
	Equal(t, "the retries", len(waits), 13)
	s.Subscriber.Get(path).Want(`{"suspended":true}`)
}

func TestTwinsReplaysAndADisabledConnectorsSubscriptions(t *testing.T) {
	t.Parallel()
	s := Start(t).NewShopWithProduct()
	path := s.Subscribe("", `["order.placed","order.paid"]`)

	// The same topics in another order are a twin, whether it is made or changed to them.
	const twin = `{"topics":["order.paid","order.placed"]}`
	s.Subscriber.Post("/api/subscriptions", twin).Fails("already_exists", "")
	another := s.Subscribe("", `["quote.*"]`)
	s.Subscriber.Patch(another, twin).Fails("already_exists", "")

	// Acknowledging a change clears its replayed copy too.
	s.Place("A", 1)
	s.Subscriber.Post(path+"/replay", `{"since":"`+Epoch.Format(time.RFC3339)+`"}`).OK()
	s.Place("A", 1)
	ids := s.Subscriber.Get(path+"/inbox").Each("changes", "id")
	s.Subscriber.Post(path+"/inbox/acknowledge", fmt.Sprintf(`{"change_ids":[%q,%q]}`, ids[0], ids[2])).OK()
	s.Subscriber.Get(path + "/inbox").Want(`{"changes":[]}`)

	// A connector's subscriptions go when it is disabled.
	id := s.Connector.Post("/api/subscriptions", `{"topics":["*"]}`).OK().Text("id")
	s.Owner.Delete(s.Admin + "/integration").OK()
	s.Owner.Get("/api/subscriptions/"+id).Fails("not_found", "")
}
