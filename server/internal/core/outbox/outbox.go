package outbox

import (
	"log/slog"
	"sync"
	"time"

	"google.golang.org/protobuf/proto"

	jisrv1 "github.com/jisr-hub/jisr/gen/jisr/v1"
	"github.com/jisr-hub/jisr/server/internal/base/store"
	"github.com/jisr-hub/jisr/server/internal/core/topic"
)

// signalDue is raised by a commit that may have changed when a delivery is due.
const signalDue = "deliveries"

const (
	pending = jisrv1.DeliveryStatus_DELIVERY_STATUS_PENDING
	waiting = jisrv1.DeliveryStatus_DELIVERY_STATUS_WAITING
	failed  = jisrv1.DeliveryStatus_DELIVERY_STATUS_FAILED
	inbox   = jisrv1.DeliveryStatus_DELIVERY_STATUS_INBOX

	canonical = jisrv1.Dialect_DIALECT_CANONICAL
)

// Outbox queues, sends and lists deliveries.
type Outbox struct {
	DB       *store.DB
	Client   *HTTPClient
	Dialects map[jisrv1.Dialect]Dialect
	Log      *slog.Logger
	// ConnectorHas is told, in the write that records it, that the connector has taken a
	// delivery about a subject, and when the attempt began and ended.
	ConnectorHas func(tx *store.Tx, shopID int64, subject string, began, ended time.Time) error

	limiter limiter
	turns   sync.Map // shop id → chan struct{}, which is full during a Step
}

// Messages returns what a subscription is told of a change. Nobody is told of their own.
func (o *Outbox) Messages(to *Subscription, change *jisrv1.Change) []Message {
	if to.GetConnectionId() == change.GetActor().GetConnectionId() {
		return nil
	}

	dialect := o.Dialects[to.GetDialect()]
	var messages []Message
	for _, name := range dialect.TopicsOf(change) {
		if topic.Matches(to.GetTopics(), name) {
			messages = append(messages, dialect.Render(to, change, name))
		}
	}
	return messages
}

// Publish queues a subscription's deliveries of a change, and returns how many.
// customerID is whose personal data the change holds, or 0.
func (o *Outbox) Publish(tx *store.Tx, to *Subscription, change *jisrv1.Change, customerID int64) (int, error) {
	return o.publish(tx, to, change, newDelivery{customerID: customerID})
}

// Replay is Publish for a change from the past. Its deliveries take the place of those that
// an earlier Replay made of it, so that copies do not pile up.
func (o *Outbox) Replay(tx *store.Tx, to *Subscription, change *jisrv1.Change, customerID int64) (int, error) {
	return o.publish(tx, to, change, newDelivery{customerID: customerID, replayed: true})
}

func (o *Outbox) publish(tx *store.Tx, to *Subscription, change *jisrv1.Change, delivery newDelivery) (int, error) {
	messages := o.Messages(to, change)
	if len(messages) == 0 {
		return 0, nil
	}

	delivery.subject = change.GetSubject()
	if delivery.customerID != 0 {
		encoded, err := proto.Marshal(change)
		if err != nil {
			return 0, err
		}
		delivery.source = encoded
	}

	for _, message := range messages {
		delivery.message = message
		if err := enqueue(tx, to, delivery); err != nil {
			return 0, err
		}
	}
	return len(messages), nil
}
