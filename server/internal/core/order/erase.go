package order

import (
	"slices"

	jisrv1 "github.com/jisr-hub/jisr/gen/jisr/v1"
	"github.com/jisr-hub/jisr/server/internal/base/store"
	"github.com/jisr-hub/jisr/server/internal/core/change"
	"github.com/jisr-hub/jisr/server/internal/core/customer"
	"github.com/jisr-hub/jisr/server/internal/core/outbox"
	"github.com/jisr-hub/jisr/server/internal/core/shop"
	"github.com/jisr-hub/jisr/server/internal/core/topic"
)

// EraseCustomer removes a customer's personal data from their orders, and from the
// logged events about those.
func EraseCustomer(tx *change.Tx, customerID int64) error {
	records, err := store.All(tx.Tx, scanStoredOrder, orders.Select+" WHERE customer_id = ?", customerID)
	if err != nil {
		return err
	}
	if err := restoreExternalIDs(tx, customerID, records); err != nil {
		return err
	}

	for _, r := range records {
		customer.Scrub(stateOf(r.Order))
		if err := r.write(tx.Tx); err != nil {
			return err
		}
		if err := r.eraseEvents(tx); err != nil {
			return err
		}
	}
	return nil
}

// restoreExternalIDs gives deleted orders the connector's ids that format 1 dropped, from the change log.
func restoreExternalIDs(tx *change.Tx, customerID int64, records []*storedOrder) error {
	lacking := map[string]*storedOrder{}
	for _, r := range records {
		if r.deleted && r.ExternalOrderId == nil {
			lacking[r.GetOrderRef()] = r
		}
	}
	if len(lacking) == 0 {
		return nil
	}

	deleted, err := change.DeletedOrders(tx, customerID)
	if err != nil {
		return err
	}
	for _, was := range deleted {
		if r, ok := lacking[was.GetOrderRef()]; ok {
			r.ExternalOrderId = was.ExternalOrderId
		}
	}
	return nil
}

// Undelivered returns the references of some customers' orders that the connector has not
// received, oldest first. One that it has linked or moved, it has received by other means.
func Undelivered(tx *change.Tx, customerIDs []int64) ([]string, error) {
	filter := store.In(store.Where("NOT deleted AND external_order_id IS NULL"), "customer_id", customerIDs)
	records, err := store.All(tx.Tx, scanStoredOrder, orders.Select+filter.SQL()+" ORDER BY id", filter.Args...)
	if err != nil {
		return nil, err
	}
	connector, err := shop.LoadConnector(tx.Tx, tx.Shop.ID)
	if err != nil {
		return nil, err
	}

	var refs []string
	for _, r := range records {
		if r.wasMovedBy(connector.Name) {
			continue
		}
		owed, err := outbox.OwesConnector(tx.Tx, tx.Shop.ID, topic.OrderSubject(r.GetOrderRef()))
		if err != nil {
			return nil, err
		}
		if owed {
			refs = append(refs, r.GetOrderRef())
		}
	}
	return refs, nil
}

func (r *storedOrder) wasMovedBy(actor string) bool {
	moves := r.GetHistory()[1:] // The first entry is its placing.
	return slices.ContainsFunc(moves, func(move *jisrv1.OrderStatusEntry) bool { return move.GetActor() == actor })
}
