package outbox

import (
	jisrv1 "github.com/jisr-hub/jisr/gen/jisr/v1"
	"github.com/jisr-hub/jisr/server/internal/base/store"
)

// personalDelivery is a delivery that holds a customer's personal data.
type personalDelivery struct {
	id             int64
	subscriptionID int64
	topic          string
	source         *jisrv1.Change
}

func scanPersonalDelivery(row store.Row) (*personalDelivery, error) {
	d := &personalDelivery{source: &jisrv1.Change{}}
	err := row.Scan(&d.id, &d.subscriptionID, &d.topic, store.Proto(d.source))
	return d, err
}

// Erase renders a customer's deliveries again, from changes that scrub has cleaned.
// Receivers' replies go too, since they may repeat what was sent.
func (o *Outbox) Erase(tx *store.Tx, customerID int64, scrub func(*jisrv1.Change)) error {
	personal, err := store.All(tx, scanPersonalDelivery, `
		SELECT id, subscription_id, event_type, source
		FROM deliveries
		WHERE customer_id = ? AND source IS NOT NULL`,
		customerID)
	if err != nil {
		return err
	}

	for _, d := range personal {
		to, err := loadSubscription(tx, d.subscriptionID)
		if err != nil {
			return err
		}
		scrub(d.source)
		body := o.Dialects[to.GetDialect()].Render(to, d.source, d.topic).Body

		if err := tx.Exec("UPDATE deliveries SET body = ?, source = NULL WHERE id = ?", body, d.id); err != nil {
			return err
		}
		if err := tx.Exec("UPDATE attempts SET reply_excerpt = '' WHERE delivery_id = ?", d.id); err != nil {
			return err
		}
	}
	return nil
}

// OwesConnector reports whether the webhook that places an order is still to reach the connector.
func OwesConnector(tx *store.Tx, shopID int64, subject string) (bool, error) {
	return tx.Exists(`
		SELECT 1 FROM deliveries d`+tx.IndexedBy("deliveries_by_subject")+`
		JOIN subscriptions s ON s.id = d.subscription_id
		WHERE d.shop_id = ? AND d.subject = ? AND d.event_type = 'order.placed'
			AND d.delivered_at IS NULL AND s.dialect = ?`,
		shopID, subject, canonical)
}
