package outbox

import (
	"slices"
	"time"

	jisrv1 "github.com/jisr-hub/jisr/gen/jisr/v1"
	"github.com/jisr-hub/jisr/server/internal/base/store"
)

// inSubjectQueue selects one subject queue, given a subscription's id and a subject.
const inSubjectQueue = "subscription_id = ? AND subject = ? AND in_line"

// isOpen selects the deliveries that are queued or in an inbox, in the words of their indexes.
const isOpen = "status IN ('pending', 'waiting', 'inbox')"

// withIDs selects deliveries by id. There must be at least one.
func withIDs(ids []int64) *store.Filter {
	return store.In(new(store.Filter), "id", ids)
}

// newDelivery is a delivery that is about to be stored.
type newDelivery struct {
	subject string
	message Message
	// customerID is whose personal data the message holds, or 0.
	customerID int64
	// source is the encoded change, kept for Erase to render again. It is nil with no customer.
	source any
	// replayed says that it is a copy, made by a replay.
	replayed bool
}

// enqueue stores a delivery at the back of its subject queue, or in the inbox.
func enqueue(tx *store.Tx, to *Subscription, d newDelivery) error {
	if d.replayed {
		if err := dropReplayed(tx, to, d.message); err != nil {
			return err
		}
	}
	status, err := initialStatus(tx, to, d.subject)
	if err != nil {
		return err
	}

	var dueAt time.Time
	var lastError string
	switch status {
	case pending:
		dueAt = tx.Now
		tx.Signal(signalDue)
	case failed:
		lastError = to.unsendableReason()
	}
	inQueue := status != inbox

	return tx.Exec(`
		INSERT INTO deliveries (
			shop_id, subscription_id, event_id, event_type, subject,
			status, in_line, due_at, last_error, created_at,
			customer_id, body, source, replayed
		) VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?)`,
		to.ShopID, to.GetId(), d.message.ID, d.message.Type, d.subject,
		status, inQueue, dueAt, store.NullIfZero(lastError), tx.Now,
		store.NullIfZero(d.customerID), d.message.Body, d.source, d.replayed)
}

// dropReplayed deletes the copies that replays have made of a message, but for one in flight.
func dropReplayed(tx *store.Tx, to *Subscription, message Message) error {
	subjects, err := store.All(tx, store.Column[string], `
		DELETE FROM deliveries`+tx.IndexedBy("deliveries_replayed")+`
		WHERE subscription_id = ? AND event_id = ? AND event_type = ? AND replayed AND NOT sending
		RETURNING subject`,
		to.GetId(), message.ID, message.Type)
	if err != nil {
		return err
	}
	return promoteHeads(tx, to.GetId(), subjects)
}

func initialStatus(tx *store.Tx, to *Subscription, subject string) (jisrv1.DeliveryStatus, error) {
	if to.usesInbox() {
		return inbox, nil
	}

	behindAnother, err := tx.Exists("SELECT 1 FROM deliveries WHERE "+inSubjectQueue, to.GetId(), subject)
	if err != nil {
		return 0, err
	}
	switch {
	case behindAnother:
		return waiting, nil
	case to.unsendableReason() != "":
		return failed, nil
	default:
		return pending, nil
	}
}

// promoteHead makes the head of a subject queue pending and due, if it is waiting.
func promoteHead(tx *store.Tx, subscriptionID int64, subject string) error {
	return tx.Exec(`
		UPDATE deliveries SET status = 'pending', due_at = ?
		WHERE id = (SELECT min(id) FROM deliveries WHERE `+inSubjectQueue+`) AND status = 'waiting'`,
		tx.Now, subscriptionID, subject)
}

// promoteHeads is promoteHead for subjects that may repeat.
func promoteHeads(tx *store.Tx, subscriptionID int64, subjects []string) error {
	distinct := slices.Compact(slices.Sorted(slices.Values(subjects)))
	for _, subject := range distinct {
		if err := promoteHead(tx, subscriptionID, subject); err != nil {
			return err
		}
		tx.Signal(signalDue)
	}
	return nil
}

// setDelivered starts the statement that ends deliveries, given the time.
const setDelivered = `
	UPDATE deliveries
	SET status = 'delivered', delivered_at = ?, in_line = FALSE, due_at = NULL, sending = FALSE, last_error = NULL`

// markDelivered takes an acknowledged delivery out of its subject queue, and lets the next go.
func markDelivered(tx *store.Tx, id int64, subject string) error {
	subscriptionID, _, err := store.One(tx, store.Column[int64],
		setDelivered+" WHERE id = ? RETURNING subscription_id", tx.Now, id)
	if err != nil {
		return err
	}
	return promoteHead(tx, subscriptionID, subject)
}

// requeue puts some of the subscription's deliveries back in their subject queues, or in
// its inbox, with a fresh schedule. It leaves alone those that are in flight.
func (s *Subscription) requeue(tx *store.Tx, which *store.Filter) error {
	status := waiting
	if s.usesInbox() {
		status = inbox
	}
	inQueue := status != inbox

	which.And("subscription_id = ? AND NOT sending", s.GetId())
	args := append([]any{status, inQueue}, which.Args...)
	subjects, err := store.All(tx, store.Column[string], `
		UPDATE deliveries
		SET status = ?, in_line = ?, failures = 0,
			due_at = NULL, delivered_at = NULL, wake_at = NULL, woken_from = NULL`+which.SQL()+`
		RETURNING subject`,
		args...)
	if err != nil {
		return err
	}
	return promoteHeads(tx, s.GetId(), subjects)
}
