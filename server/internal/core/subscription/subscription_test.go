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
			path := "/api/subscriptions/" + s.Subscriber.Post("/api/subscriptions", `{"topics":["product.*"]}`).Want(`{"dialect":"native","url":null}`).Text("id")
			s.Upsert("A", Stocked)
			s.Upsert("B")
			s.Subscriber.Post(path+"/test", "").Want(`{"attempt":null}`)
			id := s.Subscriber.Get(path + "/inbox").Want(`{"changes":[{"topic":"product.created"},{},{"topic":"ping"}]}`).Text("changes.0.id")
			s.Subscriber.Get(path + "/inbox/" + id).Want(`{"current":{"product":{"sku":"A"}}}`)

			other, _ := s.Connect("subscriber")
			other.Get("/api/subscriptions").Want(`{"subscriptions":[]}`)
			other.Get(path+"/inbox").Fails("not_found", "subscription")
			other.Post(path+"/inbox/acknowledge", `{"change_ids":["`+id+`"]}`).Fails("not_found", "subscription")
			other.Delete(path).Fails("not_found", "subscription")
			s.Owner.Get("/api/subscriptions").Want(`{"subscriptions":[{"topics":["product.*"]}]}`)

			s.Subscriber.Post(path+"/inbox/acknowledge", `{"change_ids":["`+id+`","none"]}`).Want(`{"acknowledged":1}`)
			s.Subscriber.Get(path+"/inbox/"+id).Fails("not_found", "")
			s.Subscriber.Do("PATCH", path, `{"url":"`+s.Hooks.URL+`"}`).OK()
			s.Subscriber.Await(path+"/inbox", `{"changes":[]}`)
			s.Subscriber.Delete(path).OK()
			s.Owner.Get(s.Admin + "/deliveries").Want(`{"deliveries":[]}`)
		},
	},
	{
		Name: "a bad subscription is refused by name",
		Run: func(_ *testing.T, s *Shop) {
			for body, text := range map[string]string{
				`{}`: "'topics' is required", `{"topics":["order.lost"]}`: `"order.lost", which is not known`, `{"topics":["*"],"url":"https://127.0.0.2"}`: "'url' leads to a loopback",
				`{"topics":["*"],"dialect":"canonical"}`: "'dialect'", `{"topics":["order.*"],"dialect":"keeta"}`: "Choose from 1001", `{"topics":["*"],"dialect":"shopkit"}`: "'url'",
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
	s, hooks := Start(t).NewShop(""), NewReceiver(t)
	s.Subscribe(hooks.URL, `["*"]`)
	heard := s.HearEveryCause(hooks, topic.All, func(c Cause) string { return c.Native }, func(hook *Reply) string {
		Equal(t, "the signatures and id", []any{VerifiesAsStandardWebhook(t, s.SubscriberSecret, hook), hook.Header.Get("X-Signature"), hook.Header.Get("X-Event-Id")},
			[]any{true, HexHMAC(s.SubscriberSecret, hook.Body), hook.Text("id")})
		Must(t, Violation([]byte(hook.Body), "webhooks", "subscription", "post", "requestBody"))
		return hook.Text("topic")
	})
	heard["catalog.created"].Want(`{"current":{"catalog":{"created":300,"errors":[{"sku":"bad"}]}}}`)
	heard["order.deleted"].Want(`{"previous":{"order":{"status":"delivered"}},"current":null}`)
}

func TestSuspensionLosesNothingAndReplayRepeats(t *testing.T) {
	t.Parallel()
	h := Start(t)
	s, hooks := h.NewShopWithProduct(), NewReceiver(t)
	path := s.Subscribe(hooks.URL, `["stock.changed"]`)
	setStock := func(qty int) { s.Apply("stock.changed", fmt.Sprintf(`{"sku":"A","stock_qty":%d}`, qty)) }
	expect := func(quantities ...int) {
		for _, qty := range quantities {
			hooks.Next().Want(fmt.Sprintf(`{"current":{"stock":{"stock_qty":%d}}}`, qty))
		}
	}
	hooks.AnswerWith(http.StatusGone, "bye")
	s.Subscriber.Post(path+"/test", "").Want(`{"attempt":{"status_code":410,"reply_excerpt":"bye","request_headers":"~Webhook-Signature: v1,"}}`)
	hooks.Next().Want(`{"topic":"ping"}`)
	setStock(1)
	s.Subscriber.Await(path, `{"suspended":true,"suspended_reason":"~410"}`)
	expect(1)
	h.Clock.Advance(time.Hour)
	setStock(2)
	setStock(3)
	s.Owner.Post(s.LatestDelivery()+"/redrive", "").Fails("failed_precondition", "Resume it")

	hooks.AnswerWith(http.StatusOK, "")
	s.Subscriber.Post(path+"/resume", "").Want(`{"suspended":false}`)
	expect(1, 2, 3)
	s.Subscriber.Post(path+"/replay", `{"since":"2026-06-20T12:30:00Z"}`).Want(`{"queued":2}`)
	expect(2, 3)
	s.Owner.Await(s.LatestDelivery(), `{"status":"delivered"}`)

	hooks.AnswerWith(http.StatusBadGateway, "")
	setStock(4)
	Equal(t, "the retries", len(h.RetryWaits(s, s.LatestDelivery())), 13)
	s.Subscriber.Get(path).Want(`{"suspended":true}`)
}

func TestTwinsReplaysAndADisabledConnectorsSubscriptions(t *testing.T) {
	t.Parallel()
	s := Start(t).NewShopWithProduct()
	path := s.Subscribe("", `["order.placed","order.paid"]`)
	s.Subscriber.Post("/api/subscriptions", `{"topics":["order.paid","order.placed"]}`).Fails("already_exists", "")
	s.Subscriber.Do("PATCH", s.Subscribe("", `["quote.*"]`), `{"topics":["order.paid","order.placed"]}`).Fails("already_exists", "")

	s.Place("A", 1)
	s.Subscriber.Post(path+"/replay", `{"since":"`+Epoch.Format(time.RFC3339)+`"}`).OK()
	s.Place("A", 1)
	ids := s.Subscriber.Get(path+"/inbox").Each("changes", "id")
	s.Subscriber.Post(path+"/inbox/acknowledge", fmt.Sprintf(`{"change_ids":[%q,%q]}`, ids[0], ids[2])).OK()
	s.Subscriber.Get(path + "/inbox").Want(`{"changes":[]}`)

	own := s.Connector.Post("/api/subscriptions", `{"topics":["*"]}`).OK().Text("id")
	s.Owner.Delete(s.Admin + "/integration").OK()
	s.Owner.Get("/api/subscriptions/"+own).Fails("not_found", "")
}
