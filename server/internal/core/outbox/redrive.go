package outbox

import (
	"context"
	"slices"

	jisrv1 "github.com/jisr-hub/jisr/gen/jisr/v1"
	"github.com/jisr-hub/jisr/server/internal/base/fault"
	"github.com/jisr-hub/jisr/server/internal/base/store"
)

var followers = LongWork{
	Name:  "queue what followed a redriven delivery",
	Shops: "SELECT DISTINCT shop_id FROM deliveries WHERE followers_after IS NOT NULL",
	Step:  requeueFollowers,
}

// Redrive sends a delivery again now, after any that are before it in its subject queue.
// Those that followed it go again too, so that the receiver ends on the latest.
func (o *Outbox) Redrive(ctx context.Context, shopID, id int64) (*jisrv1.Delivery, error) {
	return store.Update(ctx, o.DB, shopID, func(tx *store.Tx) (*jisrv1.Delivery, error) {
		d, err := loadDelivery(tx, shopID, id)
		if err != nil {
			return nil, err
		}
		to, err := loadSubscription(tx, d.GetSubscriptionId())
		if err != nil {
			return nil, err
		}
		if err := to.checkRedrivable(); err != nil {
			return nil, err
		}

		if err := to.putBack(tx, d.GetSubject(), []int64{id}); err != nil {
			return nil, err
		}
		if err := setFollowersAfter(tx, id, id); err != nil {
			return nil, err
		}
		if err := requeueFollowers(tx, shopID); err != nil {
			return nil, err
		}
		return loadDelivery(tx, shopID, id)
	})
}

func (s *Subscription) checkRedrivable() error {
	if err := s.checkSendable(); err != nil {
		return err
	}
	if s.GetSuspended() {
		return fault.New(fault.Conflict,
			"Subscription %d is suspended. Resume it, which sends all that is waiting.", s.GetId())
	}
	return nil
}

// putBack requeues deliveries about one subject, given in order, and the head of its queue,
// which is the only one there that may not be waiting.
func (s *Subscription) putBack(tx *store.Tx, subject string, ids []int64) error {
	head, found, err := store.One(tx, store.Column[int64],
		"SELECT id FROM deliveries WHERE "+inSubjectQueue+" ORDER BY id LIMIT 1", s.GetId(), subject)
	if err != nil {
		return err
	}
	if !found {
		return s.requeue(tx, withIDs(ids))
	}

	// A later one that is in flight loses its lease, or it would be the last but one to arrive.
	if head > ids[0] {
		if err := tx.Exec("UPDATE deliveries SET sending = FALSE WHERE id = ?", head); err != nil {
			return err
		}
	}
	return s.requeue(tx, withIDs(append(slices.Clone(ids), head)))
}

// setFollowersAfter notes that what was delivered about a delivery's subject after an id
// is still to be queued again. With 0, nothing is.
func setFollowersAfter(tx *store.Tx, deliveryID, after int64) error {
	return tx.Exec("UPDATE deliveries SET followers_after = ? WHERE id = ?", store.NullIfZero(after), deliveryID)
}

// leader is a redriven delivery whose followers have not all been queued again.
type leader struct {
	id             int64
	subscriptionID int64
	subject        string
	followersAfter int64
}

func scanLeader(row store.Row) (leader, error) {
	var l leader
	err := row.Scan(&l.id, &l.subscriptionID, &l.subject, &l.followersAfter)
	return l, err
}

// requeueFollowers takes one step, which a shop's leaders share.
func requeueFollowers(tx *store.Tx, shopID int64) error {
	for budget := rowsPerStep; budget > 0; {
		next, found, err := store.One(tx, scanLeader, `
			SELECT id, subscription_id, subject, followers_after
			FROM deliveries`+tx.IndexedBy("deliveries_with_followers")+`
			WHERE shop_id = ? AND followers_after IS NOT NULL
			ORDER BY id
			LIMIT 1`,
			shopID)
		if err != nil || !found {
			return err
		}
		seen, err := next.requeueFollowers(tx, shopID, budget)
		if err != nil {
			return err
		}
		budget -= seen + 1
	}
	tx.Signal(SignalUnfinished)
	return nil
}

// requeueFollowers looks at up to limit later deliveries about the subject, which may be
// any subscription's, and returns how many there were.
func (l leader) requeueFollowers(tx *store.Tx, shopID int64, limit int) (int, error) {
	later, err := store.All(tx, store.Column[int64], `
		SELECT id FROM deliveries`+tx.IndexedBy("deliveries_by_subject")+`
		WHERE shop_id = ? AND subject = ? AND id > ?
		ORDER BY id
		LIMIT ?`,
		shopID, l.subject, l.followersAfter, limit)
	if err != nil {
		return 0, err
	}
	if len(later) == 0 {
		return 0, setFollowersAfter(tx, l.id, 0)
	}

	if err := l.putBackDelivered(tx, later); err != nil {
		return 0, err
	}
	return len(later), setFollowersAfter(tx, l.id, later[len(later)-1])
}

// putBackDelivered requeues those of some deliveries that the leader's subscription has taken.
func (l leader) putBackDelivered(tx *store.Tx, ids []int64) error {
	taken := withIDs(ids).And("subscription_id = ? AND status = 'delivered'", l.subscriptionID)
	query := "SELECT id FROM deliveries" + taken.SQL() + " ORDER BY id"
	ids, err := store.All(tx, store.Column[int64], query, taken.Args...)
	if err != nil || len(ids) == 0 {
		return err
	}
	to, err := loadSubscription(tx, l.subscriptionID)
	if err != nil {
		return err
	}
	return to.putBack(tx, l.subject, ids)
}

// MoveDeliveries gives another subscription what is undelivered of one type of event.
func (s *Subscription) MoveDeliveries(tx *store.Tx, eventType string, to *Subscription) error {
	err := tx.Exec(`
		UPDATE deliveries SET subscription_id = ?, sending = FALSE, due_at = CASE WHEN sending THEN ? ELSE due_at END
		WHERE subscription_id = ? AND event_type = ? AND status <> 'delivered'`,
		to.GetId(), tx.Now, s.GetId(), eventType)
	if err != nil {
		return err
	}

	// The subject queues of both may have new heads.
	if err := s.reset(tx); err != nil {
		return err
	}
	return to.reset(tx)
}
