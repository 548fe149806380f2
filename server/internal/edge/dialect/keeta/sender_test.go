package keeta_test

import (
	"crypto/sha256"
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"

	. "github.com/jisr-hub/jisr/server/internal/app/hubtest"
	"github.com/jisr-hub/jisr/server/internal/edge/dialect/keeta"
)

func TestKeetasPublishedSignature(t *testing.T) {
	body := `{"shopId":123,"appId":123,"timestamp":"1682566749","sig":"x","accessToken":"abc","shopCategory":{"id": 123, "name": "test", "type": 0, "description": null}}`
	Equal(t, "the sig", keeta.Sig("https://open.mykeeta.com/api/open/product/shopcategory/update", []byte(body), "abc"),
		"48eb6d562bb0673e3db753831f032be237fc19d1e5c33fcb5386d89c0eebca86")
}

// setKeetaURL calls callback/url/set as the subscriber, by its signature alone.
func setKeetaURL(s *Shop, secret, event, url string) *Reply {
	appID := s.Owner.Get(s.Admin + "/connections").Text("connections.2.id")
	body := fmt.Sprintf(`{"appId":%s,"timestamp":"1781956800","eventId":%s,"url":%q,"isTest":1}`, appID, event, url)
	return s.Subscriber.WithKey("").Post(keeta.SetURLPath, string(keeta.Signed(*s.Subscriber.URL+keeta.SetURLPath, []byte(body), secret)))
}

func TestEveryKeetaEventIsSentAndSigned(t *testing.T) {
	t.Parallel()
	s, hooks := Start(t).NewShop(""), NewReceiver(t)
	hooks.AnswerWith(200, `{"code":0}`)
	ids := strings.Fields("1001 1002 1003 1004 1005 1006 1007 1101 1102 1201")
	for _, id := range ids {
		setKeetaURL(s, s.SubscriberSecret, id, hooks.URL).Want(`{"code":0,"message":"success"}`)
	}
	Equal(t, "the heartbeat", hooks.Next().Body, "")
	heard := s.HearEveryCause(hooks, ids, func(c Cause) string { return c.Keeta }, func(hook *Reply) string {
		text := fmt.Sprintf("%s?appId=%s&eventId=%s&message=%s&messageId=%s&shopId=%s&timestamp=%d%s", hooks.URL,
			hook.Text("appId"), hook.Text("eventId"), hook.Text("message"), hook.Text("messageId"), hook.Text("shopId"), Epoch.Unix(), s.SubscriberSecret)
		Equal(t, "the sig", hook.Text("sig"), fmt.Sprintf("%x", sha256.Sum256([]byte(text))))
		return hook.Text("eventId")
	})
	for id, want := range map[string]string{
		"1001": `{"orderInfo":{"baseOrder":{"orderViewId":10002,"payType":"Cash"},"recipientInfo":{"name":"Shopper"},"products":[{"skuOpenItemCode":"P0","count":2,"price":1000}],
			"feeDtl":{"customerFee":{"i18n":{"currency":"JOD"},"productPrice":2000,"shippingFee":505,"payTotal":2505}}}}`,
		"1002": `{"orderViewId":10001,"shopId":1,"opTime":1781956800000,"status":30}`, "1003": `{"status":40}`, "1004": `{"status":50,"cancelReason":"Closed"}`,
		"1005": `{"afterSaleOrderId":8,"money":2505,"currency":"JOD"}`, "1006": `{"logisticsStatus":30,"courierName":"Courier"}`,
		"1007": `{"money":1000,"refundProducts":[{"count":1}]}`, "1101": `{"businessHourOfTheWeek":{"mon":[],"fri":[{"startTime":52200,"endTime":86400}]}}`,
		"1102": `{"fromStatus":3,"toStatus":4}`, "1201": `{"taskId":3,"errorList":[]}`,
	} {
		(&Reply{T: t, Call: id, Status: 200, Body: heard[id].Text("message")}).Want(want)
	}
}

func TestKeetaWantsCodeZeroAndRetriesThreeTimes(t *testing.T) {
	t.Parallel()
	h := Start(t)
	s, hooks := h.NewShopWithProduct(), NewReceiver(t)
	setKeetaURL(s, "wrong", "1001", hooks.URL).Want(`{"code":115000100}`)
	setKeetaURL(s, s.SubscriberSecret, "1999", hooks.URL).Want(`{"code":115000200,"message":"~'eventId'"}`)
	setKeetaURL(s, s.SubscriberSecret, "1001", "https://127.0.0.2").Want(`{"code":115000200,"message":"~loopback"}`)
	s.Subscriber.Post(keeta.SetURLPath, "{").Want(`{"code":115000200}`)
	s.Subscriber.Get("/api/subscriptions").Want(`{"subscriptions":[]}`)

	// With its key beside the signature, a receiver keeps the ids that it has.
	body := keeta.Signed(h.URL+keeta.SetURLPath, []byte(`{"appId":9007199254740993,"shopId":"77","eventId":1001,"url":"`+hooks.URL+`"}`), s.SubscriberSecret)
	s.Subscriber.Post(keeta.SetURLPath, string(body)).Want(`{"code":0,"data":{"heartbeat":"~no \"code\""}}`)
	hooks.Next()
	hooks.AnswerWith(200, `{"code":1}`)
	s.Place("A", 1)
	delivery := s.LatestDelivery()
	Equal(t, "the waits", h.RetryWaits(s, delivery), slices.Repeat([]time.Duration{time.Minute}, 3))
	Equal(t, "a retry's id", hooks.Next().Want(`{"appId":9007199254740993,"shopId":77}`).Text("messageId"), hooks.Next().Text("messageId"))

	moved := NewReceiver(t)
	moved.AnswerWith(200, `{"code":0}`)
	setKeetaURL(s, s.SubscriberSecret, "1001", moved.URL).Want(`{"data":{"heartbeat":"ok"}}`)
	s.Owner.Get(delivery).Want(`{"status":"failed","last_error":"the reply has code 1"}`)
	s.Owner.Post(s.Admin+"/deliveries/redrive", "").Want(`{"redriven":1}`)
	s.Owner.Await(delivery, `{"status":"delivered"}`)
}

func TestAKeetaEventsBacklogMovesWithIt(t *testing.T) {
	t.Parallel()
	s, old, hooks := Start(t).NewShopWithProduct(), NewReceiver(t), NewReceiver(t)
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
