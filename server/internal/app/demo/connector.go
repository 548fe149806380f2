package demo

import (
	"context"
	"crypto/hmac"
	"errors"
	"io"
	"net"
	"net/http"
	"strings"
	"sync/atomic"
	"time"

	jisr "github.com/jisr-hub/jisr/client/go"
	jisrv1 "github.com/jisr-hub/jisr/gen/jisr/v1"
	"github.com/jisr-hub/jisr/server/internal/base/enum"
	"github.com/jisr-hub/jisr/server/internal/base/sign"
	"github.com/jisr-hub/jisr/server/internal/base/wire"
)

const maxWebhookBytes = 1 << 20

// connector stands for the shop's own system.
type connector struct {
	out    *printer
	hubURL string
	// webhookURL is where server takes the hub's orders.
	webhookURL string
	server     *http.Server
	// credentials are set once the shop is provisioned, when server is already running.
	credentials atomic.Pointer[jisrv1.Integration]
	// verified is the queue of webhooks that it has acknowledged.
	verified chan *jisrv1.Webhook
}

func startConnector(hubURL string, out *printer) (*connector, error) {
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		return nil, err
	}

	c := &connector{
		out:        out,
		hubURL:     hubURL,
		webhookURL: "http://" + listener.Addr().String() + "/orders",
		verified:   make(chan *jisrv1.Webhook, 16),
	}
	c.server = &http.Server{Handler: c, ReadHeaderTimeout: 10 * time.Second}
	go func() { _ = c.server.Serve(listener) }()
	return c, nil
}

func (c *connector) key() string {
	return c.credentials.Load().GetApiKey()
}

func (c *connector) client() *jisr.Client {
	return jisr.New(jisr.Config{URL: c.hubURL, Key: c.key()})
}

func (c *connector) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	hook, err := c.readWebhook(w, r)
	if err != nil {
		w.WriteHeader(http.StatusUnauthorized)
		return
	}
	select {
	case c.verified <- hook:
	case <-r.Context().Done():
	}
}

func (c *connector) readWebhook(w http.ResponseWriter, r *http.Request) (*jisrv1.Webhook, error) {
	body, err := io.ReadAll(http.MaxBytesReader(w, r.Body, maxWebhookBytes))
	if err != nil {
		return nil, err
	}

	expected := sign.Hex(c.credentials.Load().GetSigningSecret(), body)
	if !hmac.Equal([]byte(expected), []byte(r.Header.Get("X-Signature"))) {
		return nil, errors.New("the signature is wrong")
	}

	hook := &jisrv1.Webhook{}
	if err := wire.Unmarshal(body, hook); err != nil {
		return nil, err
	}
	return hook, nil
}

// handleAll handles webhooks until ctx ends.
func (c *connector) handleAll(ctx context.Context) {
	for ctx.Err() == nil {
		err := c.handleNext(ctx)
		if err != nil && ctx.Err() == nil {
			c.out.step("connector", "was refused: %v", err)
		}
	}
}

// handleNext waits for a webhook, and links a new order to an id of its own.
func (c *connector) handleNext(ctx context.Context) error {
	var hook *jisrv1.Webhook
	select {
	case hook = <-c.verified:
	case <-ctx.Done():
		return ctx.Err()
	}

	c.out.step("connector", "received %s (%s), and its signature is right", wire.EventType(hook), hook.GetEventId())
	placed := hook.GetOrderPlaced()
	if placed == nil {
		return nil
	}
	return c.reportStatus(ctx, placed.GetOrderRef(), jisrv1.OrderStatus_ORDER_STATUS_PLACED)
}

func (c *connector) reportStatus(ctx context.Context, orderRef string, status jisrv1.OrderStatus) error {
	number := orderRef[strings.LastIndex(orderRef, "-")+1:]
	ownID := "SO-" + number
	changed := &jisrv1.OrderStatusChanged{OrderRef: orderRef, ExternalOrderId: ownID, Status: status}
	event := &jisrv1.Event{Data: &jisrv1.Event_OrderStatusChanged{OrderStatusChanged: changed}}
	return c.send(ctx, "order.status_changed, "+ownID+" is "+enum.Name(status), event)
}

// send returns an error if the hub refuses the event.
func (c *connector) send(ctx context.Context, description string, event *jisrv1.Event) error {
	res, err := c.client().Events.SendEvents(ctx, &jisrv1.SendEventsRequest{Events: []*jisrv1.Event{event}})
	if err != nil {
		return err
	}
	result := res.GetResults()[0]
	if result.GetError() != "" {
		return errors.New(result.GetError())
	}
	c.out.step("connector", "sent %s: %s", description, enum.Name(result.GetStatus()))
	return nil
}
