package hubtest

import (
	"fmt"
	"net/http"

	"github.com/jisr-hub/jisr/server/internal/base/wire"
	"github.com/jisr-hub/jisr/server/internal/edge/dialect/keeta"
)

// The settings of test channels. Keeta's ids are those of its contract's sample.
const (
	ChannelSecret = "channel-secret"
	KeetaURL      = "https://hub.example/keeta/callback"
	keetaAppID    = 3762772727
	keetaShopID   = 145541
)

// KeetaAccepted is the pattern for the hub's reply to a good push.
const KeetaAccepted = `{"code":0,"message":"success"}`

// NewKeetaShop makes a shop in riyals that has Keeta on, and five of product A.
func (h *Hub) NewKeetaShop() *Shop {
	s := h.NewShop(`"currency":"SAR"`)
	s.UseKeeta().Want(`{"app_id":"3762772727","app_secret":"-"}`)
	s.Upsert("A", `"external_id":"ERP-1","price_fils":1,"stock_qty":5`)
	return s
}

// UseKeeta turns Keeta on. more are further settings.
func (s *Shop) UseKeeta(more ...string) *Reply {
	s.T.Helper()
	settings := extend(more,
		fmt.Sprintf(`"app_id":%d,"shop_id":"%d"`, keetaAppID, keetaShopID),
		fmt.Sprintf(`"app_secret":%q,"callback_url":%q`, ChannelSecret, KeetaURL),
	)
	return s.Owner.Do(http.MethodPut, s.Admin+"/channels/keeta", settings).OK()
}

// FromKeeta posts a body as Keeta does.
func (s *Shop) FromKeeta(body string) *Reply {
	s.T.Helper()
	return s.Anyone().Post("/keeta/"+s.Key+"/webhook", body)
}

// KeetaPush returns a signed push. more are further members, which win over its own.
func KeetaPush(event int, messageID, message string, more ...string) string {
	push := extend(more,
		fmt.Sprintf(`"appId":%d,"shopId":%d`, keetaAppID, keetaShopID),
		fmt.Sprintf(`"eventId":%d,"messageId":%q,"message":%s`, event, messageID, wire.Quote(message)),
		`"timestamp":1749008143`,
	)
	return string(keeta.Signed(KeetaURL, []byte(push), ChannelSecret))
}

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

// UseKeysers turns the quote bot on. more are further settings.
func (s *Shop) UseKeysers(more ...string) {
	s.T.Helper()
	settings := extend(more, `"secret":"`+ChannelSecret+`"`)
	s.Owner.Do(http.MethodPut, s.Admin+"/channels/keysers", settings).OK()
}

// BotPath is where the quote bot posts.
func (s *Shop) BotPath() string { return "/keysers/" + s.Key + "/api/webhooks/quote-accepted" }

// FromBot posts a signed body as the quote bot does.
func (s *Shop) FromBot(body string) *Reply {
	s.T.Helper()
	signature := "sha256=" + HexHMAC(ChannelSecret, body)
	return s.Anyone().WithHeader("X-Webhook-Signature", signature).Post(s.BotPath(), body)
}

// BotEvent returns an envelope whose id ends in the number. more win over its own members.
func BotEvent(number int, payload string, more ...string) string {
	return extend(more,
		fmt.Sprintf(`"event_id":"00000000-0000-1000-8000-%012d"`, number),
		`"event_type":"quote_accepted","version":"1.0","timestamp":"2026-06-20T11:59:00.123456+00:00"`,
		`"payload":`+payload,
	)
}

// Offer returns a valid payload. more win over its own members.
func Offer(more ...string) string {
	return extend(more,
		`"customerName":"Seller","customerPhone":"+27000000001"`,
		`"items":[{"name":"Camera","botEstimatedPrice":120.5}]`,
	)
}
