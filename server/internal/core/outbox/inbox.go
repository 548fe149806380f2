package outbox

import (
	"context"

	"google.golang.org/protobuf/types/known/timestamppb"

	jisrv1 "github.com/jisr-hub/jisr/gen/jisr/v1"
	"github.com/jisr-hub/jisr/server/internal/base/fault"
	"github.com/jisr-hub/jisr/server/internal/base/store"
)

// Unread is a message that its subscriber has not acknowledged, whether it waits
// in an inbox or is still being pushed.
type Unread struct {
	Message
	id      int64
	subject string
}

var unread = store.Listing[*Unread]{
	Select: "SELECT id, subject, event_id, event_type, body FROM deliveries",
	Key:    "id",
	KeyOf:  func(u *Unread) int64 { return u.id },
	Scan: func(row store.Row) (*Unread, error) {
		u := &Unread{}
		return u, row.Scan(&u.id, &u.subject, &u.ID, &u.Type, &u.Body)
	},
}

func (s *Subscription) unread() *store.Filter {
	return store.Where("subscription_id = ? AND status IN ('pending', 'waiting', 'inbox')", s.GetId())
}

// ListUnread returns a page of unread messages, oldest first.
func (s *Subscription) ListUnread(tx *store.Tx, req store.PageRequest) ([]*Unread, string, error) {
	return unread.Page(tx, s.unread(), req)
}

// GetUnread returns the unread message with this id, or a NotFound fault.
func (s *Subscription) GetUnread(tx *store.Tx, messageID string) (*Unread, error) {
	filter := s.unread().And("event_id = ?", messageID)
	u, found, err := store.One(tx, unread.Scan, unread.Select+filter.SQL()+" ORDER BY id LIMIT 1", filter.Args...)
	if !found {
		return nil, store.Missing(err, "Nothing with the id %s is waiting to be acknowledged.", fault.Quote(messageID))
	}
	return u, nil
}

// Acknowledge takes the unread messages with these ids for delivered, and returns them.
func (s *Subscription) Acknowledge(tx *store.Tx, messageIDs []string) ([]*Unread, error) {
	filter := store.In(s.unread(), "event_id", messageIDs)
	found, err := store.All(tx, unread.Scan, unread.Select+filter.SQL()+" ORDER BY id", filter.Args...)
	for i := 0; i < len(found) && err == nil; i++ {
		err = complete(tx, found[i].id, found[i].subject)
	}
	tx.Signal(signalDue)
	return found, err
}

// Test sends the dialect's sample once, now, and keeps no record of it: a test
// that failed must never be redriven. With no URL it goes to the inbox, and
// there is no attempt.
func (o *Outbox) Test(ctx context.Context, to *Subscription) (*jisrv1.Attempt, error) {
	a := &attempt{to: to, dialect: o.Dialects[to.GetDialect()]}
	a.message = a.dialect.Sample(to, o.DB.Clock.Now())
	if to.passive() {
		return nil, o.DB.Write(ctx, to.ShopID, func(tx *store.Tx) error { return enqueue(tx, to, "test", a.message, 0, nil) })
	}
	if to.problem() != "" {
		return nil, to.checkCanSend()
	}
	// A lane holds all the room while it claims, so this takes its turn among the shop's writes.
	taken := 0
	err := o.DB.Write(ctx, to.ShopID, func(*store.Tx) error {
		if taken = o.endpoints.take(to.GetUrl(), 1); taken == 0 {
			return fault.New(fault.Conflict, "The endpoint has %d requests in flight that it has not answered.", MaxInFlight)
		}
		return nil
	})
	if taken > 0 {
		defer o.endpoints.release(to.GetUrl(), taken)
	}
	if err != nil {
		return nil, err
	}
	a.send(ctx, o.Client, o.DB.Clock)
	result := &jisrv1.Attempt{
		StartedAt: timestamppb.New(a.startedAt), Url: to.GetUrl(), Error: a.problem, DurationMs: int32(a.took.Milliseconds()),
		ReplyExcerpt: a.reply, RequestHeaders: a.headers,
	}
	if a.status != 0 {
		result.StatusCode = new(int32(a.status))
	}
	return result, nil
}
