package shopkit_test

import (
	"net/http"
	"slices"
	"strings"
	"testing"
	"time"

	. "github.com/jisr-hub/jisr/server/internal/app/hubtest"
)

func TestEveryShopkitEventIsSent(t *testing.T) {
	t.Parallel()
	s, hooks := Start(t).NewShop(""), NewReceiver(t)
	events := strings.Fields("order_canceled order_change_status order_created order_deleted order_delivered order_invoice order_paid order_sent order_shipping order_updated")
	for _, event := range events {
		s.Subscriber.Post("/v1/webhook", `{"url":"`+hooks.URL+`","event":"`+event+`"}`).Is(http.StatusCreated, `{"id":"*","event":"`+event+`","active":true}`)
	}
	heard := s.HearEveryCause(hooks, events, func(c Cause) string { return c.Shopkit }, func(hook *Reply) string {
		Equal(t, "the headers", []string{hook.Header.Get("User-Agent"), hook.Header.Get("X-Webhook-Signature")}, []string{"Shopkit-Webhook", HexHMAC(s.SubscriberSecret, hook.Body)})
		return hook.Header.Get("X-Shopkit-Event")
	})
	heard["order_sent"].Want(`{"order":{"id":10001,"total":2.505,"subtotal":2,"shipping":{"value":0.505},"currency":"JOD","status":3,"status_alias":"sent",
		"paid":true,"is_new":false,"sent_at":"2026-06-20T12:00:00+00:00","tracking_code":"T1","client":{"name":"Shopper","delivery":{"phone":"+962700000001"}},
		"products":[{"title":"Tea","reference":"P0","price":1,"quantity":2,"subtotal":2}]}}`)
	heard["order_created"].Want(`{"order":{"status":1,"paid":false,"is_new":true,"paid_at":null}}`)
	heard["order_canceled"].Want(`{"order":{"status":4}}`)
	heard["order_deleted"].Want(`{"order":{"id":10001,"status":8}}`)
}

func TestShopkitsRoutesRetriesAndSuspension(t *testing.T) {
	t.Parallel()
	h := Start(t)
	s, hooks := h.NewShopWithProduct(), NewReceiver(t)
	other, _ := s.Connect("subscriber")
	wanted := `{"url":"` + hooks.URL + `","event":"order_created"}`
	id := s.Subscriber.Post("/v1/webhook", wanted).Text("id")
	s.Subscriber.Post("/v1/webhook", wanted).Is(http.StatusConflict, `{"message":"~already"}`)
	s.Subscriber.Post("/v1/webhook", `{"url":"`+hooks.URL+`","event":"order_*"}`).Is(http.StatusBadRequest, `{"message":"~'event' must be one of","error":"-"}`)
	s.Subscriber.Post("/v1/webhook", `url=https://127.0.0.2&event=order_paid`).Is(http.StatusBadRequest, `{"message":"~loopback"}`)
	s.Subscriber.WithKey("none").Get("/v1/webhook").Is(http.StatusUnauthorized, `{"message":"*"}`)
	s.Subscriber.Get("/v1/webhook?event=order_paid").Want(`[]`)
	other.Get("/v1/webhook").Want(`[]`)
	other.Delete("/v1/webhook/"+id).Is(http.StatusNotFound, `{"message":"*"}`)
	s.Subscriber.Post("/api/subscriptions/"+id+"/test", "").OK()
	hooks.Next().Want(`{"order":{"id":0}}`)

	hooks.AnswerWith(http.StatusGone, "")
	s.Place("A", 1)
	Equal(t, "the waits", h.RetryWaits(s, s.LatestDelivery()), slices.Repeat([]time.Duration{time.Hour}, 5))
	s.Subscriber.Get("/v1/webhook/" + id).Want(`{"active":false}`)
	s.Subscriber.Get("/v1/webhook?active=true").Want(`[]`)
	s.Place("A", 1)
	hooks.AnswerWith(http.StatusOK, "")
	Equal(t, "the requests so far", hooks.Unread(), 6)
	s.Subscriber.Post("/api/subscriptions/"+id+"/resume", "").OK()
	s.Owner.Await(s.Admin+"/deliveries?subscription_id="+id, `{"deliveries":[{"status":"delivered"},{"status":"delivered"}]}`)
	Equal(t, "the deletion's status", s.Subscriber.Delete("/v1/webhook/"+id).Status, http.StatusNoContent)
	s.Subscriber.Get("/v1/webhook/"+id).Is(http.StatusNotFound, `{}`)
}
