package hub_test

import (
	"fmt"
	"net/http"
	"strings"
	"testing"
	"time"

	. "github.com/jisr-hub/jisr/server/internal/app/hubtest"
)

// hold keeps the receiver's requests unanswered until release gives their status.
func hold(hooks *Receiver) (release func(status int)) {
	var answer int
	released := make(chan struct{})
	hooks.Answer(func(w http.ResponseWriter, r *http.Request, got *Reply) {
		select {
		case <-released:
			http.Error(w, got.Body, answer)
		case <-r.Context().Done():
		}
	})
	return func(status int) { answer = status; close(released) }
}

func TestRedriveEndsOnTheLatestThoughThatWasInFlight(t *testing.T) {
	t.Parallel()
	s, hooks := stockedShop(Start(t)), NewReceiver(t)
	id := strings.TrimPrefix(subscribe(s, hooks.URL, `["order.*"]`), "/api/subscriptions/")
	ref := s.Place("A", 1)
	hooks.Next()
	first := s.Owner.Await(s.Admin+"/deliveries?subscription_id="+id, `{"deliveries":[{"status":"delivered"}]}`).Text("deliveries.0.id")
	release := hold(hooks)
	s.Owner.Post("/api/orders/"+ref+"/status", `{"status":"preparing"}`).OK()
	hooks.Next()
	s.Owner.Post(s.Admin+"/deliveries/"+first+"/redrive", "").OK()
	hooks.Next().Want(`{"topic":"order.placed"}`)
	release(200)
	hooks.Next().Want(`{"topic":"order.status_changed"}`)
}

func TestRedrivingAllEndsOnTheLatest(t *testing.T) {
	t.Parallel()
	h := Start(t)
	s, hooks := stockedShop(h), NewReceiver(t)
	id := s.Subscriber.Post("/api/subscriptions", `{"dialect":"keeta","topics":["1102"],"url":"`+hooks.URL+`"}`).OK().Text("id")
	s.Owner.Do("PATCH", "/api/hours", `{"open":false}`).OK()
	for tries := 1; tries <= 4; tries++ {
		hooks.Next()
		s.Owner.Await(s.Admin+"/deliveries?subscription_id="+id, fmt.Sprintf(`{"deliveries":[{"attempt_count":%d}]}`, tries))
		h.Clock.Advance(time.Minute)
	}
	hooks.AnswerWith(200, `{"code":0}`)
	s.Owner.Do("PATCH", "/api/hours", `{"open":true}`).OK()
	hooks.Next().Want(fmt.Sprintf(`{"timestamp":%d}`, h.Clock.Now().Unix()))
	s.Owner.Await(s.Admin+"/deliveries?subscription_id="+id, `{"deliveries":[{"status":"delivered"},{"status":"failed"}]}`)
	s.Owner.Post(s.Admin+"/deliveries/redrive", "").OK()
	hooks.Next().Want(fmt.Sprintf(`{"message":"~\"toStatus\":4","timestamp":%d}`, h.Clock.Now().Unix()))
	hooks.Next().Want(`{"message":"~\"toStatus\":3"}`)
}

func TestAnOldURLsReplyDoesNotCountAgainstTheNew(t *testing.T) {
	t.Parallel()
	s, old, hooks := stockedShop(Start(t)), NewReceiver(t), NewReceiver(t)
	path, release := subscribe(s, old.URL, `["order.placed"]`), hold(old)
	s.Place("A", 1)
	old.Next()
	s.Subscriber.Do("PATCH", path, `{"url":"`+hooks.URL+`"}`).OK()
	release(http.StatusGone)
	hooks.Next().Want(`{"topic":"order.placed"}`)
	s.Subscriber.Get(path).Want(`{"suspended":false}`)
}

func TestAReplyThatComesAfterErasureIsNotKept(t *testing.T) {
	t.Parallel()
	h := Start(t)
	s := stockedShop(h)
	release := hold(s.Hooks)
	s.Place("A", 1, `"customer":{"name":"Z~name","phone":"1"}`)
	s.Hooks.Next()
	s.Owner.Post("/api/customers/"+s.Owner.Get("/api/customers").Text("customers.0.id")+"/erase", "").OK()
	release(500)
	s.Owner.Await(s.Admin+"/deliveries", `{"deliveries":[{"attempt_count":1}]}`)
	Equal(t, "tables that still hold it", h.TablesHolding("Z~"), nil)
}

func TestAKeetaEventsBacklogMovesWithIt(t *testing.T) {
	t.Parallel()
	s, old, hooks := stockedShop(Start(t)), NewReceiver(t), NewReceiver(t)
	hooks.AnswerWith(200, `{"code":0}`)
	setKeetaURL(s, s.SubscriberSecret, "1001", old.URL).OK()
	setKeetaURL(s, s.SubscriberSecret, "1002", old.URL).OK()
	s.Owner.Post("/api/orders/"+s.Place("A", 1)+"/status", `{"status":"preparing"}`).OK()
	setKeetaURL(s, s.SubscriberSecret, "1001", hooks.URL).OK()
	Equal(t, "the heartbeat and the order", strings.Count(hooks.Next().Body+hooks.Next().Body, `"eventId":1001`), 1)
	setKeetaURL(s, s.SubscriberSecret, "1002", hooks.URL).OK()
	hooks.Next().Want(`{"eventId":1002}`)
	s.Subscriber.Get("/api/subscriptions").Want(`{"subscriptions":[{"topics":["1001","1002"]}]}`)
}

func TestTwinsReplaysAndADisabledConnectorsSubscriptions(t *testing.T) {
	t.Parallel()
	s := stockedShop(Start(t))
	path := subscribe(s, "", `["order.placed","order.paid"]`)
	s.Subscriber.Post("/api/subscriptions", `{"topics":["order.paid","order.placed"]}`).Fails("already_exists", "")
	s.Subscriber.Do("PATCH", subscribe(s, "", `["quote.*"]`), `{"topics":["order.paid","order.placed"]}`).Fails("already_exists", "")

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
