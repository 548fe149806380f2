package change

import (
	"google.golang.org/protobuf/proto"

	jisrv1 "github.com/jisr-hub/jisr/gen/jisr/v1"
	"github.com/jisr-hub/jisr/server/internal/base/store"
)

// Erase has scrub clean every state that holds a customer's personal data, in
// the log and in deliveries.
func (l *Log) Erase(tx *Tx, customerID int64, scrub func(*jisrv1.State)) error {
	scrubChange := func(c *jisrv1.Change) {
		scrub(c.GetPrevious())
		scrub(c.GetCurrent())
	}

	personal, err := store.All(tx.Tx, scanStored, selectStored+" WHERE customer_id = ?", customerID)
	if err != nil {
		return err
	}
	for _, stored := range personal {
		scrubChange(stored.change)
		body, err := proto.Marshal(stored.change)
		if err != nil {
			return err
		}
		err = tx.Exec("UPDATE changes SET body = ?, customer_id = NULL WHERE shop_id = ? AND sequence = ?",
			body, tx.Shop.ID, stored.sequence)
		if err != nil {
			return err
		}
	}

	return l.Outbox.Erase(tx.Tx, customerID, scrubChange)
}

// LatestAbout returns a number that is higher for the customer who changed or ordered
// last. It is 0 if the log no longer holds anything of theirs.
func LatestAbout(tx *Tx, customerID int64) (int64, error) {
	latest, _, err := store.One(tx.Tx, store.Column[int64],
		"SELECT coalesce(max(id), 0) FROM changes WHERE customer_id = ?", customerID)
	return latest, err
}

// DeletedOrders returns a customer's deleted orders as they last were, as far as the log
// holds them. With them come those of erased customers, whose changes name nobody.
func DeletedOrders(tx *Tx, customerID int64) ([]*jisrv1.Order, error) {
	deletions, err := store.All(tx.Tx, scanStored, selectStored+tx.IndexedBy("changes_deleting_orders")+`
		WHERE shop_id = ? AND topic = 'order.deleted' AND (customer_id = ? OR customer_id IS NULL)`,
		tx.Shop.ID, customerID)
	if err != nil {
		return nil, err
	}

	orders := make([]*jisrv1.Order, len(deletions))
	for i, stored := range deletions {
		orders[i] = stored.change.GetPrevious().GetOrder()
	}
	return orders, nil
}
