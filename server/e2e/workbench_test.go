package e2e

import (
	"strings"
	"testing"
	"time"

	client "github.com/jisr-hub/jisr/client/go"
	. "github.com/jisr-hub/jisr/server/internal/app/hubtest"
)

func TestListenForwardsWhatTriggerCauses(t *testing.T) {
	t.Parallel()
	hub := serve(t, NewDatabase(t), "--listen", "127.0.0.1:"+FreePort())
	s, connector, subscriber := hub.newShop(""), NewReceiver(t), NewReceiver(t)
	as := func(c *Client) []string { return []string{"JISR_URL=" + hub.url, "JISR_KEY=" + c.Key} }
	trigger := func(c *Client, event string) *Reply {
		reply, _ := jisr(t, as(c), "trigger", event)
		return reply
	}
	verified := func(secret string, hook *Reply) *Reply {
		_, err := client.VerifyWebhook(secret, hook.Header, []byte(hook.Body), time.Now())
		Must(t, err)
		return hook
	}
	orders := start(t, as(s.Connector), "listen", "--forward-to", connector.URL)
	orders.find("Forwarding")
	start(t, as(s.Subscriber), "listen", "--forward-to", strings.TrimPrefix(subscriber.URL, "http://")).find("Forwarding")

	contains(t, trigger(s.Storefront, "order.placed").Call, "no product is in stock")
	for _, event := range []string{"product.upserted", "stock.changed", "price.changed"} {
		trigger(s.Connector, event).Want(`{"summary":{"applied":1}}`)
	}
	verified(s.SubscriberSecret, subscriber.Next()).Want(`{"topic":"product.created"}`)

	hub.stop()
	hub.restart()
	connector.AnswerWith(500, "Boom")
	trigger(s.Storefront, "order.cancelled").Want(`{"status":"cancelled"}`)
	verified(s.Secret, connector.Next()).Want(`{"event_type":"order.placed","data":{"items":[{"sku":"JISR-SAMPLE"}]}}`)
	verified(s.Secret, connector.Next()).Want(`{"event_type":"order.cancelled"}`)
	cursor := orders.find(`500 "Boom"\n.*--cursor (\S+)\n`)
	orders.stop()
	start(t, as(s.Connector), "listen", "--forward-to", connector.URL, "--cursor", cursor)
	connector.Next().Want(`{"event_type":"order.placed"}`)
}
