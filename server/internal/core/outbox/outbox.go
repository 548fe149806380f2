// Package outbox delivers changes to subscriptions. A delivery is a row that
// commits with its cause, and is sent at least once, in order for its subject.
package outbox

import (
	"log/slog"
	"net/http"
	"time"

	"google.golang.org/protobuf/proto"

	jisrv1 "github.com/jisr-hub/jisr/gen/jisr/v1"
	"github.com/jisr-hub/jisr/server/internal/base/store"
	"github.com/jisr-hub/jisr/server/internal/core/topic"
)

const (
	signalDue = "deliveries"

	pending = jisrv1.DeliveryStatus_DELIVERY_STATUS_PENDING
	waiting = jisrv1.DeliveryStatus_DELIVERY_STATUS_WAITING
	failed  = jisrv1.DeliveryStatus_DELIVERY_STATUS_FAILED
	inbox   = jisrv1.DeliveryStatus_DELIVERY_STATUS_INBOX

	canonical = jisrv1.Dialect_DIALECT_CANONICAL
)

// Outbox queues, sends and lists deliveries.
type Outbox struct {
	DB       *store.DB
	Client   *http.Client
	Dialects map[jisrv1.Dialect]Dialect
	Log      *slog.Logger

	endpoints endpoints
}

// Messages returns what a subscription is told of a change. Nobody is told of their own.
func (o *Outbox) Messages(to *Subscription, change *jisrv1.Change) (messages []Message) {
	if to.GetConnectionId() == change.GetActor().GetConnectionId() {
		return nil
	}
	dialect := o.Dialects[to.GetDialect()]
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
	messages := o.Messages(to, change)
	var source any
	if customerID != 0 && len(messages) > 0 {
		encoded, err := proto.Marshal(change)
		if source = encoded; err != nil {
			return 0, err
		}
	}
	for _, message := range messages {
		if err := enqueue(tx, to, change.GetSubject(), message, customerID, source); err != nil {
			return 0, err
		}
	}
	return len(messages), nil
}

func enqueue(tx *store.Tx, to *Subscription, subject string, message Message, customerID int64, source any) error {
	status, due, problem := inbox, time.Time{}, ""
	if !to.passive() {
		held, err := tx.Exists("SELECT 1 FROM deliveries WHERE "+inLine, to.GetId(), subject)
		switch {
		case err != nil:
			return err
		case held:
			status = waiting
		case to.problem() != "":
			status, problem = failed, to.problem()
		default:
			status, due = pending, tx.Now
			tx.Signal(signalDue)
		}
	}
	return tx.Exec(`
		INSERT INTO deliveries (shop_id, subscription_id, event_id, event_type, subject, status, in_line, due_at, last_error, created_at, customer_id, body, source)
		VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?)`,
		to.ShopID, to.GetId(), message.ID, message.Type, subject, status, status != inbox, due, store.NullIfZero(problem), tx.Now,
		store.NullIfZero(customerID), message.Body, source)
}

// inLine selects a subscription's unfinished deliveries about one subject. The
// oldest is pending or failed, and the others wait.
const inLine = "subscription_id = ? AND subject = ? AND in_line"

// advanceLine lets the next delivery about a subject go.
func advanceLine(tx *store.Tx, subscriptionID int64, subject string) error {
	return tx.Exec(`
		UPDATE deliveries SET status = 'pending', due_at = ?
		WHERE id = (SELECT min(id) FROM deliveries WHERE `+inLine+`) AND status = 'waiting'`,
		tx.Now, subscriptionID, subject)
}

// complete marks a delivery acknowledged, and lets the next go.
func complete(tx *store.Tx, id int64, subject string) error {
	subscriptionID, _, err := store.One(tx, store.Column[int64], `
		UPDATE deliveries SET status = 'delivered', delivered_at = ?, in_line = FALSE, due_at = NULL, sending = FALSE, last_error = NULL
		WHERE id = ? RETURNING subscription_id`, tx.Now, id)
	if err != nil {
		return err
	}
	return advanceLine(tx, subscriptionID, subject)
}

// Erase renders a customer's deliveries again, from changes that scrub has cleaned.
// Receivers' replies go too, since they may repeat what was sent.
func (o *Outbox) Erase(tx *store.Tx, customerID int64, scrub func(*jisrv1.Change)) error {
	type sent struct {
		id, subscriptionID int64
		topic              string
		source             *jisrv1.Change
	}
	all, err := store.All(tx, func(row store.Row) (*sent, error) {
		d := &sent{source: &jisrv1.Change{}}
		return d, row.Scan(&d.id, &d.subscriptionID, &d.topic, store.Proto(d.source))
	}, "SELECT id, subscription_id, event_type, source FROM deliveries WHERE customer_id = ? AND source IS NOT NULL", customerID)
	if err != nil {
		return err
	}
	for _, d := range all {
		to, err := loadSubscription(tx, d.subscriptionID)
		if err != nil {
			return err
		}
		scrub(d.source)
		body := o.Dialects[to.GetDialect()].Render(to, d.source, d.topic).Body
		if err := tx.Exec("UPDATE deliveries SET body = ?, source = NULL WHERE id = ?", body, d.id); err != nil {
			return err
		}
		if err := tx.Exec("UPDATE attempts SET reply_excerpt = '' WHERE delivery_id = ?", d.id); err != nil {
			return err
		}
	}
	return nil
}

// DropEnded deletes up to limit deliveries of ended subscriptions, and then those.
func DropEnded(tx *store.Tx, limit int) (int64, error) {
	id, found, err := store.One(tx, store.Column[int64], "SELECT id FROM subscriptions WHERE deleted LIMIT 1")
	if !found {
		return 0, err
	}
	count, err := tx.Count("DELETE FROM deliveries WHERE id IN (SELECT id FROM deliveries WHERE subscription_id = ? LIMIT ?)", id, limit)
	if count > 0 || err != nil {
		return count, err
	}
	return tx.Count("DELETE FROM subscriptions WHERE id = ?", id)
}

// Forget drops up to limit deliveries that were delivered before the cutoff, with
// their attempts. One stays while an earlier one about its subject has failed, since
// a redrive of that would send this again.
func Forget(tx *store.Tx, cutoff time.Time, limit int) (int64, error) {
	return tx.Count(`
		DELETE FROM deliveries WHERE status = 'delivered' AND id IN (
			SELECT id FROM deliveries d WHERE status = 'delivered' AND delivered_at < ? AND NOT EXISTS (
				SELECT 1 FROM deliveries e`+tx.IndexedBy("deliveries_failed_by_subject")+`
				WHERE e.shop_id = d.shop_id AND e.subject = d.subject AND e.status = 'failed' AND e.subscription_id = d.subscription_id AND e.id < d.id
			) LIMIT ?
		)`, cutoff, limit)
}
