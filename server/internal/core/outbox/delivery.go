package outbox

import (
	"context"

	jisrv1 "github.com/jisr-hub/jisr/gen/jisr/v1"
	"github.com/jisr-hub/jisr/server/internal/base/store"
	"github.com/jisr-hub/jisr/server/internal/base/valid"
	"github.com/jisr-hub/jisr/server/internal/core/topic"
)

const notEnded = "NOT (SELECT deleted FROM subscriptions WHERE id = subscription_id)"

var deliveries = store.Listing[*jisrv1.Delivery]{
	Select: `
		SELECT id, subscription_id, event_id, event_type, subject, status, attempt_count, last_error, created_at, due_at, delivered_at
		FROM deliveries`,
	Key:         "id",
	NewestFirst: true,
	KeyOf:       (*jisrv1.Delivery).GetId,
	Scan: func(row store.Row) (*jisrv1.Delivery, error) {
		d := &jisrv1.Delivery{}
		return d, row.Scan(&d.Id, &d.SubscriptionId, &d.EventId, &d.EventType, &d.Subject, store.Enum(&d.Status), &d.AttemptCount,
			store.ZeroIfNull(&d.LastError), store.Timestamp(&d.CreatedAt), store.Timestamp(&d.NextAttemptAt), store.Timestamp(&d.DeliveredAt))
	},
}

// List returns a page of a shop's deliveries.
func (o *Outbox) List(ctx context.Context, shopID int64, req *jisrv1.ListDeliveriesRequest) (*jisrv1.ListDeliveriesResponse, error) {
	filter := store.Where("shop_id = ? AND "+notEnded, shopID).
		AndIf(req.GetStatus() != 0, "status = "+store.Literal(req.GetStatus())).
		AndIf(req.GetOrderRef() != "", "subject = ?", topic.OrderSubject(valid.Identifier(req.GetOrderRef()))).
		AndIf(req.GetSubscriptionId() != 0, "subscription_id = ?", req.GetSubscriptionId())
	res := &jisrv1.ListDeliveriesResponse{}
	return res, o.DB.Read(ctx, func(tx *store.Tx) (err error) {
		if res.Deliveries, res.NextPageToken, err = deliveries.Page(tx, filter, req); err != nil {
			return err
		}
		return addAttempts(tx, "''", res.GetDeliveries()...)
	})
}

// Get returns a delivery with its body.
func (o *Outbox) Get(ctx context.Context, shopID, id int64) (*jisrv1.Delivery, error) {
	return store.Query(ctx, o.DB, func(tx *store.Tx) (*jisrv1.Delivery, error) { return loadDelivery(tx, shopID, id) })
}

func loadDelivery(tx *store.Tx, shopID, id int64) (*jisrv1.Delivery, error) {
	d, found, err := store.One(tx, deliveries.Scan, deliveries.Select+" WHERE shop_id = ? AND id = ? AND "+notEnded, shopID, id)
	if !found {
		return nil, store.Missing(err, "There is no delivery %d.", id)
	}
	if d.Body, _, err = store.One(tx, store.Column[string], "SELECT body FROM deliveries WHERE id = ?", id); err != nil {
		return nil, err
	}
	return d, addAttempts(tx, "headers", d)
}

func addAttempts(tx *store.Tx, headersColumn string, list ...*jisrv1.Delivery) (err error) {
	scan := func(row store.Row) (*jisrv1.Attempt, error) {
		a := &jisrv1.Attempt{}
		return a, row.Scan(store.Timestamp(&a.StartedAt), &a.Url, &a.StatusCode, &a.Error, &a.DurationMs, &a.ReplyExcerpt, &a.RequestHeaders)
	}
	for _, d := range list {
		d.Attempts, err = store.All(tx, scan, `
			SELECT started_at, url, status_code, error, duration_ms, reply_excerpt, `+headersColumn+`
			FROM attempts WHERE delivery_id = ? ORDER BY number`, d.GetId())
		if err != nil {
			return err
		}
	}
	return nil
}
