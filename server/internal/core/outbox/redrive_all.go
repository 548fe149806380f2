package outbox

import (
	"context"

	jisrv1 "github.com/jisr-hub/jisr/gen/jisr/v1"
	"github.com/jisr-hub/jisr/server/internal/base/store"
)

// redrivesPerStep is less than rowsPerStep, since each takes several statements.
const redrivesPerStep = rowsPerStep / 2

// stuck is one sort of delivery that redriving all takes.
type stuck struct {
	condition string
	// index lists a shop's deliveries of that sort.
	index string
}

var inBackoff = stuck{condition: "status = 'pending' AND failures > 0 AND NOT sending", index: "deliveries_retrying"}

var failedForGood = stuck{condition: "status = 'failed'", index: "deliveries_failed"}

// RedriveAll queues again the deliveries of a time range that have failed or are waiting out a
// backoff, of every subscription that can be sent to. If failed ones are all it finds, and none
// can go, it says why. If it is cut short, the rest are as they were.
func (o *Outbox) RedriveAll(
	ctx context.Context,
	shopID int64,
	req *jisrv1.RedriveDeliveriesRequest,
) (*jisrv1.RedriveDeliveriesResponse, error) {
	// These go first, or one that is redriven and fails again at once would be counted twice.
	retrying, err := o.redriveSort(ctx, shopID, req, inBackoff)
	if err != nil {
		return nil, err
	}
	gaveUp, err := o.redriveSort(ctx, shopID, req, failedForGood)
	if err != nil {
		return nil, err
	}

	total := retrying.count + gaveUp.count
	if total == 0 && gaveUp.lastRefusal != nil {
		return nil, gaveUp.lastRefusal
	}
	return &jisrv1.RedriveDeliveriesResponse{Redriven: total, Retrying: retrying.count}, nil
}

// redriven is what has come of redriving one sort so far.
type redriven struct {
	count       int32
	lastRefusal error
}

func (o *Outbox) redriveSort(
	ctx context.Context,
	shopID int64,
	req *jisrv1.RedriveDeliveriesRequest,
	sort stuck,
) (redriven, error) {
	var result redriven
	var after int64
	for {
		// The search may pass over many that are out of range, so it stays off the writer.
		ids, err := store.Query(ctx, o.DB, func(tx *store.Tx) ([]int64, error) {
			filter := store.Where("shop_id = ? AND id > ? AND "+sort.condition, shopID, after).
				AndIf(req.GetSince() != nil, "created_at >= ?", req.GetSince().AsTime()).
				AndIf(req.GetUntil() != nil, "created_at < ?", req.GetUntil().AsTime())
			query := "SELECT id FROM deliveries" + tx.IndexedBy(sort.index) + filter.SQL() + " ORDER BY id LIMIT ?"
			return store.All(tx, store.Column[int64], query, append(filter.Args, redrivesPerStep)...)
		})
		if err != nil || len(ids) == 0 {
			return result, err
		}

		err = o.Step(ctx, shopID, func(tx *store.Tx) error {
			return result.add(tx, shopID, withIDs(ids).And(sort.condition))
		})
		if err != nil {
			return result, err
		}
		after = ids[len(ids)-1]
	}
}

// stuckSubject is some deliveries of one subject queue, in order.
type stuckSubject struct {
	subscriptionID int64
	subject        string
	ids            []int64
	// dropped says that the first has left the queue, so that later ones may have been delivered.
	dropped bool
}

// add redrives the deliveries that pass a filter.
func (r *redriven) add(tx *store.Tx, shopID int64, which *store.Filter) error {
	subjects, err := groupBySubject(tx, which.And(notEnded))
	if err != nil {
		return err
	}

	for _, each := range subjects {
		to, err := loadSubscription(tx, each.subscriptionID)
		if err != nil {
			return err
		}
		if err := to.checkRedrivable(); err != nil {
			r.lastRefusal = err
			continue
		}
		if err := each.redrive(tx, to); err != nil {
			return err
		}
		r.count += int32(len(each.ids))
	}
	return requeueFollowers(tx, shopID)
}

func (s *stuckSubject) redrive(tx *store.Tx, to *Subscription) error {
	if s.dropped {
		if err := setFollowersAfter(tx, s.ids[0], s.ids[0]); err != nil {
			return err
		}
	}
	return to.putBack(tx, s.subject, s.ids)
}

func groupBySubject(tx *store.Tx, which *store.Filter) ([]*stuckSubject, error) {
	var groups []*stuckSubject
	group := &stuckSubject{}
	collect := func(row store.Row) error {
		var id int64
		next := &stuckSubject{}
		if err := row.Scan(&id, &next.subscriptionID, &next.subject, &next.dropped); err != nil {
			return err
		}
		if next.subscriptionID != group.subscriptionID || next.subject != group.subject {
			group = next
			groups = append(groups, group)
		}
		group.ids = append(group.ids, id)
		return nil
	}

	query := "SELECT id, subscription_id, subject, NOT in_line FROM deliveries" + which.SQL() +
		" ORDER BY subscription_id, subject, id"
	if err := tx.Each(collect, query, which.Args...); err != nil {
		return nil, err
	}
	return groups, nil
}
