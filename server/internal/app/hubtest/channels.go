package hubtest

import (
	"fmt"
	"net/http"

	"github.com/jisr-hub/jisr/server/internal/base/sign"
	"github.com/jisr-hub/jisr/server/internal/base/wire"
	"github.com/jisr-hub/jisr/server/internal/edge/dialect/keeta"
)

// The settings of test channels. Keeta's ids are those of its contract's sample.
const (
	ChannelSecret = "channel-secret"
	KeetaURL      = "https://hub.example/keeta/callback"
	keetaIDs      = `"appId":3762772727,"shopId":145541`
)

// UseKeeta turns Keeta on. more are further settings.
func (s *Shop) UseKeeta(more ...string) *Reply {
	s.T.Helper()
	settings := `"app_id":3762772727,"shop_id":"145541","app_secret":"` + ChannelSecret + `","callback_url":"` + KeetaURL + `"`
	return s.Owner.Do(http.MethodPut, s.Admin+"/channels/keeta", Object(append([]string{settings}, more...)...)).OK()
}

// KeetaPush returns a signed push. more are further members, which win over its own.
func KeetaPush(event int, messageID, message string, more ...string) string {
	own := fmt.Sprintf(`%s,"eventId":%d,"messageId":%q,"message":%s,"timestamp":1749008143`, keetaIDs, event, messageID, wire.Quote(message))
	return string(keeta.Signed(KeetaURL, []byte(Object(append([]string{own}, more...)...)), ChannelSecret))
}

// Anyone returns a client with no key, which speaks plain HTTP.
func (s *Shop) Anyone() *Client { return &Client{T: s.T, URL: s.Owner.URL, Protocol: JSON} }

// FromKeeta posts a body as Keeta does.
func (s *Shop) FromKeeta(body string) *Reply {
	s.T.Helper()
	return s.Anyone().Post("/keeta/"+s.Key+"/webhook", body)
}

// UseKeysers turns the quote bot on. more are further settings.
func (s *Shop) UseKeysers(more ...string) {
	s.T.Helper()
	s.Owner.Do(http.MethodPut, s.Admin+"/channels/keysers", Object(append(more, `"secret":"`+ChannelSecret+`"`)...)).OK()
}

// BotPath is where the quote bot posts.
func (s *Shop) BotPath() string { return "/keysers/" + s.Key + "/api/webhooks/quote-accepted" }

// FromBot posts a signed body as the quote bot does.
func (s *Shop) FromBot(body string) *Reply {
	s.T.Helper()
	return s.Anyone().WithHeader("X-Webhook-Signature", "sha256="+sign.Hex(ChannelSecret, []byte(body))).Post(s.BotPath(), body)
}

// BotEvent returns an envelope whose id ends in the number. more win over its own members.
func BotEvent(number int, payload string, more ...string) string {
	return Object(append([]string{fmt.Sprintf(`"event_id":"00000000-0000-1000-8000-%012d"`, number),
		`"event_type":"quote_accepted","version":"1.0","timestamp":"2026-06-20T11:59:00.123456+00:00","payload":` + payload}, more...)...)
}

// Offer returns a valid payload. more win over its own members.
func Offer(more ...string) string {
	return Object(append([]string{`"customerName":"Seller","customerPhone":"+27000000001","items":[{"name":"Camera","botEstimatedPrice":120.5}]`}, more...)...)
}

// KeetaAccepted is the pattern for the hub's reply to a good push.
const KeetaAccepted = `{"code":0,"message":"success"}`

// KeetaOrder is two of A and one thing that the shop has never heard of, with fees and a discount.
func KeetaOrder(id int64, currency string) string {
	return fmt.Sprintf(`{
		"baseOrder":{"orderViewId":%d,"ctime":1749008000000,"payType":"ApplePay"},
		"merchantOrder":{"shopId":145541},
		"recipientInfo":{"name":"Guest","phone":"0500000000","interCode":"966","addressName":"Olaya"},
		"feeDtl":{"customerFee":{
			"i18n":{"currency":%q},
			"productPrice":2900,"shippingFee":700,"platformFee":100,"tip":50,"discounts":400,"payTotal":3350
		}},
		"products":[
			{"skuId":11,"skuOpenItemCode":"A","name":"Tea","count":2,"price":1000,"priceWithGroup":{"unitPrice":1200}},
			{"skuId":12,"skuOpenItemCode":"","name":"Dates","count":1,"price":500}
		]
	}`, id, currency)
}

// NewKeetaShop makes a shop in riyals that has Keeta on, and five of product A.
func (h *Hub) NewKeetaShop() *Shop {
	s := h.NewShop(`"currency":"SAR"`)
	s.UseKeeta().Want(`{"app_id":"3762772727","app_secret":"-"}`)
	s.Upsert("A", `"external_id":"ERP-1","price_fils":1,"stock_qty":5`)
	return s
}
