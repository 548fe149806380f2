// Package overview says how a shop is doing, in a time that does not grow with the shop.
package overview

import (
	"cmp"
	"context"
	"time"

	"google.golang.org/protobuf/types/known/timestamppb"

	jisrv1 "github.com/jisr-hub/jisr/gen/jisr/v1"
	"github.com/jisr-hub/jisr/server/internal/base/store"
	"github.com/jisr-hub/jisr/server/internal/core/catalog"
	"github.com/jisr-hub/jisr/server/internal/core/shop"
)

const (
	hoursShown = 7 * 24
	keep       = 90 * 24 * time.Hour
)

// Service reads overviews.
type Service struct{ DB *store.DB }

// Get returns the caller's shop's.
func (s *Service) Get(ctx context.Context, caller *shop.Caller, _ *jisrv1.GetOverviewRequest) (*jisrv1.GetOverviewResponse, error) {
	res, id := &jisrv1.GetOverviewResponse{}, caller.Shop.ID
	const live = " AND subscription_id IN (SELECT id FROM subscriptions s WHERE s.shop_id = deliveries.shop_id AND NOT deleted)"
	return res, s.DB.Read(ctx, func(tx *store.Tx) (err error) {
		for count, rows := range map[*int32]string{
			&res.FailedDeliveries:       "deliveries" + tx.IndexedBy("deliveries_failed") + " WHERE shop_id = ? AND status = 'failed'" + live,
			&res.RetryingDeliveries:     "deliveries" + tx.IndexedBy("deliveries_retrying") + " WHERE shop_id = ? AND status = 'pending' AND failures > 0" + live,
			&res.SuspendedSubscriptions: "subscriptions WHERE shop_id = ? AND suspended IS NOT NULL AND NOT deleted",
			&res.RetriableBatches:       "batches WHERE shop_id = ? AND retriable",
			&res.PendingQuotes:          "quotes WHERE shop_id = ? AND status = 'pending'",
		} {
			if *count, _, err = store.One(tx, store.Column[int32], "SELECT count(*) FROM (SELECT 1 FROM "+rows+" LIMIT 1000) found", id); err != nil {
				return err
			}
		}
		empty, err := catalog.IsEmpty(tx, id)
		res.HasProducts = !empty
		return cmp.Or(err, addHours(tx, id, res), tx.Each(func(row store.Row) error { return row.Scan(store.Timestamp(&res.ConnectorSeenAt)) },
			"SELECT max(last_at) FROM activity WHERE shop_id = ? AND (kind = ? AND source = 'canonical' OR kind = ? AND source = 'connector')", id, store.Events, store.Uploads))
	})
}

func addHours(tx *store.Tx, shopID int64, res *jisrv1.GetOverviewResponse) error {
	last := tx.Now.Truncate(time.Hour)
	first := last.Add((1 - hoursShown) * time.Hour)
	for i := range time.Duration(hoursShown) {
		res.Hours = append(res.Hours, &jisrv1.Activity{Start: timestamppb.New(first.Add(i * time.Hour))})
	}
	return tx.Each(func(row store.Row) error {
		var (
			hour  time.Time
			what  store.Tally
			total int64
		)
		if err := row.Scan(store.Time(&hour), &what.Kind, &what.Result, &total); err != nil {
			return err
		}
		switch in := res.GetHours()[hour.Sub(first)/time.Hour]; {
		case what.Kind == store.Events && what.Result == "error":
			in.RefusedEvents += total
		case what.Kind == store.Events:
			in.Events += total
		case what.Kind == store.Attempts && what.Result == "failed":
			in.FailedAttempts += total
		case what.Kind == store.Attempts:
			in.Deliveries += total
		}
		return nil
	}, "SELECT hour, kind, result, total FROM activity WHERE shop_id = ? AND hour BETWEEN ? AND ?", shopID, first, last)
}

// Forget drops some of the counts that are too old to matter.
func Forget(tx *store.Tx, limit int) (int64, error) {
	return tx.Count(`
		DELETE FROM activity WHERE (shop_id, hour) IN (
			SELECT a.shop_id, a.hour FROM shops s CROSS JOIN activity a WHERE a.shop_id = s.id AND a.hour < ? LIMIT ?
		)`, tx.Now.Add(-keep), limit)
}
