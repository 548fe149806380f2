package order

import (
	"time"

	"github.com/jisr-hub/jisr/server/internal/base/store"
)

// Forget drops up to limit orders that were placed before the cutoff, have ended,
// and have no delivery outstanding. Erasure finds logged events by their order, so
// it also stays while there are any.
func Forget(tx *store.Tx, cutoff time.Time, limit int) (int64, error) {
	return tx.ExecCount(`
		DELETE FROM orders
		WHERE status IN ('delivered', 'cancelled') AND id IN (
			SELECT id FROM orders o
			WHERE created_at < ?
				AND status IN ('delivered', 'cancelled')
				AND NOT EXISTS (
					SELECT 1 FROM deliveries d
					WHERE d.shop_id = o.shop_id AND d.subject = o.subject AND d.status <> 'delivered'
				)
				AND NOT EXISTS (
					SELECT 1 FROM events e`+tx.IndexedBy("events_by_subject")+`
					WHERE e.shop_id = o.shop_id
						AND e.subject IS NOT NULL
						AND e.subject IN (o.subject, 'order/' || o.external_order_id, 'order/' || o.request_id)
				)
			LIMIT ?
		)`,
		cutoff, limit)
}
