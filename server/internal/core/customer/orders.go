package customer

import (
	"cmp"

	"google.golang.org/protobuf/proto"

	jisrv1 "github.com/jisr-hub/jisr/gen/jisr/v1"
	"github.com/jisr-hub/jisr/server/internal/base/money"
	"github.com/jisr-hub/jisr/server/internal/core/change"
	"github.com/jisr-hub/jisr/server/internal/core/topic"
)

// AddOrder counts an order for its customer, who is made if need be, and returns their id.
func AddOrder(tx *change.Tx, who *jisrv1.OrderCustomer, totalFils int64) (int64, error) {
	return upsert(tx, who, 1, totalFils)
}

// Ensure is AddOrder for someone who has not ordered, so that they too can be erased.
func Ensure(tx *change.Tx, who *jisrv1.OrderCustomer) (int64, error) {
	return upsert(tx, who, 0, 0)
}

// upsert finds or makes a customer, takes the details that are not empty, adds to
// their counts, and returns their id.
func upsert(tx *change.Tx, who *jisrv1.OrderCustomer, orders int32, totalFils int64) (int64, error) {
	previous, err := findByIdentity(tx, identityOf(who.GetPhone(), who.GetEmail()))
	if err != nil {
		return 0, err
	}

	current := proto.CloneOf(previous)
	topicName := topic.CustomerUpdated
	if previous == nil {
		topicName = topic.CustomerCreated
		current, err = insert(tx)
		if err != nil {
			return 0, err
		}
	}

	current.Name = cmp.Or(who.GetName(), current.GetName())
	current.Phone = cmp.Or(who.GetPhone(), current.GetPhone())
	current.Email = cmp.Or(who.GetEmail(), current.GetEmail())
	current.Area = cmp.Or(who.GetArea(), current.GetArea())
	current.Address = cmp.Or(who.GetAddress(), current.GetAddress())
	current.OrderCount += orders
	current.TotalFils = min(money.Max, current.GetTotalFils()+totalFils)

	if err := save(tx, topicName, previous, current); err != nil {
		return 0, err
	}
	return current.GetId(), nil
}

// RemoveOrder takes a cancelled order out of its customer's counts.
func RemoveOrder(tx *change.Tx, id, totalFils int64) error {
	previous, err := load(tx.Tx, tx.Shop.ID, id)
	if err != nil {
		return err
	}

	current := proto.CloneOf(previous)
	current.OrderCount--
	current.TotalFils = max(0, current.GetTotalFils()-totalFils)
	return save(tx, topic.CustomerUpdated, previous, current)
}
