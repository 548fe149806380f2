// Package overview says how a shop is doing, in a time that does not grow with the shop.
package overview

import (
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
	// retention is how long the hourly counts are kept.
	retention = 90 * 24 * time.Hour
)

// Service reads overviews.
type Service struct {
	DB *store.DB
}

// Get returns the overview of the caller's shop.
func (s *Service) Get(
	ctx context.Context,
	caller *shop.Caller,
	_ *jisrv1.GetOverviewRequest,
) (*jisrv1.GetOverviewResponse, error) {
	shopID := caller.Shop.ID
	return store.Query(ctx, s.DB, func(tx *store.Tx) (*jisrv1.GetOverviewResponse, error) {
		res, err := countOutstanding(tx, shopID)
		if err != nil {
			return nil, err
		}

		empty, err := catalog.IsEmpty(tx, shopID)
		if err != nil {
			return nil, err
		}
		res.HasProducts = !empty

		res.Hours, err = hourlyActivity(tx, shopID)
		if err != nil {
			return nil, err
		}

		res.ConnectorSeenAt, err = connectorSeenAt(tx, shopID)
		if err != nil {
			return nil, err
		}
		return res, nil
	})
}

// countOutstanding returns an overview with only the counts of what needs the owner's attention.
func countOutstanding(tx *store.Tx, shopID int64) (*jisrv1.GetOverviewResponse, error) {
	const notEnded = `subscription_id IN (
		SELECT id FROM subscriptions s WHERE s.shop_id = deliveries.shop_id AND NOT deleted
	)`

	res := &jisrv1.GetOverviewResponse{}
	counts := []struct {
		into  *int32
		from  string
		where string
	}{
		{
			into:  &res.FailedDeliveries,
			from:  "deliveries" + tx.IndexedBy("deliveries_failed"),
			where: "status = 'failed' AND " + notEnded,
		},
		{
			into:  &res.RetryingDeliveries,
			from:  "deliveries" + tx.IndexedBy("deliveries_retrying"),
			where: "status = 'pending' AND failures > 0 AND " + notEnded,
		},
		{into: &res.SuspendedSubscriptions, from: "subscriptions", where: "suspended IS NOT NULL AND NOT deleted"},
		{into: &res.RetriableBatches, from: "batches", where: "retriable"},
		{into: &res.PendingQuotes, from: "quotes", where: "status = 'pending'"},
	}

	for _, count := range counts {
		// Counting stops at the limit, so that its time is bounded.
		total, _, err := store.One(tx, store.Column[int32], `
			SELECT count(*) FROM (
				SELECT 1 FROM `+count.from+` WHERE shop_id = ? AND `+count.where+` LIMIT 1000
			) found`,
			shopID)
		if err != nil {
			return nil, err
		}
		*count.into = total
	}
	return res, nil
}

// hourlyActivity returns every hour that is shown, ending with the present one.
func hourlyActivity(tx *store.Tx, shopID int64) ([]*jisrv1.Activity, error) {
	last := tx.Now.Truncate(time.Hour)
	first := last.Add(-(hoursShown - 1) * time.Hour)

	hours := make([]*jisrv1.Activity, hoursShown)
	for i := range hours {
		start := first.Add(time.Duration(i) * time.Hour)
		hours[i] = &jisrv1.Activity{Start: timestamppb.New(start)}
	}

	addRow := func(row store.Row) error {
		var (
			start time.Time
			what  store.Tally
			total int64
		)
		if err := row.Scan(store.Time(&start), &what.Kind, &what.Result, &total); err != nil {
			return err
		}
		index := start.Sub(first) / time.Hour
		addTally(hours[index], what, total)
		return nil
	}
	err := tx.Each(addRow, `
		SELECT hour, kind, result, total
		FROM activity
		WHERE shop_id = ? AND hour BETWEEN ? AND ?`,
		shopID, first, last)
	if err != nil {
		return nil, err
	}
	return hours, nil
}

func addTally(hour *jisrv1.Activity, what store.Tally, total int64) {
	switch {
	case what.Kind == store.Events && what.Result == "error":
		hour.RefusedEvents += total
	case what.Kind == store.Events:
		hour.Events += total
	case what.Kind == store.Attempts && what.Result == "failed":
		hour.FailedAttempts += total
	case what.Kind == store.Attempts:
		hour.Deliveries += total
	}
}

// connectorSeenAt returns when the connector last sent an event or a file, or nil.
func connectorSeenAt(tx *store.Tx, shopID int64) (*timestamppb.Timestamp, error) {
	var seenAt *timestamppb.Timestamp
	scan := func(row store.Row) error { return row.Scan(store.Timestamp(&seenAt)) }
	err := tx.Each(scan, `
		SELECT max(last_at)
		FROM activity
		WHERE shop_id = ? AND ((kind = ? AND source = 'canonical') OR (kind = ? AND source = 'connector'))`,
		shopID, store.Events, store.Uploads)
	return seenAt, err
}

// Forget drops some of the counts that are too old to matter.
func Forget(tx *store.Tx, limit int) (int64, error) {
	cutoff := tx.Now.Add(-retention)
	return tx.ExecCount(`
		DELETE FROM activity
		WHERE (shop_id, hour) IN (
			SELECT a.shop_id, a.hour
			FROM shops s CROSS JOIN activity a
			WHERE a.shop_id = s.id AND a.hour < ?
			LIMIT ?
		)`,
		cutoff, limit)
}
