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
	hub := serve(t, NewDatabase(t), "--listen", freeAddress())
	s := hub.newShop("")
	connectorHooks := NewReceiver(t)
	subscriberHooks := NewReceiver(t)
	asConnector := keyEnv(hub.url, s.Connector.Key)
	asSubscriber := keyEnv(hub.url, s.Subscriber.Key)
	asStorefront := keyEnv(hub.url, s.Storefront.Key)

	connectorListener := start(t, asConnector, "listen", "--forward-to", connectorHooks.URL)
	connectorListener.awaitOutput("Forwarding")
	withoutScheme := strings.TrimPrefix(subscriberHooks.URL, "http://")
	subscriberListener := start(t, asSubscriber, "listen", "--forward-to", withoutScheme)
	subscriberListener.awaitOutput("Forwarding")

	contains(t, jisr(t, asStorefront, "trigger", "order.placed").stderr, "no product is in stock")
	for _, event := range []string{"product.upserted", "stock.changed", "price.changed"} {
		jisr(t, asConnector, "trigger", event).Want(`{"summary":{"applied":1}}`)
	}
	nextVerified(t, subscriberHooks, s.SubscriberSecret).Want(`{"topic":"product.created"}`)

	// A listener outlasts a restart of the hub, and an endpoint that fails.
	hub.stop()
	hub.restart()
	connectorHooks.AnswerWith(500, "Boom")
	jisr(t, asStorefront, "trigger", "order.cancelled").Want(`{"status":"cancelled"}`)
	placed := nextVerified(t, connectorHooks, s.Secret)
	placed.Want(`{"event_type":"order.placed","data":{"items":[{"sku":"JISR-SAMPLE"}]}}`)
	cancelled := nextVerified(t, connectorHooks, s.Secret)
	cancelled.Want(`{"event_type":"order.cancelled"}`)

	// The cursor that it prints after a failure has the failed webhook sent again.
	cursor := connectorListener.awaitOutput(`500 "Boom"\n.*--cursor (\S+)\n`)
	connectorListener.stop()
	start(t, asConnector, "listen", "--forward-to", connectorHooks.URL, "--cursor", cursor)
	connectorHooks.Next().Want(`{"event_type":"order.placed"}`)
}

// nextVerified waits for a webhook, and checks its signature as a user of the Go client would.
func nextVerified(t *testing.T, hooks *Receiver, secret string) *Reply {
	t.Helper()
	webhook := hooks.Next()
	_, err := client.VerifyWebhook(secret, webhook.Header, []byte(webhook.Body), time.Now())
	Must(t, err)
	return webhook
}
