// Package native is the hub's own dialect: a delivery is the change itself.
package native

import (
	"crypto/rand"
	"net/http"
	"time"

	"google.golang.org/protobuf/types/known/timestamppb"

	jisrv1 "github.com/jisr-hub/jisr/gen/jisr/v1"
	"github.com/jisr-hub/jisr/server/internal/base/wire"
	"github.com/jisr-hub/jisr/server/internal/core/outbox"
	"github.com/jisr-hub/jisr/server/internal/core/topic"
	"github.com/jisr-hub/jisr/server/internal/edge/dialect/canonical"
)

// Dialect is signed and retried as the contract's webhooks are. A receiver that
// stays down, or answers 410, is suspended.
var Dialect = outbox.Dialect{
	Topics:   topic.All,
	TopicsOf: topicsOf,
	Render:   render,
	Sample:   sample,
	Sign:     canonical.Sign,
	Judge:    judge,
	Schedule: outbox.Schedule{
		Timeout:       canonical.Schedule.Timeout,
		Retries:       canonical.Schedule.Retries,
		Flexible:      true,
		OnLastFailure: outbox.Suspend,
	},
	HasInbox: true,
}

func topicsOf(c *jisrv1.Change) []string {
	return []string{c.GetTopic()}
}

func render(_ *outbox.Subscription, c *jisrv1.Change, _ string) outbox.Message {
	return messageOf(c)
}

func sample(to *outbox.Subscription, now time.Time) outbox.Message {
	return messageOf(&jisrv1.Change{
		Id:         "ping_" + rand.Text(),
		Topic:      "ping",
		Subject:    "shop",
		OccurredAt: timestamppb.New(now),
		Shop:       to.ShopKey,
	})
}

func messageOf(c *jisrv1.Change) outbox.Message {
	return outbox.Message{ID: c.GetId(), Type: c.GetTopic(), Body: wire.Marshal(c)}
}

func judge(status int, body []byte) error {
	if status == http.StatusGone {
		return outbox.ErrGone
	}
	return outbox.Accept2xx(status, body)
}
