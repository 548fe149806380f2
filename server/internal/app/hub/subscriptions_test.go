package hub_test

import (
	"fmt"
	"maps"
	"net/http"
	"slices"
	"strings"
	"testing"
	"time"

	. "github.com/jisr-hub/jisr/server/internal/app/hubtest"
	"github.com/jisr-hub/jisr/server/internal/core/topic"
)

func subscribe(s *Shop, url, topics string) string {
	return "/api/subscriptions/" + s.Subscriber.Post("/api/subscriptions", `{"url":"`+url+`","topics":`+topics+`}`).OK().Text("id")
}

// hear runs every cause, and checks what a dialect's receiver gets for each. It
// returns the last request of each name, and fails if a topic never came.
func hear(t *testing.T, s *Shop, hooks *Receiver, all []string, want func(cause) string, name func(*Reply) string) map[string]*Reply {
	last, ref := map[string]*Reply{}, ""
	for i, each := range causes {
		each.do(s, &ref)
		var got []string
		for range strings.Fields(want(each)) {
			hook := hooks.Next()
			got, last[name(hook)] = append(got, name(hook)), hook
		}
		// Deliveries about different things may come in any order.
		Equal(t, fmt.Sprint("the events of cause ", i), slices.Sorted(slices.Values(got)), slices.Sorted(strings.FieldsSeq(want(each))))
	}
	for _, state := range []string{"pending", "waiting", "failed"} {
		s.Owner.Await(s.Admin+"/deliveries?status="+state, `{"deliveries":[]}`)
	}
	Equal(t, "further requests", hooks.Unread(), 0)
	Equal(t, "the events heard", slices.Sorted(maps.Keys(last)), slices.Sorted(slices.Values(all)))
	return last
}

func TestEveryNativeTopicIsPushedAndSigned(t *testing.T) {
	t.Parallel()
	s, hooks := Start(t).NewShop(""), NewReceiver(t)
	subscribe(s, hooks.URL, `["*"]`)
	heard := hear(t, s, hooks, topic.All, func(c cause) string { return c.native }, func(hook *Reply) string {
		Equal(t, "the signatures and id", []any{verifies(t, s.SubscriberSecret, hook), hook.Header.Get("X-Signature"), hook.Header.Get("X-Event-Id")},
			[]any{true, hmacHex(s.SubscriberSecret, hook.Body), hook.Text("id")})
		Must(t, Violation([]byte(hook.Body), "webhooks", "subscription", "post", "requestBody"))
		return hook.Text("topic")
	})
	heard["catalog.created"].Want(`{"current":{"catalog":{"created":300,"errors":[{"sku":"bad"}]}}}`)
	heard["order.deleted"].Want(`{"previous":{"order":{"status":"delivered"}},"current":null}`)
}

func TestSuspensionLosesNothingAndReplayRepeats(t *testing.T) {
	t.Parallel()
	h := Start(t)
	s, hooks := stockedShop(h), NewReceiver(t)
	path := subscribe(s, hooks.URL, `["stock.changed"]`)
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
	s.Owner.Post(latest(s)+"/redrive", "").Fails("failed_precondition", "Resume it")

	hooks.AnswerWith(http.StatusOK, "")
	s.Subscriber.Post(path+"/resume", "").Want(`{"suspended":false}`)
	expect(1, 2, 3)
	s.Subscriber.Post(path+"/replay", `{"since":"2026-06-20T12:30:00Z"}`).Want(`{"queued":2}`)
	expect(2, 3)
	s.Owner.Await(latest(s), `{"status":"delivered"}`)

	hooks.AnswerWith(http.StatusBadGateway, "")
	setStock(4)
	Equal(t, "the retries", len(waits(h, s, latest(s))), 13)
	s.Subscriber.Get(path).Want(`{"suspended":true}`)
}

func TestTheConnectorCanBePinged(t *testing.T) {
	t.Parallel()
	s := Start(t).NewShop("")
	s.Owner.Post(s.Admin+"/integration/test", "").Want(`{"attempt":{"status_code":200,"error":"-"}}`)
	hook := s.Hooks.Next().Want(`{"event_type":"ping","data":{}}`)
	Equal(t, "the signature", hook.Header.Get("X-Signature"), hmacHex(s.Secret, hook.Body))
}

func TestThousandsWaitingForAHungEndpointHoldUpNoOther(t *testing.T) {
	t.Parallel()
	h := Start(t)
	s, hung, quick := h.NewShop(""), NewReceiver(t), NewReceiver(t)
	hung.Hang()
	// Two subscriptions share the endpoint, and its cap.
	subscribe(s, hung.URL, `["product.*"]`)
	subscribe(s, hung.URL, `["*"]`)
	var events []string
	for i := range 1500 {
		events = append(events, Event("product.upserted", Product(fmt.Sprint(i))))
	}
	s.Send(events...).Want(`{"summary":{"applied":1500}}`)
	for range 16 {
		hung.Next()
	}
	subscribe(s, quick.URL, `["*"]`)
	s.Upsert("last")
	quick.Next().Want(`{"current":{"product":{"sku":"last"}}}`)
	Equal(t, "requests past the cap, and deliveries waiting",
		[]int{hung.Unread(), h.Count("SELECT count(*) FROM deliveries WHERE attempt_count = 0 AND subscription_id < 4")}, []int{0, 3002})

	// The clock has not moved until now, so no timeout made room for the quick one.
	hung.AnswerWith(http.StatusOK, "")
	h.Clock.Advance(20 * time.Second)
	for range 3002 - 16 {
		hung.Next()
	}
}
