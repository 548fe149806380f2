package outbox

import (
	"github.com/jisr-hub/jisr/server/internal/base/fault"
	"github.com/jisr-hub/jisr/server/internal/base/store"
)

// Unread is a message that its subscriber has not acknowledged, whether it waits
// in an inbox or is still being pushed.
type Unread struct {
	Message
	deliveryID int64
}

var unreadMessages = store.Listing[*Unread]{
	Select: "SELECT id, event_id, event_type, body FROM deliveries",
	Key:    "id",
	KeyOf:  func(u *Unread) int64 { return u.deliveryID },
	Scan:   scanUnread,
}

func scanUnread(row store.Row) (*Unread, error) {
	u := &Unread{}
	err := row.Scan(&u.deliveryID, &u.ID, &u.Type, &u.Body)
	return u, err
}

func (s *Subscription) unreadFilter() *store.Filter {
	return store.Where("subscription_id = ? AND "+isOpen, s.GetId())
}

// ListUnread returns a page of unread messages, oldest first, and the next page's token.
func (s *Subscription) ListUnread(tx *store.Tx, req store.PageRequest) ([]*Unread, string, error) {
	return unreadMessages.Page(tx, s.unreadFilter(), req)
}

// GetUnread returns the unread message with this id, or a NotFound fault.
func (s *Subscription) GetUnread(tx *store.Tx, messageID string) (*Unread, error) {
	filter := s.unreadFilter().And("event_id = ?", messageID)
	query := unreadMessages.Select + filter.SQL() + " ORDER BY id LIMIT 1"
	message, found, err := store.One(tx, scanUnread, query, filter.Args...)
	if !found {
		return nil, store.Missing(err, "Nothing with the id %s is waiting to be acknowledged.", fault.Quote(messageID))
	}
	return message, nil
}

// Acknowledge marks the unread messages with these ids as delivered, and returns them.
func (s *Subscription) Acknowledge(tx *store.Tx, messageIDs []string) ([]*Unread, error) {
	filter := store.In(s.unreadFilter(), "event_id", messageIDs)
	query := unreadMessages.Select + filter.SQL() + " ORDER BY id"
	messages, err := store.All(tx, scanUnread, query, filter.Args...)
	if err != nil || len(messages) == 0 {
		return nil, err
	}

	subjects, err := store.All(tx, store.Column[string],
		setDelivered+filter.SQL()+" RETURNING subject", append([]any{tx.Now}, filter.Args...)...)
	if err != nil {
		return nil, err
	}
	if s.usesInbox() {
		return messages, nil
	}
	return messages, promoteHeads(tx, s.GetId(), subjects)
}
