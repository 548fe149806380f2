package keeta_test

import (
	"crypto/sha256"
	"fmt"
	"net/http"
	"strings"
	"testing"
	"time"

	. "github.com/jisr-hub/jisr/server/internal/app/hubtest"
	"github.com/jisr-hub/jisr/server/internal/edge/dialect/keeta"
)

// received is how a receiver tells Keeta that it has a push.
const received = `{"code":0}`

// setURL calls callback/url/set as the subscriber, by a signature alone.
func setURL(s *Shop, secret, event, url string) *Reply {
	s.T.Helper()
	const request = `{"appId":%s,"timestamp":"1781956800","eventId":%s,"url":%q,"isTest":1}`
	body := fmt.Sprintf(request, s.SubscriberID(), event, url)
	signed := keeta.Signed(*s.Subscriber.URL+keeta.SetURLPath, []byte(body), secret)
	return s.Anyone().Post(keeta.SetURLPath, string(signed))
}

// sigOf signs a push that was sent at the Epoch, without the hub's own code.
func sigOf(push *Reply, url, secret string) string {
	var params []string
	for _, name := range []string{"appId", "eventId", "message", "messageId", "shopId"} {
		params = append(params, name+"="+push.Text(name))
	}
	params = append(params, fmt.Sprint("timestamp=", Epoch.Unix()))
	signed := url + "?" + strings.Join(params, "&") + secret
	return fmt.Sprintf("%x", sha256.Sum256([]byte(signed)))
}

func TestKeetasPublishedSignature(t *testing.T) {
	const url = "https://open.mykeeta.com/api/open/product/shopcategory/update"
	const body = `{"shopId":123,"appId":123,"timestamp":"1682566749","sig":"x","accessToken":"abc",` +
		`"shopCategory":{"id": 123, "name": "test", "type": 0, "description": null}}`
	const want = "48eb6d562bb0673e3db753831f032be237fc19d1e5c33fcb5386d89c0eebca86"
	Equal(t, "the sig", keeta.Sig(url, []byte(body), "abc"), want)
}

func TestEveryKeetaEventIsSentAndSigned(t *testing.T) {
	t.Parallel()
	s := Start(t).NewShop("")
	hooks := NewReceiver(t)
	hooks.AnswerWith(http.StatusOK, received)
	events := []string{"1001", "1002", "1003", "1004", "1005", "1006", "1007", "1101", "1102", "1201"}
	for _, event := range events {
		setURL(s, s.SubscriberSecret, event, hooks.URL).Want(KeetaAccepted)
	}
	Equal(t, "the heartbeat", hooks.Next().Body, "")

	eventsOf := func(cause Cause) string { return cause.Keeta }
	heard := s.HearEveryCause(hooks, events, eventsOf, func(hook *Reply) string {
		Equal(t, "the sig", hook.Text("sig"), sigOf(hook, hooks.URL, s.SubscriberSecret))
		return hook.Text("eventId")
	})

	// A push's message is JSON inside a string.
	message := func(event string) *Reply {
		return &Reply{T: t, Call: event, Status: http.StatusOK, Body: heard[event].Text("message")}
	}
	message("1001").Want(`{"orderInfo":{
		"baseOrder":{"orderViewId":10002,"payType":"Cash"},
		"recipientInfo":{"name":"Shopper"},
		"products":[{"skuOpenItemCode":"P0","count":2,"price":1000}],
		"feeDtl":{"customerFee":{"i18n":{"currency":"JOD"},"productPrice":2000,"shippingFee":505,"payTotal":2505}}
	}}`)
	message("1002").Want(`{"orderViewId":10001,"shopId":1,"opTime":1781956800000,"status":30}`)
	message("1003").Want(`{"status":40}`)
	message("1004").Want(`{"status":50,"cancelReason":"Closed"}`)
	message("1005").Want(`{"afterSaleOrderId":8,"money":2505,"currency":"JOD"}`)
	message("1006").Want(`{"logisticsStatus":30,"courierName":"Courier"}`)
	message("1007").Want(`{"money":1000,"refundProducts":[{"count":1}]}`)
	message("1101").Want(`{"businessHourOfTheWeek":{"mon":[],"fri":[{"startTime":52200,"endTime":86400}]}}`)
	message("1102").Want(`{"fromStatus":3,"toStatus":4}`)
	message("1201").Want(`{"taskId":3,"errorList":[]}`)
}

func TestKeetaWantsCodeZeroAndRetriesThreeTimes(t *testing.T) {
	t.Parallel()
	h := Start(t)
	s := h.NewShopWithProduct()
	hooks := NewReceiver(t)

	setURL(s, "wrong", "1001", hooks.URL).Want(badSignature)
	setURL(s, s.SubscriberSecret, "1999", hooks.URL).Want(badParameterWith("'eventId'"))
	setURL(s, s.SubscriberSecret, "1001", "https://127.0.0.2").Want(badParameterWith("loopback"))
	s.Subscriber.Post(keeta.SetURLPath, "{").Want(badParameter)
	s.Subscriber.Get("/api/subscriptions").Want(`{"subscriptions":[]}`)

	// With its key beside the signature, a receiver keeps the ids that it has.
	body := `{"appId":9007199254740993,"shopId":"77","eventId":1001,"url":"` + hooks.URL + `"}`
	signed := keeta.Signed(h.URL+keeta.SetURLPath, []byte(body), s.SubscriberSecret)
	s.Subscriber.Post(keeta.SetURLPath, string(signed)).Want(`{"code":0,"data":{"heartbeat":"~no \"code\""}}`)
	hooks.Next() // The heartbeat.

	hooks.AnswerWith(http.StatusOK, `{"code":1}`)
	s.Place("A", 1)
	// Moving the clock would time out the connector's delivery, if it were still in flight.
	s.Owner.Await(s.Admin+"/deliveries?status=delivered", `{"deliveries":[{}]}`)
	delivery := s.LatestDelivery()
	Equal(t, "the waits", h.RetryWaits(s, delivery), []time.Duration{time.Minute, time.Minute, time.Minute})
	first := hooks.Next().Want(`{"appId":9007199254740993,"shopId":77}`)
	retry := hooks.Next()
	Equal(t, "a retry's id", retry.Text("messageId"), first.Text("messageId"))

	// What has failed goes to a new URL only when it is redriven.
	newHooks := NewReceiver(t)
	newHooks.AnswerWith(http.StatusOK, received)
	setURL(s, s.SubscriberSecret, "1001", newHooks.URL).Want(`{"data":{"heartbeat":"ok"}}`)
	s.Owner.Get(delivery).Want(`{"status":"failed","last_error":"the reply has code 1"}`)
	s.Owner.Post(s.Admin+"/deliveries/redrive", "").Want(`{"redriven":1}`)
	s.Owner.Await(delivery, `{"status":"delivered"}`)
}

func TestAKeetaEventsBacklogMovesWithIt(t *testing.T) {
	t.Parallel()
	s := Start(t).NewShopWithProduct()
	oldHooks := NewReceiver(t)
	newHooks := NewReceiver(t)
	newHooks.AnswerWith(http.StatusOK, received)

	// The old receiver takes nothing, since its replies lack the code.
	setURL(s, s.SubscriberSecret, "1001", oldHooks.URL).OK()
	setURL(s, s.SubscriberSecret, "1002", oldHooks.URL).OK()
	s.MoveOrder(s.Place("A", 1), "preparing")

	setURL(s, s.SubscriberSecret, "1001", newHooks.URL).OK()
	heartbeatAndOrder := newHooks.Next().Body + newHooks.Next().Body
	Equal(t, "the orders pushed", strings.Count(heartbeatAndOrder, `"eventId":1001`), 1)

	setURL(s, s.SubscriberSecret, "1002", newHooks.URL).OK()
	newHooks.Next().Want(`{"eventId":1002}`)
	s.Subscriber.Get("/api/subscriptions").Want(`{"subscriptions":[{"topics":["1001","1002"]}]}`)
}
