package shopkit_test

import (
	"fmt"
	"net/http"
	"slices"
	"testing"
	"time"

	. "github.com/jisr-hub/jisr/server/internal/app/hubtest"
)

// webhook returns the body that asks for an event at a receiver.
func webhook(hooks *Receiver, event string) string {
	return fmt.Sprintf(`{"url":%q,"event":%q}`, hooks.URL, event)
}

func TestEveryShopkitEventIsSent(t *testing.T) {
	t.Parallel()
	s := Start(t).NewShop("")
	hooks := NewReceiver(t)
	events := []string{
		"order_canceled", "order_change_status", "order_created", "order_deleted", "order_delivered",
		"order_invoice", "order_paid", "order_sent", "order_shipping", "order_updated",
	}
	for _, event := range events {
		made := s.Subscriber.Post("/v1/webhook", webhook(hooks, event))
		made.Is(http.StatusCreated, `{"id":"*","event":"`+event+`","active":true}`)
	}

	eventsOf := func(cause Cause) string { return cause.Shopkit }
	heard := s.HearEveryCause(hooks, events, eventsOf, func(hook *Reply) string {
		hook.WantHeader("User-Agent", "Shopkit-Webhook")
		hook.WantHeader("X-Webhook-Signature", HexHMAC(s.SubscriberSecret, hook.Body))
		return hook.Header.Get("X-Shopkit-Event")
	})

	heard["order_sent"].Want(`{"order":{
		"id":10001,"total":2.505,"subtotal":2,"shipping":{"value":0.505},"currency":"JOD",
		"status":3,"status_alias":"sent","paid":true,"is_new":false,
		"sent_at":"2026-06-20T12:00:00+00:00","tracking_code":"T1",
		"client":{"name":"Shopper","delivery":{"phone":"+962700000001"}},
		"products":[{"title":"Tea","reference":"P0","price":1,"quantity":2,"subtotal":2}]
	}}`)
	heard["order_created"].Want(`{"order":{"status":1,"paid":false,"is_new":true,"paid_at":null}}`)
	heard["order_canceled"].Want(`{"order":{"status":4}}`)
	heard["order_deleted"].Want(`{"order":{"id":10001,"status":8}}`)
}

func TestShopkitsRoutesRetriesAndSuspension(t *testing.T) {
	t.Parallel()
	h := Start(t)
	s := h.NewShopWithProduct()
	hooks := NewReceiver(t)
	id := s.Subscriber.Post("/v1/webhook", webhook(hooks, "order_created")).Text("id")
	path := "/v1/webhook/" + id

	// Mistakes are answered in Shopkit's form.
	s.Subscriber.Post("/v1/webhook", webhook(hooks, "order_created")).Is(http.StatusConflict, `{"message":"~already"}`)
	s.Subscriber.Post("/v1/webhook", webhook(hooks, "order_*")).
		Is(http.StatusBadRequest, `{"message":"~'event' must be one of","error":"-"}`)
	s.Subscriber.Post("/v1/webhook", `url=https://127.0.0.2&event=order_paid`).
		Is(http.StatusBadRequest, `{"message":"~loopback"}`)
	s.Subscriber.WithKey("none").Get("/v1/webhook").Is(http.StatusUnauthorized, `{"message":"*"}`)

	s.Subscriber.Get("/v1/webhook?event=order_paid").Want(`[]`)
	other, _ := s.Connect("subscriber")
	other.Get("/v1/webhook").Want(`[]`)
	other.Delete(path).Is(http.StatusNotFound, `{"message":"*"}`)

	s.Subscriber.Post("/api/subscriptions/"+id+"/test", "").OK()
	hooks.Next().Want(`{"order":{"id":0}}`)

	// Even a 410 is retried, hourly, before the webhook is suspended.
	hooks.AnswerWith(http.StatusGone, "")
	s.Place("A", 1)
	Equal(t, "the waits", h.RetryWaits(s, s.LatestDelivery()), slices.Repeat([]time.Duration{time.Hour}, 5))
	s.Subscriber.Get(path).Want(`{"active":false}`)
	s.Subscriber.Get("/v1/webhook?active=true").Want(`[]`)

	// What comes meanwhile is sent once it is resumed.
	s.Place("A", 1)
	hooks.AnswerWith(http.StatusOK, "")
	Equal(t, "the requests so far", hooks.Unread(), 6)
	s.Subscriber.Post("/api/subscriptions/"+id+"/resume", "").OK()
	s.Owner.Await(s.Admin+"/deliveries?subscription_id="+id,
		`{"deliveries":[{"status":"delivered"},{"status":"delivered"}]}`)

	Equal(t, "the deletion's status", s.Subscriber.Delete(path).Status, http.StatusNoContent)
	s.Subscriber.Get(path).Is(http.StatusNotFound, `{}`)
}
