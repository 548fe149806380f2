package outbox

import (
	"context"

	jisrv1 "github.com/jisr-hub/jisr/gen/jisr/v1"
	"github.com/jisr-hub/jisr/server/internal/base/store"
	"github.com/jisr-hub/jisr/server/internal/base/valid"
	"github.com/jisr-hub/jisr/server/internal/core/topic"
)

// notEnded hides the deliveries that DropEnded has yet to delete.
const notEnded = "NOT (SELECT deleted FROM subscriptions WHERE id = subscription_id)"

// What loadAttempts selects for an attempt's request headers.
const (
	withHeaders    = "headers"
	withoutHeaders = "''"
)

var deliveries = store.Listing[*jisrv1.Delivery]{
	Select: `
		SELECT id, subscription_id, event_id, event_type, subject,
			status, attempt_count, last_error,
			created_at, due_at, delivered_at
		FROM deliveries`,
	Key:         "id",
	NewestFirst: true,
	KeyOf:       (*jisrv1.Delivery).GetId,
	Scan:        scanDelivery,
}

func scanDelivery(row store.Row) (*jisrv1.Delivery, error) {
	d := &jisrv1.Delivery{}
	err := row.Scan(
		&d.Id, &d.SubscriptionId, &d.EventId, &d.EventType, &d.Subject,
		store.Enum(&d.Status), &d.AttemptCount, store.ZeroIfNull(&d.LastError),
		store.Timestamp(&d.CreatedAt), store.Timestamp(&d.NextAttemptAt), store.Timestamp(&d.DeliveredAt),
	)
	return d, err
}

// List returns a page of a shop's deliveries.
func (o *Outbox) List(
	ctx context.Context,
	shopID int64,
	req *jisrv1.ListDeliveriesRequest,
) (*jisrv1.ListDeliveriesResponse, error) {
	subject := topic.OrderSubject(valid.Identifier(req.GetOrderRef()))
	filter := store.Where("shop_id = ? AND "+notEnded, shopID).
		AndIf(req.GetStatus() != 0, "status = "+store.Literal(req.GetStatus())).
		AndIf(req.GetOrderRef() != "", "subject = ?", subject).
		AndIf(req.GetSubscriptionId() != 0, "subscription_id = ?", req.GetSubscriptionId())

	return store.Query(ctx, o.DB, func(tx *store.Tx) (*jisrv1.ListDeliveriesResponse, error) {
		page, next, err := deliveries.Page(tx, filter, req)
		if err != nil {
			return nil, err
		}
		for _, d := range page {
			d.Attempts, err = loadAttempts(tx, d.GetId(), withoutHeaders)
			if err != nil {
				return nil, err
			}
		}
		return &jisrv1.ListDeliveriesResponse{Deliveries: page, NextPageToken: next}, nil
	})
}

// Get returns a delivery with its body.
func (o *Outbox) Get(ctx context.Context, shopID, id int64) (*jisrv1.Delivery, error) {
	return store.Query(ctx, o.DB, func(tx *store.Tx) (*jisrv1.Delivery, error) {
		return loadDelivery(tx, shopID, id)
	})
}

func loadDelivery(tx *store.Tx, shopID, id int64) (*jisrv1.Delivery, error) {
	d, found, err := store.One(tx, scanDelivery,
		deliveries.Select+" WHERE shop_id = ? AND id = ? AND "+notEnded, shopID, id)
	if !found {
		return nil, store.Missing(err, "There is no delivery %d.", id)
	}

	d.Body, _, err = store.One(tx, store.Column[string], "SELECT body FROM deliveries WHERE id = ?", id)
	if err != nil {
		return nil, err
	}

	d.Attempts, err = loadAttempts(tx, id, withHeaders)
	if err != nil {
		return nil, err
	}
	return d, nil
}

func loadAttempts(tx *store.Tx, deliveryID int64, headersColumn string) ([]*jisrv1.Attempt, error) {
	return store.All(tx, scanAttempt, `
		SELECT started_at, url, status_code, error, duration_ms, reply_excerpt, `+headersColumn+`
		FROM attempts
		WHERE delivery_id = ?
		ORDER BY number`,
		deliveryID)
}

func scanAttempt(row store.Row) (*jisrv1.Attempt, error) {
	a := &jisrv1.Attempt{}
	err := row.Scan(
		store.Timestamp(&a.StartedAt), &a.Url, &a.StatusCode, &a.Error,
		&a.DurationMs, &a.ReplyExcerpt, &a.RequestHeaders,
	)
	return a, err
}
