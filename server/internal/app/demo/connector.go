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

// connector stands for the shop's own system.
type connector struct {
	*story
	url         string
	server      *http.Server
	credentials atomic.Pointer[jisrv1.Integration]
	// verified is the queue of webhooks that it has acknowledged.
	verified chan *jisrv1.Webhook
}

func startConnector(s *story) (*connector, error) {
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		return nil, err
	}
	c := &connector{story: s, url: "http://" + listener.Addr().String() + "/orders", verified: make(chan *jisrv1.Webhook, 16)}
	c.server = &http.Server{Handler: c, ReadHeaderTimeout: 10 * time.Second}
	go func() { _ = c.server.Serve(listener) }()
	return c, nil
}

func (c *connector) client() *jisr.Client { return c.as(c.credentials.Load().GetApiKey()) }

func (c *connector) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	body, err := io.ReadAll(http.MaxBytesReader(w, r.Body, 1<<20))
	expected := sign.Hex(c.credentials.Load().GetSigningSecret(), body)
	hook := &jisrv1.Webhook{}
	if err != nil || !hmac.Equal([]byte(expected), []byte(r.Header.Get("X-Signature"))) || wire.Unmarshal(body, hook) != nil {
		w.WriteHeader(http.StatusUnauthorized)
		return
	}
	select {
	case c.verified <- hook:
	case <-r.Context().Done():
	}
}

// handleNext waits for a webhook, and links a new order to an id of its own.
func (c *connector) handleNext(ctx context.Context) error {
	select {
	case hook := <-c.verified:
		c.tell("connector", "received %s (%s), and its signature is right", wire.EventType(hook), hook.GetEventId())
		if hook.GetOrderPlaced() == nil {
			return nil
		}
		return c.report(ctx, hook.GetOrderPlaced().GetOrderRef(), jisrv1.OrderStatus_ORDER_STATUS_PLACED)
	case <-ctx.Done():
		return ctx.Err()
	}
}

func (c *connector) report(ctx context.Context, ref string, status jisrv1.OrderStatus) error {
	own := "SO-" + ref[strings.LastIndex(ref, "-")+1:]
	return c.send(ctx, "order.status_changed, "+own+" is "+enum.Name(status), &jisrv1.Event{
		Data: &jisrv1.Event_OrderStatusChanged{OrderStatusChanged: &jisrv1.OrderStatusChanged{OrderRef: ref, ExternalOrderId: own, Status: status}},
	})
}

func (c *connector) send(ctx context.Context, what string, event *jisrv1.Event) error {
	res, err := c.client().Events.SendEvents(ctx, &jisrv1.SendEventsRequest{Events: []*jisrv1.Event{event}})
	if err != nil {
		return err
	}
	result := res.GetResults()[0]
	if result.GetError() != "" {
		return errors.New(result.GetError())
	}
	c.tell("connector", "sent %s: %s", what, enum.Name(result.GetStatus()))
	return nil
}
